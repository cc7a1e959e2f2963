# SPDX-License-Identifier: GPL-2.0-or-later
"""ip mroute, ip pim use-source and ip pim packets."""

import signal

import pytest

from netlab import CommandError, Network, wait_for

ADDRESSES = {"ip": ("239.1.1.1", "192.0.2.1", "0.0.0.0", "224.0.0.5"),
             "ipv6": ("ff0e::1", "2001:db8:9::1", "::", "ff02::5")}
each_family = pytest.mark.parametrize("ip", ADDRESSES)


@pytest.fixture(scope="module")
def net(namespaces):
    with Network(families=(4, 6)) as net:
        net.chain(net.host("a"), net.router("r"), net.host("b"))
        net.link(net["r"], net.router("peer"))
        net["r"].config = "interface to-peer\n ip pim\n ip pim hello 1\n"
        net["peer"].config = "interface to-r\n ip pim\n"
        net.start(wait=False)
        yield net


def outputs(router, ip):
    return {(source, route["iif"], name, output.get("protocolStatic"))
            for routes in router.json(f"show {ip} mroute json").values()
            for source, route in routes.items()
            for name, output in route.get("oil", {}).items()
            if "reg" not in name}


@each_family
def test_a_static_route_needs_no_protocol_on_its_interfaces(net, ip):
    router, (group, source, anyone, _) = net["r"], ADDRESSES[ip]
    before = router.show("show configuration running json")
    lines = [f" {ip} mroute to-b {group} {source}",
             f" {ip} mroute absent {group}"]
    router.configure("interface to-a", lines[0], f"{lines[1]} {anyone}")
    assert set(lines) <= set(router.show("show running-config").splitlines())
    wait_for("the route",
             lambda: outputs(router, ip) == {(source, "to-a", "to-b", True)})

    router.configure("interface to-a", *(f"no {line}" for line in lines))
    wait_for("its end", lambda: not router.json(f"show {ip} mroute json"))
    assert router.show("show configuration running json") == before


@each_family
def test_an_impossible_static_route_is_refused(net, ip):
    group, source, _, link_local = ADDRESSES[ip]
    for words, cause in {
        f"to-b {source}": "not a routable .* group",
        f"to-b {link_local}": "not a routable .* group",
        f"to-b {group} {group}": "source must be a routable",
        f"to-a {group}": "cannot leave by to-a",
        f"{'x' * 16} {group}": "at most 15 bytes",
    }.items():
        with pytest.raises(CommandError, match=cause):
            net["r"].configure("interface to-a", f"{ip} mroute {words}")


def test_use_source_changes_the_source_of_hellos(net):
    router, peer = net["r"], net["peer"]
    own = router[peer].address(4)
    other = own.rpartition(".")[0] + ".99"
    router.ip(f"address add {other}/24 dev to-peer")
    for line, expected in ((f"ip pim use-source {other}", other),
                           ("no ip pim use-source", own)):
        router.configure("interface to-peer", line)
        wait_for(expected, lambda: peer.neighbors() == {expected})
    with pytest.raises(CommandError, match="must be a routable"):
        router.configure("interface to-peer", "ip pim use-source 239.1.1.1")


def test_use_source_counts_only_while_the_address_is_ours(net):
    router, peer, lent = net["r"], net["peer"], "10.0.3.98"

    def expect(address):
        wait_for(address, lambda: address in peer.neighbors())
        details = router.json("show ip pim interface to-peer json")["to-peer"]
        assert (details["address"], details["useSource"]) == (address, lent)
        assert ("useSourceIgnored" in details) == (address != lent)

    router.configure("interface to-peer", f"ip pim use-source {lent}")
    expect(router[peer].address())
    wait_for("the log", lambda: f"Ignoring use-source {lent} on to-peer"
             in router.daemons["pimd"].log())
    router.ip(f"address add {lent}/32 dev to-a")
    expect(lent)
    router.ip(f"address del {lent}/32 dev to-a")
    wait_for("the first address", lambda: lent != router.json(
        "show ip pim interface json")["to-peer"]["address"])
    expect(router[peer].address())
    router.configure("interface to-peer", "no ip pim use-source")


def test_hellos_that_cannot_be_sent_are_counted(net):
    """Their link is down, and zebra does not tell."""
    router = net["r"]
    zebra = router.daemons["zebra"].process
    zebra.send_signal(signal.SIGSTOP)
    try:
        router.ip("link set to-peer down")
        wait_for("a failure", lambda: router.json(
            "show ip pim interface detail json")["to-peer"]["hellosendFailed"])
    finally:
        router.ip("link set to-peer up")
        zebra.send_signal(signal.SIGCONT)


def test_messages_are_read_however_few_at_a_time(net):
    peer = net["peer"]
    peer.configure("ip pim packets 1")
    assert "\nip pim packets 1\n" in peer.show("show running-config")
    peer.vtysh("clear ip pim interfaces")
    wait_for("a Hello", peer.neighbors)
