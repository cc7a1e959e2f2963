# SPDX-License-Identifier: GPL-2.0-or-later
"""PIM configured from documents, and the commands that say the same."""

import json

import pytest

from netlab import CommandError, Network
from pim_model import PIM, Model, leaves_in, pim_of
from probe import Probe


@pytest.fixture(scope="module")
def router(namespaces):
    with Network(families=(4, 6)) as net:
        router = net.router("r")
        net.link(router, net.host("host"))
        router.probe = Probe(router.daemons["pimd"])
        net.start()
        yield router


def document(instances=(), ports=None):
    ports = ports or {}
    return {
        "ietf-interfaces:interfaces": {"interface": [
            {"name": name, "type": "iana-if-type:other"} for name in ports]},
        "ietf-routing:routing": {"control-plane-protocols": {
            "ietf-pim-base:pim": {
                "address-family": list(instances),
                "interfaces": {"interface": [
                    {"name": name, "address-family": entries}
                    for name, entries in ports.items()]}}}}}


def entry(version, content):
    """Names that begin with a colon are our module's."""
    return {"address-family": f"ietf-routing:ipv{version}"} | {
        "frr-mcast-pim" * name.startswith(":") + name: value
        for name, value in content.items()}


def static_rp(version, address, sm):
    mode = {} if sm is None else {"ietf-pim-sm:sm": sm}
    return {"ietf-pim-rp:rp": {"static-rp": {
        f"ipv{version}-rp": [{"rp-address": address, **mode}]}}}


def full_rp(version, address, groups):
    own, kind = "frr-mcast-pim:", f"ipv{version}-address"
    offer = {"policy-name": "C", "mode": "ietf-pim-sm:rp-sm",
             f"{own}priority": 3, f"{own}group-range": [groups]}
    weights = {"hash-mask-length": 20, "priority": 4}
    rp = static_rp(version, address, {
        "policy-name": "G", "override": True, f"{own}priority": 1,
        f"{own}group-range": [groups]})
    rp["ietf-pim-rp:rp"] |= {f"{own}failover": [None], "bsr": {
        "bsr-candidate": {kind: address, **weights},
        "rp-candidate": {"interface": [{"name": "to-host", **offer}],
                         kind: [{"address": address, **offer}]},
        f"{own}scoped-candidate": [
            {"scope": groups, kind: address, **weights}],
        f"{own}bootstrap-interval": 5, f"{own}advertisement-interval": 6,
        f"{own}rp-accept-policy": "R", f"{own}mapping-limit": 7}}
    if version == 6:
        rp["ietf-pim-rp:rp"][f"{own}embedded-rp"] = {
            "enabled": [None], "policy-name": "E", "limit": 8}
    return rp


def full_instance(version, address, groups):
    return entry(version, {
        **full_rp(version, address, groups), ":ecmp": {"rebalance": [None]},
        "ietf-pim-sm:sm": {
            "asm": {"spt-switch": {"infinity": {"policy-name": "N"}},
                    "anycast-rp": {f"ipv{version}-anycast-rp": [
                        {"anycast-address": address,
                         "rp-address": address + "0"}]}},
            "ssm": {"range-policy": "S"}},
        ":jp-interval": 11, ":keepalive-period": 12,
        ":rp-keepalive-period": 13, ":read-batch": 3,
        ":route-limit": 14,
        "graceful-restart": {"enabled": version == 4, "duration": 18},
        **({":send-v6-secondary": False} if version == 4 else {}),
        ":unwanted-flow-limit": 15,
        ":register": {"suppression-time": 16, "probe-time": 2, "rate-limit": 9,
                      "source-address": address, "accept-policy": "A"},
        ":assert": {"time": 17, "override-interval": 4}})


EVERYTHING = document(
    [full_instance(4, "192.0.2.1", "239.0.0.0/8"),
     full_instance(6, "2001:db8::1", "ff0e::/16")],
    {"to-host": [
        entry(4, {
            "ietf-pim-sm:sm": {"passive": [None]}, "dr-priority": 2,
            "hello-interval": 3, "hello-holdtime": 105, "jp-interval": 60,
            "jp-holdtime": "infinity", "override-interval": 4,
            "propagation-delay": 5, ":tracking-support": True,
            ":bootstrap": False, ":unicast-bootstrap": False,
            ":neighbor-policy": "F", ":neighbor-limit": 6,
            ":primary-address": "10.255.0.1",
            "bfd": {"enabled": True, "frr-mcast-pim:profile": "P"},
            ":router-discovery": {"enabled": False, "interval": 30},
            ":boundary-policy": "B", ":outgoing-boundary-policy": "O"}),
        entry(6, {"hello-multiplier": 3, "hello-interval": "not-set",
                  "jp-multiplier": 7})],
     "uplink": [entry(4, {":static-route": [
         {"group": "239.1.1.1", "source": source,
          "outgoing-interface": "to-host"}
         for source in ("*", "192.0.2.9")]})]})
