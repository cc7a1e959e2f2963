# SPDX-License-Identifier: GPL-2.0-or-later
"""Tables that take many turns of the event loop to print."""

import contextlib
import ipaddress
import json
import socket

import pytest

from benchmarks.pim_rig import running
from netlab import OURS, wait_for

# Slices of 256 rows end both within groups and between them.
SOURCES = 96
ROUTES = 40 * SOURCES
END = b"\0\0\0\0"


@pytest.fixture(scope="module")
def rig(namespaces):
    with running(OURS) as rig:
        rig.joins(rig.channels(ROUTES, SOURCES)).feed()
        yield rig


@pytest.fixture
def routes(rig):
    return [tuple(str(ipaddress.ip_address(part)) for part in entry)
            for entry in rig.channels(ROUTES, SOURCES)]


def parse(text):
    """Refuses a key that stands twice, which json.loads would let pass."""
    def unique(pairs):
        assert len(dict(pairs)) == len(pairs)
        return dict(pairs)
    return json.loads(text, object_pairs_hook=unique)


def listed(table):
    return [(source, group) for group in table for source in table[group]]


@contextlib.contextmanager
def slow_reader(command):
    with socket.socket(socket.AF_UNIX) as vty:
        vty.settimeout(40)
        vty.connect("/run/frr/r/pimd.vty")
        vty.sendall(command.encode() + b"\0")
        assert vty.recv(1, socket.MSG_PEEK)
        yield vty


def read_reply(vty):
    reply = b""
    while not reply.endswith(END):
        assert (piece := vty.recv(1 << 20))
        reply += piece
    return reply.removesuffix(END).decode()


def replies_in_progress(rig):
    return sum(int(line.partition(":")[2].split()[0])
               for line in rig.router.show("show memory").splitlines()
               if line.startswith("Long reply"))


@pytest.mark.parametrize("view", ["mroute", "mroute count", "pim upstream"])
def test_json_is_one_object(rig, routes, view):
    text = rig.router.show(f"show ip {view} json")
    assert listed(table := parse(text)) == routes
    assert text == json.dumps(table, indent=2, separators=(",", ":")) + "\n"


def test_json_of_all_vrfs(rig, routes):
    table = parse(rig.router.vtysh("show ip mroute vrf all json"))
    assert list(table) == ["default"] and listed(table["default"]) == routes
    assert parse(rig.router.show("show ipv6 mroute vrf all json")) == {
        "default": {}}


def test_json_by_interface(rig, routes):
    link = parse(rig.router.show("show ip pim join json"))["to-down"]
    assert listed({key: value for key, value in link.items()
                   if isinstance(value, dict)}) == routes


def test_text_has_one_heading(rig, routes):
    heading, *rows = rig.router.show("show ip mroute count").splitlines()
    assert heading.startswith("Source")
    assert [tuple(row.split()[:2]) for row in rows] == routes


def test_filters(rig, routes):
    source, group = routes[-2]
    for words, wanted in (
            (source, [route for route in routes if route[0] == source]),
            (group, routes[-SOURCES:]), (f"{source} {group}", [routes[-2]]),
            ("192.0.2.1", []), ("232.0.0.1", [])):
        assert listed(parse(rig.router.show(
            f"show ip mroute {words} json"))) == wanted


def test_include_lasts_for_the_whole_reply_and_no_longer(rig, routes):
    source = routes[0][0]
    lines = rig.router.show(
        f'show ip pim upstream json | include "source":"{source}"').split()
    assert lines == [f'"source":"{source}",'] * (ROUTES // SOURCES)
    assert rig.router.neighbors()


def test_a_reader_may_hang_up(rig):
    with slow_reader("show ip mroute json"):
        assert replies_in_progress(rig) == 1
    wait_for("the reply to be dropped", lambda: not replies_in_progress(rig))


def test_routes_may_vanish_while_a_reader_dawdles(rig, routes):
    with slow_reader("show ip mroute json") as vty:
        rig.router.show("clear ip mroute")
        wait_for("the routes to go", lambda: not rig.router.json(
            "show ip mroute summary json")["totalNumOfMroutes"])
        shown = listed(parse(read_reply(vty)))
        assert 0 < len(shown) < ROUTES and shown == routes[:len(shown)]
        vty.sendall(b"show ip mroute json\0")
        assert parse(read_reply(vty)) == {}
    rig.joins(rig.channels(ROUTES, SOURCES)).feed()


def test_pimd_stops_cleanly_during_a_reply(rig):
    with slow_reader("show ip mroute json"):
        rig.pimd.stop()
    assert "memstats" not in rig.pimd.log()
