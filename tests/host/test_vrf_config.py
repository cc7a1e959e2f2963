# SPDX-License-Identifier: GPL-2.0-or-later
"""The configuration of VRFs that do not exist yet."""

import pytest

from netlab import CommandError, Network
from pim_model import pim_of
from probe import Probe
from test_msdp_config import LINES as MSDP_LINES
from test_pim_config import EFFECTS, FAMILIES

MSDP = "ietf-msdp:msdp"


@pytest.fixture(scope="module")
def running(namespaces):
    with Network(families=(4, 6)) as net:
        router = net.router("r", daemons=["pimd", "msdpd"])
        probes = {name: Probe(router.daemons[name])
                  for name in ("pimd", "msdpd")}
        net.start()
        yield router, probes


@pytest.fixture
def router(running):
    router, probes = running
    yield router
    for probe in probes.values():
        probe.commit({})


@pytest.fixture
def probes(running, router):
    return running[1]


def block(router, vrf):
    text = router.vtysh("show running-config")
    body = text.partition(f"\nvrf {vrf}\n")[2].partition("exit-vrf")[0]
    assert all(line.startswith(" ") for line in body.splitlines())
    return [line[1:] for line in body.splitlines()]


def instances(*entries):
    return {"ietf-routing:routing": {"control-plane-protocols": {
        "control-plane-protocol": list(entries)}}}


def test_blocks_print_as_typed_and_no_undoes_each_line(router, probes):
    lines = [*MSDP_LINES, "ip pim rp 192.0.2.1 239.0.0.0/8",
             "ipv6 pim rp 2001:db8::1 ff0e::/16", "ip igmp watermark-warn 9",
             "ipv6 mld global query-interval 50"]
    empty = router.vtysh("show running-config")
    router.configure("vrf red", *lines, "exit-vrf",
                     "vrf blue", "ip msdp sa-limit 5", "exit-vrf")
    assert sorted(block(router, "red")) == sorted(lines)
    assert block(router, "blue") == ["ip msdp sa-limit 5"]
    assert "\nip" not in router.vtysh("show running-config")

    router.configure("vrf red", *(f"no {line}" for line in lines), "exit-vrf",
                     "no vrf blue")
    assert router.vtysh("show running-config") == empty
    for probe in probes.values():
        assert "red" not in str(probe.configuration())


def test_pim_has_the_same_nodes_in_a_vrf(router, probes):
    lines = [f"{words['ip']} {line.format(**words)}"
             for words in FAMILIES.values()
             for line in ("pim rp {rp} {wide}", *EFFECTS) if line[0] != " "]
    router.configure(*lines, "vrf red", *lines)
    pim = pim_of(probes["pimd"].configuration())

    def bare(value):
        if isinstance(value, dict):
            return {name.rpartition(":")[2]: bare(item)
                    for name, item in value.items()}
        return list(map(bare, value)) if isinstance(value, list) else value

    assert bare(pim["frr-mcast-pim-vrf:vrf"]) == [
        {"name": "red", "address-family": bare(pim["address-family"])}]


@pytest.mark.parametrize("line, reason", [
    ("ip pim rp 239.1.1.1", "routable IPv4 unicast address"),
    ("ipv6 pim assert-time 3", "less than the assert time"),
    ("ip msdp originator-id 224.0.0.1", "not a unicast address"),
])
def test_a_vrf_is_checked_like_the_default(router, line, reason):
    with pytest.raises(CommandError, match=reason):
        router.configure("vrf red", line)
    assert not block(router, "red")


@pytest.mark.parametrize("command", [
    "show ip mroute vrf red", "clear ip mroute vrf red",
    "show ipv6 pim vrf red neighbor json", "show ipv6 mld vrf red groups",
    "show ip msdp vrf red peer", "clear ip msdp vrf red sa"])
def test_commands_for_an_absent_vrf_say_so(router, command):
    router.configure("vrf red", "ip pim rp 192.0.2.1", "ip msdp sa-limit 1")
    with pytest.raises(CommandError, match="VRF red does not exist"):
        router.show(command)


def test_documents_name_instances_as_they_like(router, probes):
    def entry(name, limit, **vrf):
        return {"type": MSDP, "name": name,
                MSDP: {"global": {"sa-limit": limit}},
                **{f"frr-mcast-vrf:{key}": vrf[key] for key in vrf}}

    probe = probes["msdpd"]
    probe.commit(instances(entry("red", 1), entry("x", 2, vrf="blue")))
    router.configure("vrf red", "ip msdp sa-limit 3", "exit-vrf",
                     "vrf blue", "ip msdp sa-limit 4")
    assert probe.configuration()["ietf-routing:routing"] == instances(
        entry("red", 1), entry("x", 4, vrf="blue"),
        entry("red-2", 3, vrf="red"))["ietf-routing:routing"]

    with pytest.raises(CommandError, match="VRF blue does not exist"):
        probe.action(instances(
            {"type": MSDP, "name": "x", MSDP: {"clear-all-peers": {}}}))
    with pytest.raises(CommandError, match="one instance of .* in a VRF"):
        probe.commit(instances(entry("a", 1, vrf="blue"),
                               entry("b", 2, vrf="blue")))


def test_interfaces_are_listed_in_the_default_instance(router, probes):
    router.configure("interface e0", "ip igmp")
    document = probes["pimd"].configuration()
    document["ietf-routing:routing"]["control-plane-protocols"][
        "control-plane-protocol"][0]["frr-mcast-vrf:vrf"] = "red"
    with pytest.raises(CommandError, match="the default VRF's instance"):
        probes["pimd"].commit(document)
