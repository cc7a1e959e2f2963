# SPDX-License-Identifier: GPL-2.0-or-later
"""Static routes on a real kernel, and a reload under traffic.

    source - first - last - viewer          last is the RP
               |
            monitor                         no protocol runs on this link
"""

import pytest

from netlab import (Capture, Network, Receiver, Sender, wait_for, wait_for_all,
                    wait_for_delivery)
from netlab.router import ip_word
from reloading import reload


@pytest.fixture(scope="module")
def net():
    with Network(families=(4, 6)) as network:
        first = network.router("first")
        last = network.router("last", daemons=("pimd", "msdpd"))
        network.chain(network.host("source"), first, last,
                      network.host("viewer"))
        network.enable_pim(rp=last)
        network.link(first, network.host("monitor"))
        network.start()
        yield network


@pytest.mark.parametrize("with_source", [True, False])
def test_a_static_route_forwards_beside_pim(net, new_group, family,
                                            with_source):
    first, group = net["first"], new_group(family)
    source = net["source"].address(family)
    line = (f"{ip_word(family)} mroute to-monitor {group} "
            + source * with_source)
    first.tune("interface to-source", line)
    wait_for("the interface", lambda: "to-monitor"
             in first.kernel_interfaces(family).values())
    monitor = Receiver(net["monitor"], group)
    viewer = Receiver(net["viewer"], group)
    net["last"].wait_for_route(group)

    sender = Sender(net["source"], group)
    wait_for_delivery(sender, monitor, viewer)
    assert monitor.tally(sender, range(15)).perfect

    first.tune("interface to-source", f"no {line}")
    link = Capture(first["to-monitor"])
    wait_for_delivery(sender, viewer)
    assert not link.numbers(sender)


def test_an_untouched_flow_loses_nothing_in_a_reload(net, group):
    last = net["last"]
    kept = last.vtysh("show running-config no-header")
    last.configure("ip pim rp 192.0.2.1 238.0.0.0/8",
                   "ip msdp peer 192.0.2.2 source 192.0.2.1")
    viewer = Receiver(net["viewer"], group)
    last.wait_for_route(group)
    sender = Sender(net["source"], group)
    wait_for_delivery(sender, viewer)

    reload(last, kept + "ip msdp peer 192.0.2.3 source 192.0.2.1\n"
           "interface to-first\n ip pim hello 5\nexit\n"
           "interface to-viewer\n ip igmp query-interval 60\nexit\n")
    sender.stop()
    assert wait_for_all(sender, viewer).perfect
    assert list(last.json("show ip msdp peer json")) == ["192.0.2.3"]
    assert "192.0.2.1" not in last.show("show ip pim rp-info")


def test_a_lone_router_is_its_own_rp_by_the_loopback_address(net, new_group,
                                                             family):
    """Last, since it makes a member's link of the monitor's."""
    first, group, ip = net["first"], new_group(family), ip_word(family)
    rp = "127.0.0.1 {}/32" if family == 4 else "::1 {}/128"
    first.tune(f"{ip} pim rp {rp.format(group)}", "interface to-monitor",
               f"{ip} pim", "ip igmp" if family == 4 else "ipv6 mld")
    wait_for("the interface", lambda: "to-monitor"
             in first.kernel_interfaces(family).values())
    monitor = Receiver(net["monitor"], group)
    first.wait_for_route(group)
    uplink = Capture(first["to-last"])
    sender = Sender(net["source"], group, count=20)
    assert wait_for_all(sender, monitor).perfect
    assert not uplink.numbers(sender)
