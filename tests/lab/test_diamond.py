# SPDX-License-Identifier: GPL-2.0-or-later
"""Trees where the way to the RP is not the way to the source.

                     +- side -+
    source - first --+        +-- last - viewer
                     +-- rp --+
"""

import pytest

from netlab import (Capture, Network, Receiver, Sender, Tally, wait_for,
                    wait_for_all, wait_for_delivery, wire)
from netlab.router import ip_word


@pytest.fixture(scope="module")
def net():
    with Network(families=(4, 6)) as network:
        first, side, rp, last = map(network.router,
                                    ("first", "side", "rp", "last"))
        network.chain(network.host("source"), first, side, last,
                      network.host("viewer"))
        network.chain(first, rp, last)
        network.enable_pim(rp)
        network.start()
        yield network


def join(net, group):
    """A receiver whose shared tree has reached the RP."""
    receiver = Receiver(net["viewer"], group)
    net["rp"].wait_for_route(group)
    return receiver


def test_flow_of_one_packet_arrives(net, new_group, family):
    receiver = join(net, new_group(family))
    sender = Sender(net["source"], receiver.group, count=1)
    assert wait_for_all(sender, receiver) == Tally(1, 1, 0)


def test_both_switches_lose_and_double_nothing(net, new_group, family):
    group = new_group(family)
    to_rp, from_rp, from_side = (Capture(net["first"]["to-rp"]),
                                 Capture(net["last"]["to-rp"]),
                                 Capture(net["last"]["to-side"]))
    receiver = join(net, group)
    sender = Sender(net["source"], group, rate=50, size=1500)
    wire.wait_for_entry(to_rp, wire.Entry("join", sender.source, group))
    wire.wait_for_entry(from_side, wire.Entry("join", sender.source, group))
    wire.wait_for_entry(from_rp,
                        wire.Entry("prune", sender.source, group, rpt=True))
    for link in (from_rp, to_rp):
        link.wait_for_silence(sender)

    def registers_have_stopped():
        before = len(wire.registers(to_rp, group))
        sender.next_packets()
        return len(wire.registers(to_rp, group)) == before > 0

    wait_for("the Registers to stop", registers_have_stopped)
    sender.stop()
    assert wait_for_all(sender, receiver).perfect, receiver.numbers(sender)
    assert 0 in from_rp.numbers(sender)


def test_joined_source_is_in_the_kernel_before_it_sends(net, new_group,
                                                        family):
    source, group = net["source"].address(family), new_group(family, ssm=True)
    receiver = Receiver(net["viewer"], group, include=[source])
    path = ("source", "first", "side", "last", "viewer")
    for before, name, after in zip(path, path[1:], path[2:]):
        route = wait_for(f"the entry on {name}", lambda: net[name]
                         .kernel_routes(family).get((source, group)))
        assert (route.incoming, route.packets) == (f"to-{before}", 0)
        assert f"to-{after}" in route.outgoing

    # Far more than the few that the kernel holds for a missing entry.
    burst = Sender(net["source"], group, count=100, rate=1e6)
    assert wait_for_all(burst, receiver) == Tally(100, 100, 0)


@pytest.mark.parametrize("ssm", [False, True], ids=["asm", "ssm"])
def test_tree_follows_the_route_to_the_source(net, new_group, family, ssm):
    group, last = new_group(family, ssm), net["last"]
    from_rp, from_side = Capture(last["to-rp"]), Capture(last["to-side"])
    sender = Sender(net["source"], group)
    receiver = Receiver(net["viewer"], group,
                        include=[sender.source] if ssm else [])
    wait_for("the source tree", lambda: from_side.numbers(sender))
    from_rp.wait_for_silence(sender)

    better = (f"{net['source'].interface.prefix(family)} metric 10 "
              f"via {net['rp'][last].address(family)}")
    last.ip(f"route add {better}")
    try:
        wire.wait_for_entry(from_side,
                            wire.Entry("prune", sender.source, group))
        from_side.wait_for_silence(sender)
        wait_for_delivery(sender, receiver)
    finally:
        last.ip(f"route delete {better}")
    from_rp.wait_for_silence(sender)
    wait_for_delivery(sender, receiver)


def test_shared_tree_follows_the_route_to_the_rp(net, new_group, family):
    group, last = new_group(family), net["last"]
    from_rp, from_side = Capture(last["to-rp"]), Capture(last["to-side"])
    join(net, group)
    better = (f"{net['rp'].address(family)} metric 10 "
              f"via {net['side'][last].address(family)}")
    last.ip(f"route add {better}")
    try:
        wire.wait_for_entry(from_side, wire.Entry("join", "*", group))
        wire.wait_for_entry(from_rp, wire.Entry("prune", "*", group))
    finally:
        last.ip(f"route delete {better}")
    wire.wait_for_entry(from_side, wire.Entry("prune", "*", group))


def test_shared_tree_alone_if_told_never_to_switch(net, new_group, family):
    never = f"{ip_word(family)} pim spt-switchover infinity-and-beyond"
    from_side = Capture(net["last"]["to-side"])
    net["last"].tune(never)
    try:
        receiver = join(net, new_group(family))
        sender = Sender(net["source"], receiver.group)
        wait_for_delivery(sender, receiver)
        assert not from_side.numbers(sender)
    finally:
        net["last"].tune(f"no {never}")
    wait_for("the source tree", lambda: from_side.numbers(sender))
    wait_for_delivery(sender, receiver)
