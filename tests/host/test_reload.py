# SPDX-License-Identifier: GPL-2.0-or-later
"""frr-reload.py, between configurations drawn from the commands' own syntax.

RELOAD_SEEDS=FIRST-LAST tries other seeds.
"""

import json
import os
import random
import re

import pytest

from grammar import commands, forms
from netlab import FRR, OURS, CommandError, Network
from probe import Probe
from reloading import pending, reload

NAMES = ("pimd", "msdpd")
FIRST, LAST = map(int, os.environ.get("RELOAD_SEEDS", "1-4").split("-"))
BLOCKS = {"config": [[]], "vrf": [["vrf red"]],
          "interface": [["interface to-host"], ["interface absent"]]}
MULTICAST = re.compile(
    r"acl |(ip|ipv6) (pim|igmp|mld|msdp|multicast boundary|mroute INTERFACE)"
    "(?! generate)")
VALUES = {
    "A.B.C.D": ["192.0.2.1", "192.0.2.2", "239.1.1.1"],
    "X:X::X:X": ["2001:db8::1", "2001:DB8:0::02", "ff0e::1"],
    "A.B.C.D/M": ["239.0.0.0/8", "239.1.0.0/16"],
    "X:X::X:X/M": ["ff0e::/16", "ff0e:1::/32"],
}

# In each, the later lines are refused without the earlier. @ is 4 or 5.
DEPENDENT = [
    [["ip pim join-prune-interval @"],
     ["interface one", "ip pim join-prune holdtime 2@"]],
    [["ip igmp global version 2"], ["interface two", "ip igmp version 3"],
     ["interface two", "ip igmp explicit-tracking"],
     ["interface two", "ip igmp join 232.1.1.@ 192.0.2.1"]],
    [["ipv6 mld global version 1"], ["interface two", "ipv6 mld version 2"],
     ["interface two", "ipv6 mld max-group-sources @"]],
]
# None of these is printed as it is typed.
MISSPELT = [
    ["acl m rule 1 accept group 239.1.2.3/16"], ["ip pim rp 192.0.2.9"],
    ["ip pim keep-alive-timer 210"], ["ip msdp timers 60 75 30"],
    ["interface three", "ip pim sm"],
    ["interface three", "ip igmp join-group 239.1.1.1"],
    ["interface three", "ip igmp query-max-response-time-dsec 20"],
]
LISTS = {
    "ip prefix-list b": "239.{}.0.0/16", "ipv6 prefix-list b": "ff0e:{}::/32",
    "access-list 1": "239.{}.0.0/16", "ipv6 access-list 1": "ff0e:{}::/32",
}
LIFETIMES = [
    "  send-lifetime 00:00:00 Jan 01 2020 infinite",
    "  accept-lifetime 00:00:00 Jan 01 2020 duration 600",
]

SAVED_BY_FRR = """\
ip pim rp 192.0.2.1
ip pim rp 192.0.2.2 239.0.0.0/8
ip pim rp 192.0.2.3 prefix-list p
ip pim ssm prefix-list p
ip pim spt-switchover infinity-and-beyond prefix-list p
ip pim join-prune-interval 20
ip pim keep-alive-timer 100
ip pim rp keep-alive-timer 200
ip pim register-suppress-time 30
ip pim register-accept-list p
ip pim packets 10
ip igmp watermark-warn 100
ip msdp timers 10 20 5
ip msdp peer 192.0.2.4 source 192.0.2.1
ip msdp mesh-group rps source 192.0.2.1
ip msdp mesh-group rps member 192.0.2.5
ip prefix-list p seq 5 permit 238.0.0.0/8
interface lo
 ip pim
 ip pim passive
 ip pim use-source 10.255.0.1
exit
interface to-host
 ip pim
 ip pim drpriority 7
 ip pim hello 10 40
 no ip pim bsm
 ip multicast boundary oil p
 ip igmp
 ip igmp version 2
 ip igmp query-interval 60
 ip igmp query-max-response-time 50
 ip igmp last-member-query-count 3
 ip igmp last-member-query-interval 5
 ip igmp join 239.1.1.1
exit
"""


@pytest.fixture(scope="module")
def router(namespaces):
    with Network(families=(4, 6)) as net:
        net.link(net.router("r", daemons=NAMES), net.host("host"))
        net["r"].probes = [Probe(net["r"].daemons[name]) for name in NAMES]
        net.start()
        yield net["r"]


@pytest.fixture(scope="module")
def repertoire(run):
    """For each command of ours: its node, and the forms that set something."""
    found = [(node, [form for form in forms(syntax)
                     if MULTICAST.match(" ".join(form))])
             for node, syntax in sorted(commands(run, OURS.vtysh))
             if node in BLOCKS]
    return [(node, ways) for node, ways in found if ways]


