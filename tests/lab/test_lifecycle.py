# SPDX-License-Identifier: GPL-2.0-or-later
"""Starting, stopping, restarting, and what pimd refuses.

    source - first - rp - r - viewer
"""

import random
import socket

import pytest

from netlab import (Capture, CommandError, Network, Receiver, Sender,
                    wait_for, wait_for_delivery, wire)
from netlab.router import ip_word

MRT6_INIT = 200
QUICK_REPORTS = """\
interface to-viewer
 ip igmp query-max-response-time 20
 ipv6 mld query-max-response-time 20
exit
"""


@pytest.fixture(scope="module")
def net():
    with Network(families=(4, 6)) as network:
        rp = network.router("rp")
        network.chain(network.host("source"), network.router("first"), rp,
                      network.router("r", QUICK_REPORTS),
                      network.host("viewer"))
        network.enable_pim(rp)
        network.start()
        yield network


def start_streams(net, new_group):
    return [(Sender(net["source"], group), Receiver(net["viewer"], group))
            for group in map(new_group, net.families)]


def wait_for_streams(streams):
    for stream in streams:
        wait_for_delivery(*stream)


def wait_for_relearning(router):
    for word in ("ip", "ipv6"):
        command = f"show {word} pim graceful-restart json"
        wait_for(f"{router} to relearn",
                 lambda: router.json(command)["state"] == "idle")
        progress = router.json(command)
        assert (progress["adoptedEntries"], progress["staleEntries"]) == (2, 0)


def test_restarts_lose_no_packet(net, new_group):
    """It comes first, while there are no entries of other tests."""
    first, rp, last = (net[name] for name in ("first", "rp", "r"))
    source, streams = net["source"], start_streams(net, new_group)
    for family in net.families:
        group = new_group(family, ssm=True)
        streams.append((Sender(source, group, rate=10), Receiver(
            net["viewer"], group, include=[source.address(family)])))
    wait_for_streams(streams)
    marks = [sender.sent for sender, _ in streams]

    first.daemons["pimd"].crash()
    rp.daemons["pimd"].crash()
    rp.daemons["zebra"].crash()
    last.show("graceful-restart prepare")
    last.daemons["pimd"].stop()
    wait_for_streams(streams)
    net.start()
    for router in (first, rp, last):
        wait_for_relearning(router)
    wait_for_streams(streams)

    for mark, (sender, receiver) in zip(marks, streams):
        window = range(mark, max(receiver.numbers(sender)))
        assert receiver.tally(sender, window).perfect
    # The adopted entries obey the new daemons.
    for _, receiver in streams:
        receiver.leave()
    groups = {sender.group for sender, _ in streams}
    wait_for("the Prunes", lambda: not any(
        "to-rp" in route.outgoing for family in net.families
        for (_, group), route in first.kernel_routes(family).items()
        if group in groups))


def test_malformed_pim_is_counted_and_dropped(net, new_group, family):
    router, host = net["r"], net["viewer"].interface
    streams = start_streams(net, new_group)
    hello = wire.pim(host, family, wire.HELLO, b"\0\1\0\2\0\x69")
    corrupt = hello[:-1] + b"\x6a"
    malformed = [
        wire.pim(host, family, wire.HELLO, b"\0\1\0\x09\0\x69"),
        wire.pim(host, family, wire.JOIN_PRUNE, b"\x09\0\0\0\0\0"),
        wire.pim(host, family, wire.ASSERT, b"\x01")]

    def counters():
        table = router.json(f"show {ip_word(family)} pim statistics json")
        return table["checksumErrors"], table["formatErrors"]

    assert counters() == (0, 0)
    wire.inject_pim(host, family, corrupt, *malformed)
    wait_for("the counters", lambda: counters() == (1, len(malformed)))
    assert len(router.neighbors(family)) == 1
    wait_for_streams(streams)

    # So it was the damage that kept the host from becoming a neighbour.
    wire.inject_pim(host, family, hello)
    wait_for("the good Hello", lambda: len(router.neighbors(family)) == 2)
    wire.inject_pim(host, family,
                    wire.pim(host, family, wire.HELLO, b"\0\1\0\2\0\0"))
    wait_for("the goodbye", lambda: len(router.neighbors(family)) == 1)


