# SPDX-License-Identifier: GPL-2.0-or-later
"""What lib/io tells its listeners, with Debian's zebra behind it."""

import signal

import pytest
from probe import Probe

from netlab import Network, wait_for

FAR = "192.0.2.9"


@pytest.fixture
def router(namespaces):
    with Network() as net:
        router = net.router("r1")
        net.link(router, net.host("a"))
        net.link(router, net.host("b"))
        router.probe = Probe(router.daemons["pimd"])
        net.start()
        router.probe.wait_for_connection()
        yield router


def wait_for_addresses(probe, name, *expected):
    wait_for(f"{name} to have {expected}", lambda: list(expected)
             == probe.interfaces().get(name, {}).get("addresses"))


def wait_for_hops(probe, address, *expected):
    wait_for(f"{address} to go by {expected}",
             lambda: probe.routes(address)[-1:] == [list(expected)])


def test_interfaces_are_listed_before_the_connection_is_announced(router):
    events = router.probe.heard()
    before = events[:events.index({"event": "connected"})]
    assert {event["name"]: event["addresses"] for event in before} == {
        "lo": ["10.255.0.1 10.255.0.1/32"],
        "to-a": ["10.0.1.1 10.0.1.0/24"],
        "to-b": ["10.0.2.1 10.0.2.0/24"]}


def test_addresses_follow_the_kernel(router):
    router.ip("address add 10.0.1.7/24 dev to-a",
              "address add 10.7.0.1 peer 10.7.0.2 dev to-a",
              "address add 2001:db8::1/64 dev to-a")
    wait_for_addresses(router.probe, "to-a", "10.0.1.1 10.0.1.0/24",
                       "10.7.0.1 10.7.0.2/32", "10.0.1.7 10.0.1.0/24",
                       "2001:db8::1 2001:db8::/64")

    router.ip("address add 10.0.2.1/25 dev to-b",
              "address delete 10.0.2.1/24 dev to-b")
    wait_for_addresses(router.probe, "to-b", "10.0.2.1 10.0.2.0/25")


def test_interfaces_come_and_go(router):
    probe = router.probe
    router.configure("interface new", "ip pim")
    assert "new" not in probe.interfaces()

    router.ip("link set to-a down")
    wait_for("to-a to be down", lambda: not probe.interfaces()["to-a"]["up"])
    router.ip("link set to-a name new", "link set new up", "link delete to-b")
    wait_for("the rename", lambda: set(probe.interfaces()) == {"lo", "new"}
             and probe.interfaces()["new"]["up"])
    wait_for_addresses(probe, "new", "10.0.1.1 10.0.1.0/24")


def test_routes_are_tracked(router):
    probe = router.probe
    router.show(f"probe watch {FAR}")
    router.show("probe watch 10.0.1.77")
    wait_for_hops(probe, "10.0.1.77", "* to-a")
    wait_for_hops(probe, FAR)

    router.ip("route add default via 10.0.1.2")
    wait_for_hops(probe, FAR, "10.0.1.2 to-a")
    router.ip("route add 192.0.2.0/24 nexthop via 10.0.2.3 "
              "nexthop via 10.0.1.2")
    wait_for_hops(probe, FAR, "10.0.1.2 to-a", "10.0.2.3 to-b")
    router.ip("route add blackhole 192.0.2.0/25")
    wait_for_hops(probe, FAR)


def test_the_default_route_counts_where_no_other_matches(router):
    probe = router.probe
    router.ip("route add default via 10.0.1.2",
              "route add blackhole 198.18.0.0/15")
    wait_for("zebra to have them",
             lambda: "198.18.0.0" in router.show("show ip route", "zebra"))
    for address in FAR, "192.0.2.200", "198.18.0.1":
        router.show(f"probe watch {address}")
    wait_for_hops(probe, "198.18.0.1")

    router.ip("route replace default via 10.0.2.3")
    for address in FAR, "192.0.2.200":
        wait_for_hops(probe, address, "10.0.2.3 to-b")
        assert probe.routes(address)[0] == ["10.0.1.2 to-a"]
    assert probe.routes("198.18.0.1") == [[]]