def fill(word, rng):
    if limits := re.fullmatch(r"\((\d+)-(\d+)\)", word):
        value = rng.choice([2, 3, 10, 30, 200, 1000])
        return str(min(max(value, int(limits[1])), int(limits[2])))
    if word in VALUES:
        return rng.choice(VALUES[word])
    return rng.choice(["1", "b", "c%20d"]) if word.isupper() else word


def draw(repertoire, rng, count):
    return [[*rng.choice(BLOCKS[node]),
             " ".join(fill(word, rng) for word in rng.choice(ways))]
            for node, ways in rng.choices(repertoire, k=count)]


def dependents(rng):
    return [[word.replace("@", rng.choice("45")) for word in script]
            for chain in DEPENDENT
            for script in chain[:rng.choice([0, 1, 4, 4])]]


def lists(rng):
    """Few numbers and entries, so that a reload moves and replaces some."""
    lines = []
    for head, prefix in LISTS.items():
        count = rng.randrange(4)
        lines += [f"{head} seq {number} {rng.choice(['permit', 'deny'])} "
                  + prefix.format(group)
                  for number, group in zip(rng.sample([5, 10, 15], count),
                                           rng.sample([1, 2, 3], count))]
    lines += [f"acl named ipv4 rule {name} position {place} accept"
              for place, name in enumerate(rng.sample("wxyz", 3), 1)]
    return "".join(line + "\n" for line in lines)


def key_chains(rng):
    lines = []
    for name in rng.sample(["1", "b", "c%20d"], 2):
        lines.append(f"key chain {name}")
        for key in rng.sample("123", rng.randrange(3)):
            lines += [f" key {key}", f"  key-string {rng.choice('st')}",
                      *rng.sample(LIFETIMES, rng.randrange(3)), " exit"]
        lines.append("exit")
    return "".join(line + "\n" for line in lines)


def clear(router):
    for probe in router.probes:
        probe.commit({})
    for line in "configure terminal", *(f"no {head}" for head in LISTS), "end":
        router.show(line, "zebra")


def load(router, config):
    clear(router)
    router.config = config
    router.write_files()
    router.load()


def start_on(router, config):
    clear(router)
    for name in NAMES:
        router.daemons[name].stop()
    router.config = config
    router.start()


def saved(router):
    return router.vtysh("show running-config no-header")


def accepts(router, name, script):
    """None if the command is not this daemon's."""
    if name == "pimd" and script[-1].startswith("ip msdp"):
        return None
    try:
        for line in "configure terminal", *script:
            router.show(line, name)
    except CommandError as error:
        return None if "Unknown command" in str(error) else False
    finally:
        router.show("end", name)
    return True


def typed(router, scripts):
    """A file of those that are accepted. Many make no sense."""
    clear(router)
    return "".join(
        "\n ".join(script) + ("\nexit\n" if script[1:] else "\n")
        for script in scripts
        if {accepts(router, name, script) for name in NAMES} - {None}
        == {True})


def unordered(node):
    """Rules are the only list whose order matters."""
    if isinstance(node, dict):
        return {key: item if key == "ace" else unordered(item)
                for key, item in sorted(node.items())}
    if isinstance(node, list):
        return sorted(map(unordered, node), key=repr)
    return node


def trees(router):
    """As text, so that a failure shows the difference."""
    command = "show configuration running json with-defaults"
    return json.dumps([unordered(router.json(command, name))
                       for name in NAMES], indent=1)


def changes(router, config):
    """To enter a block is none, and vtysh always prints a host name."""
    return [line for line in pending(router, config)
            if not line.startswith(("interface ", "vrf ", "no hostname "))]


def check_reload(router, old, new):
    start_on(router, new)
    fresh = trees(router)
    load(router, old)
    reload(router, new)
    assert trees(router) == fresh
    assert changes(router, new) == []
    return fresh


@pytest.mark.parametrize("seed", range(FIRST, LAST + 1))
def test_a_reload_equals_a_fresh_start(router, repertoire, seed):
    rng = random.Random(seed)
    common = draw(repertoire, rng, 30)
    old, new = (typed(router, dependents(rng) + common + MISSPELT
                      + draw(repertoire, rng, 30))
                + lists(rng) + key_chains(rng) for _ in range(2))
    print(old, new, sep="--- reloaded to ---\n")
    assert old != new and "ip msdp" in old + new
    fresh = check_reload(router, old, new)
    reload(router, new)
    assert trees(router) == fresh


def test_no_line_changes_its_meaning_with_its_place(repertoire):
    """The script ends no interface with `exit`."""
    inside, outside = ({form for node, ways in repertoire for form in ways
                        if node == place} for place in ("interface", "config"))
    assert inside and outside and not inside & outside


