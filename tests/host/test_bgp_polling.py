# SPDX-License-Identifier: GPL-2.0-or-later
"""What our questions leave in bgpd's log under `log commands`."""

import math
import time

from netlab import Network, wait_for

PREFIX = "192.0.2.0/24"


def bgp(number, peer):
    return (f"router bgp {number}\n no bgp ebgp-requires-policy\n"
            " no bgp network import-check\n"
            f" neighbor {peer} remote-as external\n"
            f" neighbor {peer} timers connect 1\n")


def multicast(peer, *lines):
    return ["address-family ipv4 multicast", f"neighbor {peer} activate",
            *lines]


def test_only_a_family_in_use_is_asked_about_often(namespaces):
    with Network() as net:
        r = net.router("r", "log commands\n" + bgp(1, "10.0.1.2"),
                       daemons=["bgpd", "pimd", "msdpd"])
        net.link(r, net.router("far", bgp(2, "10.0.1.1") + "\n".join(
            multicast("10.0.1.1", f"network {PREFIX}\n")), daemons=["bgpd"]))
        start = time.monotonic()
        net.start()

        def asked(family):
            return r.daemons["bgpd"].log().count(f"ipv{family} multicast sum")

        def doubling_intervals():
            return math.log2(time.monotonic() - start + 1) + 1

        wait_for("some questions", lambda: asked(6) >= 3)
        assert asked(6) <= doubling_intervals()
        assert asked(4) <= 2 * doubling_intervals()

        r.configure("router bgp 1", *multicast("10.0.1.2"))
        wait_for("the route",
                 lambda: PREFIX in r.json("show ip pim mrib json"))
        before = asked(4), asked(6)
        wait_for("five more", lambda: asked(4) >= before[0] + 5)
        assert asked(6) <= before[1] + 2
