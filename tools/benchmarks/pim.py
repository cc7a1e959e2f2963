# SPDX-License-Identifier: GPL-2.0-or-later
"""Workloads and benchmarks of PIM, IGMP and MLD."""

import contextlib
import functools
import ipaddress
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path

from labrun import CHECKOUT
from netlab import FRR, OURS, Suite, Timeout
from netlab.demo_grpc import CLIENT

from . import pim_load, probes
from .bench import Bench, Curve, Figures, Workload
from .pim_load import Upstream
from .pim_rig import Load, Rig, running

SIZE = 32_000
LARGE = 10 * SIZE

_IDLE_SECONDS = 62
_LATE_JOINS = 1000
_PIM = "/ietf-routing:routing/control-plane-protocols/ietf-pim-base:pim"


def _fill(rig: Rig, load: Load) -> Figures:
    memory, cpu = probes.resident(rig.pimd), probes.cpu_time([rig.pimd])
    own_cpu = time.process_time()
    return {"time": load.feed(),
            "generator": time.process_time() - own_cpu,
            "cpu": probes.cpu_time([rig.pimd]) - cpu,
            "memory": probes.resident(rig.pimd) - memory}


def joins(suite: Suite, size: int, family: int = 4, sources: int = 100,
          shuffled: bool = False) -> Figures:
    """(S,G) Joins come in, and then the route to their sources moves."""
    with running(suite, family) as rig:
        entries = rig.channels(size, sources, shuffled)
        figures = _fill(rig, rig.joins(entries))
        # Past the Prunes and lookups that the last Joins may have left.
        time.sleep(0.5)
        return figures | {"reroute": rig.reroute(entries)}


def scattered_joins(suite: Suite, size: int) -> Figures:
    """Each source has a group and a unicast route of its own."""
    with running(suite) as rig:
        sources = [source for source, _ in rig.channels(size, size)]
        groups = [group for _, group in rig.channels(size, 1)]
        zebra = rig.router.daemons["zebra"]
        rig.route(rig.near, *(str(ipaddress.ip_address(source))
                              for source in sources))
        probes.wait_until_idle(zebra)
        before = probes.cpu_time([zebra])
        figures = _fill(rig, rig.joins(list(zip(sources, groups))))
        return figures | {"zebra": probes.cpu_time([zebra]) - before}


def memberships(suite: Suite, size: int, family: int = 4) -> Figures:
    with running(suite, family) as rig:
        return _fill(rig, rig.reports(rig.groups(size)))


def idling(suite: Suite, size: int) -> Figures:
    with running(suite) as rig:
        rig.joins(rig.channels(size)).feed()
        daemons = list(rig.router.daemons.values())
        before = probes.cpu_time(daemons)
        time.sleep(_IDLE_SECONDS)
        return {"cpu": probes.cpu_time(daemons) - before}


def burst(suite: Suite, size: int, of_reports: bool, packed: bool) -> Figures:
    with running(suite) as rig:
        load = (rig.reports(rig.groups(size), packed) if of_reports
                else rig.joins(rig.channels(size), packed))
        for message in load.messages:
            load.talker.send(message)
        with contextlib.suppress(Timeout):
            load.upstream.wait(patience=5)
        return {"lost": load.upstream.missing}


def late_joins(suite: Suite, size: int) -> Figures:
    """With size routes in place, hosts join one group at a time."""
    with running(suite) as rig:
        members = rig.reports(rig.groups(size))
        members.feed()
        delays = []
        for entry in rig.groups(size + _LATE_JOINS)[size:]:
            (report,) = pim_load.reports([entry[1]])
            members.upstream.expect([entry])
            time.sleep(0.003)
            began = time.time()
            members.talker.send(report)
            members.upstream.wait()
            delays.append(members.upstream.last_join - began)
        return {"median": statistics.median(delays),
                "99th": statistics.quantiles(delays, n=100)[-1]}


def _discard_output(rig: Rig, *command: str | Path) -> None:
    with rig.router.entered():
        subprocess.run(command, stdout=subprocess.DEVNULL, check=True)


def _change_rp(rig: Rig, size: int) -> None:
    upstream = Upstream(rig.near, rig.family)
    upstream.expect(rig.groups(size, rig.plan.other_rp))
    rig.router.tune(f"ip pim rp {rig.plan.other_rp} 239.0.0.0/8")
    upstream.wait()


def upheavals(suite: Suite, size: int, shape: str) -> Figures:
    """The longest turn during each large job, and the longest silence."""
    with running(suite, hello=1, grpc=True) as rig:
        entries = {"channels": rig.channels(size),
                   "one group": rig.channels(size, size),
                   "groups": rig.groups(size)}[shape]
        load = (rig.reports if shape == "groups" else rig.joins)(entries)
        neighbor = Upstream(rig.down, rig.family)
        load.feed()
        jobs: dict[str, Callable[[], object]] = {
            "show ip mroute json": lambda: _discard_output(
                rig, *rig.router.vtysh_command("-c", "show ip mroute json")),
            "a gRPC Get": lambda: _discard_output(
                rig, sys.executable, "-BPc", _GET, Path(CHECKOUT, CLIENT)),
            "an RP change": lambda: _change_rp(
                rig, size if shape == "groups" else 0),
            "a reroute": lambda: rig.reroute(
                rig.groups(size, rig.plan.other_rp) if shape == "groups"
                else entries),
        }
        figures = {name: probes.longest_turn(rig.pimd, functools.partial(
            _to_the_end, rig, job)) for name, job in jobs.items()}
        neighbor.listen(0)
        heard = [*neighbor.hellos, time.time()]
        return figures | {"silence": max(
            later - earlier for earlier, later in zip(heard, heard[1:]))}


