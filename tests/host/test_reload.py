# SPDX-License-Identifier: GPL-2.0-or-later
"""frr-reload.py, between configurations drawn from the commands' own syntax.

RELOAD_SEEDS=FIRST-LAST tries other seeds.
"""

import contextlib
import json
import os
import random
import re

import pytest

from grammar import commands, forms
from netlab import FRR, OURS, CommandError, Network
from reloading import pending, reload

NAMES = ("pimd", "msdpd")
FIRST, LAST = map(int, os.environ.get("RELOAD_SEEDS", "1-4").split("-"))
BLOCKS = {"config": [[]], "vrf": [["vrf red"]],
          "interface": [["interface to-host"], ["interface absent"]]}
MULTICAST = re.compile(
    r"acl |(ip|ipv6) (pim|igmp|mld|msdp|multicast boundary|mroute INTERFACE)")
VALUES = {
    "A.B.C.D": ["192.0.2.1", "192.0.2.2", "239.1.1.1"],
    "X:X::X:X": ["2001:db8::1", "2001:db8::2", "ff0e::1"],
    "A.B.C.D/M": ["239.0.0.0/8", "239.1.0.0/16"],
    "X:X::X:X/M": ["ff0e::/16", "ff0e:1::/32"],
}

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
    return rng.choice(["1", "b"]) if word.isupper() else word


def draw(repertoire, rng, count):
    return [[*rng.choice(BLOCKS[node]),
             " ".join(fill(word, rng) for word in rng.choice(ways))]
            for node, ways in rng.choices(repertoire, k=count)]


def restart(router):
    for name in NAMES:
        router.daemons[name].stop()
        router.daemons[name].start()


def start_on(router, config):
    restart(router)
    router.config = config
    router.write_files()
    router.load()


def saved(router):
    return router.vtysh("show running-config no-header")


def config_from(router, scripts):
    """What is saved after typing these. Many make no sense and are refused."""
    restart(router)
    for script in scripts:
        for name in NAMES:
            with contextlib.suppress(CommandError):
                for line in "configure terminal", *script:
                    router.show(line, name)
            router.show("end", name)
    return saved(router)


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
    return json.dumps(
        [unordered(router.json("show configuration running json", name))
         for name in NAMES], indent=1)


@pytest.mark.parametrize("seed", range(FIRST, LAST + 1))
def test_a_reload_equals_a_fresh_start(router, repertoire, seed):
    rng = random.Random(seed)
    common = draw(repertoire, rng, 30)
    old, new = (config_from(router, common + draw(repertoire, rng, 30))
                for _ in range(2))
    print(old, new, sep="--- reloaded to ---\n")
    assert old != new and "ip msdp" in old + new
    start_on(router, new)
    fresh = trees(router)

    start_on(router, old)
    reload(router, new)
    assert trees(router) == fresh
    assert pending(router, new) == []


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
    start_on(router, new)
    fresh = trees(router)
    start_on(router, config(["1", "2old"], "axbc"))
    reload(router, new)
    assert trees(router) == fresh


def test_a_file_that_frr_saved_needs_no_change(router):
    """A line that we printed otherwise would be undone at every reload."""
    start_on(router, "")
    router.config = SAVED_BY_FRR
    router.switch_to(FRR)
    # FRR 8.4 saves these two in the wrong order, and cannot read them back.
    router.config = saved(router).replace("timers 20 10", "timers 10 20")
    router.switch_to(OURS)
    assert "ip msdp mesh-group rps member" in router.config
    assert pending(router, router.config) == []


def test_a_line_that_another_needs_takes_two_reloads(router):
    start_on(router, "ip pim join-prune-interval 5\n"
             "interface a\n ip pim join-prune holdtime 20\n")
    with pytest.raises(CommandError, match="failed to remove"):
        reload(router, "!\n")
    reload(router, "!\n")
    assert "join-prune" not in saved(router)
