# SPDX-License-Identifier: GPL-2.0-or-later
"""Two VRFs with the same addresses, RPs and MSDP peers.

    red-source  --+          +-- red --+          +-- red-viewer
                  +-- first -+         +-- last --+
    blue-source --+          +- blue --+          +-- blue-viewer

Each router is the RP of its own MSDP domain, but last serves IPv6 and
239.2.0.0/16 for both; in red, through a BSR. The tests run in order, on one
network.
"""

import json

import pytest

from netlab import Network, Receiver, Sender, wait_for, wait_for_delivery

TABLES = {"red": 10, "blue": 20}
SOURCE = {4: "10.1.0.9", 6: "2001:db8:a1::9"}
GROUPS = {"239.1.1.1": 4, "239.2.1.1": 4, "ff0e::1:1": 6}
SECOND_RP = {
    ("red", 1): "ip pim bsr candidate-bsr source interface red",
    ("red", 2): "ip pim bsr candidate-rp source interface red "
                "group 239.2.0.0/16",
    ("blue", 1): "ip pim rp 10.255.0.2 239.2.0.0/16",
    ("blue", 2): "ip pim rp 10.255.0.2 239.2.0.0/16",
}


def config(number):
    text = "ip pim join-prune-interval 70\nip pim register-suppress-time 80\n"
    for vrf in TABLES:
        text += f"""\
vrf {vrf}
 ip pim rp 10.255.0.{number} 224.0.0.0/4
 {SECOND_RP[vrf, number]}
 ipv6 pim rp 2001:db8:ffff::2 ff00::/8
 ip pim bsr interval 12
 ip msdp timers 10 60 1
 ip msdp peer 10.2.0.{3 - number} password {vrf}
 ip msdp peer 10.2.0.{3 - number} source 10.2.0.{number}
exit-vrf
interface {vrf}-core
 ip pim
 ip pim hello 1 30
 ipv6 pim
 ipv6 pim hello 1 30
exit
interface {vrf}-edge
 ip pim
 ipv6 pim
 ip igmp
 ip igmp query-max-response-time 20
 ipv6 mld
 ipv6 mld query-max-response-time 20
exit
"""
    return text + "vrf blue\n ip pim join-prune-interval 60\nexit-vrf\n"


def addresses(name, subnet, host):
    return [f"address replace 10.{subnet}.0.{host}/24 dev {name}",
            f"address replace 2001:db8:a{subnet}::{host}/64 dev {name}",
            f"address replace fe80::{host}/64 dev {name}"]


def create(net, vrf, table):
    for number, router in enumerate(net.routers.values(), 1):
        other = 3 - number
        router.ip(
            f"link add {vrf} up type vrf table {table}",
            f"link set {vrf}-core master {vrf}",
            f"link set {vrf}-edge master {vrf}",
            f"address add 10.255.0.{number} dev {vrf}",
            f"address add 2001:db8:ffff::{number} dev {vrf}",
            *addresses(f"{vrf}-core", 2, number),
            *addresses(f"{vrf}-edge", 2 * number - 1, number),
            f"route add 10.0.0.0/8 via 10.2.0.{other} vrf {vrf}",
            f"route add 2001:db8::/32 via 2001:db8:a2::{other} vrf {vrf}")


def wait_for_peers(net, vrf):
    for router in net.routers.values():
        for word in ("ip", "ipv6"):
            wait_for(f"a neighbor in {vrf}", lambda: router.json(
                f"show {word} pim vrf all neighbor json"
            ).get(vrf, {}).get(f"{vrf}-core"))
        wait_for(f"MSDP in {vrf}", lambda: "established" in router.show(
            f"show ip msdp vrf {vrf} peer json"))


@pytest.fixture(scope="module")
def net():
    with Network(families=(4, 6), manual=True) as net:
        first, last = (net.router(name, config(number),
                                  daemons=["pimd", "msdpd"])
                       for number, name in enumerate(("first", "last"), 1))
        for vrf in TABLES:
            net.link(first, last, name=f"{vrf}-core")
            net.link(first, net.host(f"{vrf}-source"), name=f"{vrf}-edge")
            net.link(last, net.host(f"{vrf}-viewer"), name=f"{vrf}-edge")
        net.build()
        for vrf in TABLES:
            net[f"{vrf}-source"].ip(*addresses(f"{vrf}-edge", 1, 9))
            net[f"{vrf}-viewer"].ip(*addresses(f"{vrf}-edge", 3, 9))
        create(net, "red", TABLES["red"])
        net.start(wait=False)
        create(net, "blue", TABLES["blue"])
        for vrf in TABLES:
            wait_for_peers(net, vrf)
        yield net


@pytest.fixture
def flows(net):
    return {vrf: [(Sender(net[f"{vrf}-source"], group, source=SOURCE[family],
                          rate=8),
                   Receiver(net[f"{vrf}-viewer"], group))
                  for group, family in GROUPS.items()] for vrf in TABLES}


def wait_for_flows(flows):
    for sender, receiver in flows:
        wait_for_delivery(sender, receiver, count=3)


