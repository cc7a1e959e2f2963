# SPDX-License-Identifier: GPL-2.0-or-later
"""Our next-hop tracking beside bgpd's, which shares its entries in zebra.

    best --- r --- spare       both announce PREFIX to r by iBGP
             |
           other               r's default route, and an eBGP neighbour
"""

import pytest

from netlab import Network, wait_for
from netlab.router import ip_word

PREFIX = {4: "198.51.100.0/24", 6: "2001:db8:bb::/48"}
GROUPS = {4: "224.0.0.0/4", 6: "ff00::/8"}
DEFAULT = {4: "0.0.0.0/0", 6: "::/0"}


def bgp(router, family, peers, *lines):
    """Sessions run on the links, and the next hop is the loopback's."""
    router.config = f"""\
route-map out permit 1
 set local-preference {200 if router.name == "best" else 100}
 set {"ip next-hop" if family == 4 else "ipv6 next-hop global"} \
{router.address(family)}
route-map in permit 1
 set ipv6 next-hop prefer-global
router bgp 100
 bgp router-id {router.address()}
 no bgp network import-check
 coalesce-time 0
""" + "".join(f"""\
 neighbor {peer} remote-as 100
 neighbor {peer} timers connect 1
 address-family ipv{family} unicast
  neighbor {peer} activate
  neighbor {peer} route-map in in
  neighbor {peer} route-map out out
{"".join(lines)}
 exit-address-family
""" for peer in peers)


@pytest.fixture(params=[4, 6])
def family(request):
    return request.param


@pytest.fixture
def net(namespaces, family):
    with Network(families=[family]) as net:
        r = net.router("r", daemons=["bgpd", "staticd", "pimd", "msdpd"])
        peers = [net.router(name, daemons=["bgpd"])
                 for name in ("best", "spare")]
        for node in *peers, net.host("other"):
            net.link(r, node)
        for peer in peers:
            bgp(peer, family, [r[f"to-{peer}"].address(family)],
                f"  network {PREFIX[family]}")
        bgp(r, family, [peer["to-r"].address(family) for peer in peers])
        net.start()
        r.ip(f"route add {DEFAULT[family]} {via(net, 'other')}")
        yield net


def gateway(net, name):
    return net[name]["to-r"].address(net.families[0])


def via(net, name):
    return f"via {gateway(net, name)}"


def name_rp(net, address):
    family = net.families[0]
    net["r"].configure(f"{ip_word(family)} pim rp {address} {GROUPS[family]}")


def wait_for_rpf(net, *names):
    """Until the only address that pimd tracks is by these interfaces."""
    command = f"show {ip_word(net.families[0])} pim nexthop"
    wait_for(f"a route by {names}", lambda: names == tuple(
        name for name in net["r"].interfaces
        if name in net["r"].show(command)))


def wait_for_bgp(net, name):
    family = net.families[0]
    wait_for(f"BGP to choose {name}", lambda: f"dev to-{name} " in (
        net["r"].run("ip", f"-{family}", "route", "show", PREFIX[family])))


def test_bgp_leaves_a_dead_next_hop_that_we_track(net, family):
    r, next_hop = net["r"], net["best"].address(family)
    wait_for_bgp(net, "best")
    name_rp(net, next_hop)
    wait_for_rpf(net, "to-best")
    if family == 4:
        r.configure(f"ip msdp peer {next_hop} source auto")
        wait_for("msdpd to track its peer", lambda: r["to-best"].address()
                 in r.show("show ip msdp peer"))

    r.ip(f"route delete {next_hop}")
    wait_for_bgp(net, "spare")
    wait_for_rpf(net, "to-other")
    if family == 4:
        wait_for("msdpd to take the default route", lambda: r[
            "to-other"].address() in r.show("show ip msdp peer"))

    r.ip(f"route replace {DEFAULT[family]} {via(net, 'spare')}")
    wait_for_rpf(net, "to-spare")
    r.ip(f"route delete {DEFAULT[family]}")
    wait_for_rpf(net)
    r.ip(f"route add {next_hop} {via(net, 'best')}")
    wait_for_rpf(net, "to-best")
    wait_for_bgp(net, "best")


def test_bgp_never_takes_a_next_hop_that_was_dead_already(net, family):
    r, next_hop = net["r"], net["best"].address(family)
    wait_for_bgp(net, "best")
    r.ip(f"route delete {next_hop}")
    wait_for_bgp(net, "spare")
    name_rp(net, next_hop)
    wait_for_rpf(net, "to-other")
    entry = r.show(f"show {ip_word(family)} nht {next_hop}", "zebra")
    assert "unresolved" in entry and "bgp" in entry and "pim" in entry

    r.ip(f"route replace {DEFAULT[family]} {via(net, 'spare')}")
    wait_for_rpf(net, "to-spare")
    wait_for_bgp(net, "spare")


@pytest.mark.parametrize("static", [False, True], ids=["alone", "aggregate"])
def test_an_ebgp_neighbor_is_followed_beyond_its_link(net, family, static):
    """bgpd has zebra resolve it by connected and static routes only."""
    r, peer = net["r"], gateway(net, "other")
    link = r["to-other"].prefix(family)
    name_rp(net, peer)
    wait_for_rpf(net, "to-other")
    if static:
        aggregate = {4: "10.0.0.0/8", 6: "2001:db8::/32"}[family]
        r.configure(f"{ip_word(family)} route {aggregate} "
                    + gateway(net, "best"))
    r.configure("router bgp 100", f"neighbor {peer} remote-as 200",
                f"address-family ipv{family} unicast",
                f"neighbor {peer} activate")
    wait_for("bgpd's flag", lambda: f"{peer}(Connected)" in r.show(
        f"show {ip_word(family)} nht", "zebra"))

    r.ip("link set to-other down", f"route add {link} {via(net, 'spare')}")
    wait_for_rpf(net, "to-spare")


def test_a_route_that_bgpd_hides_still_counts(net, family):
    r = net["r"]
    peer, wide, narrow = {
        4: ("203.0.113.9", "203.0.0.0/16", "203.0.113.0/24"),
        6: ("2001:db8:cc::9", "2001:db8:cc::/48", "2001:db8:cc::/64")}[family]
    r.ip(f"route add {wide} {via(net, 'best')}")
    name_rp(net, peer)
    wait_for_rpf(net, "to-best")
    r.configure("router bgp 100", f"neighbor {peer} remote-as 200",
                f"address-family ipv{family} unicast",
                f"neighbor {peer} activate")
    wait_for("bgpd's flag", lambda: f"{peer}(Connected)" in r.show(
        f"show {ip_word(family)} nht", "zebra"))

    r.ip(f"route add {narrow} {via(net, 'spare')}")
    wait_for_rpf(net, "to-spare")
    r.ip(f"route delete {narrow}")
    wait_for_rpf(net, "to-best")
