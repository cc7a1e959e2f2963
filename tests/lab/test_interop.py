# SPDX-License-Identifier: GPL-2.0-or-later
"""The network of examples/, with Debian's FRR pimd in one position."""

import pytest

from netlab import (Capture, Receiver, Sender, domains, wait_for_delivery,
                    wire)


# FRR can miss a report or a route while it starts, and by default would try
# again only after a minute or two.
QUICKER = "ip pim join-prune-interval 10\n"
QUICKER_QUERIES = """\
interface to-receiver
 ip igmp query-max-response-time 30
 ip igmp query-interval 10
exit
"""


@pytest.fixture
def net(position):
    with domains.describe(frr_at=[position]) as network:
        network[position].config += QUICKER
        network["last-hop"].config += QUICKER_QUERIES
        network.start()
        yield network


@pytest.mark.parametrize("position", domains.ROUTERS)
def test_stream_arrives_and_is_pruned(net, position, new_group):
    domains.wait_for_msdp(net)
    source, viewer = net["source"], net["receiver"]
    first_link = Capture(net["first-hop"]["to-rp-a"])
    between = Capture(net["rp-a"]["to-rp-b"])

    receivers = [Receiver(viewer, new_group()),
                 Receiver(viewer, new_group(ssm=True),
                          include=[source.address()])]
    net["rp-b"].wait_for_route(receivers[0].group)
    senders = [Sender(source, receiver.group) for receiver in receivers]
    for sender, receiver in zip(senders, receivers):
        wait_for_delivery(sender, receiver)

    for receiver in receivers:
        receiver.leave()
    for sender in senders:
        between.wait_for_silence(sender)
        # As the source's RP, FRR stays joined though nobody listens.
        prune = wire.Entry("prune", sender.source, sender.group)
        if (position != "rp-a"
                or prune in wire.joins_and_prunes(first_link)):
            first_link.wait_for_silence(sender)
