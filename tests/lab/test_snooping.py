# SPDX-License-Identifier: GPL-2.0-or-later
"""A source behind a snooping Linux bridge, whose DR is not the querier.

    source -+- dr - viewer
    querier-+
"""

import json

import pytest

from netlab import (Capture, Network, Node, Receiver, Sender, wait_for,
                    wait_for_delivery)

SILENT = ["interface lan", "no ipv6 multicast router-discovery", "exit"]


@pytest.fixture(scope="module")
def net():
    with Network(families=(6,)) as net:
        querier, dr = net.router("querier"), net.router("dr")
        net.lan("lan", net.host("source"), querier, dr)
        net.link(dr, net.host("viewer"))
        net.enable_pim(dr)
        for router in querier, dr:
            router.config += "\n".join([
                "interface lan", "ipv6 mld query-interval 2",
                "ipv6 mld query-max-response-time 5", *SILENT, ""])
        net.start()
        yield net


def router_ports(switch):
    (table,) = json.loads(switch.run("bridge", "-details", "-json", "mdb"))
    return {row["port"] for row in table["router"].get("switch", [])}


def test_the_bridge_learns_of_the_dr(net, new_group):
    dr, switch, group = net["dr"], Node("lan", 0), new_group(6)
    wait_for("the election", lambda: net["querier"]["lan"].link_local
             in dr.show("show ipv6 mld interface json"))
    switch.ip("link set switch type bridge mcast_snooping 1 "
              "mcast_mld_version 2")
    wait_for("a query", lambda: router_ports(switch) == {"to-querier"})
    # Until hosts have had the time to answer it, the bridge floods.
    sender = Sender(net["source"], group)
    receiver = Receiver(net["viewer"], group)
    dr.wait_for_route(group)
    Capture(dr["lan"]).wait_for_silence(sender)

    dr.tune("interface lan", "ipv6 multicast router-discovery")
    wait_for_delivery(sender, receiver)
    assert router_ports(switch) == {"to-querier", "to-dr"}