def test_key_chains_and_lists_reload(router):
    def config(keys, rules):
        return "".join([
            "key chain ring\n",
            *(f" key {key[0]}\n  key-string {key}\n exit\n" for key in keys),
            "exit\n",
            *(f"acl a rule {name} position {place} accept\n"
              for place, name in enumerate(rules, 1))])

    new = config(["2new", "3"], "cdba")
    load(router, new)
    fresh = trees(router)
    load(router, config(["1", "2old"], "axbc"))
    reload(router, new)
    assert trees(router) == fresh


def test_a_removed_key_chain_stays_away(router):
    load(router, "key chain ring\n key 1\n  key-string s\n exit\nexit\n")
    reload(router, "!\n")
    assert "key chain" not in saved(router)


def test_a_file_that_frr_saved_needs_no_change(namespaces):
    """A line that we printed otherwise would be undone at every reload."""
    with Network() as net:
        router = net.router("old", SAVED_BY_FRR, suite=FRR, daemons=NAMES)
        net.start()
        # FRR 8.4 saves these two in the wrong order, and cannot read them.
        router.config = saved(router).replace("timers 20 10", "timers 10 20")
        router.switch_to(OURS)
        assert "ip msdp mesh-group rps member" in router.config
        assert pending(router, router.config) == []


NEEDED = ("ip pim join-prune-interval 5\nip igmp global version 2\n"
          "interface a\n ip pim join-prune holdtime 20\n"
          " ip igmp version 3\n ip igmp explicit-tracking\nexit\n")


@pytest.mark.parametrize("new", [
    "!\n", NEEDED.replace("interval 5", "interval 6"),
    "interface a\n ip igmp explicit-tracking\nexit\n",
], ids=["both go", "it changes", "it is no longer needed"])
def test_a_line_that_another_needs(router, new):
    check_reload(router, NEEDED, new)


def test_a_typed_command_is_no_step_of_a_trial(router):
    load(router, NEEDED)
    assert "no ip pim join-prune-interval 5" in pending(router, "!\n")
    with pytest.raises(CommandError, match="must be longer"):
        router.configure("no ip pim join-prune-interval")


def test_a_trial_changes_nothing(router):
    load(router, "")
    before = saved(router)
    new = NEEDED + "debug pim events\n"
    assert set(pending(router, new)) >= set(new.split("\n")) - {"", "exit"}
    assert saved(router) == before


GOOD = ("ip pim rp 192.0.2.1 239.0.0.0/8\n"
        "ip msdp peer 192.0.2.2 source 192.0.2.1\n"
        "ip prefix-list b seq 5 permit 239.0.0.0/8\n")


@pytest.mark.parametrize("bad, cause", [
    ("ip pim rp 192.0.2.1 139.0.0.0/8", "not within 224.0.0.0/4"),
    ("vrf red\n ipv6 pim rp ff0e::1", "unicast address"),
    ("interface three\n ip pim join-prune holdtime 20", "must be longer"),
    ("ip msdp peer 239.1.1.1 source 192.0.2.1", "unicast address"),
    ("acl a ipv6 rule 1 accept group 239.0.0.0/8", "not a valid"),
    ("ip prefix-list b seq 9 permit 10.0.0.0/8 le 7", "Invalid prefix range"),
    ("key chain k\n key 1\n  send-lifetime 00:00:00 Jan 2 2020 "
     "00:00:00 Jan 1 2020", "must end after it starts"),
])
def test_a_bad_line_fails_each_trial_and_changes_nothing(router, bad, cause):
    """Each daemon, and zebra, has a good change that must not be made."""
    load(router, GOOD)
    before = saved(router)
    new = GOOD.replace("192.0.2.", "192.0.2.1").replace("239", "238") + bad
    complaint = rf"line {len(new.splitlines())}: % .*{cause}"
    for attempt in reload, pending:
        with pytest.raises(CommandError, match=complaint):
            attempt(router, new + "\n")
    with pytest.raises(CommandError, match=complaint):
        router.run(*router.vtysh_command("-C", "-f", "/etc/frr/r/new.conf"))
    assert saved(router) == before


def test_a_removal_that_another_line_forbids(router):
    load(router, NEEDED + GOOD)
    before = saved(router)
    with pytest.raises(CommandError, match="must be longer"):
        reload(router, NEEDED.partition("\n")[2])
    assert saved(router) == before


def test_a_configuration_longer_than_two_pipes_hold(router):
    """The script leaves the output of `vtysh -m` unread for a while."""
    long = "".join(f"ip msdp peer 10.0.{n // 250}.{n % 250} description "
                   f"{'x' * 400}\n" for n in range(500))
    load(router, long)
    reload(router, long + GOOD)
    assert set(GOOD.splitlines()) <= set(saved(router).splitlines())
