# SPDX-License-Identifier: GPL-2.0-or-later
"""Which way RPF goes. Unicast routes lead from r to a, and BGP's multicast
families to b, and to c over a link without IPv4 addresses. a and c have the
same link-local address."""

import contextlib
import json
import os
import signal
import socket
import threading

import pytest

from netlab import CommandError, Network, wait_for
from netlab.router import ip_word

RP = {4: "192.0.2.1", 6: "2001:db8:aa::1"}
PREFIX = {4: "192.0.2.0/24", 6: "2001:db8:aa::/48"}
WIDE = {4: "192.0.0.0/16", 6: "2001:db8::/33"}
HOST = {4: "192.0.2.1/32", 6: "2001:db8:aa::1/128"}


def bgp(number, *neighbors):
    lines = [f"router bgp {number}", " no bgp ebgp-requires-policy",
             " no bgp network import-check",
             " bgp bestpath as-path multipath-relax"]
    for neighbor in neighbors:
        kind = " interface" if neighbor.startswith("to-") else ""
        lines += [f" neighbor {neighbor}{kind} remote-as external",
                  f" neighbor {neighbor} timers connect 1"]
    for family in (4, 6):
        lines += [f" address-family ipv{family} multicast",
                  *(f"  neighbor {name} activate" for name in neighbors),
                  " exit-address-family"]
    return "\n".join([*lines, "exit\n"])


@pytest.fixture(scope="module")
def net(namespaces):
    with Network(families=(4, 6)) as net:
        r = net.router("r", bgp(1, "10.0.1.2", "10.0.2.3", "to-c"),
                       daemons=["pimd", "msdpd", "staticd", "bgpd"])
        net.link(r, net.router("a", bgp(2, "10.0.1.1"),
                               daemons=["pimd", "bgpd"]))
        net.link(r, net.router("b", bgp(3, "10.0.2.1"),
                               daemons=["pimd", "bgpd"]))
        net.link(r, net.router("c", bgp(4, "to-r"), daemons=["pimd", "bgpd"]))
        net.enable_pim()
        r.config += f"ip pim rp {RP[4]}\nipv6 pim rp {RP[6]}\n"
        net.build()
        for end in (r["to-c"], net["c"]["to-r"]):
            end.node.ip(*(f"address del {end.address(family)}/{length} "
                          f"dev {end.name}"
                          for family, length in ((4, 24), (6, 64))))
        net["a"].ip(f"address add {net['c']['to-r'].link_local}/64 dev to-r")
        # zebra takes the metric's first byte for the distance.
        r.ip(*(f"route add {PREFIX[family]} metric {10 << 24} "
               f"via {net['a']['to-r'].address(family)}"
               for family in (4, 6)))
        net.start(wait=False)
        yield net


@pytest.fixture(params=[4, 6])
def family(request):
    return request.param


def wait_for_way(net, family, name):
    """Until RPF leads to the router of that name, or with None nowhere."""
    def way():
        table = net["r"].json(f"show {ip_word(family)} pim nexthop json")
        return [hop["interface"] for hop in
                table.get(RP[family], {}).get("nexthops", [])
                if hop.get("inUse")]

    wait_for(f"RPF to lead to {name}",
             lambda: way() == ([f"to-{name}"] if name else []))


def mroute(net, family, prefix, name):
    gateway = net[name]["to-r"].address(family)
    return f"{ip_word(family)} mroute {prefix[family]} {gateway}"


def announce(router, family, no=""):
    router.configure(f"router bgp {router.number}",
                     f"address-family ipv{family} multicast",
                     f"{no} network {PREFIX[family]}")


def test_failover_heeds_the_way_of_registers(net, family):
    r, pim = net["r"], f"{ip_word(family)} pim"
    lost, group, groups = {
        4: ("198.51.100.1", "239.7.7.7", "239.7.0.0/16"),
        6: ("2001:db8:bb::1", "ff07::7", "ff07::/16")}[family]
    lines = ["ip multicast rpf-lookup-mode mrib-only", f"{pim} rp failover",
             f"{pim} rp {lost} {groups}"]
    r.configure(*lines)
    wait_for_way(net, family, None)
    wait_for("the RP that unicast reaches", lambda: (
        f"The RP of {group} is {RP[family]} "
        in r.show(f"show {ip_word(family)} mroute explain {group} json")))
    r.configure(*(f"no {line}" for line in lines))
    wait_for_way(net, family, "a")


