# SPDX-License-Identifier: GPL-2.0-or-later
"""More sockets than the limit on open files allows."""

import socket
from pathlib import Path

import pytest

from explaining import expect
from msdp_peer import Session, configure, peer, wait_state
from netlab import Network, wait_for
from netlab.daemon import BUILD

GRPC_PATH = "/run/frr/relay/grpc"
LINKS = [f"e{number:02}" for number in range(30)]
LIMIT = 128
SHORTAGE = f"the limit of {LIMIT} open files is reached"
PROTOCOLS = {"ip pim": "Not routing IPv4 multicast",
             "ipv6 pim": "Not routing IPv6 multicast",
             "ip igmp": "Not hearing IGMP", "ipv6 mld": "Not hearing MLD"}


def enabling(names, no=""):
    return [line for name in names for line in (
        f"interface {name}", *(no + words for words in PROTOCOLS), "exit")]


@pytest.fixture
def net(namespaces):
    with Network(families=(4, 6)) as network:
        yield network


@pytest.fixture
def router(net):
    router = net.router("r", "\n".join([*enabling(LINKS), ""]))
    far = net.host("far")
    for name in LINKS:
        net.link(router, far, name=name)
    return router


def problems(router):
    """By protocol and interface."""
    tables = {words: router.json(f"show {words} interface json")
              for words in PROTOCOLS}
    return {(words, name): row["downReason"] for words, table in tables.items()
            for name, row in table.get("default", table).items()
            if row["state"] != "up"}


def test_a_low_soft_limit_is_raised(net, router):
    pimd = router.daemons["pimd"]
    pimd.wrapper = ["prlimit", f"--nofile={LIMIT}:"]
    net.start()
    wait_for("every interface", lambda: not problems(router))
    assert pimd.open_files() > LIMIT


def test_excess_interfaces_are_named_and_wait(net, router):
    pimd = router.daemons["pimd"]
    pimd.arguments = ["--limit-fds", str(LIMIT)]
    net.start()
    refused = wait_for("refusals", lambda: problems(router))
    assert set(refused.values()) == {SHORTAGE}
    for words, name in refused:
        pim = words.split()[0] + " pim"
        complaint = PROTOCOLS[pim if (pim, name) in refused else words]
        assert pimd.log().count(f"{complaint} on {name}: {SHORTAGE}") == 1
    for group in "232.1.1.1", "ff3e::1":
        expect(router, "no-kernel-interface", group, saying=SHORTAGE)

    # Several operators, a new zebra and the next keeper all need some.
    for _ in range(20):
        router.socket(socket.AF_UNIX, socket.SOCK_STREAM).connect(
            "/run/frr/r/pimd.vty")
    router.daemons["zebra"].crash()
    router.daemons["zebra"].start()
    router.ip("link delete e29")
    wait_for("news from zebra", lambda: problems(router).get(
        ("ip pim", "e29")) == "no such interface")
    router.vtysh("graceful-restart prepare", "write memory")
    assert "ipv6 mld" in Path("/etc/frr/r/frr.conf").read_text()
    assert "Too many open files" not in pimd.log()

    net.quiesce()
    router.tune(*enabling([*LINKS[:24], "e29"], no="no "))
    wait_for("the rest to recover", lambda: not problems(router))


def test_joins_leave_room_for_interfaces(net, router):
    pimd = router.daemons["pimd"]
    pimd.arguments = ["--limit-fds", "512"]
    router.config = "interface e00\n" + "".join(
        f" ip igmp join 239.8.{n // 200}.{n % 200}\n" for n in range(500))
    net.build()
    router.sysctl("net.ipv4.igmp_max_memberships", 1)
    net.start()
    wait_for("a refusal", lambda: "cannot join every group: the limit of 512"
             in pimd.log())
    router.tune(*enabling(LINKS))
    wait_for("every interface", lambda: not problems(router))


def test_excess_peers_and_clients_are_named_and_wait(net):
    low = net.host("low")
    relay = net.router("relay", daemons=["msdpd"])
    high = net.host("high")
    net.chain(low, relay, high)
    msdpd = relay.daemons["msdpd"]
    msdpd.arguments = ["--limit-fds", str(LIMIT), "--moduledir",
                       str(BUILD / "modules"), "-M", f"grpc:unix:{GRPC_PATH}"]
    net.start()
    crowd = [f"10.0.2.{number}" for number in range(100, 100 + LIMIT)]
    high.ip(*(f"address add {address}/24 dev to-relay" for address in crowd))
    server = high.socket(socket.AF_INET, socket.SOCK_STREAM)
    server.bind(("", 639))
    server.listen(LIMIT)

    configure(relay, "ip msdp timers 60 75 1",
              f"ip msdp peer {low.address()} source {relay[low].address()}")
    wait_state(relay, low.address(), "listen")
    configure(relay, *(f"ip msdp peer {address} source {relay[high].address()}"
                       for address in crowd))
    wait_for("a refusal", lambda: SHORTAGE in peer(relay, crowd[-1])
             ["lastReset"])
    Session.dial(low, relay[low].address()).wait_closed()
    assert peer(relay, low.address())["inactiveReason"] == SHORTAGE
    for address in low.address(), crowd[-1]:
        assert msdpd.log().count(f"{address} (VRF default): {SHORTAGE}") == 1

    for _ in range(LIMIT // 2):
        relay.socket(socket.AF_UNIX, socket.SOCK_STREAM).connect(GRPC_PATH)
    wait_for("gRPC's refusal",
             lambda: f"cannot accept a client: {SHORTAGE}" in msdpd.log())
    assert crowd[-1] in relay.vtysh("show running-config")

    configure(relay, *(f"no ip msdp peer {address}" for address in crowd[:-1]))
    wait_state(relay, crowd[-1], "established")
    Session.dial(low, relay[low].address())
    wait_state(relay, low.address(), "established")
