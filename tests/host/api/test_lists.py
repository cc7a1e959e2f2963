# SPDX-License-Identifier: GPL-2.0-or-later
"""Access-lists and prefix-lists, beside zebra, which has libfrr's commands."""

import contextlib
import random
import re

import pytest

from netlab import CommandError
from service import refused

# No entry of a list says a part of what another says: libfrr takes that for a
# repeat.
LISTS = {
    "access-list a": ["host 10.0.0.1", "10.0.0.2", "10.0.0.0 0.0.0.255", "any",
                      "10.1.0.0/16", "10.2.0.0/16 exact-match"],
    "access-list b": ["ip any any", "ip host 10.0.0.1 239.0.0.0 0.0.0.255",
                      "ip 10.0.0.0 0.0.0.255 host 239.1.1.1"],
    "ipv6 access-list a": ["any", "ff0e::/16", "ff05::/16 exact-match"],
    "mac access-list a": ["any", "02:00:00:00:00:01"],
    "ip prefix-list a": ["any", "239.0.0.0/8", "239.0.0.0/8 le 32",
                         "239.0.0.0/8 le 24 ge 16"],
    "ipv6 prefix-list a": ["any", "ff0e::/16", "ff0e::/16 ge 64"],
}
SHOWN = ["show ip access-list", "show ipv6 access-list a json",
         "show mac access-list", "show ip prefix-list detail a",
         "show ipv6 prefix-list"]


def draw(rng):
    head = rng.choice(list(LISTS))
    remark = "description" if "prefix" in head else "remark"
    entry = f"{rng.choice(['permit', 'deny'])} {rng.choice(LISTS[head])}"
    number = f"seq {rng.choice([3, 5, 10, 22])}"
    return rng.choice([
        *[f"{head} {entry}"] * 6, f"no {head} {entry}",
        f"no {head} {number} {entry}", f"{head} {remark} two words",
        f"no {head} {remark}", f"no {head}",
        # libfrr mixes the old entry with the new, so the old one goes first.
        *[f"no {head} {number} {entry}\n{head} {number} {entry}"] * 2])


def give(daemon, lines):
    for line in "configure terminal", *lines, "end":
        with contextlib.suppress(CommandError):
            daemon.command(line)


def lists(daemon):
    return sorted(line for line in
                  daemon.command("show running-config").splitlines()
                  if "-list " in line)


def shown(daemon, command):
    with contextlib.suppress(CommandError):
        return re.sub("(?i)zebra|msdp", "", daemon.command(command))


@pytest.mark.parametrize("as_file", [False, True])
def test_commands_mean_what_they_do_in_zebra(router, msdpd, as_file):
    rng, zebra = random.Random(as_file), router.daemons["zebra"]
    give(zebra, [f"no {head}" for head in LISTS])
    for _ in range(6):
        lines = "\n".join(draw(rng) for _ in range(25)).split("\n")
        give(zebra, lines)
        if as_file:
            lines = ["XFRR_start_configuration", *lines,
                     "XFRR_end_configuration"]
        give(msdpd.daemon, lines)
        assert lists(msdpd.daemon) == lists(zebra) != []
    for command in SHOWN:
        assert shown(msdpd.daemon, command) == shown(zebra, command)


def test_a_number_that_is_given_again_replaces_its_entry(msdpd):
    msdpd.type("XFRR_start_configuration",
               "access-list a seq 7 permit ip any host 239.1.1.1",
               "access-list a seq 7 deny 10.0.0.0/8",
               "access-list a permit ip any host 239.1.1.1",
               "XFRR_end_configuration")
    assert msdpd.lines() == [
        "access-list a seq 7 deny 10.0.0.0/8",
        "access-list a seq 12 permit ip any host 239.1.1.1"]


def test_numbers_run_out(msdpd):
    msdpd.type("ip prefix-list p seq 4294967295 deny any")
    with pytest.raises(CommandError, match="No sequence number is left"):
        msdpd.type("ip prefix-list p permit any")


def prefix_list(*entries, **more):
    return {"frr-filter:lib": {"prefix-list": [{
        "type": "ipv4", "name": "p", **more, "entry": [
            {"sequence": number, "action": "permit",
             "ipv4-prefix": "239.0.0.0/8", **entry}
            for number, entry in enumerate(entries, 1)]}]}}


@pytest.mark.parametrize("document, cause", [
    (prefix_list({}, {"action": "deny"}, {}), "same as number"),
    (prefix_list({"ipv4-prefix-length-lesser-or-equal": 7}), "ge <= le"),
    (prefix_list({"ipv4-prefix-length-lesser-or-equal": 9,
                  "ipv4-prefix-length-greater-or-equal": 10}), "ge <= le"),
    (prefix_list({}, remark="x" * 4000), "fit one line"),
    (prefix_list({}, remark="x " * 300 + "x"), "fit one line"),
], ids=range(5))
def test_what_no_command_would_give_is_refused(msdpd, document, cause):
    with refused("INVALID_ARGUMENT", cause, "name='p'"):
        msdpd.load(document)


def test_a_position_counts_the_rules_as_they_stand(msdpd):
    """Runs of rising positions take a short cut, which others must not."""
    rng, orders, lines, position = random.Random(1), {"a": [], "b": []}, [], 0
    for _ in range(400):
        name, rule = rng.choice("aaaaab"), rng.choice("stuvwxyz")
        position = position + 1 if rng.random() < 0.7 else 1
        if rule in orders[name]:
            orders[name].remove(rule)
        if rng.random() < 0.2:
            lines.append(f"no acl {name} rule {rule}")
        else:
            lines.append(f"acl {name} rule {rule} position {position} accept")
            orders[name].insert(position - 1, rule)
        if len(lines) == 20:
            msdpd.type("XFRR_start_configuration", *lines,
                       "XFRR_end_configuration")
            assert sorted(msdpd.lines()) == sorted(
                f"acl {name} rule {rule} position {place} accept"
                for name, order in orders.items()
                for place, rule in enumerate(order, 1))
            lines = []
