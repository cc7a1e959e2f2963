# SPDX-License-Identifier: GPL-2.0-or-later
"""An RP dies, and the streams go on: under a BSR, and in an anycast set.

                     +- left  -+
    source - first --+---------+-- last - viewer
                     +- right -+

The last hop stays on the shared tree, so nothing arrives without an RP.
"""

import pytest

from netlab import Network, Receiver, Sender, wait_for, wait_for_delivery
from netlab.outside import debians_pimd
from netlab.router import ip_word

FAMILIES = 4, 6
ANYCAST = {4: "192.0.2.1", 6: "2001:db8:aaaa::1"}
ANYCAST_GROUPS = {4: "239.9.0.0/16", 6: "ff0e:9::/32"}


def lines(net, name, family):
    pim, own = f"{ip_word(family)} pim", net[name].address(family)
    yield f"{pim} bsr interval 3"
    yield f"{pim} rp {ANYCAST[family]} {ANYCAST_GROUPS[family]}"
    if name == "last":
        yield f"{pim} spt-switchover infinity-and-beyond"
    if name in ("left", "right"):
        rank = 1 if name == "right" else 2
        yield f"{pim} bsr candidate-bsr source address {own}"
        yield f"{pim} bsr candidate-rp priority {rank} source address {own}"
        yield f"{pim} bsr candidate-rp interval 3"
        for member in "left", "right":
            yield (f"{pim} anycast-rp {ANYCAST[family]} "
                   f"{net[member].address(family)}")


def route_to_anycast(net, name, member):
    net[name].ip(*(f"route replace {ANYCAST[family]} "
                   f"via {net[member][net[name]].address(family)}"
                   for family in FAMILIES))


@pytest.fixture(scope="module")
def net():
    with Network(families=FAMILIES) as net:
        first, left, right, last = map(net.router,
                                       ("first", "left", "right", "last"))
        net.chain(net.host("source"), first, last, net.host("viewer"))
        net.chain(first, left, last)
        net.chain(first, right, last)
        net.enable_pim()
        for name, router in net.routers.items():
            router.config += "".join(f"{line}\n" for family in FAMILIES
                                     for line in lines(net, name, family))
        net.build()
        for router in left, right:
            router.ip(*(f"address add {address} dev lo"
                        for address in ANYCAST.values()))
        route_to_anycast(net, "first", "left")
        route_to_anycast(net, "last", "right")
        net.start()
        yield net


def rp_of(router, family, group):
    return router.json(f"show {ip_word(family)} pim group-type {group} json"
                       ).get("rpAddress")


def streams(net, groups):
    return [(Sender(net["source"], group, rate=10),
             Receiver(net["viewer"], group)) for group in groups]


def test_streams_outlive_their_rp_and_bsr(net, new_group):
    elected = {family: new_group(family) for family in FAMILIES}

    def wait_for_rp(name):
        for family, group in elected.items():
            wait_for(f"{name} to be the RP", lambda: all(
                rp_of(net[end], family, group) == net[name].address(family)
                for end in ("first", "last")))

    wait_for_rp("right")
    by_bsr = streams(net, elected.values())
    by_anycast = streams(net, ["239.9.0.1", "ff0e:9::1"])
    for pair in by_bsr + by_anycast:
        wait_for_delivery(*pair)

    net["right"].daemons["pimd"].kill()
    route_to_anycast(net, "last", "left")
    for pair in by_anycast:
        wait_for_delivery(*pair)
    wait_for_rp("left")
    for pair in by_bsr:
        wait_for_delivery(*pair)


def test_rps_are_learnt_from_debians_pimd(net, group):
    """It takes the place of the router that the last test has killed."""
    right, last = net["right"], net["last"]
    if right.daemons["pimd"].process:
        right.daemons["pimd"].stop()
    for name in "first", "left", "last":
        net[name].configure("no ip pim bsr interval")
    address = right["to-last"].address()
    with debians_pimd(right, f"bsr-candidate {address} priority 200\n"
                      f"rp-candidate {address} time 10 priority 0\n"
                      "group-prefix 239.0.0.0 masklen 8\n"):
        wait_for("its RP set", lambda: all(
            rp_of(router, 4, group) == address
            for router in (net["first"], last)), timeout=90)
        assert last.json("show ip pim bsr json")["bsr"] == address
