# SPDX-License-Identifier: GPL-2.0-or-later
"""gRPC, vtysh and frr.conf share one configuration."""

import json
import re
from pathlib import Path

import pytest

from netlab import CommandError
from service import (ACLS, MSDP, PROTOCOLS, ROUTER_ID, find, leaves, meaning,
                     peer, refused)

AWKWARD = """ it's "a"  100% | grep x, é? """
INTERFACE = "/ietf-interfaces:interfaces/interface[name='{}']"
INSTANCE = PROTOCOLS + "/control-plane-protocol[type='{}'][name='{}']"
KEY = "/ietf-key-chain:key-chains/key-chain[name='{}']/key[key-id='1']"


def survives_a_restart(router, *services):
    before = [meaning(service.config()) for service in services]
    router.vtysh("write memory")
    router.config = Path("/etc/frr/r/frr.conf").read_text()
    for daemon in router.daemons.values():
        daemon.stop()
    router.start()
    for service in services:
        service.reconnect()
    for service, old in zip(services, before):
        new = meaning(service.config())
        assert set(leaves(new)) ^ set(leaves(old)) == set() and new == old


@pytest.fixture
def router(router, pimd, msdpd):
    """Left without what a test has saved, or has taught zebra."""
    yield router
    router.config = ""
    for line in router.show("show running-config", "zebra").splitlines():
        if line.startswith(("interface", "vrf", "ip prefix-list")):
            router.daemons["zebra"].stop()
            router.start()
            break


def example(standards, name):
    return json.loads((standards / f"examples/{name}.json").read_text())


@pytest.mark.parametrize("daemon, name, line", [
    ("msdpd", "rfc8916-a1-config", "ip msdp peer 198.51.100.8 remote-as 100"),
    ("pimd", "rfc9128-a-config", "ipv6 pim rp 2001:db8:0:200::1"),
])
def test_the_rfcs_examples(request, router, standards, daemon, name, line):
    service = request.getfixturevalue(daemon)
    service.load((standards / f"examples/{name}.json").read_text())
    assert set(leaves(example(standards, name))) <= {
        *leaves(service.config()), *leaves(service.config(with_defaults=True))}
    assert line in router.vtysh("show running-config")
    survives_a_restart(router, service)


def test_names_keys_and_details_survive(router, pimd, msdpd):
    named = INSTANCE.format("ietf-msdp:msdp", "core / east")
    igmp = INSTANCE.format("ietf-igmp-mld:igmp", "hosts")
    key = KEY.format("core peers")
    rule = f"{ACLS}/acl[name='a']/aces/ace[name='{{}}']/actions/forwarding"
    rules = {rule.format("z"): "drop", rule.format("b"): "accept"}
    msdpd.set({
        **rules, ROUTER_ID: "192.0.2.1", f"{named}/description": AWKWARD,
        f"{named}/ietf-msdp:msdp/peers/peer[address='192.0.2.2']"
        "/authentication/key-chain": "core peers",
        f"{named}/ietf-msdp:msdp/peers/peer[address='192.0.2.2']"
        "/description": AWKWARD + "%20|",
        key.rpartition("/")[0] + "/description": AWKWARD,
        f"{key}/crypto-algorithm": "md5", f"{key}/key-string/keystring": "k3y",
        INTERFACE.format("Gi 0/0/1") + "/type": "iana-if-type:tunnel",
        INTERFACE.format("Gi 0/0/1") + "/description": "to the core",
        INTERFACE.format("eth1") + "/type": "iana-if-type:ethernetCsmacd",
        INTERFACE.format("eth1") + "/description": AWKWARD})
    pimd.set({
        **rules, ROUTER_ID: "192.0.2.9",
        f"{igmp}/ietf-igmp-mld:igmp/interfaces/version": 3,
        f"{igmp}/ietf-igmp-mld:igmp/interfaces/require-router-alert": "false"})
    survives_a_restart(router, pimd, msdpd)
    assert "key-string k3y" in router.config
    assert """ description %20it's "a"%20 100% %7C grep x, é?%20
""" in router.config


def test_a_policys_name_may_be_any_text(router, pimd, msdpd):
    name = AWKWARD + "%20 |"
    acls = {ACLS[1:]: {"acl": [{"name": name, "aces": {"ace": [
        {"name": name, "actions": {"forwarding": "accept"}}]}}]}}
    for service in pimd, msdpd:
        service.load(acls)
    msdpd.set({f"{MSDP}/global/sa-filter/in": name})
    survives_a_restart(router, pimd, msdpd)
    assert find(pimd.config(ACLS), "name") == [name, name]
    assert f"Policy {name} denies" not in msdpd.daemon.log()

    word = "%20it's%20\"a\"%20%20100%%20%7C%20grep%20x,%20é?%20%2520%20%7C"
    assert f"ip msdp sa-filter {word} in" in router.config
    router.configure(f"no acl {word}", f"no ip msdp sa-filter {word} in")
    assert pimd.config() == msdpd.config() == {}


def test_a_chain_may_be_named_within_another(msdpd):
    msdpd.type("key chain a%20b", "key chain a%20c", "key 1",
               "key chain d%20e", "key 2", "no key chain a%20b")
    assert [(chain["name"], find(chain, "key-id"))
            for chain in find(msdpd.config(), "key-chain")] == [
        ("a c", ["1"]), ("d e", ["2"])]


