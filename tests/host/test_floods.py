# SPDX-License-Identifier: GPL-2.0-or-later
"""Floods cost no adjacency, no session and no old state, and log little.

    noisy - r - quiet

A daemon is halted while its socket overflows, so that the outcome does not
depend on who is faster.
"""

import contextlib
import itertools
import re
import signal
import socket
import struct
import time

import pytest

from flooding import Speaker, allocations
from membership_rig import ALLOW, packed
from msdp_fixtures import HIGH, LOW
from msdp_peer import cached, peer, source_active
from netlab import Capture, Network, wait_for, wire

LIMIT = 5
COPIES, SIZE = 1000, 1400
LOOKUP_BATCH = 1024
BFD_SESSIONS_A_SECOND = 256
GROUP = "239.1.1.1"
IPV6_FREEBIND = 78


@pytest.fixture
def net(namespaces):
    with Network(families=(4, 6)) as net:
        router = net.router("r")
        net.chain(net.host("noisy"), router, net.host("quiet"))
        router.config = "".join(
            f"interface {name}\n ip pim\n ip igmp\n ipv6 pim\n"
            " ip pim hello 1000\n ipv6 pim hello 1000\nexit\n"
            for name in router.interfaces)
        router.config += f"ip pim rp {router['to-noisy'].address()}\n"
        net.start(wait=False)
        yield net


@contextlib.contextmanager
def halted(daemon):
    daemon.process.send_signal(signal.SIGSTOP)
    try:
        yield
    finally:
        daemon.process.send_signal(signal.SIGCONT)


def queued_bytes(router):
    def column(table, index):
        return [line.split()[index]
                for line in router.proc_net(table).splitlines()[1:]]
    return (sum(int(pair.split(":")[1], 16)
                for pair in column("raw", 4) + column("raw6", 4))
            + sum(map(int, column("packet", 6))))


def overflow(flood, speaker):
    """Repeat until the queue takes no more. Returns the messages sent."""
    for rounds in itertools.count(1):
        before = queued_bytes(speaker.router)
        flood(speaker)
        if queued_bytes(speaker.router) == before:
            return rounds * COPIES


def statistics(speaker):
    return speaker.router.json(f"show {speaker.ip} pim statistics json")


def assert_logged_little(daemon, text, since):
    windows = (time.monotonic() - since) // 10 + 1
    assert 0 < daemon.log().count(text) <= 10 * windows


def flood_with_joins(noisy):
    noisy.join_prune(noisy.sources(2 * LIMIT, 100), copies=COPIES, size=SIZE)


def flood_with_registers(noisy):
    for source in noisy.sources(10, 100):
        noisy.register(source, GROUP, copies=COPIES // 10, size=SIZE)


def flood_with_reports(noisy):
    noisy.report(ALLOW, noisy.ssm_group, noisy.sources(2 * LIMIT, 100),
                 copies=COPIES, size=SIZE)


def queue_overflows(router):
    tree = router.show("show yang operational-data /ietf-routing:routing",
                       "pimd")
    return sum(map(int, re.findall(r'"overflow": *"?(\d+)', tree)))


@pytest.mark.parametrize("family, flood", [
    (4, flood_with_joins), (6, flood_with_joins), (4, flood_with_registers)])
def test_hellos_get_through_a_flood(net, family, flood):
    router, start = net["r"], time.monotonic()
    pimd = router.daemons["pimd"]
    noisy = Speaker(net["noisy"], router, family)
    quiet = Speaker(net["quiet"], router, family)
    router.tune(f"{noisy.ip} pim route-limit {LIMIT}")
    quiet.wait_until_up()
    noisy.meet()
    (old,) = noisy.sources(1)
    noisy.join_prune([old])
    noisy.wait_for_route(old)

    with halted(pimd):
        overflow(flood, noisy)
        capture = Capture(net["quiet"].interface)
        quiet.hello()
    wait_for("the Hello to be heard",
             lambda: quiet.address in router.neighbors(family))
    wait_for("the Hello to be answered", lambda: any(
        packet.source == quiet.upstream for packet in capture.pim(wire.HELLO)))

    wait_for("a refusal", lambda: statistics(noisy)["refused"] > 100)
    assert_logged_little(pimd, "routes is reached", start)
    assert queue_overflows(router)
    assert noisy.address in router.neighbors(family)
    assert old in noisy.routed_sources()


def test_lingering_register_stops_do_not_silence_a_candidate_rp(namespaces):
    with Network(families=(6,)) as net:
        noisy, router, bsr = net.host("noisy"), *map(net.router, ("rp", "bsr"))
        net.chain(noisy, router, bsr)
        net.enable_pim()
        bsr.config += ("ipv6 pim bsr interval 6\n"
                       "ipv6 pim bsr candidate-bsr source interface lo\n")
        net.start()
        # The answers wait for a neighbour that does not exist.
        router.sysctl("net.ipv6.neigh.to-noisy.unres_qlen_bytes", 1 << 30)
        router.sysctl("net.ipv6.neigh.to-noisy.retrans_time_ms", 100_000)
        absent, rp = f"{noisy.address(6)}99", router[noisy].address(6)
        sock = noisy.socket(socket.AF_INET6, socket.SOCK_RAW,
                            socket.IPPROTO_PIM)
        sock.setsockopt(socket.IPPROTO_IPV6, IPV6_FREEBIND, 1)
        sock.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_CHECKSUM, 2)
        sock.bind((absent, 0))
        register = b"\x21" + bytes(7) + struct.pack(
            "!IHBB16s16s", 6 << 28, 0, socket.IPPROTO_NONE, 9, packed(absent),
            packed("ff0e::1"))

        def is_clogged():
            for _ in range(5 * COPIES):
                sock.sendto(register, (rp, 0))
            return "Cannot send a PIM Reg" in router.daemons["pimd"].log()

        wait_for("the socket to fill", is_clogged)
        router.tune("ipv6 pim bsr candidate-rp source interface lo")
        wait_for("the BSR to hear of it", lambda: router.address(6)
                 in bsr.json("show ipv6 pim rp-info json"))