def _to_the_end(rig: Rig, job: Callable[[], object]) -> None:
    job()
    probes.wait_until_idle(rig.pimd)


# The example client would spend minutes on indenting the reply.
_GET = f"""
import grpc, runpy, sys
channel = grpc.insecure_channel("127.0.0.1:50051",
                                [("grpc.enable_http_proxy", 0)])
client = runpy.run_path(sys.argv[1])["Northbound"](channel)
assert sum(1 for _ in client.call("Get", path=["{_PIM}"])) > 1
"""


def _note_costs(bench: Bench, figures: Figures) -> None:
    bench.note("  CPU time of pimd", figures["cpu"], "s")
    bench.note("  CPU time of the load generator", figures["generator"], "s")


def bench_routes(bench: Bench) -> None:
    """32,000 (S,G) Joins, a reroute, and memory"""
    ours, frr = bench.ours(joins, size=SIZE), bench.frr(joins, size=SIZE)
    bench.ahead("32,000 (S,G) Joins", ours["time"], "s", frr.get("time"), 20)
    _note_costs(bench, ours)
    bench.ahead("Their reroute", ours["reroute"], "s", frr.get("reroute"), 10)
    bench.ahead("Memory per (S,G) route", ours["memory"] / SIZE, "B",
                frr["memory"] / SIZE if frr else None, 4)


def bench_idle(bench: Bench) -> None:
    """CPU time while nothing changes"""
    bench.ahead(f"CPU time of {_IDLE_SECONDS} idle seconds",
                bench.ours(idling, once=True, size=SIZE)["cpu"], "s",
                bench.frr(idling, size=SIZE).get("cpu"), 20)


def bench_members(bench: Bench) -> None:
    """32,000 IGMPv3 memberships"""
    ours = bench.ours(memberships, size=SIZE)
    frr = bench.frr(memberships, size=SIZE)
    bench.ahead("32,000 memberships", ours["time"], "s", frr.get("time"), 100)
    _note_costs(bench, ours)
    bench.ahead("Memory per membership and its route", ours["memory"] / SIZE,
                "B", frr["memory"] / SIZE if frr else None, 4)


def bench_growth(bench: Bench) -> None:
    """ten times the routes, and IPv6"""
    workloads: dict[str, Workload] = {"Joins": joins,
                                      "memberships": memberships}
    for name, workload in workloads.items():
        base = bench.ours(workload, size=SIZE)
        large = bench.ours(workload, size=LARGE)
        ipv6 = bench.ours(workload, size=SIZE, family=6)
        for label, figures, times in ((f"320,000 {name}", large, 12),
                                      (f"32,000 IPv6 {name}", ipv6, 1.5)):
            for key, unit in (("time", "s"), ("reroute", "s"),
                              ("memory", "B")):
                if key in base:
                    bench.within(f"{label}: {key}", figures[key], unit,
                                 base[key], times)


def bench_shapes(bench: Bench) -> None:
    """32,000 Joins, arranged in other ways"""
    base = bench.ours(joins, size=SIZE)["time"]
    scattered = bench.ours(scattered_joins, size=SIZE)
    for label, figures in (
            ("in one group", bench.ours(joins, size=SIZE, sources=SIZE)),
            ("in random order", bench.ours(joins, size=SIZE, shuffled=True)),
            ("with a unicast route each", scattered)):
        bench.within(f"32,000 Joins {label}", figures["time"], "s", base, 3)
    bench.note("  CPU time of pimd", scattered["cpu"], "s")
    bench.note("  CPU time of zebra", scattered["zebra"], "s")


def bench_bursts(bench: Bench) -> None:
    """32,000 Joins or reports, unpaced"""
    for name in ("Joins", "reports"):
        for form in ("packed", "one a packet"):
            figures = bench.ours(burst, once=True, size=SIZE,
                                 of_reports=name == "reports",
                                 packed=form == "packed")
            bench.at_most(f"Lost of 32,000 unpaced {name}, {form}",
                          figures["lost"], "", 0)


def bench_latency(bench: Bench) -> None:
    """one more IGMP join"""
    figures = bench.ours(late_joins, once=True, size=SIZE)
    bench.at_most("One join beside 32,000 routes: median", figures["median"],
                  "s", 0.001)
    bench.note("One join beside 32,000 routes: 99th percentile",
               figures["99th"], "s")


def bench_turns(bench: Bench) -> None:
    """pimd's event loop under large jobs, at 320,000 routes"""
    runs = [bench.ours(upheavals, once=True, size=LARGE, shape=shape)
            for shape in ("channels", "one group", "groups")]
    worst = {name: max(figures[name] for figures in runs) for name in runs[0]}
    silence = worst.pop("silence")
    for name, seconds in worst.items():
        bench.at_most(f"Longest turn of pimd in {name}", seconds, "s", 0.05)
    bench.at_most("Longest gap between its one-second Hellos", silence, "s", 3)


BENCHMARKS: dict[str, Callable[[Bench], None]] = {
    "routes": bench_routes, "idle": bench_idle, "members": bench_members,
    "growth": bench_growth, "shapes": bench_shapes, "bursts": bench_bursts,
    "latency": bench_latency, "turns": bench_turns,
}
IN_LAB = ["routes"]

_SIZES = {FRR: (2000, 8000, SIZE), OURS: (2000, 8000, SIZE, LARGE)}
CURVES = [Curve("(S,G) Joins", joins, _SIZES),
          Curve("IGMPv3 memberships", memberships, _SIZES)]
