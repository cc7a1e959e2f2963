# SPDX-License-Identifier: GPL-2.0-or-later
"""Interfaces that come, go and change under a running stream.

    source - r - viewer
"""

import pytest

from netlab import (Capture, Network, Receiver, Sender, wait_for,
                    wait_for_delivery, wire)

LINK = "to-viewer"


@pytest.fixture(scope="module")
def net():
    with Network(families=(4, 6)) as network:
        router = network.router("r")
        network.chain(network.host("source"), router, network.host("viewer"))
        network.enable_pim(router)
        router.config += "interface spare\n ip pim\n ipv6 pim\nexit\n"
        network.start()
        yield network


@pytest.fixture
def streams(net, new_group):
    """One for each family, flowing."""
    pairs = [(Sender(net["source"], group), Receiver(net["viewer"], group))
             for group in map(new_group, net.families)]
    wait_for_streams(pairs)
    return pairs


def wait_for_streams(streams):
    for stream in streams:
        wait_for_delivery(*stream)


def wait_until_routed(router, name, routed=True):
    for family in (4, 6):
        wait_for(f"{name} to be {'in' if routed else 'out of'} the kernel",
                 lambda: routed == (
                     name in router.kernel_interfaces(family).values()))


def addresses(end):
    return [f"address replace {address} dev {end.name}" for address in (
        f"{end.address(4)}/24", f"{end.address(6)}/64",
        f"{end.link_local}/64")]


def spare_addresses(number):
    return [f"address add 10.9.{number}.1/24 dev spare",
            f"address add fe80::{number}/64 dev spare"]


def test_interface_is_used_only_while_it_is_usable(net):
    router = net["r"]

    def assert_unused():
        for family, word in ((4, "ip"), (6, "ipv6")):
            wait_for("the reason", lambda: router.json(
                f"show {word} pim interface json")["spare"]["downReason"])
        wait_until_routed(router, "spare", False)

    assert_unused()
    router.ip("link add spare type dummy", *spare_addresses(1))
    assert_unused()
    router.ip("link set spare up")
    wait_until_routed(router, "spare")
    router.ip("address flush dev spare")
    assert_unused()
    router.ip(*spare_addresses(2))
    wait_until_routed(router, "spare")
    router.ip("link delete spare")
    assert_unused()


def test_churn_leaks_nothing_and_spares_other_streams(net, streams):
    router, pimd = net["r"], net["r"].daemons["pimd"]
    files, first = pimd.open_files(), [sender.sent for sender, _ in streams]
    # More rounds than the kernel has slots.
    for number in range(1, 34):
        router.ip("link add other type dummy", "link set other name spare up",
                  *spare_addresses(number))
        wait_until_routed(router, "spare")
        router.ip("link delete spare")
    router.ip("link add spare up type dummy", *spare_addresses(255))
    wait_for("the last address", lambda: "10.9.255.1" in router.show(
        "show ip pim interface json"))
    wait_until_routed(router, "spare")
    router.ip("link delete spare")

    wait_for("the sockets to close", lambda: pimd.open_files() <= files)
    for start, (sender, receiver) in zip(first, streams):
        window = range(start, sender.sent)
        wait_for_delivery(sender, receiver)
        assert receiver.tally(sender, window).perfect


def test_renamed_away_and_back(net, streams):
    router = net["r"]
    router.ip(f"link set {LINK} down", f"link set {LINK} name other up")
    wait_until_routed(router, "other", False)
    router.ip("link set other down", f"link set other name {LINK} up",
              *addresses(router[LINK]))
    wait_for_streams(streams)


def test_moved_to_a_vrf_and_back(net, streams):
    router = net["r"]
    router.ip("link add red up type vrf table 10",
              f"link set {LINK} master red", *addresses(router[LINK]))
    wait_until_routed(router, LINK, False)
    router.ip(f"link set {LINK} nomaster", *addresses(router[LINK]))
    wait_for_streams(streams)


def test_flap_with_a_static_group_and_a_host(net, new_group, streams):
    router, group = net["r"], new_group(ssm=True)
    static = Sender(net["source"], group)
    router.configure(f"interface {LINK}",
                     f"ip igmp join {group} {static.source}")
    link = Capture(net["viewer"].interface)
    for _ in range(2):
        router.ip(f"link set {LINK} down")
        wait_until_routed(router, LINK, False)
        router.ip(f"link set {LINK} up", *addresses(router[LINK]))
        wait_for("the static group",
                 lambda: link.numbers(static, static.next_packets()))
        wait_for_streams(streams)


def test_one_of_two_link_local_addresses_goes(net, streams):
    router, old = net["r"], net["r"][LINK].link_local
    link = Capture(net["viewer"].interface)
    router.ip(f"address add fe80::ffff/64 dev {LINK}",
              f"address delete {old}/64 dev {LINK}")
    wait_for("a Hello from the other address", lambda: "fe80::ffff" in {
        packet.source for packet in link.pim(wire.HELLO)})
    wait_for_streams(streams)