pim_of(EVERYTHING)["graceful-restart"] = {"enabled": False, "duration": 19}


def with_bsr(version, bsr):
    return document([entry(version, {"ietf-pim-rp:rp": {"bsr": bsr}})],
                    {"to-host": [entry(4, {"ietf-pim-sm:sm": {}})]})


BY_INTERFACE = with_bsr(4, {
    "bsr-candidate": {"interface": "to-host", "hash-mask-length": 30},
    "frr-mcast-pim:scoped-candidate": [
        {"scope": "239.0.0.0/8", "interface": "to-host",
         "hash-mask-length": 0}]})


def through_commands(router):
    """The tree that the running configuration makes in an empty daemon."""
    text = router.vtysh("show running-config pimd")
    router.probe.commit({})
    router.run(*router.vtysh_command("-f", "/dev/stdin"),
               stdin=text[text.index("!"):])
    return router.probe.configuration()


def test_every_leaf_has_a_command(router, top, configured):
    model = Model(top, configured("IETF_YANG"))
    assert model.leaves(config=True) == leaves_in(
        [pim_of(EVERYTHING), pim_of(BY_INTERFACE)])
    for example in EVERYTHING, BY_INTERFACE:
        router.probe.commit(example)
        assert pim_of(router.probe.configuration()) == pim_of(example)
        assert pim_of(through_commands(router)) == pim_of(example)


def test_the_example_of_rfc_9128(router, top):
    path = top.parent / "shared/standards/examples/rfc9128-a-config.json"
    if not path.exists():
        pytest.skip(f"{path} is absent")
    example = json.loads(path.read_text())
    router.probe.commit(example)
    assert "2001:db8:0:200::1" in router.json("show ipv6 pim rp-info json")
    interfaces = router.json("show ipv6 pim interface detail json")
    assert {name: interfaces[name]["helloPeriod"] for name in interfaces} == {
        "lo0": 0, "eth30": 30, "eth32": 30}

    def by_name(pim):
        pim["interfaces"]["interface"].sort(key=lambda entry: entry["name"])
        return pim

    assert by_name(pim_of(through_commands(router))) == by_name(
        pim_of(example))


def on_port(content, name="to-host"):
    return document(ports={name: [entry(4, content)]})


@pytest.mark.parametrize("cause, bad", {
    "needs ietf-pim-sm:sm": document(
        [entry(4, static_rp(4, "192.0.2.1", None))]),
    "routable IPv4": document([entry(4, static_rp(4, "192.0.2.1%eth0", {}))]),
    "When condition": document([entry(4, static_rp(6, "2001:db8::1", {}))]),
    "address or an interface": with_bsr(
        4, {"bsr-candidate": {"hash-mask-length": 30}}),
    "embedded-rp": document([entry(4, {"ietf-pim-rp:rp": {
        "frr-mcast-pim:embedded-rp": {"enabled": [None]}}})]),
    "at least 1": on_port({"hello-multiplier": 0}),
    "range": on_port({"propagation-delay": 32768}),
    "is empty": on_port({":neighbor-policy": ""}),
    "keyword": on_port({":boundary-policy": "oil"}),
    "15 bytes": on_port({"ietf-pim-sm:sm": {}}, name="x" * 16),
}.items(), ids=lambda value: value if isinstance(value, str) else "")
def test_what_would_have_no_effect_is_refused(router, cause, bad):
    router.probe.commit(EVERYTHING)
    with pytest.raises(CommandError, match=cause):
        router.probe.commit(bad)
    assert pim_of(router.probe.configuration()) == pim_of(EVERYTHING)


def test_interfaces_alone_give_their_family_state(router):
    router.probe.commit(on_port({"ietf-pim-sm:sm": {}}))
    instance, = pim_of(router.json(
        f"show yang operational-data {PIM}"))["address-family"]
    assert instance["address-family"] == "ietf-routing:ipv4"
    assert "hello" in instance["statistics"]["sent"]


def test_a_policy_maps_the_multicast_prefixes_that_it_permits(router):
    router.probe.commit({})
    router.configure("ip prefix-list G deny 239.1.0.0/16 le 32",
                     "ip prefix-list G permit 239.0.0.0/8 le 32",
                     "ip prefix-list G permit 10.0.0.0/8 le 32",
                     "ip prefix-list ALL permit any",
                     "ip pim rp 192.0.2.1 prefix-list G",
                     "ip pim rp 192.0.2.2 prefix-list ALL")
    instance, = pim_of(router.json(
        f"show yang operational-data {PIM}"))["address-family"]
    assert {(mapping["group-range"], mapping["rp-address"]) for mapping in
            instance["ietf-pim-rp:rp"]["rp-mappings"]["ipv4-rp"]} == {
        ("239.0.0.0/8", "192.0.2.1"), ("224.0.0.0/4", "192.0.2.2")}
