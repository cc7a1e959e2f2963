# SPDX-License-Identifier: GPL-2.0-or-later
"""Streams that only MSDP can bring to their receivers."""

from netlab import (FRR, Receiver, Sender, Tally, wait_for,
                    wait_for_delivery)

ANYCAST = "10.254.0.1"
SPEAKER = ("pimd", "msdpd")


def peers(router):
    return router.json("show ip msdp peer detail json").values()


def wait_for_sessions(*routers):
    wait_for("the MSDP sessions", lambda: all(
        peer["state"] == "established"
        for router in routers for peer in peers(router)))


def test_frr_peers_in_both_tcp_roles(net, group):
    """Three domains in a row. low connects to us, and we connect to high."""
    low = net.router("low", suite=FRR, daemons=SPEAKER)
    ours = net.router("ours", daemons=SPEAKER)
    high = net.router("high", suite=FRR, daemons=SPEAKER)
    routers = low, ours, high
    net.chain(*routers)
    hosts = [net.host(f"{router}-pc") for router in routers]
    for router, host in zip(routers, hosts):
        net.link(router, host)
        router.config += (f"ip pim rp {router.address()} 224.0.0.0/4\n"
                          "ip msdp timers 60 75 1\n")
    for near, far in (low, ours), (ours, low), (ours, high), (high, ours):
        near.config += (f"ip msdp peer {far[near].address()} "
                        f"source {near[far].address()}\n")
    net.enable_pim()
    net.start()
    wait_for_sessions(*routers)

    receivers = [Receiver(host, group) for host in hosts]
    for router in routers:
        router.wait_for_route(group)
    for host in hosts:
        wait_for_delivery(Sender(host, group), *receivers)

    # Each understood all that the other sent, data in SAs included.
    assert [peer["lastReset"] for peer in peers(ours)] == ["-", "-"]
    assert all(peer["dataSent"] for peer in peers(ours))
    assert [peer["connAttempts"] > 0 for peer in peers(ours)] == [False, True]


def test_an_anycast_rp_dies_while_traffic_flows(net, new_group):
    """RFC 3446. The first hop is nearer to west, and the last hop to east.

        source - first < west > last - viewer
                       < east >
    """
    first, last = net.router("first"), net.router("last")
    west, east = (net.router(name, daemons=SPEAKER)
                  for name in ("west", "east"))
    source, viewer = net.host("source"), net.host("viewer")
    net.chain(source, first, west, last, viewer)
    net.chain(first, east, last)
    net.link(west, east)
    for router in net.routers.values():
        router.config += f"ip pim rp {ANYCAST} 224.0.0.0/4\n"
    for rp, other in (west, east), (east, west):
        rp.config += ("ip msdp timers 60 75 1\n"
                      f"ip msdp mesh-group pair source {rp.address()}\n"
                      f"ip msdp mesh-group pair member {other.address()}\n")
    net.enable_pim()
    net.build()
    for rp in west, east:
        rp.ip(f"address add {ANYCAST}/32 dev lo")
    first.ip(f"route add {ANYCAST} via {west[first].address()} metric 10",
             f"route add default via {east[first].address()} metric 200")
    last.ip(f"route add default via {east[last].address()} metric 200")
    net.start()
    wait_for_sessions(west, east)

    groups = burst, flowing, later = new_group(), new_group(), new_group()
    receivers = {group: Receiver(viewer, group) for group in groups}
    for group in groups:
        east.wait_for_route(group)

    single = Sender(source, burst, count=1)
    wait_for("the one packet", lambda: receivers[burst].numbers(single))
    stream = Sender(source, flowing)
    wait_for_delivery(stream, receivers[flowing])
    assert receivers[burst].tally(single) == Tally(1, 1, 0)
    assert east.json("show ip msdp sa json")[flowing][stream.source][
        "rp"] == west.address()

    for daemon in west.daemons.values():
        daemon.kill()
    for neighbor in first, last, east:
        neighbor.ip("link set dev to-west down")
    wait_for_delivery(stream, receivers[flowing])
    wait_for_delivery(Sender(source, later), receivers[later])
    assert east.json("show ip msdp sa json")[later][stream.source][
        "local"] == "yes"