def test_the_same_flows_do_not_leak(net, flows):
    wait_for("red's RP set", lambda: "BSR" in net["last"].show(
        "show ip pim vrf red rp-info"))
    wait_for_flows(flows["red"] + flows["blue"])
    for (red, red_viewer), (blue, blue_viewer) in zip(*flows.values()):
        assert not red_viewer.numbers(blue) and not blue_viewer.numbers(red)

    routes = net["last"].json("show ip mroute vrf all json")
    sas = net["last"].json("show ip msdp vrf all sa json")
    assert routes["default"] == sas["default"] == {}
    for vrf in TABLES:
        assert routes[vrf]["239.1.1.1"][SOURCE[4]]["iif"] == f"{vrf}-core"
        assert sas[vrf]["239.1.1.1"][SOURCE[4]]["rp"] == "10.255.0.1"
    assert set(net["last"].json("show ipv6 mld vrf all interface json")) \
        >= set(TABLES)
    assert "blue" not in net["last"].show("show ip igmp vrf red groups")
    assert "BSR" not in net["last"].show("show ip pim vrf blue rp-info")
    assert "arriving on blue-core" in net["last"].show(
        "show ip mroute vrf blue explain 239.1.1.1 json")
    # Registers reach the default VRF's socket too.
    assert net["last"].json("show ip pim statistics json")["registerRx"] == 0


def test_a_vrf_inherits_what_frr_has_only_at_the_top_level(net):
    links = net["last"].json("show ip pim vrf all interface detail json")
    assert {vrf: links[vrf][f"{vrf}-core"]["joinPrunePeriod"]
            for vrf in TABLES} == {"red": 70, "blue": 60}
    assert net["last"].json("show ip multicast vrf red json")[
        "registerSuppressTime"] == 80


def test_each_vrf_has_its_state_in_the_tree(net, flows):
    wait_for_flows(flows["red"] + flows["blue"])

    def protocols(daemon):
        return json.loads(net["last"].show(
            "show yang operational-data /* with-config", daemon)
        )["ietf-routing:routing"]["control-plane-protocols"]

    pim = protocols("pimd")["ietf-pim-base:pim"]["frr-mcast-pim-vrf:vrf"]
    assert {vrf["name"] for vrf in pim} == set(TABLES)
    for vrf in pim:
        incoming = {route["group"]: route["incoming-interface"]
                    for family in vrf["address-family"]
                    for routes in family["topology-tree-info"].values()
                    for route in routes if not route["is-rpt"]}
        assert incoming == dict.fromkeys(GROUPS, f"{vrf['name']}-core")
    assert {entry["frr-mcast-vrf:vrf"]: entry["ietf-msdp:msdp"]["sa-cache"]
            ["entry"][0]["source-addr"]
            for entry in protocols("msdpd")["control-plane-protocol"]} \
        == dict.fromkeys(TABLES, SOURCE[4])


def test_a_new_key_keeps_the_session(net):
    def session(router):
        (peer,) = router.json("show ip msdp vrf red peer detail json").values()
        return peer

    routers = net.routers.values()
    changes = [session(router)["establishedChanges"] for router in routers]
    for number, router in enumerate(routers, 1):
        router.configure("vrf red",
                         f"ip msdp peer 10.2.0.{3 - number} password new")
    Sender(net["red-source"], "239.1.1.2", source=SOURCE[4], rate=8)
    wait_for("an SA under the new key", lambda: "239.1.1.2" in net[
        "last"].json("show ip msdp vrf red sa json"))
    assert changes == [session(router)["establishedChanges"]
                       for router in routers]


def test_a_crash_loses_no_packet_in_any_vrf(net, flows):
    last, streams = net["last"], flows["red"] + flows["blue"]
    wait_for_flows(streams)
    marks = [sender.sent for sender, _ in streams]
    last.daemons["pimd"].crash()
    last.start()
    for vrf in TABLES:
        for word in ("ip", "ipv6"):
            def progress():
                return last.json(
                    f"show {word} pim vrf {vrf} graceful-restart json")
            wait_for("the entries", lambda: progress()["adoptedEntries"])
            wait_for("the relearning", lambda: progress()["state"] == "idle")
    wait_for_flows(streams)
    for mark, (sender, receiver) in zip(marks, streams):
        window = range(mark, max(receiver.numbers(sender)))
        assert receiver.tally(sender, window).perfect


def test_an_interface_takes_its_settings_along(net, flows):
    last = net["last"]
    last.ip("link set blue-edge master red",
            *addresses("blue-edge", 4, 2))
    net["blue-viewer"].ip(*addresses("blue-edge", 4, 9))
    wait_for_flows((red, viewer) for (red, _), (_, viewer)
                   in zip(*flows.values()))
    assert "blue-edge" not in last.show("show ip pim vrf blue interface")


def test_a_vrf_goes_and_returns_while_zebra_is_away(net, flows):
    wait_for_flows(flows["red"])
    marks = [sender.sent for sender, _ in flows["red"]]
    net["last"].daemons["zebra"].kill()
    for router in net.routers.values():
        router.ip("link delete blue")
    wait_for("blue to go", lambda: "blue" not in net["first"].json(
        "show ip msdp vrf all peer json"))
    create(net, "blue", 30)
    net["last"].daemons["zebra"].start()
    wait_for_peers(net, "blue")
    wait_for_flows(flows["blue"])
    for mark, (sender, receiver) in zip(marks, flows["red"]):
        assert receiver.tally(sender, range(mark, sender.sent - 2)).perfect