def test_a_flood_of_reports_spares_old_members_and_other_links(net):
    router, start = net["r"], time.monotonic()
    pimd = router.daemons["pimd"]
    noisy, quiet = Speaker(net["noisy"], router), Speaker(net["quiet"], router)
    old, new = noisy.sources(2)
    router.tune("interface to-noisy", f"ip igmp max-group-sources {LIMIT}")
    noisy.wait_until_up()
    quiet.wait_until_up()
    noisy.report(ALLOW, noisy.ssm_group, [old])
    noisy.wait_for_route(old)

    def counts():
        return router.json("show ip igmp statistics json")["global"]

    with halted(pimd):
        sent = overflow(flood_with_reports, noisy)
        quiet.report(ALLOW, quiet.ssm_group, [new])
        quiet.hello()
    quiet.wait_for_route(new)
    wait_for("the Hello to be heard",
             lambda: quiet.address in router.neighbors(4))

    wait_for("each report to be read or counted as lost", lambda: sent
             < counts()["reportV3"] + counts()["rxDropQueueFull"])
    assert counts()["rxDropQueueFull"] and counts()["refusedMaxGroupSources"]
    assert_logged_little(pimd, "max-group-sources is reached", start)
    assert_logged_little(pimd, "cannot keep up", start)
    wait_for("a route for each source that was let in", lambda: {
        old, new, *noisy.sources(LIMIT - 1, 100)} == noisy.routed_sources())


def test_restless_neighbors_do_not_swamp_bfdd(net):
    router, start = net["r"], time.monotonic()
    pimd, zebra = router.daemons["pimd"], router.daemons["zebra"]
    noisy = Speaker(net["noisy"], router)
    router.tune("ip pim packets 1", "interface to-noisy", "ip pim bfd")
    noisy.wait_until_up()

    def has_the_last_session():
        log = zebra.log()
        made = log.count("bfd_dst_register msg")
        assert made <= BFD_SESSIONS_A_SECOND * (time.monotonic() - start + 1)
        return (BFD_SESSIONS_A_SECOND < made
                == log.count("bfd_dst_deregister msg") + 1)

    zebra.command("debug zebra events")
    with halted(pimd):
        for _ in range(4 * BFD_SESSIONS_A_SECOND):
            noisy.hello()
            noisy.hello(holdtime=0)
        noisy.hello()
    wait_for("all the Hellos", lambda: statistics(noisy)["helloRx"]
             > 8 * BFD_SESSIONS_A_SECOND)
    wait_for("the last session", has_the_last_session)


def test_lookups_wait_for_a_slow_zebra_and_can_be_called_off(net):
    router = net["r"]
    pimd, zebra = router.daemons["pimd"], router.daemons["zebra"]
    noisy = Speaker(net["noisy"], router)
    sources = noisy.sources(3000)
    noisy.meet()

    with halted(zebra):
        for first in range(0, 3000, 150):
            noisy.join_prune(sources[first:first + 150])
        wait_for("the routes", lambda: allocations(pimd, "PIM source") == 3000)
        waiting = allocations(pimd, "Waiting route lookup")
        assert 3000 - LOOKUP_BATCH <= waiting < 3000
        noisy.join_prune(prunes=sources[-150:])
        wait_for("lookups to be called off", lambda: waiting - 150
                 == allocations(pimd, "Waiting route lookup"))
    wait_for("zebra to track the rest", lambda: zebra.command(
        "show ip nht").count("198.18.") == 3000 - 150)
    assert not allocations(pimd, "Waiting route lookup")

    with halted(zebra):
        pimd.command("clear ip mroute")
        wait_for("the routes to go",
                 lambda: not allocations(pimd, "PIM source"))
        noisy.join_prune(sources[1500:1510])
        wait_for("ten routes", lambda: allocations(pimd, "PIM source") == 10)
    wait_for("zebra to forget all others", lambda: zebra.command(
        "show ip nht").count("198.18.") == 10)


def test_a_flood_of_sas_costs_no_session(star):
    relay, start = star.relay, time.monotonic()
    noisy, quiet = star.peer_with(star.low, star.high)
    star.configure(f"ip msdp peer {LOW} sa-limit {LIMIT}",
                   f"ip msdp peer {HIGH} sa-filter nothing out")
    noisy.announce([GROUP])
    wait_for("the first SA", lambda: cached(relay) == [GROUP])
    flood = memoryview(100 * source_active(
        LOW, [f"239.2.0.{n}" for n in range(255)]))

    def is_heard_in_the_flood():
        noisy.socket.sendall(flood)
        return "239.3.0.1" in cached(relay)

    noisy.socket.sendall(flood)
    quiet.announce(["239.3.0.1"])
    wait_for("the quiet peer's SA", is_heard_in_the_flood)
    star.configure(f"ip msdp peer {HIGH} timers 1 1000")
    for _ in range(3):
        noisy.socket.sendall(flood)
        assert quiet.message() == (4, b"")

    assert GROUP in cached(relay) and len(cached(relay)) == LIMIT + 1
    assert peer(relay, LOW)["state"] == "established"
    assert peer(relay, HIGH)["state"] == "established"
    assert_logged_little(star.msdpd, "peer-limit", start)
