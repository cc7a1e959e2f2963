# SPDX-License-Identifier: GPL-2.0-or-later
"""PIM's show and clear commands, with traffic flowing.

    source - first - last - viewer          first is the RP
"""

import pytest

from netlab import Network, Receiver, Sender, wait_for, wait_for_delivery


@pytest.fixture(scope="module")
def net():
    with Network() as network:
        source, viewer = network.host("source"), network.host("viewer")
        first, last = network.router("first"), network.router("last")
        network.chain(source, first, last, viewer)
        network.enable_pim(rp=first)
        network.start()
        yield network


def test_counters_follow_the_stream_and_clear(net, group):
    source, first, last = net["source"].address(), net["first"], net["last"]

    def counted():
        return last.json("show ip mroute count json")[group][source]

    receiver, sender = Receiver(net["viewer"], group), Sender(net["source"],
                                                              group)
    wait_for_delivery(sender, receiver)
    assert first.json("show ip pim upstream json")[group][source][
        "firstHopRouter"]
    assert "C" in last.json("show ip mroute json")[group][source]["flags"]
    assert last.json("show ip multicast count json")["to-viewer"][
        "pktsOut"] >= 15

    last.vtysh("clear ip mroute")
    wait_for_delivery(sender, receiver)
    first.vtysh("clear ip mroute")
    wait_for_delivery(sender, receiver)
    sender.stop()
    wait_for("the last packet",
             lambda: sender.sent - 1 in receiver.numbers(sender))
    assert counted()["packets"] == last.kernel_routes()[source, group].packets

    last.vtysh("clear ip mroute count")
    Sender(net["source"], group, count=5, size=200).finish()
    wait_for("five packets", lambda: counted()["packets"] == 5)
    assert counted()["bytes"] == 1000
