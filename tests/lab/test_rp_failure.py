# SPDX-License-Identifier: GPL-2.0-or-later
"""An RP dies, and the streams go on: under a BSR, and in an anycast set.

                     +- rp -+
    source - first --+------+-- last - viewer

A third host, guest, is on a link of rp's.

first is the BSR, the second candidate RP, and the other anycast RP. last stays
on the shared tree, so nothing arrives without an RP. Neighbours never time out
and Joins are not repeated, so no recovery can wait for either.
"""

import socket
import time

import pytest

from netlab import (FRR, Capture, Network, Receiver, Sender, wait_for,
                    wait_for_delivery)
from netlab.node import family_of, socket_family
from netlab.outside import debians_pimd
from netlab.router import ip_word

FAMILIES = 4, 6
BOOTSTRAP = 4
RATE = 10
ANYCAST = {4: "192.0.2.1", 6: "2001:db8:aaaa::1"}
ANYCAST_GROUPS = {4: "239.9.0.0/16", 6: "ff0e:9::/32"}
# Of Bootstrap messages and of offers, which hold for 2.5 times as long.
INTERVAL = 2


def lines(net, router, family):
    pim, own = f"{ip_word(family)} pim", router.address(family)
    yield f"{pim} join-prune-interval 3600"
    yield f"{pim} bsr interval {INTERVAL}"
    yield f"{pim} rp {ANYCAST[family]} {ANYCAST_GROUPS[family]}"
    if router.name == "last":
        yield f"{pim} spt-switchover infinity-and-beyond"
    else:
        rank = 1 if router.name == "rp" else 2
        yield f"{pim} bsr candidate-rp priority {rank} source address {own}"
        yield f"{pim} bsr candidate-rp interval {INTERVAL}"
        for member in "first", "rp":
            yield (f"{pim} anycast-rp {ANYCAST[family]} "
                   f"{net[member].address(family)}")
    if router.name == "first":
        yield f"{pim} bsr candidate-bsr source address {own}"


def route_to_anycast(net, member):
    net["last"].ip(*(f"route replace {ANYCAST[family]} "
                     f"via {member['to-last'].address(family)}"
                     for family in FAMILIES))


@pytest.fixture(scope="module")
def net():
    with Network(families=FAMILIES) as net:
        first, rp, last = map(net.router, ("first", "rp", "last"))
        net.chain(net.host("source"), first, last, net.host("viewer"))
        net.chain(first, rp, last)
        net.link(rp, net.host("guest"))
        net.enable_pim()
        for router in first, rp, last:
            router.config = router.config.replace(
                "hello 1 30", "hello 1 infinity") + "".join(
                f"{line}\n" for family in FAMILIES
                for line in lines(net, router, family))
            router.config += "ipv6 pim embedded-rp\n"
        net.build()
        for router in first, rp:
            router.ip(*(f"address add {address} dev lo"
                        for address in ANYCAST.values()))
        route_to_anycast(net, rp)
        net.start()
        yield net


def rp_of(router, group):
    return router.json(f"show {ip_word(family_of(group))} pim group-type "
                       f"{group} json").get("rpAddress")


def streams(source, viewer, *groups):
    return [(Sender(source, group, rate=RATE), Receiver(viewer, group))
            for group in groups]


def wait_for_streams(net, pairs, way):
    """Until they are delivered, and come to last by that interface."""
    for sender, receiver in pairs:
        def comes_that_way():
            route = net["last"].kernel_routes(family_of(sender.group)).get(
                (sender.source, sender.group))
            return route and route.incoming == way

        wait_for(f"{sender} to come by {way}", comes_that_way)
        wait_for_delivery(sender, receiver, count=3)


def test_an_embedded_rp_comes_before_all_others(net):
    address = net["rp"]["to-last"].address(6)
    prefix, _, number = address.partition("::")
    group = f"ff7e:{number}40:{prefix}::1"
    pairs = streams(net["source"], net["viewer"], group)
    wait_for_streams(net, pairs, "to-rp")
    assert {rp_of(router, group)
            for router in net.routers.values()} == {address}


def test_a_register_is_copied_to_the_other_anycast_rp(net):
    """The hosts trade roles: last registers with rp, first has the Join."""
    wait_for_streams(net, streams(net["viewer"], net["source"], "239.9.0.2",
                                  "ff0e:9::2"), "to-viewer")


def announcements(capture, since, rp):
    packed = socket.inet_pton(socket_family(rp), rp)
    return sum(packet.time > since and packed in packet.payload
               for packet in capture.pim(BOOTSTRAP))


def test_streams_outlive_their_rp(net, new_group):
    first, rp, last = net["first"], net["rp"], net["last"]
    ends = net["source"], net["viewer"]
    by_bsr = streams(*ends, *map(new_group, FAMILIES))
    by_anycast = streams(*ends, "239.9.0.1", "ff0e:9::1")
    wait_for_streams(net, by_anycast + by_bsr, "to-rp")

    link = Capture(first[last])
    marks = [sender.sent for sender, _ in by_anycast + by_bsr]
    rp.daemons["pimd"].kill()
    death = time.time()
    route_to_anycast(net, first)
    wait_for_streams(net, by_anycast + by_bsr, "to-first")

    for (sender, receiver), mark in zip(by_anycast + by_bsr, marks):
        lost = receiver.tally(
            sender, range(mark, max(receiver.numbers(sender)))).lost
        print(f"{sender} was out for {lost / RATE:.1f} s")

    assert rp[last].address() in last.neighbors()
    for family in FAMILIES:
        # The BSR's own messages are the clock. The offer lapses within three;
        # a stall just before may have brought forward two more.
        assert announcements(link, death, rp.address(family)) <= 5


def test_frr_joins_the_rp_that_our_bsr_announces(net, group):
    """It takes the place of the router that the last test has killed."""
    rp = net["rp"]
    rp.config = "".join(
        f"interface {name}\n ip pim\n ip pim hello 1 30\n ip igmp\nexit\n"
        for name in ("to-first", "to-guest"))
    rp.switch_to(FRR)
    wait_for("our RP set", lambda: net["first"].address() in rp.json(
        "show ip pim rp-info json"))
    ((sender, receiver),) = streams(net["source"], net["guest"], group)
    wait_for_delivery(sender, receiver, count=3)


def test_a_stream_comes_by_the_rp_that_debians_pimd_announces(net, group):
    """It takes the same place, as BSR and as RP."""
    rp, last = net["rp"], net["last"]
    if rp.daemons["pimd"].process:
        rp.daemons["pimd"].stop()
    for router in net["first"], last:
        router.tune("no ip pim bsr interval")
    address = rp["to-last"].address()
    with debians_pimd(rp, f"bsr-candidate {address} priority 200\n"
                      f"rp-candidate {address} time 10 priority 0\n"
                      "group-prefix 239.0.0.0 masklen 8\n"):
        wait_for("its RP set", lambda: all(
            rp_of(router, group) == address
            for router in (net["first"], last)), timeout=90)
        assert last.json("show ip pim bsr json")["bsr"] == address
        wait_for_streams(net, streams(net["source"], net["viewer"], group),
                         "to-rp")
