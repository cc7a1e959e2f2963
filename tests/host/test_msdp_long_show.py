# SPDX-License-Identifier: GPL-2.0-or-later
"""An SA cache that takes many turns of the event loop to print."""

import socket

import pytest

from benchmarks.msdp_peers import entries, source_actives, source_and_group
from netlab import wait_for
from test_long_show import listed, parse

# With three rows for a source, a slice of 256 would end within one.
RPS = ["192.0.2.1", "192.0.2.2", "192.0.2.3"]
SOURCES = 96
ENTRIES = entries(10 * SOURCES, SOURCES)
CACHED = [tuple(map(socket.inet_ntoa, source_and_group(entry)))
          for entry in ENTRIES]


@pytest.fixture
def relay(star):
    (low,) = star.peer_with(star.low)
    for rp in RPS:
        low.socket.sendall(source_actives(rp, ENTRIES))
    wait_for("the SAs", lambda: star.relay.json("show ip msdp summary json")[
        "learnedSaCount"] == len(RPS) * len(ENTRIES))
    return star.relay


def test_json_has_each_source_once_with_its_highest_rp(relay):
    table = parse(relay.show("show ip msdp sa json"))
    assert listed(table) == CACHED
    assert {table[group][source]["rp"] for source, group in CACHED} == {
        RPS[-1]}


def test_text_has_a_row_for_each_rp(relay):
    _, *rows = relay.show("show ip msdp sa").splitlines()
    assert [tuple(row.split()[:3]) for row in rows] == [
        (source, group, rp) for source, group in CACHED for rp in RPS]


def test_filters(relay):
    source, group = CACHED[SOURCES + 1]
    for words, wanted in (
            (source, CACHED[1::SOURCES]), (group, CACHED[SOURCES:2 * SOURCES]),
            (f"{source} {group}", [(source, group)]), ("0.0.0.0", []),
            (f"{source} 0.0.0.0", []), ("239.0.0.1", [])):
        assert listed(parse(relay.show(
            f"show ip msdp sa {words} json"))) == wanted
