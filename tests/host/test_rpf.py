# SPDX-License-Identifier: GPL-2.0-or-later
"""Joins along routes that name no gateway, or the wrong interface.

    up --- r --- viewer        r also has `twin`, which runs no PIM
    |      |
    +------+---- third         the LAN `crowd`
"""

import contextlib
import itertools

import pytest

from explaining import expect
from netlab import Network, Receiver, wait_for
from netlab.router import ip_word

FAR = {4: "192.0.2.9", 6: "2001:db8:aa::9"}
LENGTH = {4: 24, 6: 64}
NUMBERS = itertools.count(1)


def lan_address(r, family, suffix=""):
    return f"{r['to-up'].address(family)}{suffix}/{LENGTH[family]}"


@pytest.fixture(scope="module")
def net(namespaces):
    with Network(families=(4, 6)) as net:
        up, r = net.router("up"), net.router("r")
        net.chain(up, r, net.host("viewer"))
        net.lan("crowd", up, r, net.router("third"))
        net.enable_pim(rp=up)
        net.build()
        r.ip("link add name twin up link to-up type macvlan mode bridge")
        for family in FAR:
            up.ip(f"route add {FAR[family]} dev lo")
            # So that zebra prefers the twin, once that has an address.
            r.ip(f"address replace {lan_address(r, family)} dev to-up "
                 "metric 900", f"route del {up.address(family)}")
        net.start()
        yield net


@pytest.fixture(params=[4, 6])
def family(request):
    return request.param


@contextlib.contextmanager
def added(node, thing):
    node.ip(thing.replace(" ", " add ", 1))
    try:
        yield
    finally:
        node.ip(thing.replace(" ", " delete ", 1))


def join(net, family, source=None):
    prefix = {4: "232.1.1." if source else "239.1.1.",
              6: "ff3e::8000:" if source else "ff0e::"}[family]
    group = f"{prefix}{next(NUMBERS)}"
    Receiver(net["viewer"], group, **({"include": [source]} if source else {}))
    return group


def wait_for_upstream(router, family, group, source, interface, neighbor):
    def upstream():
        row = router.json(f"show {ip_word(family)} pim rpf json").get(
            group, {}).get(source, {})
        return row.get("rpfInterface"), row.get("rpfAddress")

    wait_for(f"RPF to be {neighbor} on {interface}",
             lambda: upstream() == (interface, neighbor))


def nobody(family):
    return "0.0.0.0" if family == 4 else "::"


def test_a_host_route_leads_to_the_rp(net, family):
    with added(net["r"], f"route {net['up'].address(family)} dev to-up"):
        net["up"].wait_for_route(join(net, family))


def test_a_route_onto_a_lan_of_routers_needs_a_gateway(net, family):
    with added(net["r"], f"route {net['up'].address(family)} dev crowd"):
        expect(net["r"], "no-pim-neighbor", join(net, family),
               saying="several PIM neighbors")


def test_a_host_route_leads_to_a_source(net, family):
    with added(net["r"], f"route {FAR[family]} dev to-up"):
        net["up"].wait_for_route(join(net, family, FAR[family]), FAR[family])


def test_a_host_route_leads_to_the_bsr(net, family):
    up, pim = net["up"], f"{ip_word(family)} pim"
    with added(net["r"], f"route {up.address(family)} dev to-up"):
        up.tune(f"{pim} bsr interval 1", f"{pim} bsr candidate-bsr "
                f"source address {up.address(family)}")
        wait_for("the BSR", lambda: up.address(family)
                 in net["r"].show(f"show {pim} bsr json"))
        up.tune(f"no {pim} bsr candidate-bsr")


def test_a_host_route_onto_a_lan_of_hosts_connects_its_source(net, family):
    with added(net["r"], f"route {FAR[family]} dev to-viewer"):
        wait_for_upstream(net["r"], family, join(net, family, FAR[family]),
                          FAR[family], "to-viewer", nobody(family))


def test_a_host_route_on_an_unnumbered_lan_connects_its_source(net, family):
    r = net["r"]
    numbered = f"{lan_address(r, family)} dev to-up metric 900"
    speaker = (net["up"]["to-r"].address() if family == 4
               else net["up"]["to-r"].link_local)
    with (added(r, f"address {r.address(family)} dev to-up"),
          added(r, f"route {FAR[family]} dev to-up")):
        group = join(net, family, FAR[family])
        wait_for_upstream(r, family, group, FAR[family], "to-up", speaker)
        r.ip(f"address delete {numbered}")
        wait_for_upstream(r, family, group, FAR[family], "to-up",
                          nobody(family))
        r.ip(f"address add {numbered}")
    net.wait_for_neighbors()


def twin_preferred(r, family):
    return added(r, f"address {lan_address(r, family, '0')} dev twin")


def wait_for_twin(r, family, address):
    wait_for("zebra's route by the twin to be in use", lambda: [
        (hop["interface"], hop.get("inUse")) for hop in r.json(
            f"show {ip_word(family)} pim nexthop json"
        ).get(address, {}).get("nexthops", [])] == [("twin", True)])


def test_a_source_is_on_the_lan_of_a_twin_without_pim(net, family):
    r = net["r"]
    source = f"{r['to-up'].address(family)}7"
    with twin_preferred(r, family):
        group = join(net, family, source)
        wait_for_twin(r, family, source)
        wait_for_upstream(r, family, group, source, "to-up", nobody(family))


def test_a_gateway_is_on_the_lan_of_a_twin_without_pim(net, family):
    r, up = net["r"], net["up"]
    with twin_preferred(r, family), added(
            r, f"route {up.address(family)} via {up[r].address(family)} "
               "dev twin"):
        wait_for_twin(r, family, up.address(family))
        up.wait_for_route(join(net, family))


def test_a_route_that_only_leaves_by_another_interface_has_no_twin(net):
    r = net["r"]
    with added(r, "route 10.0.1.64/26 dev twin"):
        group = join(net, 4, "10.0.1.77")
        wait_for_upstream(r, 4, group, "10.0.1.77", "Unknown", nobody(4))


def test_a_narrower_subnet_is_another_lan(net):
    r = net["r"]
    with added(r, "address 10.0.1.129/26 dev twin"):
        group = join(net, 4, "10.0.1.140")
        wait_for("zebra's answer", lambda: [
            hop["interface"] for hop in r.json("show ip pim nexthop json")
            .get("10.0.1.140", {}).get("nexthops", [])] == ["twin"])
        wait_for_upstream(r, 4, group, "10.0.1.140", "Unknown", nobody(4))


def test_the_loopback_address_is_an_rp_of_our_own(net, family):
    r, pim = net["r"], f"{ip_word(family)} pim"
    rp, groups = (("127.0.0.1", "238.0.0.0/8") if family == 4
                  else ("::1", "ff08::/16"))
    r.configure(f"{pim} rp {rp} {groups}")
    wait_for("the role", lambda: r.json(
        f"show {pim} rp-info json")[rp][0]["iAmRP"])
    r.configure(f"no {pim} rp {rp} {groups}")