def test_hosts_that_fall_to_the_default_route_share_one_more_entry(router):
    """An entry for each would cost zebra the square of their number."""
    hosts = [f"192.0.2.{number}" for number in range(1, 16, 2)]

    def extra_entries(*hops):
        for host in hosts:
            wait_for_hops(router.probe, host, *hops)
        shown = router.show("show ip nht", "zebra")
        return shown.count("Client list: pim") - len(hosts)

    router.ip("route add default via 10.0.1.2",
              "route add 192.0.2.0/24 via 10.0.2.3")
    wait_for("zebra to have them",
             lambda: "192.0.2.0" in router.show("show ip route", "zebra"))
    for host in hosts:
        router.show(f"probe watch {host}")
    assert extra_entries("10.0.2.3 to-b") == 0
    router.ip("route delete 192.0.2.0/24")
    assert extra_entries("10.0.1.2 to-a") == 1

    router.daemons["zebra"].stop()
    router.ip("route replace default via 10.0.2.3")
    router.daemons["zebra"].start()
    wait_for("one entry", lambda: extra_entries("10.0.2.3 to-b") == 1)


def test_a_restart_of_zebra_reports_only_what_changed(router):
    probe = router.probe
    router.ip("route add 192.0.2.0/24 via 10.0.1.2",
              "link add old type veth peer name gone")
    router.show(f"probe watch {FAR}")
    router.show("probe watch 10.0.2.77")
    wait_for_hops(probe, FAR, "10.0.1.2 to-a")
    wait_for_hops(probe, "10.0.2.77", "* to-b")
    index = wait_for("old", lambda: probe.interfaces().get("old"))["index"]

    router.daemons["zebra"].kill()
    router.ip("route replace 192.0.2.0/24 via 10.0.2.3",
              "address delete 10.0.1.1/24 dev to-a",
              "link set old name anew", "link set gone name zero")
    wait_for("the loss", lambda: router.show("probe send 1") == "not sent")
    assert probe.routes(FAR)[-1] == ["10.0.1.2 to-a"]
    router.daemons["zebra"].start()
    probe.wait_for_connection(2)

    wait_for_hops(probe, FAR, "10.0.2.3 to-b")
    assert probe.routes("10.0.2.77") == [["* to-b"]]
    assert {event["name"] for event in probe.heard("removed")} \
        == {"old", "gone"}
    assert probe.interfaces()["anew"]["index"] == index
    assert probe.interfaces()["to-a"]["addresses"] == []
    assert router.show("probe send 5") == "sent"
    wait_for("the echo", lambda: probe.heard("opaque"))


def test_a_daemons_route_is_kept_until_it_reaches_a_new_zebra(namespaces):
    with Network() as net:
        router = net.router("r2", "ip route 192.0.2.0/24 10.0.1.2\n",
                            daemons=["pimd", "staticd"])
        net.link(router, net.host("a"))
        net.link(router, net.host("b"))
        probe = Probe(router.daemons["pimd"])
        net.start()
        router.show(f"probe watch {FAR}")
        wait_for_hops(probe, FAR, "10.0.1.2 to-a")
        reports = probe.routes(FAR)

        for name in ("zebra", "staticd"):
            router.daemons[name].kill()
        router.ip("route add default via 10.0.1.9")
        router.daemons["zebra"].start()
        probe.wait_for_connection(2)
        wait_for("zebra to sweep",
                 lambda: "192.0.2.0" not in router.ip("route show"))
        # zebra answers in order.
        router.show("probe watch 198.51.100.1")
        wait_for_hops(probe, "198.51.100.1", "10.0.1.9 to-a")
        assert probe.routes(FAR) == reports

        router.config = "ip route 192.0.2.0/24 10.0.1.3\n"
        router.start()
        wait_for_hops(probe, FAR, "10.0.1.3 to-a")

        # A dead link is not waited for.
        router.ip("route add default via 10.0.2.9 metric 9")
        router.ip("link set to-a down")
        wait_for_hops(probe, FAR, "10.0.2.9 to-b")


def test_a_stalled_zebra_blocks_nothing_and_loses_nothing(router):
    assert router.show("probe send 16001") == "not sent"
    zebra = router.daemons["zebra"].process
    zebra.send_signal(signal.SIGSTOP)
    try:
        results = [router.show("probe send 16000") for _ in range(200)]
    finally:
        zebra.send_signal(signal.SIGCONT)

    assert (results[0], results[-1]) == ("sent", "queued")
    wait_for("the queue to drain", lambda: router.probe.heard("drained"))
    wait_for("every message", lambda: router.probe.heard("opaque")
             == [{"event": "opaque", "length": 16000}] * 200)