def test_malformed_igmp_is_counted_and_dropped(net, group):
    router = net["r"]
    record = b"\x04\0\0\0" + socket.inet_aton(group)
    good, overcounted = (
        wire.with_checksum(b"\x22\0\0\0\0\0\0" + count + record)
        for count in (b"\1", b"\2"))

    def send(*reports):
        wire.inject(net["viewer"].interface, wire.ALL_IGMPV3_ROUTERS,
                    socket.IPPROTO_IGMP, *reports)

    def dropped():
        table = router.json("show ip igmp statistics json")["global"]
        return (table["rxDropChecksum"],
                table["rxTruncatedRep"] + table["rxDropMalformed"])

    send(good[:2] + b"\0\0" + good[4:], overcounted)
    wait_for("the counters", lambda: dropped() == (1, 1))
    assert group not in router.show("show ip igmp groups")
    send(good)
    router.wait_for_route(group)


def test_second_router_is_refused_and_harms_nothing(net, new_group):
    router, streams = net["r"], start_streams(net, new_group)
    wait_for_streams(streams)
    with pytest.raises(CommandError) as refusal:
        router.run("timeout", "60", router.suite.pimd, "-N", "second", "-P0")
    status, line = str(refusal.value).splitlines()
    assert status.endswith("exited with 1:")
    assert "another multicast router" in line and "stop it" in line
    wait_for_streams(streams)


def test_ipv6_waits_for_another_router_to_end(net, new_group):
    router = net["r"]
    router.daemons["pimd"].stop()
    with router.socket(socket.AF_INET6, socket.SOCK_RAW,
                       socket.IPPROTO_ICMPV6) as rival:
        rival.setsockopt(socket.IPPROTO_IPV6, MRT6_INIT, 1)
        router.start()
        wait_for("the reason", lambda: "another multicast router" in
                 router.show("show ipv6 pim interface json"))
        ipv4, ipv6 = start_streams(net, new_group)
        wait_for_delivery(*ipv4)
    wait_for_delivery(*ipv6)


def kernel_state(router):
    """All that a multicast router changes."""
    return (router.ip("link show").count("pim"),
            *(router.proc_net(name) for name in (
                "ip_mr_vif", "ip6_mr_vif", "ip_mr_cache", "ip6_mr_cache")),
            [line.split()[0] for line in router.proc_net("igmp").splitlines()],
            [line.split()[1:3] for line
             in router.proc_net("igmp6").splitlines()],
            router.ip("netconf show"))


def test_stop_says_goodbye_and_leaves_the_kernel_clean(net, new_group):
    router, pimd = net["r"], net["r"].daemons["pimd"]
    pimd.stop()
    clean = kernel_state(router)
    assert clean[0] == 0 and "mc_forwarding on" not in clean[-1]
    for family in net.families:
        assert not router.kernel_interfaces(family)

    router.start()
    streams = start_streams(net, new_group)
    wait_for_streams(streams)
    assert kernel_state(router) != clean
    link = Capture(net["rp"][router])
    pimd.stop()
    assert kernel_state(router) == clean
    for family in net.families:
        # Sooner than the holdtime of 30 s.
        wait_for("the goodbye",
                 lambda: len(net["rp"].neighbors(family)) == 1, 20)
    for sender, _ in streams:
        link.wait_for_silence(sender)

    # After a crash, ending the keeper does the same to the kernel.
    router.start()
    # Its turn comes after any change of keeper, during which there are two.
    pimd.command("show version")
    pimd.crash()
    assert router.kernel_interfaces()
    pimd.end_keeper()
    assert kernel_state(router) == clean
    router.start()


def shuffled(steps, seed):
    """In any order that can be done at all."""
    generator, names = random.Random(seed), list(steps)
    while True:
        generator.shuffle(names)
        if (names.index("pimd") < names.index("configuration")
                and names.index("addresses") < names.index("routes")):
            print(names)
            return [steps[name] for name in names]


@pytest.mark.parametrize("seed", range(4))
def test_any_start_up_order(net, new_group, seed):
    router, rp = net["r"], net["rp"]
    addresses = [f"{address} dev {end.name}"
                 for end in router.interfaces.values() for address in (
                     f"{end.address(4)}/24", f"{end.address(6)}/64",
                     f"{end.link_local}/64")]
    routes = [f"{target} via {rp[router].address(family)} metric 100"
              for family in net.families for target in (
                  rp.address(family),
                  net["source"].interface.prefix(family))]
    for name in ("pimd", "zebra"):
        router.daemons[name].stop()
    router.ip(*(f"route delete {route}" for route in routes),
              *(f"address delete {address}" for address in addresses))

    streams = []
    for step in shuffled({
        "zebra": router.daemons["zebra"].start,
        "pimd": router.daemons["pimd"].start,
        "configuration": router.load,
        "addresses": lambda: router.ip(*(f"address add {address}"
                                         for address in addresses)),
        "routes": lambda: router.ip(*(f"route add {route}"
                                      for route in routes)),
        "traffic": lambda: streams.extend(start_streams(net, new_group)),
    }, seed):
        step()
    wait_for_streams(streams)
