# SPDX-License-Identifier: GPL-2.0-or-later
"""Routers return and policies change, while streams of both families run.

                 +- low  -+
    far - rp ----+        +---- lan - near
                 +- high -+
"""

import contextlib

import pytest

from explaining import broken, expect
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
        for router in (rp, low, high):
            router.config += ("ip prefix-list NONE deny any\n"
                              "ipv6 prefix-list NONE deny any\n")
        network.start()
        yield network


def streams(net, new_group, source, viewer):
    """By family, once they arrive."""
    made = {}
    for family in net.families:
        group = new_group(family)
        receiver = Receiver(net[viewer], group)
        made[family] = Sender(net[source], group), receiver
    for stream in made.values():
        wait_for_delivery(*stream)
    return made


@contextlib.contextmanager
def in_both_families(router, *lines):
    with contextlib.ExitStack() as stack:
        for word in ("ip", "ipv6"):
            stack.enter_context(broken(
                router, *(line.format(ip=word) for line in lines)))
        yield


def forwards(router, family, sender):
    route = router.kernel_routes(family).get((sender.source, sender.group))
    return route and "lan" in route.outgoing


def wait_for_silence(sender, receiver):
    wait_for(f"{sender} to stop arriving", lambda: not receiver.tally(
        sender, sender.next_packets(25)).received)


def test_returning_dr_loses_nothing(net, new_group):
    net["high"].daemons["pimd"].stop()
    running = streams(net, new_group, "far", "near")
    first = {family: sender.sent for family, (sender, _) in running.items()}
    net["high"].start()
    for family, (sender, receiver) in running.items():
        wait_for("the DR to take over",
                 lambda: forwards(net["high"], family, sender)
                 and not forwards(net["low"], family, sender))
        window = range(first[family], sender.sent)
        wait_for_delivery(sender, receiver)
        tally = receiver.tally(sender, window)
        assert tally.lost == 0 and tally.duplicated <= 2


def test_interface_without_pim_doubles_nothing(net, new_group):
    low, high = net["low"], net["high"]
    with in_both_families(high, "interface lan", "no {ip} pim"):
        for family in net.families:
            wait_for("high to overhear low", lambda: not high.json(
                f"show {ip_word(family)} pim interface json"
            )["lan"].get("pimDesignatedRouterLocal"))
        running = streams(net, new_group, "far", "near")
        for family, (sender, receiver) in running.items():
            assert not receiver.tally(sender).duplicated
            expect(high, "not-dr", sender.group)

        # With no PIM on the link, neither can know of the other.
        with in_both_families(low, "interface lan", "no {ip} pim"):
            for sender, _ in running.values():
                expect(high, "doubled", sender.group, saying="lan")
    for router in (low, high):
        router.tune("interface lan", "ip pim hello 1 30",
                    "ipv6 pim hello 1 30")
    for stream in running.values():
        wait_for_delivery(*stream)


def test_no_register_crosses_a_boundary(net, new_group, family):
    group, high = new_group(family), net["high"]
    uplink, receiver = Capture(net["rp"][high]), Receiver(net["far"], group)
    net["rp"].wait_for_route(group)
    with broken(high, "interface to-rp",
                f"{ip_word(family)} multicast boundary oil NONE"):
        sender = Sender(net["near"], group)
        expect(high, "denied", group, sender.source, saying="Registers")
        sender.next_packets()
        assert not wire.registers(uplink, group)
        assert not receiver.numbers(sender)
    wait_for_delivery(sender, receiver)


def test_boundary_holds_on_an_uplink_without_pim(net, group):
    high = net["high"]
    uplink = Capture(net["rp"][high])
    with broken(high, "interface to-rp", "no ip pim"), \
            broken(high, "interface to-rp", "ip multicast boundary NONE"):
        sender = Sender(net["near"], group)
        expect(high, "denied", group, sender.source, saying="Registers")
        sender.next_packets()
        assert not wire.registers(uplink, group)
    high.tune("interface to-rp", "ip pim hello 1 30")
    wait_for("a Register", lambda: wire.registers(uplink, group))
    net.wait_for_neighbors()


def test_rp_follows_its_accept_list_and_survives_clearing(net, new_group):
    rp, running = net["rp"], streams(net, new_group, "near", "far")
    with in_both_families(rp, "{ip} pim register-accept-list NONE"):
        for sender, receiver in running.values():
            wait_for_silence(sender, receiver)
            expect(rp, "denied", sender.group, saying="accept list")
    for family, (sender, receiver) in running.items():
        wait_for_delivery(sender, receiver)
        first = sender.sent
        rp.show(f"clear {ip_word(family)} mroute")
        wait_for_delivery(sender, receiver)
        assert receiver.tally(sender, range(first, sender.sent - 5)).lost <= 2