@pytest.mark.parametrize("mode, prefix, distance, winner", [
    ("mrib-then-urib", WIDE, 200, "b"), ("mrib-only", WIDE, 200, "b"),
    ("lower-distance", WIDE, 10, "b"), ("longer-prefix", PREFIX, 200, "b"),
    ("urib-only", HOST, 2, "a"), ("lower-distance", HOST, 11, "a"),
    ("longer-prefix", WIDE, 2, "a"), ("mrib-only", HOST, 255, None),
])
def test_the_mode_chooses(net, family, mode, prefix, distance, winner):
    r = net["r"]
    first = mroute(net, family, prefix, "b")
    lines = [f"{first} {distance}", f"ip multicast rpf-lookup-mode {mode}"]
    r.configure(first)
    wait_for_way(net, family, "b")
    r.configure(*lines)
    printed = r.vtysh("show running-config").splitlines()
    wait_for_way(net, family, winner)
    r.configure(*(f"no {line}" for line in lines))
    wait_for_way(net, family, "a")
    assert [printed.count(line) for line in lines] == [1, 1]


def test_a_route_needs_its_next_hop(net, family):
    word = ip_word(family)
    gateway = {4: "198.51.100.1", 6: "2001:db8:bb::1"}[family]
    lines = [f"{word} mroute {HOST[family]} {gateway}",
             f"{word} mroute {WIDE[family]} to-c"]
    net["r"].configure(*lines)
    wait_for_way(net, family, "c")
    assert net["r"].json(f"show {word} pim mrib json")[HOST[family]] == [{
        "prefix": HOST[family], "protocol": "static", "distance": 1,
        "metric": 0, "nexthop": gateway, "reachable": False}]
    net["r"].ip(f"route add {gateway} via {net['b']['to-r'].address(family)}")
    wait_for_way(net, family, "b")
    net["r"].configure(*(f"no {line}" for line in lines))
    wait_for_way(net, family, "a")


def test_an_ipv4_link_local_gateway_needs_a_route_too(net):
    r, line = net["r"], f"ip mroute {HOST[4]} 169.254.0.2"

    def reachable():
        return r.json("show ip pim mrib json")[HOST[4]][0]["reachable"]

    r.configure(line)
    assert not reachable()
    r.ip("address add 169.254.0.1/30 dev to-b")
    wait_for("the gateway", reachable)
    r.configure(f"no {line}")
    r.ip("address del 169.254.0.1/30 dev to-b")


# bgpd offers IPv6 next hops for IPv4 only in the unicast family.
@pytest.mark.parametrize("family, name", [(4, "b"), (6, "b"), (6, "c")])
def test_bgp_steers_until_it_withdraws(net, family, name):
    announce(net[name], family)
    wait_for_way(net, family, name)
    announce(net[name], family, "no")
    wait_for_way(net, family, "a")


def test_a_third_equal_path_comes_and_goes(net):
    """Neither raises the version of bgpd's table."""
    def wait_for_paths(count):
        wait_for(f"{count} paths", lambda: count == len(net["r"].json(
            "show ipv6 pim mrib json").get(PREFIX[6], [])))

    for name, no, count in (("b", "", 1), ("c", "", 2), ("a", "", 3),
                            ("a", "no", 2), ("c", "no", 1), ("b", "no", 0)):
        announce(net[name], 6, no)
        wait_for_paths(count)


