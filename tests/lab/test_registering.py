# SPDX-License-Identifier: GPL-2.0-or-later
"""Registering where real networks make it hard.

    source -+          link-local           +- viewer
            +- first ------------------ rp -+
    nearby -+    +---- narrow -(1280)---+   +- distant

narrow routes only unicast, and is unused until a test routes through it.
"""

import contextlib
import socket

import pytest

from netlab import (Capture, Network, Receiver, Sender, Tally, wait_for,
                    wait_for_all, wait_for_delivery, wire)
from netlab.router import ip_word


def make_link_local(near, far):
    """Leave near no other addresses, and a default route through far."""
    near.node.ip(
        f"address flush dev {near.name} scope global",
        f"address add 169.254.0.{near.node.number}/16 dev {near.name}",
        f"route flush dev {near.name} metric 100",
        f"route add default via 169.254.0.{far.node.number} metric 100",
        f"route add default via {far.link_local} dev {near.name} metric 100")
    near.node.run("ip", "-6", "route", "flush", "via", far.address(6))


@pytest.fixture(scope="module")
def net():
    with Network(families=(4, 6)) as network:
        first, rp = network.router("first"), network.router("rp")
        network.chain(network.host("source"), first, rp,
                      network.host("viewer"))
        network.link(network.host("nearby"), first)
        network.link(network.host("distant"), rp)
        narrow = network.router("narrow", daemons=())
        network.link(first, narrow)
        network.link(narrow, rp, mtu=1280)
        network.enable_pim(rp)
        narrow.config = ""
        network.build()
        make_link_local(first[rp], rp[first])
        make_link_local(rp[first], first[rp])
        network.start(wait=False)
        for router, address in ((first, "169.254.0.2"), (rp, "169.254.0.1")):
            wait_for("Hellos", lambda: address in router.neighbors(4)
                     and router.neighbors(6))
        yield network


def join(net, group, host="viewer"):
    receiver = Receiver(net[host], group)
    net["rp"].wait_for_route(group)
    return receiver


def assert_whole_flow(net, receiver, host="source", **options):
    """From its first packet until the kernel alone forwards it."""
    link = Capture(net["rp"]["to-first"])
    sender = Sender(net[host], receiver.group, **options)
    wait_for("the source tree", lambda: link.numbers(sender))
    wait_for_delivery(sender, receiver)
    sender.stop()
    assert wait_for_all(sender, receiver).perfect, receiver.numbers(sender)
    return link


@pytest.mark.parametrize("sender, receiver", [
    ("source", "viewer"), ("source", "nearby"), ("distant", "nearby"),
    ("distant", "viewer")])
def test_one_packet_wherever_the_roles_are(net, new_group, family, sender,
                                           receiver):
    group = new_group(family)
    receiver = join(net, group, receiver)
    sender = Sender(net[sender], group, count=1)
    assert wait_for_all(sender, receiver) == Tally(1, 1, 0)


def test_registers_have_a_routable_source(net, new_group, family):
    group = new_group(family)
    link = assert_whole_flow(net, join(net, group))
    address = net["first"]["to-source"].address(family)
    assert {packet.source for packet in wire.registers(link, group)} == {
        address}
    wait_for("a Register-Stop", lambda: address in {
        packet.destination for packet in link.pim(wire.REGISTER_STOP)})


def test_host_that_joins_and_sends_gets_no_echo(net, new_group, family):
    group = new_group(family)
    home = Capture(net["source"].interface)
    join(net, group, "source")
    receiver = Receiver(net["viewer"], group)
    sender = Sender(net["source"], group)
    wait_for_delivery(sender, receiver)
    assert not home.numbers(sender, by=net["first"]["to-source"])


@pytest.mark.parametrize("mode", [0, 1, 2])
def test_rp_filter_on_the_rp(net, group, mode):
    net["rp"].sysctl("net.ipv4.conf.all.rp_filter", mode)
    try:
        assert_whole_flow(net, join(net, group))
    finally:
        net["rp"].sysctl("net.ipv4.conf.all.rp_filter", 0)


@contextlib.contextmanager
def added(node, *things):
    """Such as "route ...", for ip(8) to add and later to delete."""
    def commands(verb):
        return [thing.replace(" ", f" {verb} ", 1) for thing in things]

    node.ip(*commands("add"))
    try:
        yield
    finally:
        node.ip(*reversed(commands("delete")))


def test_registers_that_fit_are_whole(net, new_group, family):
    group = new_group(family)
    link = assert_whole_flow(net, join(net, group), size=1452)
    assert wire.registers(link, group)
    assert not link.packets(socket.IPPROTO_FRAGMENT)


# The Registers of the one fit the first link, and those of the other do not.
@pytest.mark.parametrize("size", [1400, 1500])
def test_large_packets_and_a_smaller_mtu(net, new_group, family, size):
    first, narrow, rp = net["first"], net["narrow"], net["rp"]
    link = Capture(rp[narrow])
    with added(first, f"route {rp.address(family)} "
                      f"via {narrow[first].address(family)}"):
        # A PIM route to the RP is not needed for a Register to get there.
        assert_whole_flow(net, join(net, new_group(family)), size=size)
        if (family, size) == (6, 1400):
            assert "mtu 1280" in first.ip(f"route get {rp.address(family)}")
    assert link.pim(wire.REGISTER) and link.packets(socket.IPPROTO_FRAGMENT)


def test_registers_need_no_multicast_route(net, new_group, family):
    first, word = net["first"], ip_word(family)
    first.tune("ip multicast rpf-lookup-mode mrib-only")
    try:
        wait_for("no RPF route to the RP", lambda: not first.json(
            f"show {word} pim nexthop json"
        )[net["rp"].address(family)].get("nexthops"))
        assert_whole_flow(net, join(net, new_group(family)))
    finally:
        first.tune("no ip multicast rpf-lookup-mode")


# The source's address, and what its router is given to reach it.
SUBNETS = {
    "secondary": ("{net}2", ["address {net}1/{length} dev to-source"]),
    "peer": ("{net}4", ["address {net}3 peer {net}4 dev to-source"]),
    "unnumbered": ("{net}6", ["route {net}6 dev to-source"]),
}


@pytest.mark.parametrize("kind", SUBNETS)
def test_source_off_the_primary_subnet(net, new_group, family, kind):
    names = ({"net": "192.0.2.", "length": 24} if family == 4
             else {"net": "2001:db8:aaaa::", "length": 64})
    source, settings = SUBNETS[kind]
    source = source.format(**names)
    receiver = join(net, new_group(family))
    with (added(net["source"], f"address {source} dev to-first"),
          added(net["first"], *(line.format(**names) for line in settings))):
        sender = Sender(net["source"], receiver.group, source=source)
        link = Capture(net["rp"]["to-first"])
        wait_for_delivery(sender, receiver)
        wait_for("the source tree", lambda: link.numbers(sender))
        sender.stop()
