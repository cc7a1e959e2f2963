# SPDX-License-Identifier: GPL-2.0-or-later
"""PIM's configuration: what is typed, printed, refused and put in effect."""

import json
import random

import pytest

from netlab import CommandError, Network

FAMILIES = {
    "ip": dict(ip="ip", rp="192.0.2.1", other="192.0.2.2", all="224.0.0.0/4",
               wide="239.0.0.0/8", narrow="239.1.0.0/16", group="239.1.1.1",
               ssm="232.1.1.1", unicast="10.0.0.0/8"),
    "ipv6": dict(ip="ipv6", rp="2001:db8::1", other="2001:db8::2",
                 all="ff00::/8", wide="ff0e::/16", narrow="ff0e:1::/32",
                 group="ff0e:1::1", ssm="ff3e::1", unicast="2001:db8::/32"),
}

# Each line, and what the engine then says of itself. A line that begins with a
# blank belongs to an interface.
EFFECTS = {
    "pim keep-alive-timer 31": {"keepaliveTime": 31},
    "pim rp keep-alive-timer 32": {"rpKeepaliveTime": 32},
    "pim register-suppress-time 20": {
        "registerSuppressTime": 20, "registerProbeTimeMsecs": 5000,
        "rpKeepaliveTime": 65},
    "pim register-suppress-time 6": {"registerProbeTimeMsecs": 2000},
    "pim register-suppress-time 60 probe-time 7": {
        "registerProbeTimeMsecs": 7000},
    "pim register-source {rp}": {"registerSource": "{rp}"},
    "pim register-rate-limit 0": {"registerRateLimit": 0},
    "pim register-accept-list A": {"registerAcceptList": "A"},
    "pim assert-time 9": {"assertTime": 9, "assertOverrideInterval": 3},
    "pim assert-time 180 override-interval 8": {"assertOverrideInterval": 8},
    "pim route-limit 5": {"routeLimit": 5},
    "pim unwanted-flow-limit 6": {"unwantedFlowLimit": 6},
    "pim ssm prefix-list S": {"ssmGroups": "S"},
    "pim spt-switchover infinity-and-beyond": {"sptSwitchover": "infinity"},
    "pim spt-switchover infinity-and-beyond prefix-list N": {
        "sptSwitchover": "infinity", "sptSwitchoverPrefixList": "N"},
    "pim join-prune-interval 10": {
        "joinPrunePeriod": 10, "joinPruneHoldTime": 35},
    "pim ecmp": {"ecmp": True, "ecmpRebalance": False},
    "pim rp failover": {"rpFailover": True},
    "pim bsr interval 7": {"bsrInterval": 7},
    "pim bsr candidate-rp interval 8": {"candidateRpInterval": 8},
    "pim bsr rp-accept-list R": {"bsrRpAcceptList": "R"},
    "pim bsr mapping-limit 9": {"bsrMappingLimit": 9},
    " pim passive": {"passive": True, "helloTimer": "--:--:--"},
    " pim drpriority 0": {"drPriority": 0},
    " pim drpriority 4294967295": {"drPriority": 4294967295},
    " pim hello 2": {"helloPeriod": 2, "holdTime": 7},
    " pim hello 2 105": {"holdTime": 105},
    " pim hello 30 infinity": {"holdTime": 65535},
    " pim hello 4 not-set": {"holdTime": 14},
    " pim hello 4 multiplier 3": {"holdTime": 14},
    " pim hello 60000 multiplier 255": {"holdTime": 65534},
    " pim hello infinity": {"helloPeriod": 0, "holdTime": 65535},
    " pim hello not-set 9": {"helloPeriod": 0, "holdTime": 9},
    " pim join-prune interval 8": {
        "joinPrunePeriod": 8, "joinPruneHoldTime": 28},
    " pim join-prune holdtime 99": {"joinPruneHoldTime": 99},
    " pim join-prune interval 10 multiplier 1": {"joinPruneHoldTime": 15},
    " pim join-prune interval infinity": {"joinPruneHoldTime": 65535},
    " pim propagation-delay 32767": {"effectivePropagationDelay": 32767},
    " pim override-interval 0": {"effectiveOverrideInterval": 0},
    " pim tracking-support": {"joinSuppression": False},
    " pim allowed-neighbors prefix-list F": {"allowedNeighbors": "F"},
    " pim neighbor-limit 3": {"neighborLimit": 3},
    " multicast boundary B": {"boundary": "B"},
    " multicast boundary oil it's-\"ü\"]/%s": {
        "boundaryOil": "it's-\"ü\"]/%s"},
}

