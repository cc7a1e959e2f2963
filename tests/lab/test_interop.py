# SPDX-License-Identifier: GPL-2.0-or-later
"""The network of examples/, with Debian's FRR pimd in one position."""

import pytest

from netlab import (FRR, OURS, Capture, Receiver, Sender, domains,
                    wait_for_delivery, wire)


@pytest.fixture(scope="module")
def net():
    with domains.describe() as network:
        network.start()
        yield network


@pytest.fixture(params=domains.ROUTERS)
def position(request, net):
    """FRR's pimd starts where zebra has its addresses and routes already.
    If they arrive while it is being configured, it may never join the RP."""
    for name, router in net.routers.items():
        suite = FRR if name == request.param else OURS
        if router.suite != suite:
            router.switch_to(suite)
    net.wait_for_neighbors()
    return request.param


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
