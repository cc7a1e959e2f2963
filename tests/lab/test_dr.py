# SPDX-License-Identifier: GPL-2.0-or-later
"""Designated Router election (RFC 7761 4.3.2), judged by who does the work.

                 +- low  -+
    far - rp ----+        +---- lan - near
                 +- high -+
"""

import pytest

from netlab import (Capture, Network, Receiver, Sender, wait_for,
                    wait_for_delivery, wire)
from netlab.router import ip_word


@pytest.fixture(scope="module")
def net():
    with Network(families=(4, 6)) as network:
        rp, low, high = map(network.router, ("rp", "low", "high"))
        network.link(network.host("far"), rp)
        network.link(rp, low)
        network.link(rp, high)
        network.lan("lan", low, high, network.host("near"))
        network.enable_pim(rp)
        network.start()
        yield network


def assert_dr(net, down, up, dr, other):
    """Only the DR forwards onto the LAN, and only it registers from there."""
    lan = Capture(net["near"]["lan"])
    uplinks = {name: Capture(net["rp"][net[name]]) for name in (dr, other)}
    receivers = Receiver(net["near"], down), Receiver(net["far"], up)
    senders = Sender(net["far"], down), Sender(net["near"], up)
    for sender, receiver in zip(senders, receivers):
        wait_for_delivery(sender, receiver)
        sender.stop()

    assert lan.numbers(senders[0], by=net[dr]["lan"])
    assert not lan.numbers(senders[0], by=net[other]["lan"])
    # Registers for the RP's loopback take each router's own uplink.
    assert wire.registers(uplinks[dr], up)
    assert not wire.registers(uplinks[other], up)


def wait_for_election(net, family, dr):
    winner = net[dr]["lan"]
    address = winner.address() if family == 4 else winner.link_local
    for name in ("low", "high"):
        wait_for(f"{name} to elect {dr}", lambda: address == net[name].json(
            f"show {ip_word(family)} pim interface json")
            ["lan"]["pimDesignatedRouter"])


def test_priority_beats_address(net, new_group, family):
    wait_for_election(net, family, "high")
    assert_dr(net, new_group(family), new_group(family), "high", "low")
    group = new_group(family)
    receiver, sender = Receiver(net["near"], group), Sender(net["far"], group)
    wait_for_delivery(sender, receiver)

    priority = f"{ip_word(family)} pim drpriority 200"
    net["low"].tune("interface lan", priority)
    try:
        wait_for_election(net, family, "low")
        # If the two overlapped, an Assert decides who keeps the old stream.
        wait_for_delivery(sender, receiver)
        assert_dr(net, new_group(family), new_group(family), "low", "high")
    finally:
        net["low"].tune("interface lan", f"no {priority}")
    wait_for_election(net, family, "high")
    wait_for_delivery(sender, receiver)


def test_other_router_takes_over_when_the_dr_stops(net, new_group):
    streams = [(Sender(net[source], group), Receiver(net[viewer], group))
               for source, viewer in (("far", "near"), ("near", "far"))
               for group in map(new_group, net.families)]
    for stream in streams:
        wait_for_delivery(*stream)
    net["high"].daemons["pimd"].stop()
    for stream in streams:
        # Sooner than the holdtime of 30 s, so it is the goodbye that did it.
        wait_for_delivery(*stream, timeout=20)
    for family in net.families:
        assert_dr(net, new_group(family), new_group(family), "low", "high")