REFUSALS = {
    "pim rp {group}": "routable .* unicast address",
    "pim rp {rp} {unicast}": "are not within",
    "pim rp {rp} {group}/8": "bits set beyond",
    "pim register-source {group}": "routable .* unicast address",
    "pim register-suppress-time 10 probe-time 5": "less than half",
    "pim anycast-rp {rp} {rp}": "address of its own",
    "pim bsr candidate-bsr priority 1": "Add 'source",
    "pim bsr candidate-bsr source address {group}": "routable",
    "pim bsr candidate-bsr scope {unicast} source interface lo": "not within",
    "pim bsr candidate-rp priority 1": "Add 'source",
    "pim bsr candidate-rp source interface lo group {unicast}": "not within",
    "pim assert-time 3": "less than the assert time",
    " pim hello 10 10": r"\(10 s\) must be longer than the hello-interval",
    " pim join-prune holdtime 60": "must be longer than the jp-interval",
    " multicast boundary oil": "incomplete|keyword",
}


class Console:
    """Types at pimd's own vty, which is quicker than vtysh."""

    def __init__(self, router):
        self.router = router
        self.command = router.daemons["pimd"].command

    def type(self, *lines):
        self.command("configure terminal")
        try:
            for line in lines:
                self.command(line)
        finally:
            self.command("end")

    def set(self, line, no=""):
        """One printed line, in its place."""
        place = ["interface to-host"] if line.startswith(" ") else []
        self.type(*place, f"{no} {line}")

    def lines(self):
        return [line for line in
                self.command("show running-config").splitlines()
                if line.split()[1:2] in (["pim"], ["multicast"])]

    def in_effect(self, ip):
        state = self.router.json(f"show {ip} multicast json")
        state |= self.router.json(
            f"show {ip} pim interface to-host json")["to-host"]
        return state

    def tree(self):
        text = self.command("show configuration running json")
        return json.loads(text[text.index("{"):])

    def wipe(self):
        for line in self.lines():
            self.set(line, "no")


@pytest.fixture(scope="module")
def router(namespaces):
    with Network(families=(4, 6)) as net:
        router = net.router("r")
        net.link(router, net.host("host"))
        net.start()
        yield router


@pytest.fixture
def console(router):
    console = Console(router)
    yield console
    console.wipe()
    assert not console.lines()


@pytest.fixture(params=FAMILIES)
def names(request):
    return FAMILIES[request.param]


def spell(line, names):
    indent = " " * line.startswith(" ")
    return f"{indent}{names['ip']} {line.strip().format(**names)}"


def settled(state):
    clocks = ("helloTimer", "helloStatStart", "drUptime", "helloSend",
              "helloGenerationId", "drElections")
    return {key: state[key] for key in state if key not in clocks}


@pytest.mark.parametrize("line", EFFECTS)
def test_a_line_prints_takes_effect_and_is_undone(console, names, line):
    enabled = [" ip pim", " ipv6 pim"]
    for enable in enabled:
        console.set(enable)
    before = {ip: settled(console.in_effect(ip)) for ip in FAMILIES}
    expected = {key: value.format(**names) if isinstance(value, str) else value
                for key, value in EFFECTS[line].items()}
    line, ip = spell(line, names), names["ip"]

    console.set(line)
    assert sorted(console.lines()) == sorted([*enabled, line])
    state = console.in_effect(ip)
    assert {key: state.get(key) for key in expected} == expected
    other, = FAMILIES.keys() - {ip}
    assert settled(console.in_effect(other)) == before[other]

    console.set(line, "no")
    assert console.lines() == enabled
    assert settled(console.in_effect(ip)) == before[ip]


