# SPDX-License-Identifier: GPL-2.0-or-later
"""Trees over routes from Debian's ospfd and bgpd, and under its bfdd.

                       local
                         |
                     +- east -+
    source - first --+        +-- last -(unnumbered)- debian - far
                     +- west -+     |
                                  viewer

OSPF finds both LANs, and IPv6 has a static multicast route over each. Only BFD
can notice the loss of east: OSPF is too slow, and PIM's neighbours never time
out. The router debian runs Debian's pimd.
"""

import time

import pytest

from netlab import (FRR, Capture, Network, Node, Receiver, Sender, wait_for,
                    wait_for_delivery, wire)
from netlab.node import family_of
from netlab.router import ip_word

LANS = ("east", "west")
RATE = 10
# The hash gives each LAN some of each family.
GROUPS = {4: [f"232.7.0.{number}" for number in (1, 2, 3)],
          6: [f"ff3e::8007:{number}" for number in (1, 2, 3)]}

CORE = """\
bfd
 profile east
  detect-multiplier 5
 exit
 profile west
  detect-multiplier 255
 exit
exit
ip pim ecmp rebalance
ipv6 pim ecmp rebalance
router ospf
 redistribute connected
 redistribute bgp
exit
""" + "".join(f"""\
interface {lan}
 ip ospf area 0
 ip ospf network point-to-point
 ip ospf hello-interval 1
 ip ospf dead-interval 300
 ip pim bfd profile {lan}
 ipv6 pim bfd profile {lan}
exit
""" for lan in LANS)


def bgp(number, interface):
    return f"""\
router bgp {number}
 no bgp ebgp-requires-policy
 neighbor {interface} interface remote-as external
 neighbor {interface} timers connect 1
 address-family ipv4 unicast
  redistribute connected
  redistribute ospf
 exit-address-family
exit
"""


def number_links(router):
    commands = [f"address add {router.address()} dev lo"]
    for end in router.interfaces.values():
        commands.append(f"address add {end.link_local}/64 dev {end.name}")
        if end.name != "unnumbered":
            commands += [f"address add {end.address(4)}/24 dev {end.name}",
                         f"address add {end.address(6)}/64 dev {end.name}"]
    router.ip(*commands)


@pytest.fixture(scope="module")
def net():
    with Network(families=(4, 6), manual=True) as net:
        core = ["pimd", "ospfd", "bfdd"]
        first = net.router("first", CORE, daemons=core)
        last = net.router("last", CORE + bgp(1, "unnumbered"),
                          daemons=[*core, "bgpd"])
        debian = net.router("debian", suite=FRR, daemons=["pimd", "bgpd"])
        net.link(net.host("source"), first)
        net.lan("east", first, last, net.host("local"))
        net.lan("west", first, last)
        for lan in LANS:
            last.config += (f"ipv6 mroute {first['to-source'].prefix(6)} "
                            f"{first[lan].address(6)}\n")
        net.link(last, net.host("viewer"))
        net.link(last, debian, name="unnumbered")
        net.link(debian, net.host("far"))
        net.enable_pim()
        for router in first, last:
            router.config = router.config.replace("hello 1 30",
                                                  "hello 1 infinity")
        debian.config = bgp(2, "unnumbered") + (
            "interface unnumbered\n ip pim\n ip pim hello 1 30\nexit\n"
            "interface to-far\n ip pim\n ip igmp\nexit\n"
            "interface lo\n ip pim\nexit\n")
        net.build()
        for router in net.routers.values():
            number_links(router)
            # All of the daemons at once would be slow to answer.
            router.start()
        yield net


def flow(source, viewer, group):
    wanted = [source.address(family_of(group))]
    receiver = Receiver(viewer, group, include=wanted)
    return Sender(source, group, rate=RATE), receiver


def test_ipv4_crosses_a_link_without_ipv4_both_ways(net, new_group):
    for pair in [flow(net[source], net[viewer], new_group(ssm=True))
                 for source, viewer in (("far", "viewer"), ("source", "far"))]:
        wait_for_delivery(*pair, count=5)
    assert net["debian"].neighbors() == {net["last"].address()}


def ways(router, family):
    """The RPF interface of each group from the source."""
    return {group: route["rpfInterface"] for group, routes in router.json(
        f"show {ip_word(family)} pim rpf json").items()
        for route in routes.values() if group in GROUPS[family]}


def spread_flows(net):
    """Starts all flows, and returns them by the LAN that each one crosses."""
    last, source = net["last"], net["source"]
    flows = {group: flow(source, net["viewer"], group)
             for groups in GROUPS.values() for group in groups}
    wait_for("BFD", lambda: [
        session["status"] for session in
        last.json("show bfd peers json", "bfdd")] == ["up"] * 4)

    def spread(family):
        found = ways(last, family)
        return (len(found) == len(GROUPS[family])
                and set(found.values()) == set(LANS) and found)

    by_lan = {lan: [] for lan in LANS}
    for family in GROUPS:
        for group, lan in wait_for("both LANs to be used",
                                   lambda: spread(family)).items():
            by_lan[lan].append(flows[group])
    return by_lan


def drs(router):
    return {router.json(f"show {ip_word(family)} pim interface json")["east"][
        "pimDesignatedRouter"] for family in GROUPS}


def hellos_before_join(capture, speaker, since, group):
    """The sender's own clock, which stands still when the machine does."""
    joined = min(packet.time for packet in capture.pim(wire.JOIN_PRUNE)
                 for entry in wire.entries(packet)
                 if (entry.action, entry.group) == ("join", group))
    return sum(since < packet.time < joined and packet.source == speaker
               for packet in capture.pim(wire.HELLO))


def test_flows_are_spread_and_leave_a_black_holed_lan(net, new_group):
    first, last = net["first"], net["last"]
    captures = {lan: Capture(last[lan]) for lan in LANS}
    flows = spread_flows(net)
    for lan, pairs in flows.items():
        for sender, receiver in pairs:
            wait_for_delivery(sender, receiver, count=3)
            assert captures[lan].numbers(sender)
    wait_for("last to be the DR", lambda: drs(first) == {
        last["east"].address(), last["east"].link_local})

    marks = {sender: sender.sent for sender, _ in sum(flows.values(), [])}

    def since_cut(sender, receiver):
        return receiver.tally(sender, range(
            marks[sender], max(receiver.numbers(sender)) - 1))

    Node("east", 0).ip("link set to-last nomaster")
    cut = time.time()
    # Only the new DR can serve this host.
    local = [flow(net["source"], net["local"], new_group(family, ssm=True))
             for family in GROUPS]
    for sender, receiver in flows["east"] + local:
        wait_for_delivery(sender, receiver, count=3)
    assert drs(first) == {first["east"].address(), first["east"].link_local}

    for sender, receiver in flows["east"]:
        lost = since_cut(sender, receiver).lost
        print(f"{sender} was out for {lost / RATE:.1f} s")
        # They come every second, and the detection time is 1.5 s.
        assert hellos_before_join(captures["west"], last["west"].address(),
                                  cut, sender.group) <= 4
    assert all(since_cut(*pair).perfect for pair in flows["west"])
