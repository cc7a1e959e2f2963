# SPDX-License-Identifier: GPL-2.0-or-later
"""Streams along routes that name no gateway, or an interface without PIM.

    source - first - rp - last - viewer

first has VRRP's macvlan on the source's LAN. last has only a host route to the
RP, onto their link.
"""

import pytest

from netlab import (Capture, Network, Receiver, Sender, wait_for,
                    wait_for_delivery, wire)
from netlab.router import ip_word

LENGTH = {4: 24, 6: 64}


@pytest.fixture(scope="module")
def net():
    with Network(families=(4, 6)) as net:
        first, rp, last = map(net.router, ("first", "rp", "last"))
        net.chain(net.host("source"), first, rp, last, net.host("viewer"))
        net.enable_pim(rp)
        for family in net.families:
            last.config += (f"{ip_word(family)} pim spt-switchover "
                            "infinity-and-beyond\n")
        net.build()
        first.ip("link add name vrrp up link to-source type macvlan "
                 "mode bridge")
        for family in net.families:
            address = first["to-source"].address(family)
            first.ip(f"address add {address}00/{LENGTH[family]} dev vrrp",
                     f"address replace {address}/{LENGTH[family]} "
                     "dev to-source metric 900")
            last.ip(f"route delete {rp.address(family)}",
                    f"route add {rp.address(family)} dev to-rp")
        net.start()
        yield net


@pytest.mark.parametrize("ssm", [False, True], ids=["asm", "ssm"])
def test_the_stream_arrives(net, new_group, family, ssm):
    group, source = new_group(family, ssm), net["source"].address(family)
    wait_for_delivery(Sender(net["source"], group),
                      Receiver(net["viewer"], group,
                               include=[source] if ssm else []))
    wait_for("zebra to prefer the macvlan", lambda: [
        hop["interface"] for hop in net["first"].json(
            f"show {ip_word(family)} pim nexthop json")[source]["nexthops"]
    ] == ["vrrp"])
    assert net["first"].kernel_routes(family)[source, group].outgoing == {
        "to-rp"}


def test_a_boundary_holds_for_registers_by_a_twin(net, new_group, family):
    first, rp, word = net["first"], net["rp"], ip_word(family)
    twin, group = f"twin{family}", new_group(family)
    first.ip(f"link add name {twin} up link to-rp type macvlan mode bridge",
             f"address add {first[rp].address(family)}00/{LENGTH[family]} "
             f"dev {twin} metric 900",
             f"address add fe80::{family}/64 dev {twin}",
             f"route add {rp.address(family)} via {rp[first].address(family)} "
             f"dev {twin} metric 5")
    wait_for("the route by the twin", lambda: twin in first.show(
        f"show {word} pim nexthop json"))
    first.tune("interface to-rp", f"{word} multicast boundary oil nothing")

    link = Capture(rp[first])
    sender = Sender(net["source"], group)
    wait_for("the flow's entry", lambda: (sender.source, group)
             in first.kernel_routes(family))
    sender.next_packets()
    assert not wire.registers(link, group)
    first.tune("interface to-rp", f"no {word} multicast boundary oil")
    wait_for("Registers", lambda: wire.registers(link, group))
