# SPDX-License-Identifier: GPL-2.0-or-later
"""The network of examples/, with our daemons everywhere.

    source - first-hop - rp-a ==MSDP== rp-b - last-hop - receiver
"""

import socket
import time

import pytest

from netlab import (Capture, Receiver, Sender, Tally, domains, wait_for,
                    wait_for_all, wait_for_delivery, wire)

IGMP_REPORTS = {2: 0x16, 3: 0x22}
QUERY_RESPONSE_SECONDS = 10


@pytest.fixture(scope="module")
def net():
    with domains.describe() as network:
        network.start()
        domains.wait_for_msdp(network)
        yield network


def capture_path(net):
    """The links from the first hop down to the receiver."""
    path = (*domains.ROUTERS, "receiver")
    return [Capture(net[a][net[b]]) for a, b in zip(path, path[1:])]


def wait_for_source_active(net, sender):
    return wait_for("the SA", lambda: net["rp-b"].json(
        "show ip msdp sa json").get(sender.group, {}).get(sender.source))


@pytest.fixture(params=[2, 3], ids=["igmpv2", "igmpv3"])
def igmp_version(request, net):
    setting = "net.ipv4.conf.to-last-hop.force_igmp_version"
    net["receiver"].sysctl(setting, request.param)
    if request.param == 2:
        # Linux still sends the IGMPv3 reports that it had scheduled, and would
        # add our group to them. An answer to a query is the latest of those.
        time.sleep(QUERY_RESPONSE_SECONDS + 1)
    yield request.param
    net["receiver"].sysctl(setting, 0)


def test_daemons_run_as_frr(net):
    for daemon in net.daemons:
        with open(f"/proc/{daemon.process.pid}/status") as status:
            (uids,) = [line for line in status if line.startswith("Uid:")]
        assert "0" not in uids.split()[1:3], daemon


def test_receiver_first(net, group):
    shared_tree = Capture(net["rp-b"]["to-last-hop"])
    registers = Capture(net["rp-a"]["to-first-hop"])
    receiver = Receiver(net["receiver"], group)
    wire.wait_for_entry(shared_tree, wire.Entry("join", "*", group))
    sender = Sender(net["source"], group)
    wait_for_delivery(sender, receiver)

    assert wire.registers(registers, group)[0].destination == "10.255.0.2"
    assert wait_for_source_active(net, sender)["rp"] == "10.255.0.2"
    path = ("source", *domains.ROUTERS, "receiver")
    for before, name, after in zip(path, path[1:], path[2:]):
        def is_settled():
            route = net[name].kernel_routes()[sender.source, group]
            return (route.incoming == f"to-{before}"
                    and route.outgoing == {f"to-{after}"})

        wait_for(f"{name} to forward in the kernel alone", is_settled)


def test_flow_of_one_packet_crosses_domains(net, group):
    receiver = Receiver(net["receiver"], group)
    net["rp-b"].wait_for_route(group)
    sender = Sender(net["source"], group, count=1)
    assert wait_for_all(sender, receiver) == Tally(1, 1, 0)


def test_source_first(net, group):
    links = capture_path(net)
    sender = Sender(net["source"], group)
    wait_for_source_active(net, sender)
    wait_for("a Register-Stop", lambda: links[0].pim(wire.REGISTER_STOP))
    window = sender.next_packets()
    assert not any(link.numbers(sender, window) for link in links)
    wait_for_delivery(sender, Receiver(net["receiver"], group))


def test_ssm_needs_no_rp_and_brings_only_the_chosen_source(net, new_group):
    group = new_group(ssm=True)
    net["source"].ip("address replace 10.0.1.99/24 dev to-first-hop")
    links = capture_path(net)
    receiver = Receiver(net["receiver"], group,
                        include=[net["source"].address()])
    wanted = Sender(net["source"], group)
    other = Sender(net["source"], group, source="10.0.1.99")
    wait_for_delivery(wanted, receiver)

    assert not any(link.numbers(other) for link in links)
    assert not wire.registers(links[0], group)
    assert group not in net["rp-b"].json("show ip msdp sa json")
    assert {entry for link in links for entry in wire.joins_and_prunes(link)
            if entry.group == group} == {
                wire.Entry("join", wanted.source, group)}


def test_leave_prunes_the_tree(net, group, igmp_version):
    links = capture_path(net)
    receiver = Receiver(net["receiver"], group)
    sender = Sender(net["source"], group)
    wait_for_delivery(sender, receiver)
    assert {packet.payload[0] for packet
            in links[-1].packets(socket.IPPROTO_IGMP)
            if packet.source == net["receiver"].address()
            and socket.inet_aton(group) in packet.payload} == {
                IGMP_REPORTS[igmp_version]}

    receiver.leave()
    wire.wait_for_entry(links[2], wire.Entry("prune", "*", group))
    for link in links[:2]:
        wire.wait_for_entry(link, wire.Entry("prune", sender.source, group))
    for link in links:
        link.wait_for_silence(sender)

    wait_for_delivery(sender, Receiver(net["receiver"], group))


def test_restarts_on_the_rps_lose_no_packet(net, group):
    """On the shared tree, only the SA keeps the flow between the domains."""
    rp_a, rp_b = net["rp-a"], net["rp-b"]
    net["last-hop"].tune("ip pim spt-switchover infinity-and-beyond")
    receiver = Receiver(net["receiver"], group)
    sender = Sender(net["source"], group, rate=10)
    wait_for_delivery(sender, receiver)
    first = sender.sent

    rp_a.daemons["msdpd"].crash()
    for name in ("zebra", "msdpd", "pimd"):
        rp_b.daemons[name].crash()
    net.start()
    wait_for_source_active(net, sender)
    wait_for("rp-b to relearn", lambda: rp_b.json(
        "show ip pim upstream json")[group][sender.source]["joinState"]
        == "Joined")
    wait_for_delivery(sender, receiver)
    window = range(first, max(receiver.numbers(sender)))
    assert receiver.tally(sender, window).perfect
