# SPDX-License-Identifier: GPL-2.0-or-later
"""Trees over routes from Debian's ospfd and bgpd, and under its bfdd.

                     +- east -+
    source - first --+        +-- last -(unnumbered)- debian - far
                     +- west -+     |
                                  viewer

OSPF finds both LANs, and is too slow to notice their loss. IPv6 has only
static multicast routes. The router debian runs Debian's pimd.
"""

import pytest

from netlab import (FRR, Network, Node, Receiver, Sender, wait_for,
                    wait_for_delivery)

LANS = ("east", "west")
RATE = 20

CORE = """\
bfd
 profile patient
  detect-multiplier 5
 exit
exit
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
 ip pim bfd profile patient
 ipv6 pim bfd profile patient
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
        for lan in LANS:
            net.lan(lan, first, last)
            last.config += (f"ipv6 mroute {first['to-source'].prefix(6)} "
                            f"{first[lan].address(6)}\n")
        net.link(last, net.host("viewer"))
        net.link(last, debian, name="unnumbered")
        net.link(debian, net.host("far"))
        net.enable_pim()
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


def flow(source, viewer, group, family=4):
    receiver = Receiver(viewer, group, include=[source.address(family)])
    sender = Sender(source, group, rate=RATE)
    wait_for_delivery(sender, receiver, count=5)
    return sender, receiver


def test_ipv4_crosses_a_link_without_ipv4_both_ways(net, new_group):
    for source, viewer in (("far", "viewer"), ("source", "far")):
        sender, _ = flow(net[source], net[viewer], new_group(ssm=True))
        sender.stop()
    assert net["debian"].neighbors() == {net["last"].address()}


def test_trees_leave_a_black_holed_link(net, new_group):
    last = net["last"]
    flows = [flow(net["source"], net["viewer"], new_group(family, ssm=True),
                  family) for family in (4, 6)]
    wait_for("BFD and both routes", lambda: [
        session["status"] for session in
        last.json("show bfd peers json", "bfdd")] == ["up"] * 4
        and all(lan in last.show("show ip pim nexthop") for lan in LANS))
    (used,) = {last.kernel_routes(family)[sender.source, sender.group].incoming
               for family, (sender, _) in zip((4, 6), flows)}

    marks = [sender.sent for sender, _ in flows]
    Node(used, 0).ip("link set to-first nomaster")
    for mark, (sender, receiver) in zip(marks, flows):
        sender.next_packets(3)
        wait_for_delivery(sender, receiver, count=5)
        tally = receiver.tally(sender, range(mark, sender.sent - 2))
        print(f"{sender} was out for {tally.lost / RATE:.2f} s")
        # The neighbour's holdtime is 30 s, and the detection time 1.5 s.
        assert 0 < tally.lost < 10 * RATE
    assert last.daemons["pimd"].log().count("BFD has lost") >= 2
