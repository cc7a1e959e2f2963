# SPDX-License-Identifier: GPL-2.0-or-later
"""LANs shared with two other implementations: FRR's, and Debian's pimd.

         +- ours-up -+- ours-down - left
    top -+           |
         +- peer-up -+- peer-down - right
       upper       lower

Each lower router's routes lead through the upper router of the other make.
"""

import contextlib

import pytest

from netlab import (FRR, Capture, Network, Receiver, Sender, wait_for,
                    wait_for_delivery, wire)
from netlab.outside import debians_pimd

# The groups of each RP. Debian's pimd cannot be one on a loopback.
RANGES = {"ours-up": "239.1.0.0/16", "peer-up": "239.2.0.0/16"}


def describe(net, peer_daemons):
    top, left, right = map(net.host, ("top", "left", "right"))
    ours_up, ours_down = map(net.router, ("ours-up", "ours-down"))
    peer_up, peer_down = (net.router(name, suite=FRR, daemons=peer_daemons)
                          for name in ("peer-up", "peer-down"))
    net.lan("upper", top, ours_up, peer_up)
    net.lan("lower", ours_up, ours_down, peer_up, peer_down)
    net.link(ours_down, left)
    net.link(peer_down, right)
    net.enable_pim()
    for router in net.routers.values():
        for name, groups in RANGES.items():
            router.config += (f"ip pim rp {net[name]['upper'].address()} "
                              f"{groups}\n")
        if "pimd" not in router.daemons:
            router.config = ""
    # After a Prune on a LAN, Debian's pimd waits a third of the holdtime.
    ours_down.config += "ip pim join-prune-interval 5\n"
    # As RP, it joins for a late receiver only on the next Register.
    ours_down.config += "ip pim register-suppress-time 11\n"
    net.build()
    ours_down.ip(f"route replace {top.interface.prefix()} metric 100 "
                 f"via {peer_up['lower'].address()}")


def debians_config(net):
    return "spt-threshold packets 0 interval 5\n" + "".join(
        f"rp-address {net[name]['upper'].address()} {groups}\n"
        for name, groups in RANGES.items())


@pytest.fixture(scope="module", params=["frr", "pimd"])
def net(request):
    with Network() as network, contextlib.ExitStack() as peers:
        describe(network, ["pimd"] if request.param == "frr" else [])
        network.start()
        if request.param == "pimd":
            for name in ("peer-up", "peer-down"):
                peers.enter_context(debians_pimd(network[name],
                                                 debians_config(network)))
        for router in network["ours-up"], network["ours-down"]:
            others = {end.address() for end in network.peers(router["lower"])}
            wait_for("the peers' Hellos", lambda: others <= router.neighbors())
        yield network


def served_by(rp, group):
    return RANGES[rp].removesuffix("0.0/16") + group.split(".", 2)[2]


@pytest.mark.parametrize("source, rp, viewer", [
    ("left", "peer-up", "top"), ("right", "ours-up", "left")])
def test_one_make_registers_with_the_other(net, group, source, rp, viewer):
    group = served_by(rp, group)
    lan = Capture(net[rp]["lower"])
    receiver, sender = Receiver(net[viewer], group), Sender(net[source], group)
    wait_for_delivery(sender, receiver)
    assert wire.registers(lan, group)

    def registers_have_stopped():
        before = len(wire.registers(lan, group))
        sender.next_packets()
        return len(wire.registers(lan, group)) == before

    wait_for("the Registers to stop", registers_have_stopped)
    wait_for_delivery(sender, receiver)


@pytest.fixture
def igmpv2(net):
    """Debian's pimd is slow to act on the leave of an IGMPv3 host."""
    setting = "net.ipv4.conf.to-peer-down.force_igmp_version"
    net["right"].sysctl(setting, 2)
    yield
    net["right"].sysctl(setting, 0)


@pytest.mark.parametrize("viewer", ["left", "right"])
def test_one_make_joins_and_prunes_through_the_other(net, group, viewer,
                                                     igmpv2):
    group = served_by("peer-up" if viewer == "left" else "ours-up", group)
    lan = Capture(net["ours-up"]["lower"])
    receiver, sender = Receiver(net[viewer], group), Sender(net["top"], group)
    wait_for_delivery(sender, receiver)
    receiver.leave()
    wire.wait_for_entry(lan, wire.Entry("prune", "*", group))
    lan.wait_for_silence(sender)


def test_assert_leaves_one_forwarder(net, new_group):
    source, group = net["top"].address(), new_group(ssm=True)
    lan = Capture(net["ours-down"]["lower"])
    sender = Sender(net["top"], group)
    receivers = [Receiver(net[name], group, include=[source])
                 for name in ("left", "right")]
    wait_for("an Assert", lambda: lan.pim(wire.ASSERT))
    wait_for_delivery(sender, *receivers, count=50)

    receivers[1].leave()
    wire.wait_for_entry(lan, wire.Entry("prune", source, group))
    wait_for_delivery(sender, receivers[0], count=100)