def test_defaults_are_those_of_the_rfc_and_the_manual(console, names):
    console.set(spell(" pim", names))
    expected = dict(
        helloPeriod=30, holdTime=105, joinPrunePeriod=60,
        joinPruneHoldTime=210, drPriority=1, propagationDelay=500,
        overrideInterval=2500, neighborLimit=256, keepaliveTime=210,
        rpKeepaliveTime=185, registerSuppressTime=60, assertTime=180,
        routeLimit=500000, unwantedFlowLimit=10000, sptSwitchover="immediate")
    assert expected.items() <= console.in_effect(names["ip"]).items()

    # The model's defaults apply once there is an instance.
    console.set(spell("pim ssm default-range", names))
    assert spell("pim ssm default-range", names) in console.lines()
    assert expected.items() <= console.in_effect(names["ip"]).items()


@pytest.mark.parametrize("line", REFUSALS)
def test_a_bad_line_is_refused_with_its_cause(console, names, line):
    console.set(" ip pim")
    before = console.tree()
    with pytest.raises(CommandError, match=REFUSALS[line]):
        console.set(spell(line, names))
    assert console.tree() == before


@pytest.mark.parametrize("line, cause", [
    ("ip pim rp 2001:db8::1", "is for IPv4"),
    ("ipv6 pim rp 2001:db8::1 224.0.0.0/4", "is for IPv6"),
    ("ipv6 pim register-source 192.0.2.1", "routable IPv6"),
    ("ipv6 pim rp fe80::1", "routable IPv6"),
    ("ip pim bsr candidate-bsr hash-mask-length 33 source interface lo", "32"),
    ("ipv6 pim bsr candidate-bsr scope ff15::/16 source interface lo", "ff0S"),
    ("ip pim bsr candidate-bsr scope 238.0.0.0/8 source interface lo",
     "within 239.0.0.0/8"),
    ("ip pim bsr candidate-rp source interface lo group ff05::/16", "within"),
    ("ip pim anycast-rp 192.0.2.1 2001:db8::1", "is for IPv4"),
    ("ip pim rp 0.0.0.0", "routable IPv4"),
])
def test_addresses_must_suit_the_family(console, line, cause):
    with pytest.raises(CommandError, match=cause):
        console.set(line)
    assert not console.lines()


def test_an_interface_interval_beats_the_instance_even_at_the_default(console):
    for line in (" ip pim", " ip pim join-prune interval 60",
                 "ip pim join-prune-interval 5"):
        console.set(line)
    assert console.in_effect("ip")["joinPrunePeriod"] == 60
    console.set(" ip pim join-prune", "no")
    assert console.in_effect("ip")["joinPrunePeriod"] == 5


@pytest.mark.parametrize("word, key", [("bsm", "bsmEnabled"),
                                       ("unicast-bsm", "ucastBsmEnabled")])
def test_bootstrap_messages_can_be_turned_off(console, names, word, key):
    line = spell(f" pim {word}", names)
    console.set(spell(" pim", names))
    console.set(line, "no")
    assert f"\n no{line}\n" in console.command("show running-config")
    assert key not in console.in_effect(names["ip"])
    console.set(line)
    assert word not in console.command("show running-config")
    assert console.in_effect(names["ip"])[key]


def test_top_level_lines_keep_their_meaning_without_exit(console):
    console.type("interface to-host", "ip pim", "ip pim join-prune-interval 5",
                 "interface to-host", "ip pim ssm prefix-list S")
    assert sorted(console.lines()) == [
        " ip pim", "ip pim join-prune-interval 5", "ip pim ssm prefix-list S"]


def test_a_line_replaces_all_of_its_earlier_values(console):
    for line in (" ip pim hello 2 9", " ip pim hello 2 multiplier 4",
                 " ip pim hello 3", "ip pim ssm prefix-list S",
                 "ip pim ssm default-range"):
        console.set(line)
        assert line in console.lines()
    assert len(console.lines()) == 3


