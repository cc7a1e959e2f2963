# SPDX-License-Identifier: GPL-2.0-or-later
"""Two routers that both have reason to forward onto one LAN.

    source -+- a -+- x - left       x's routes lead through a,
            |     |                 and y's through b
        rp -+- b -+- y - right
          upper  lower
"""

import pytest

from netlab import (Capture, Network, Receiver, Sender, wait_for,
                    wait_for_delivery, wire)
from netlab.outside import tshark
from netlab.router import ip_word

IPV4, IPV6 = 0x0800, 0x86DD
EVERY_MESSAGE = {
    *((ethertype, "pim.type", kind) for ethertype in (IPV4, IPV6)
      for kind in (wire.HELLO, wire.REGISTER, wire.REGISTER_STOP,
                   wire.JOIN_PRUNE, wire.ASSERT)),
    (IPV4, "igmp.type", 0x11), (IPV6, "icmpv6.type", 130),  # queries
    (IPV4, "msdp.type", 1), (IPV4, "msdp.type", 4),  # SA and KeepAlive
}


@pytest.fixture(scope="module")
def net():
    with Network(families=(4, 6)) as network:
        rp, a = (network.router(name, daemons=("pimd", "msdpd"))
                 for name in ("rp", "a"))
        b, x, y = map(network.router, "bxy")
        network.lan("upper", network.host("source"), rp, a, b)
        network.lan("lower", a, b, x, y)
        network.link(x, network.host("left"))
        network.link(y, network.host("right"))
        network.enable_pim(rp)
        network.build()
        y.ip(*(f"route add {target} via {b['lower'].address(family)} metric 10"
               for family in network.families for target in
               (rp.address(family), rp["upper"].prefix(family))))
        network.start()
        yield network


def on_link(interface, family):
    """The address by which PIM knows a router."""
    return interface.address() if family == 4 else interface.link_local


def wait_for_sole_forwarder(net, lan, name, sender, receivers):
    def is_alone():
        window = sender.next_packets()
        return (lan.numbers(sender, window)
                == lan.numbers(sender, window, by=net[name]["lower"]) != [])

    wait_for(f"{name} alone to forward", is_alone)
    wait_for_delivery(sender, *receivers)


def wait_for_join(lan, sender, upstream, entry):
    wait_for(f"{entry} from {sender} to {upstream}", lambda: any(
        (packet.source, wire.upstream_neighbor(packet)) == (sender, upstream)
        and entry in wire.entries(packet)
        for packet in lan.pim(wire.JOIN_PRUNE)))


@pytest.fixture(params=["source", "shared"])
def tree(request, net, family):
    """The tree that the last hops stay on."""
    never = f"{ip_word(family)} pim spt-switchover infinity-and-beyond"
    routers = [net["x"], net["y"]] if request.param == "shared" else []
    for router in routers:
        router.tune(never)
    yield request.param
    for router in routers:
        router.tune(f"no {never}")


def test_one_forwarder_remains_and_the_other_can_take_over(net, new_group,
                                                           family, tree):
    group = new_group(family, ssm=tree == "source")
    sources = [net["source"].address(family)] if tree == "source" else []
    lan = Capture(net["x"]["lower"])
    receivers = [Receiver(net[name], group, include=sources)
                 for name in ("left", "right")]
    for name in "ab":
        net[name].wait_for_route(group, *sources)
    sender = Sender(net["source"], group)

    # With equal routes, the higher address wins.
    wait_for_sole_forwarder(net, lan, "b", sender, receivers)
    assert lan.numbers(sender, by=net["a"]["lower"])

    enable = f"{ip_word(family)} pim"
    net["b"].tune("interface lower", f"no {enable}")
    try:
        wait_for_sole_forwarder(net, lan, "a", sender, receivers[:1])
    finally:
        net["b"].tune("interface lower", enable, f"{enable} hello 1 30")
        net.wait_for_neighbors()
    wait_for_sole_forwarder(net, lan, "b", sender, receivers)


def test_prune_is_overridden_by_the_router_that_stays(net, new_group, family):
    group = new_group(family, ssm=True)
    lan = Capture(net["x"]["lower"])
    sender = Sender(net["source"], group)
    left, right = (Receiver(net[name], group, include=[sender.source])
                   for name in ("left", "right"))
    wait_for_sole_forwarder(net, lan, "b", sender, [left, right])

    first = sender.sent
    right.leave()
    wire.wait_for_entry(lan, wire.Entry("prune", sender.source, group))
    # x's route leads to a, but its Joins follow the Assert's winner.
    wait_for_join(lan, on_link(net["x"]["lower"], family),
                  on_link(net["b"]["lower"], family),
                  wire.Entry("join", sender.source, group))
    # Longer than the three seconds that b waits for an override.
    window = range(first, sender.next_packets(90).stop)
    wait_for_delivery(sender, left)
    assert not left.tally(sender, window).lost

    # Nobody prunes an Assert's loser, so a may forward until its Join expires.
    left.leave()
    lan.wait_for_silence(sender, by=net["b"]["lower"])


def provoke_every_message(net, new_group, lan):
    rp, a = net["rp"], net["a"]
    for near, far in ((a, rp), (rp, a)):
        near.configure(f"ip msdp peer {far.address()} source {near.address()}")
    wait_for("the MSDP session",
             lambda: "established" in rp.show("show ip msdp peer json"))
    net["b"].tune(*(f"{word} pim register-suppress-time 5 probe-time 1"
                    for word in ("ip", "ipv6")))
    groups = [new_group(family) for family in net.families]
    receivers = [[Receiver(net[name], group) for name in ("left", "right")]
                 for group in groups]
    senders = [Sender(net["source"], group) for group in groups]
    for sender, pair in zip(senders, receivers):
        wait_for_sole_forwarder(net, lan, "b", sender, pair)
    for left, right in receivers:
        left.leave()
        right.leave()
    for sender in senders:
        lan.wait_for_silence(sender, by=net["b"]["lower"])
    net["x"].daemons["pimd"].stop()


def test_tshark_reads_all_that_we_send(net, new_group):
    upper, lower, edge = (Capture(net["rp"]["upper"]),
                          Capture(net["x"]["lower"]),
                          Capture(net["left"].interface))
    provoke_every_message(net, new_group, lower)
    wait_for("Null-Registers of both families", lambda: len(
        {packet.destination for packet in wire.null_registers(upper)}) == 2)

    kinds = ("pim.type", "igmp.type", "icmpv6.type", "msdp.type")
    assert not EVERY_MESSAGE - {
        (int(packet["eth.type"][0], 0), kind, int(value, 0))
        for packet in tshark([upper, lower, edge], "eth.type", *kinds)
        for kind in kinds for value in packet.get(kind, [])}