def test_a_link_local_next_hop_stays_on_its_link(net):
    r, shared = net["r"], net["c"]["to-r"].link_local
    wait_for("the address on both links", lambda: shared in r.neighbors(6)
             and shared in r.show("show ipv6 pim secondary")
             + str(r.json("show ipv6 pim neighbor json")["to-a"]))
    announce(net["c"], 6)
    (path,) = wait_for("the route", lambda: r.json(
        "show ipv6 pim mrib json").get(PREFIX[6]))
    assert (path["nexthop"], path["interface"]) == (shared, "to-c")
    wait_for_way(net, 6, "c")
    announce(net["c"], 6, "no")
    wait_for_way(net, 6, "a")


def test_ipv4_hellos_list_ipv6_addresses_unless_told_not_to(net):
    def is_listed():
        return (net["b"]["to-r"].link_local
                in net["r"].show("show ip pim secondary"))

    wait_for("the IPv6 address", is_listed)
    net["b"].configure("no ip pim send-v6-secondary")
    assert "\nno ip pim send-v6-secondary\n" in net["b"].vtysh("show run")
    wait_for("it to go", lambda: not is_listed())


# From BGP, since zebra does not read such a next hop from a kernel route.
def test_ipv4_routes_may_have_ipv6_next_hops(net):
    unicast = "router bgp 4", "address-family ipv4 unicast"
    net["c"].configure(*unicast, f"network {HOST[4]}")
    wait_for_way(net, 4, "c")
    assert net["c"]["to-r"].link_local in net["r"].show("show ip pim nexthop")
    net["c"].configure(*unicast, f"no network {HOST[4]}")
    wait_for_way(net, 4, "a")


def test_a_stalled_bgpd_holds_nothing_up_and_a_dead_one_has_no_routes(net):
    r = net["r"]
    announce(net["b"], 4)
    wait_for_way(net, 4, "b")
    r.daemons["bgpd"].process.send_signal(signal.SIGSTOP)
    r.ip("link set to-b down")
    wait_for_way(net, 4, "a")
    assert PREFIX[4] in r.json("show ip pim mrib json")
    r.daemons["bgpd"].kill()
    wait_for("BGP's routes to go", lambda: not r.json("show ip pim mrib json"))


def play_bgpd(connection, asked):
    """Its IPv4 table is too large, and its IPv6 table has one route."""
    path = {"bestpath": {"overall": True}, "peer": {"peerId": "10.0.2.3"},
            "nexthops": [{"ip": "2001:db8::9"}]}
    with connection, contextlib.suppress(OSError):
        while question := connection.recv(256).decode():
            if "summary" in question:
                asked.append("summary")
                reply = {"default": {"tableVersion": 1}}
            elif "ipv4" in question:
                asked.append("ipv4")
                reply = " " * (17 << 20)
            else:
                reply = {"routes": {PREFIX[6]: [path]}}
            connection.sendall(json.dumps(reply).encode() + bytes(4))


def test_a_table_that_is_too_large_is_read_once_and_spares_the_rest(net):
    r, asked, path = net["r"], [], "/run/frr/r/bgpd.vty"

    def serve():
        with contextlib.suppress(OSError):
            while True:
                play_bgpd(server.accept()[0], asked)

    r.daemons["bgpd"].kill()
    r.daemons["msdpd"].stop()
    os.unlink(path)
    with socket.socket(socket.AF_UNIX) as server:
        server.bind(path)
        os.chmod(path, 0o666)
        server.listen()
        threading.Thread(target=serve, daemon=True).start()
        wait_for("three rounds", lambda: asked.count("summary") >= 6)
        server.shutdown(socket.SHUT_RDWR)
    assert asked.count("ipv4") == 1
    assert PREFIX[6] in r.json("show ipv6 pim mrib json")


@pytest.mark.parametrize("line, reason", [
    ("ip mroute 10.0.0.0/8 239.1.1.1", "a unicast address"),
    ("ipv6 mroute ::/0 fe80::1", "needs an interface"),
    ("ipv6 mroute ::/0 2001:db8::1 to-a", "no other takes one"),
    ("ipv6 mroute ::/0 longer-than-any-name", "not a valid next-hop"),
])
def test_refusals(net, line, reason):
    with pytest.raises(CommandError, match=reason):
        net["r"].configure("vrf red", line)