@pytest.mark.parametrize("words", ["hello 5", "bfd"])
def test_pim_comes_and_goes_with_its_settings_as_in_frr(console, names, words):
    pim, line = spell(" pim", names), spell(f" pim {words}", names)
    membership = " ip igmp" if names["ip"] == "ip" else " ipv6 mld"
    boundary = spell(" multicast boundary B", names)
    console.type("interface to-host", line, boundary)
    assert console.lines() == [pim, line, boundary]
    console.set(pim, "no")
    assert console.lines() == [boundary]

    console.type("interface to-host", membership, line, pim, f"no {pim}", line)
    assert console.lines() == [f"{line} inactive", boundary]
    console.type("interface to-host", f"no {membership}", f"{line} inactive")
    assert console.lines() == [f"{line} inactive", boundary]


def rp_of(router, names, group):
    return router.json(f"show {names['ip']} pim group-type {group} json").get(
        "rpAddress")


def test_the_longest_prefix_chooses_the_rp(console, router, names):
    def rp(line, no=""):
        console.set(spell(f"pim rp {line}", names), no)
        return rp_of(router, names, names["group"])

    assert rp("{other}") == names["other"]
    assert rp("{rp} {wide}") == names["rp"]
    assert rp("{other} {narrow}") == names["other"]
    assert rp("{other} {narrow}", "no") == names["rp"]
    # The first line still stands, and an RP goes with its last range.
    assert rp("{rp} {wide}", "no") == names["other"]
    assert rp_of(router, names, names["ssm"]) is None
    assert rp("{other}", "no") is None
    assert not console.lines()


def test_an_rp_follows_its_prefix_list(console, router, names):
    rule = "{ip} prefix-list G seq 5 permit {wide} le 32".format(**names)
    rule = rule.replace("/16 le 32", "/16 le 128")
    line = spell("pim rp {rp} prefix-list G", names)
    console.set(line)
    assert rp_of(router, names, names["group"]) is None
    console.set(rule)
    assert rp_of(router, names, names["group"]) == names["rp"]
    row, = router.json(f"show {names['ip']} pim rp-info json")[names["rp"]]
    assert row["prefixList"] == "G"

    console.set(spell("pim rp {rp} prefix-list OTHER", names), "no")
    console.set(spell("pim rp {rp} {wide}", names), "no")
    assert console.lines() == [line]
    console.set(rule, "no")
    assert rp_of(router, names, names["group"]) is None


def test_a_candidate_rp_gains_and_loses_ranges_line_by_line(console, router):
    start = "ip pim bsr candidate-rp source address 192.0.2.2"
    lines = [f"{start} group 238.0.0.0/8", f"{start} group 239.0.0.0/8",
             f"{start} prefix-list G"]
    console.type(*lines)
    console.set(f"{start} group 237.0.0.0/8", "no")
    assert set(router.json("show ip pim bsr candidate-rp json")[
        "192.0.2.2"]) == {"238.0.0.0/8", "239.0.0.0/8"}
    while lines:
        assert console.lines() == lines
        console.set(lines.pop(), "no")
    assert not console.lines()


def test_a_vrf_has_rps_of_its_own(console):
    lines = ["ip pim rp 192.0.2.1 239.0.0.0/8 override priority 1",
             "ip pim anycast-rp 192.0.2.1 192.0.2.2",
             "ip pim bsr candidate-bsr source interface red",
             "ip pim bsr candidate-rp source address 192.0.2.2",
             "ipv6 pim embedded-rp", "ipv6 pim embedded-rp group-list E",
             "ipv6 pim embedded-rp limit 3"]
    empty = console.tree()
    console.type("vrf red", *lines)
    assert console.lines() == [f" {line}" for line in lines]
    assert console.router.json("show ip pim rp-info json") == {}
    console.type("vrf red", *(f"no {line}" for line in lines))
    assert console.tree() == empty


