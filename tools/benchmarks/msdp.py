# SPDX-License-Identifier: GPL-2.0-or-later
"""Workloads and benchmarks of MSDP, and of the channel to pimd."""

import functools
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path

from labrun import CHECKOUT
from netlab import FRR, OURS, DaemonError, Suite, wait_for
from netlab.demo_grpc import CLIENT

from . import probes
from .bench import Bench, Curve, Figures
from .msdp_peers import (Peer, converse, entries, source_actives,
                         source_and_group)
from .msdp_rig import REMOTE_RP, Rig, running
from .pim_load import Upstream

SIZE = 100_000
LARGE = 10 * SIZE
CROWD = 100

_HOLD_DOWN = 30
_LIFETIME = 150
_CACHE = ("/ietf-routing:routing/control-plane-protocols"
          "/control-plane-protocol/ietf-msdp:msdp/sa-cache")

# The example client would spend minutes on indenting the reply.
_GET = f"""
import grpc, runpy, sys
channel = grpc.insecure_channel("127.0.0.1:50051",
                                [("grpc.enable_http_proxy", 0)])
client = runpy.run_path(sys.argv[1])["Northbound"](channel)
for reply in client.call("Get", path=["{_CACHE}"]):
    print(reply.data.data)
"""


def _resident(rig: Rig) -> int:
    return sum(map(probes.resident, rig.daemons.values()))


def _pass_on(rig: Rig, sender: Peer, listener: Peer,
             announced: Sequence[bytes]) -> Figures:
    """Costs are those of all daemons, zebra included."""
    sender.announce(source_actives(REMOTE_RP, announced))
    listener.expect(len(announced))
    memory, cpu = _resident(rig), probes.cpu_time(rig.daemons.values())
    own_cpu = time.process_time()
    figures = {"time": converse([sender, listener], "the SAs",
                                lambda: listener.heard >= len(announced)),
               "generator": time.process_time() - own_cpu,
               "cpu": probes.cpu_time(rig.daemons.values()) - cpu,
               "memory": _resident(rig) - memory}
    listener.check(announced)
    return figures


def relay(suite: Suite, size: int, sources: int = 100,
          shuffled: bool = False) -> Figures:
    """One peer announces new SAs, until another has them all."""
    with running(suite) as rig:
        sender, listener = rig.connected(rig.first, rig.third)
        return _pass_on(rig, sender, listener,
                        entries(size, sources, shuffled))


def crowd(suite: Suite, size: int) -> Figures:
    """Many peers connect at once to a router whose cache is full."""
    cached = entries(size)
    with running(suite) as rig:
        msdpd = rig.daemons["msdpd"]
        sender, listener = rig.connected(rig.first, rig.third)
        _pass_on(rig, sender, listener, cached)
        memory = probes.reset_peak(msdpd)
        peers = rig.crowd(CROWD)
        for peer in peers:
            peer.expect(size)
        cpu, began = probes.cpu_time([msdpd]), time.monotonic()
        for peer in peers:
            peer.connect()
        converse(peers, "the cache",
                 lambda: all(peer.heard >= size for peer in peers))
        figures = {"time": time.monotonic() - began,
                   "cpu": probes.cpu_time([msdpd]) - cpu,
                   "memory": (probes.peak(msdpd) - memory) / CROWD}
        for peer in peers:
            peer.check(cached)
        return figures


def remote_sources(suite: Suite, size: int) -> Figures:
    """SAs come for groups that have receivers, until all are joined."""
    announced = entries(size)
    with running(suite) as rig:
        (sender,) = rig.connected(rig.first)
        rig.join_groups(announced)
        probes.wait_until_idle(rig.daemons["pimd"])
        sender.announce(source_actives(REMOTE_RP, announced))
        upstream = Upstream(rig.first.interface, 4)
        upstream.expect(map(source_and_group, announced))
        memory, began = probes.reset_peak(rig.daemons["zebra"]), time.time()
        converse([sender], "the SAs to be read", lambda: not sender.outbox)
        upstream.wait()
        return {"time": upstream.last_join - began,
                "zebra": probes.peak(rig.daemons["zebra"]) - memory}


def local_sources(suite: Suite, size: int) -> Figures:
    """Sources register while msdpd is frozen, and the clock runs from its
    thaw until a peer has them all. Python cannot send Registers as fast."""
    registered = entries(size)
    with running(suite) as rig:
        (listener,) = rig.connected(rig.third)
        listener.expect(2 * size)
        wait_for("msdpd to hear pimd", lambda: rig.summary("pimdConnected"))
        memory = probes.reset_peak(rig.daemons["zebra"])
        msdpd = rig.daemons["msdpd"].process
        assert msdpd
        msdpd.send_signal(signal.SIGSTOP)
        try:
            rig.register(registered)
        finally:
            began = time.monotonic()
            msdpd.send_signal(signal.SIGCONT)
        # Periodic SAs may repeat an entry, so the count alone is no proof.
        missing = size
        while missing:
            enough = listener.heard + missing
            converse([listener], "the SAs", lambda: listener.heard >= enough)
            ended = time.monotonic()
            missing = listener.count_missing(registered)
        return {"time": ended - began,
                "zebra": probes.peak(rig.daemons["zebra"]) - memory}


