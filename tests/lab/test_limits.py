# SPDX-License-Identifier: GPL-2.0-or-later
"""More interfaces than Linux routes, and more flows than anyone wants.

    source - r ==39 links== viewer, beside 260 interfaces that nobody uses
"""

import re
import resource
import socket

import pytest

from netlab import Network, Receiver, Sender, wait_for, wait_for_delivery
from netlab.node import drain, socket_family
from netlab.router import ip_word
from netlab.traffic import PORT

KERNEL_LIMIT = 31
LINKS = [f"e{number}" for number in range(1, 40)]
FLOWS = 1000
RTNLGRP_IPV4_NETCONF = 24


def enabling(names, no=""):
    return [line for name in names for line in (
        f"interface {name}", f"{no}ip pim", f"{no}ip igmp", f"{no}ipv6 pim",
        f"{no}ipv6 mld", "exit")]


@pytest.fixture(scope="module")
def net():
    with Network(families=(4, 6)) as network:
        router, viewer = network.router("r"), network.host("viewer")
        network.link(network.host("source"), router)
        for name in LINKS:
            network.link(router, viewer, name=name)
        router.config = "\n".join([
            f"ip pim rp {router['to-source'].address(4)} 239.0.0.0/8",
            f"ipv6 pim rp {router['to-source'].address(6)} ff0e::/16",
            *enabling(["to-source", *LINKS[:2]]), ""])
        network.build()
        router.ip(*(f"link add idle{number} type veth"
                    for number in range(130)))
        network.start()
        yield network


def routed(router, family):
    return set(router.kernel_interfaces(family).values()) - {"pimreg",
                                                             "pim6reg"}


def test_only_enabled_interfaces_are_used(net, new_group, family):
    group = new_group(family)
    wait_for_delivery(Sender(net["source"], group),
                      Receiver(net["viewer"], group))
    assert routed(net["r"], family) == {"to-source", *LINKS[:2]}


def unwanted_flows(family):
    """A third each: no RP, no route to the source, and no receiver."""
    no_rp, asm, ssm = (("225.9.{}.{}", "239.9.{}.{}", "232.9.{}.{}")
                       if family == 4 else
                       ("ff05::9:{}:{}", "ff0e::9:{}:{}", "ff3e::9:{}:{}"))
    return [(number % 3 == 1,
             (no_rp, ssm, asm)[number % 3].format(*divmod(number + 1, 200)))
            for number in range(FLOWS)]


def open_sender(host, source):
    sock = host.socket(socket_family(source), socket.SOCK_DGRAM)
    sock.bind((source, 0))
    if sock.family == socket.AF_INET:
        sock.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_TTL, 8)
    else:
        sock.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_MULTICAST_HOPS, 8)
    return sock


def test_unwanted_flows_stay_in_the_kernel(net, new_group, family):
    source, router = net["source"], net["r"]
    stranger = "192.0.2.1" if family == 4 else "2001:db8:dead::1"
    source.ip(f"address add {stranger} dev to-r")
    sockets = [open_sender(source, address)
               for address in (source.address(family), stranger)]
    flows = unwanted_flows(family)
    receiver = Receiver(net["viewer"], new_group(family))
    wanted = Sender(source, receiver.group)
    wait_for_delivery(wanted, receiver)
    first, logged = wanted.sent, router.daemons["pimd"].log().count("\n")

    def send_to_all():
        for unroutable, group in flows:
            sockets[unroutable].sendto(b"unwanted", (group, PORT))

    def entries():
        return [route for (_, group), route
                in router.kernel_routes(family).items() if ".9." in group
                or ":9:" in group]

    # The kernel troubles pimd only for a packet that has no entry, comes in
    # by the wrong interface, or is copied to the register interface.
    def is_quiet():
        routes = entries()
        return len(routes) == FLOWS and not any(
            route.outgoing for route in routes)

    send_to_all()
    wait_for("an entry that drops each flow", is_quiet)
    before = entries(), router.kernel_copies(family)
    for _ in range(3):
        send_to_all()
    wait_for("the kernel to count them", lambda: all(
        new.packets == old.packets + 3 and new.strays == old.strays
        for old, new in zip(before[0], entries(), strict=True)))
    assert router.kernel_copies(family) == before[1]
    assert router.daemons["pimd"].log().count("\n") - logged < 20

    window = range(first, wanted.sent)
    wait_for_delivery(wanted, receiver)
    assert receiver.tally(wanted, window).perfect


def test_excess_interfaces_are_named_and_wait_for_a_slot(net, new_group):
    router, viewer = net["r"], net["viewer"]
    router.config += "\n".join([*enabling(LINKS[2:]), ""])
    router.start()
    for family in net.families:
        used = routed(router, family)
        assert len(used) == KERNEL_LIMIT
        table = router.json(f"show {ip_word(family)} pim interface json")
        for name in set(LINKS) - used:
            assert str(KERNEL_LIMIT) in table[name]["downReason"]
            assert (f"IPv{family} multicast on {name}:"
                    in router.daemons["pimd"].log())

    router.configure(*enabling(LINKS[:1], no="no "))
    for family in net.families:
        names = routed(router, family) - {"to-source"}
        assert len(names) == KERNEL_LIMIT - 1 and LINKS[0] not in names
        group = new_group(family)
        receivers = [Receiver(viewer, group, interface=viewer[name])
                     for name in names]
        sender = Sender(net["source"], group)
        wait_for_delivery(sender, *receivers)
        sender.stop()


def test_the_hard_limit_of_frrs_unit_is_raised():
    with Network() as net:
        router = net.router("unit", daemons=["pimd", "msdpd"])
        ours = [router.daemons[name] for name in ("pimd", "msdpd")]
        for daemon in ours:
            daemon.wrapper = ["prlimit", "--nofile=1024:1024"]
        net.start()
        for daemon in ours:
            assert resource.prlimit(daemon.process.pid,
                                    resource.RLIMIT_NOFILE) == (65536, 65536)


def test_an_interface_without_a_descriptor_touches_no_slot():
    with Network() as net:
        router, far = net.router("short"), net.host("far")
        for name in LINKS[:KERNEL_LIMIT]:
            net.link(router, far, name=name)
        net.enable_pim()
        pimd = router.daemons["pimd"]
        pimd.arguments = ["--limit-fds", "96"]
        net.start()
        wait_for("a refusal", lambda: re.search("Not routing .* open files",
                                                pimd.log()))
        changes = router.socket(socket.AF_NETLINK, socket.SOCK_RAW)
        changes.bind((0, 1 << RTNLGRP_IPV4_NETCONF - 1))
        # Each commit tries them again.
        router.tune("ip pim join-prune-interval 70")
        assert not list(drain(changes))