def test_embedded_rps_are_set_line_by_line(console, router):
    group = "ff7e:140:2001:db8:1::1"
    console.set("ipv6 pim embedded-rp limit 3")
    assert rp_of(router, FAMILIES["ipv6"], group) is None
    console.set("ipv6 pim embedded-rp")
    assert rp_of(router, FAMILIES["ipv6"], group) == "2001:db8:1::1"
    assert router.json("show ipv6 multicast json")["embeddedRpLimit"] == 3
    console.set("ipv6 pim embedded-rp group-list NONE")
    assert rp_of(router, FAMILIES["ipv6"], group) is None


def test_an_address_is_the_same_in_any_spelling(console):
    console.set("ipv6 pim rp 2001:DB8:0:0::01 FF0E:0::/16")
    assert console.lines() == ["ipv6 pim rp 2001:db8::1 ff0e::/16"]
    console.set("ipv6 pim rp 2001:0db8::1 ff0e:0:0::/16", "no")
    assert not console.lines()


def test_printed_lines_read_back_in_any_order(console):
    shuffler = random.Random(7761)
    empty = console.tree()
    choices = [spell(line, names) for names in FAMILIES.values() for line in (
        *EFFECTS, " pim", "pim rp {rp}", "pim rp {rp} {wide}",
        "pim rp {other} {all}", "pim rp {other} prefix-list G",
        "pim rp {rp} {narrow} override priority 3", "pim ecmp rebalance",
        "pim anycast-rp {rp} {other}",
        "pim bsr candidate-bsr priority 9 source interface lo",
        "pim bsr candidate-bsr scope {wide} source address {rp}",
        "pim bsr candidate-rp source address {rp} group {wide}")]
    for _ in range(5):
        for line in shuffler.sample(choices, 25):
            console.set(line)
        lines = console.lines()
        console.wipe()
        assert console.tree() == empty
        for line in shuffler.sample(lines, len(lines)):
            console.set(line)
        assert sorted(console.lines()) == sorted(lines)
        console.wipe()


def test_vtysh_saves_what_a_restart_restores(console, router):
    for names in FAMILIES.values():
        router.configure(
            "interface absent", spell(" pim", names), "exit",
            *(spell(line, names) for line in EFFECTS if line[0] != " "),
            spell("pim rp {rp} {wide}", names), "interface to-host",
            *(spell(line, names) for line in EFFECTS if line[0] == " "))
    saved = router.vtysh("show running-config pimd")
    router.vtysh("write memory")
    router.daemons["pimd"].stop()
    router.daemons["pimd"].start()
    router.load()
    assert router.vtysh("show running-config pimd") == saved
    assert router.json("show ip pim interface json")["absent"][
        "downReason"] == "no such interface"
    console.type("interface absent", "no ip pim", "no ipv6 pim")


@pytest.mark.parametrize("line", [
    " ip pim active-active", "ip pim mlag peer role primary",
    "ipv6 ssmpingd", "debug pim trace detail", "debug pim nht rp"])
def test_what_we_lack_says_so(console, line):
    with pytest.raises(CommandError, match="Not supported by this pimd"):
        console.set(line)
    console.set(line, "no")


def test_a_file_loads_past_what_we_lack(console, router):
    text = ("interface to-host\n ip pim active-active\n ip pim sm\n!\n"
            "ip ssmpingd\nip pim rp 192.0.2.1\n")
    output = router.run(*router.vtysh_command("-f", "/dev/stdin"), stdin=text)
    assert output.count("Not supported by this pimd") == 2
    assert sorted(console.lines()) == [" ip pim", "ip pim rp 192.0.2.1"]


def test_debug_switches_are_by_family(console):
    console.type("debug pimv6 packets", "no debug pimv6 packets hello",
                 "debug mroute")
    debugs = [line for line in
              console.command("show running-config").splitlines()
              if line.startswith("debug")]
    console.type(*(f"no {line}" for line in debugs))
    assert sorted(debugs) == [
        "debug mroute", "debug pimv6 packets assert",
        "debug pimv6 packets joins", "debug pimv6 packets register"]
    assert "debug " not in console.command("show running-config")