def test_saving_warns_of_lists_that_would_merge(router, pimd, msdpd):
    router.configure("acl same rule 1 accept", "acl rules rule 1 accept",
                     "ip prefix-list same seq 5 permit any",
                     "ip prefix-list zebras seq 5 permit any")
    pimd.type("acl alone rule 1 accept", "access-list own seq 5 permit any")
    assert "lists named" not in router.vtysh("write memory")

    for service in pimd, msdpd:
        service.type("ip prefix-list zebras seq 9 deny 239.0.0.0/8")
    msdpd.set({f"{ACLS}/acl[name='{name}']/aces/ace[name='1']"
               "/actions/forwarding": "drop" for name in ("rules", "own")})
    assert re.findall(r"lists named (\w+) differ between ([\w ]+)",
                      router.vtysh("write memory")) == [
        ("own", "pimd and msdpd"), ("rules", "pimd and msdpd"),
        ("zebras", "pimd and msdpd and zebra")]


def test_an_interface_that_no_block_could_name_is_refused(pimd):
    igmp = INSTANCE.format("ietf-igmp-mld:igmp", "default")
    with refused("INVALID_ARGUMENT", "one word", "Gi 0"):
        pimd.set({INTERFACE.format("Gi 0") + "/type": "iana-if-type:other",
                  INTERFACE.format("Gi 0") + "/ietf-ip:ipv4": "",
                  f"{igmp}/ietf-igmp-mld:igmp/interfaces"
                  "/interface[interface-name='Gi 0']": ""})


def test_instances_may_bear_each_others_vrf_names(router, msdpd):
    settings = {}
    for name, vrf in (("red", None), ("default", "red"), ("blue", "blue")):
        instance = INSTANCE.format("ietf-msdp:msdp", name)
        settings[f"{instance}/ietf-msdp:msdp/global/sa-limit"] = len(name)
        if vrf:
            settings[f"{instance}/frr-mcast-vrf:vrf"] = vrf
    msdpd.set(settings)
    survives_a_restart(router, msdpd)


def test_what_is_typed_shows_in_get(router, pimd, msdpd):
    router.configure(
        "ip prefix-list p seq 5 permit 239.0.0.0/8", "ip pim rp 192.0.2.1",
        "ip msdp peer 192.0.2.2 source 192.0.2.1",
        "interface to-h", "ip pim", "ip pim drpriority 9", "ip igmp")
    assert find(pimd.config(), "dr-priority") == [9]
    assert find(pimd.config(), "rp-address") == ["192.0.2.1"]
    assert find(pimd.config(), "interface-name") == ["to-h"]
    assert find(msdpd.config(peer("192.0.2.2")), "source") == ["192.0.2.1"]
    for service in pimd, msdpd:
        assert find(service.config(), "ipv4-prefix") == ["239.0.0.0/8"]

    msdpd.set({f"{MSDP}/global/sa-limit": 5})
    router.configure("no ip msdp peer 192.0.2.2")
    assert find(msdpd.config(), "msdp") == [{"global": {"sa-limit": 5}}]


def test_yang_lines_are_undone_in_any_order(msdpd):
    eth1 = INTERFACE.format("eth1")
    named = INSTANCE.format("ietf-msdp:msdp", "one")
    settings = {
        ROUTER_ID: "192.0.2.1", f"{named}/description": "",
        f"{named}/ietf-msdp:msdp/global/sa-limit": 5,
        f"{eth1}/type": "iana-if-type:tunnel", f"{eth1}/ietf-ip:ipv6": "",
        f"{eth1}/ietf-ip:ipv4/address[ip='192.0.2.1']/prefix-length": 24}
    for order in (list, reversed):
        msdpd.set(settings)
        msdpd.type(*(f"no {line}" for line in order(msdpd.lines())))
        assert msdpd.config() == {}


@pytest.mark.parametrize("words, cause", [
    ("nothing", "no node"), ("ietf-routing:routing/router-id/x 1", "no node"),
    ("ietf-interfaces:interfaces/interface/enabled true", "no node"),
    ("ietf-interfaces:interfaces/interface=a/name b", "no node"),
    ("ietf-key-chain:key-chains/key-chain=a/description b", "no node"),
    ("ietf-routing:routing/router-id", "needs a value"),
    ("ietf-routing:routing/router-id 1.2.3", "not a valid router-id"),
    ("ietf-interfaces:interfaces/interface=a b", "takes no value"),
    ("ietf-interfaces:interfaces/interface=a/description a%0Ab", "control"),
    ("ietf-routing:routing/control-plane-protocols/control-plane-protocol=a,b",
     "not a valid type"),
])
def test_a_bad_yang_line(msdpd, words, cause):
    with pytest.raises(CommandError, match=cause):
        msdpd.type(f"yang msdp {words}")
    assert msdpd.config() == {}


@pytest.mark.parametrize("text, cause", [
    ("a\nip msdp shutdown", "control character"), ("x" * 481, "480 bytes")],
    ids=["line break", "long"])
def test_what_no_line_can_hold_is_refused(msdpd, text, cause):
    with refused("INVALID_ARGUMENT", cause, "peer[address='192.0.2.2']"):
        msdpd.set({peer("192.0.2.2") + "/description": text})
