# SPDX-License-Identifier: GPL-2.0-or-later
"""`show ip mroute explain` names each way of breaking a working network.

                    +- low  -+
    source - rp ----+        +---- lan - viewer
                    +- high -+
"""

import struct
from socket import inet_aton

import pytest

from explaining import broken, expect
from netlab import (CommandError, Network, Receiver, Sender, wait_for_delivery,
                    wire)
from netlab.router import ip_word


@pytest.fixture(scope="module")
def net():
    with Network(families=(4, 6)) as network:
        rp, low, high = map(network.router, ("rp", "low", "high"))
        network.link(network.host("source"), rp)
        network.link(rp, low)
        network.link(rp, high)
        network.lan("lan", low, high, network.host("viewer"))
        network.enable_pim(rp)
        for router in (rp, low, high):
            router.config += "ip prefix-list NONE deny any\n"
        network.start()
        yield network


def stream(net, group, **filters):
    receiver = Receiver(net["viewer"], group, **filters)
    sender = Sender(net["source"], group)
    wait_for_delivery(sender, receiver)
    expect(net["high"], None, group)
    return sender, receiver


def test_working_stream_and_its_end(net, new_group, family):
    group, source = new_group(family), net["source"].address(family)
    expect(net["high"], "no-receiver", group)
    sender, receiver = stream(net, group)
    expect(net["rp"], None, group, source)
    winner = net["high"]["lan"]
    expect(net["low"], "not-dr", group,
           saying=winner.address() if family == 4 else winner.link_local)

    text = net["high"].vtysh(f"show {ip_word(family)} mroute explain {group}")
    assert f"The RP of {group} is {net['rp'].address(family)}" in text
    assert "Hosts on lan want it" in text
    assert "Packets are arriving on to-rp" in text
    assert text.strip().endswith("Nothing is wrong on this router.")

    sender.stop()
    expect(net["high"], "nothing-arriving", group, saying="to-rp")
    expect(net["rp"], "nothing-arriving", group, source, saying="to-source")
    receiver.leave()
    expect(net["high"], "no-receiver", group)


@pytest.fixture
def shared_tree_only(net):
    with broken(net["high"], "ip pim spt-switchover infinity-and-beyond"):
        yield


def test_the_way_to_the_rp(net, group, shared_tree_only):
    high, rp = net["high"], net["rp"]
    sender, receiver = stream(net, group)

    with broken(high, f"no ip pim rp {rp.address()} 224.0.0.0/4"):
        expect(high, "no-rp", group, saying=group)
        assert "Remedy:  Give every router" in high.show(
            f"show ip mroute explain {group}")
    high.ip(f"route add blackhole {rp.address()} metric 1")
    try:
        expect(high, "no-route", group, saying=rp.address())
    finally:
        high.ip(f"route del blackhole {rp.address()} metric 1")
    with broken(high, "interface to-rp",
                "ip pim allowed-neighbors prefix-list NONE"):
        expect(high, "denied", group, saying="NONE")
    with broken(high, "interface to-rp", "no ip pim"):
        expect(high, "no-pim-interface", group, saying="to-rp")
    with broken(rp, "interface to-high", "no ip pim"):
        expect(high, "no-pim-neighbor", group, saying=rp[high].address())
    wait_for_delivery(sender, receiver, count=3)


def test_policies_and_limits(net, new_group):
    high, group = net["high"], new_group()
    stream(net, group)
    for link in ("lan", "to-rp"):
        with broken(high, f"interface {link}", "ip multicast boundary NONE"):
            expect(high, "denied", group, saying="boundary NONE")

    for line, code, cause in (
            ("ip igmp max-groups 1", "over-limit", "max-groups"),
            ("ip igmp group-policy NONE", "denied", "policy NONE")):
        with broken(high, "interface lan", line):
            refused = new_group()
            Receiver(net["viewer"], refused)
            expect(high, code, refused, saying=cause)

    Receiver(net["viewer"], refused := new_group(ssm=True))
    expect(high, "report-ignored", refused, saying="source-specific")

    Sender(net["source"], new_group())
    with broken(net["rp"], "ip pim route-limit 1"):
        Sender(net["source"], refused := new_group())
        expect(net["rp"], "over-limit", refused, net["source"].address())


def test_rp_filter_on_the_shared_tree(net, group, shared_tree_only):
    high, source = net["high"], net["source"].address()
    detour = f"{source} via {net['low']['lan'].address()}"
    high.ip(f"route add {detour}")
    try:
        stream(net, group)
        high.sysctl("net.ipv4.conf.to-rp.rp_filter", 1)
        expect(high, "rp-filter", group, source, saying="to-rp")
    finally:
        high.sysctl("net.ipv4.conf.to-rp.rp_filter", 0)
        high.ip(f"route del {detour}")


def test_packets_from_the_wrong_side(net, new_group):
    """The viewer sends, but the routes to it lead away from the LAN."""
    high, viewer = net["high"], net["viewer"]
    group = new_group(ssm=True)
    detour = f"{viewer.address()} via {net['rp'][high].address()}"
    high.ip(f"route add {detour}")
    try:
        with broken(high, "interface lo",
                    f"ip igmp static-group {group} {viewer.address()}"), \
                broken(high, "interface lo", "ip igmp"), \
                broken(net["rp"], "interface to-high",
                       "ip multicast boundary oil NONE"):
            Sender(viewer, group)
            expect(high, "wrong-interface", group, saying="arrive on lan")
    finally:
        high.ip(f"route del {detour}")


def test_lost_assert(net, new_group):
    """high forwards as the DR, and low because the viewer sends it a Join."""
    lan, source = net["viewer"]["lan"], net["source"].address()
    group = new_group(ssm=True)
    stream(net, group, include=[source])

    def say(kind, body):
        wire.inject_pim(lan, 4, wire.pim(lan, 4, kind, body))

    def hello(holdtime):
        say(wire.HELLO, struct.pack("!HHHHHI", 1, 2, holdtime, 19, 4, 0))

    hello(60)
    try:
        say(wire.JOIN_PRUNE, struct.pack(
            "!BB4sHH BBBB4sHH BBBB4s",
            1, 0, inet_aton(net["low"]["lan"].address()), 1, 60,
            1, 0, 0, 32, inet_aton(group), 1, 0,
            1, 0, 4, 32, inet_aton(source)))
        expect(net["low"], "assert-lost", group,
               saying=net["high"]["lan"].address())
    finally:
        hello(0)


def test_static_route(net, group):
    with broken(net["rp"], "interface to-source", f"ip mroute to-low {group}"):
        expect(net["rp"], "nothing-arriving", group, saying="static route")
        Sender(net["source"], group)
        expect(net["rp"], None, group)


def test_out_of_kernel_interfaces(net, group):
    high = net["high"]
    names = [f"spare{number}" for number in range(29)]
    high.ip(*(line for number, name in enumerate(names) for line in (
        f"link add {name} up type dummy",
        f"address add 10.9.{number}.1/24 dev {name}")))
    try:
        high.tune(*(line for name in names
                    for line in (f"interface {name}", "ip igmp")))
        expect(high, "no-kernel-interface", group, saying="at most 31")
    finally:
        high.ip(*(f"link del {name}" for name in names))


@pytest.mark.parametrize("words, cause", [
    ("ip mroute explain 10.0.0.1", "not a group"),
    ("ip mroute explain ff05::1", "not an IPv4 address"),
    ("ip mroute explain 239.1.1.1 239.1.1.2", "cannot be a source"),
])
def test_bad_arguments(net, words, cause):
    with pytest.raises(CommandError, match=cause):
        net["high"].show(f"show {words}")