class _Upheavals:
    """Large jobs for msdpd, each of which leaves the state for the next."""

    def __init__(self, rig: Rig, size: int) -> None:
        self.rig = rig
        self.msdpd = rig.daemons["msdpd"]
        self.cached = entries(size, shuffled=True)
        self.first, self.second, self.listener = rig.connected(
            rig.first, rig.second, rig.third)

    def _wait_for(self, key: str, count: int, timeout: float = 60) -> None:
        wait_for(f"{key} to be {count}",
                 lambda: self.rig.summary(key) == count, timeout)

    def _list(self, word: bytes, *command: str | Path) -> None:
        """The command must print the word once for each entry."""
        count, rest = 0, b""
        with self.rig.router.entered(), subprocess.Popen(
                command, stdout=subprocess.PIPE) as process:
            assert process.stdout
            while piece := process.stdout.read(1 << 20):
                count += (rest + piece).count(word)
                rest = piece[1 - len(word):]
        if count != len(self.cached):
            raise DaemonError(f"{command[0]} has listed {count} SAs")

    def fill(self) -> None:
        _pass_on(self.rig, self.first, self.listener, self.cached)

    def show(self) -> None:
        self._list(b'"upTime"', *self.rig.router.vtysh_command(
            "-c", "show ip msdp sa json"))

    def get(self) -> None:
        self._list(b'"source-addr"', sys.executable, "-BPc", _GET,
                   Path(CHECKOUT, CLIENT))

    def reroute(self) -> None:
        """The second peer becomes the RPF peer, and takes every entry over."""
        self.rig.route(REMOTE_RP, self.rig.second)
        self.second.expect(len(self.cached))
        converse([self.second], "the SAs",
                 lambda: self.second.heard >= len(self.cached))
        time.sleep(_HOLD_DOWN)
        _pass_on(self.rig, self.second, self.listener, self.cached)

    def join(self) -> None:
        self.rig.join_groups(self.cached)
        self._wait_for("sourcesToPimd", len(self.cached))

    def lose_peer(self) -> None:
        """Its entries outlast the session, but not its configuration."""
        self.second.hang_up()
        self._wait_for("established", 2)
        self.rig.route(REMOTE_RP, self.rig.first)
        self.rig.router.configure(f"no ip msdp peer {self.second.address}")
        self._wait_for("learnedSaCount", 0)

    def expire(self) -> None:
        self.first.expect(2 * len(self.cached))
        self.fill()
        self._wait_for("learnedSaCount", 0, 2 * _LIFETIME)

    def to_the_end(self, job: Callable[[], None]) -> None:
        job()
        probes.wait_until_idle(self.msdpd)


def upheavals(suite: Suite, size: int) -> Figures:
    """The longest turn during each large job, on SAs in random order."""
    with running(suite, grpc=True) as rig:
        jobs = _Upheavals(rig, size)
        return {name: probes.longest_turn(
            jobs.msdpd, functools.partial(jobs.to_the_end, job))
            for name, job in (("the arrival of the SAs", jobs.fill),
                              ("show ip msdp sa json", jobs.show),
                              ("a change of RPF peer", jobs.reroute),
                              ("a gRPC Get", jobs.get),
                              ("joins of all groups", jobs.join),
                              ("the loss of a peer", jobs.lose_peer),
                              ("expiry", jobs.expire))}


def bench_sas(bench: Bench) -> None:
    """100,000 SAs from one peer to another, and memory"""
    ours, frr = bench.ours(relay, size=SIZE), bench.frr(relay, size=SIZE)
    bench.ahead("100,000 SAs", ours["time"], "s", frr.get("time"), 100)
    bench.note("  CPU time of the daemons", ours["cpu"], "s")
    bench.note("  CPU time of the load generator", ours["generator"], "s")
    bench.ahead("Memory per SA", ours["memory"] / SIZE, "B",
                frr["memory"] / SIZE if frr else None, 2)


def bench_growth(bench: Bench) -> None:
    """ten times the SAs"""
    base, large = bench.ours(relay, size=SIZE), bench.ours(relay, size=LARGE)
    for key, unit in (("time", "s"), ("memory", "B")):
        bench.within(f"1,000,000 SAs: {key}", large[key], unit, base[key], 12)


def bench_shapes(bench: Bench) -> None:
    """100,000 SAs, arranged in other ways"""
    base = bench.ours(relay, size=SIZE)["time"]
    for label, figures in (
            ("in one group", bench.ours(relay, size=SIZE, sources=SIZE)),
            ("in random order", bench.ours(relay, size=SIZE, shuffled=True))):
        bench.within(f"100,000 SAs {label}", figures["time"], "s", base, 3)


def bench_turns(bench: Bench) -> None:
    """msdpd's event loop under large jobs, at 1,000,000 SAs"""
    for name, seconds in bench.ours(upheavals, once=True, size=LARGE).items():
        bench.at_most(f"Longest turn of msdpd in {name}", seconds, "s", 0.05)


def bench_channel(bench: Bench) -> None:
    """100,000 sources between msdpd and pimd, each way"""
    for label, workload in (("msdpd to pimd", remote_sources),
                            ("pimd to msdpd", local_sources)):
        figures = bench.ours(workload, size=SIZE)
        bench.at_most(f"100,000 sources from {label}", figures["time"], "s", 1)
        bench.at_most("  Growth of zebra", figures["zebra"], "B", 1e6)


def bench_crowd(bench: Bench) -> None:
    """100 peers that each receive 100,000 SAs"""
    figures = bench.ours(crowd, size=SIZE)
    bench.note("100,000 SAs to each of 100 peers", figures["time"], "s")
    bench.note("  CPU time of msdpd", figures["cpu"], "s")
    # A tenth of what the entries take on the wire.
    bench.at_most("  Memory per peer", figures["memory"], "B", SIZE * 12 / 10)


BENCHMARKS: dict[str, Callable[[Bench], None]] = {
    "sas": bench_sas, "sa-growth": bench_growth, "sa-shapes": bench_shapes,
    "sa-turns": bench_turns, "sa-channel": bench_channel,
    "sa-peers": bench_crowd,
}

CURVES = [Curve("MSDP SAs", relay, {FRR: (6250, 25_000, SIZE),
                                    OURS: (6250, 25_000, SIZE, LARGE)})]
