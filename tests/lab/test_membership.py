# SPDX-License-Identifier: GPL-2.0-or-later
"""IGMP and MLD with Linux hosts, judged by the packets that arrive.

    one, two - rp - edge - a, b
"""

import pytest

from netlab import (FRR, Capture, Network, Receiver, Sender, wait_for,
                    wait_for_delivery, wire)

BOTH = pytest.mark.parametrize("family", [4, 6])
WORDS = {4: "ip igmp", 6: "ipv6 mld"}
HOST_LENGTH = {4: 32, 6: 128}
FORCED = {4: "net.ipv4.conf.lan.force_igmp_version",
          6: "net.ipv6.conf.lan.force_mld_version"}


@pytest.fixture(scope="module")
def site():
    with Network(families=(4, 6)) as net:
        rp, edge = net.router("rp"), net.router("edge")
        net.lan("studio", net.host("one"), net.host("two"), rp)
        net.link(rp, edge)
        net.lan("lan", edge, net.host("a"), net.host("b"))
        net.enable_pim(rp=rp)
        net.start()
        yield net


def configure(site, family, line, undo=False):
    site["edge"].tune("interface lan", f"{'no ' * undo}{WORDS[family]} {line}")


def record_of(router, family, group):
    table = router.json(f"show {WORDS[family]} groups json")
    return next((entry for entry in table.get("lan", {}).get("groups", [])
                 if entry["group"] == group), None)


@pytest.mark.parametrize("family, version",
                         [(4, 1), (4, 2), (4, 3), (6, 1), (6, 2)])
def test_a_host_of_each_version(site, new_group, family, version):
    group, host, edge = new_group(family), site["a"], site["edge"]
    host.sysctl(FORCED[family], version)
    try:
        sender, receiver = Sender(site["one"], group), Receiver(host, group)
        wait_for_delivery(sender, receiver)
        assert record_of(edge, family, group)["version"] == version
        # A report is addressed to its group, but is not traffic of it.
        assert {source for source, to in edge.kernel_routes(family)
                if to == group} == {sender.source}

        receiver.leave()
        if (family, version) != (4, 1):
            Capture(host["lan"]).wait_for_silence(sender)
    finally:
        host.sysctl(FORCED[family], 0)


@BOTH
def test_an_excluded_source_is_pruned_and_the_other_flows(site, new_group,
                                                          family):
    group = new_group(family)
    wanted, unwanted = Sender(site["one"], group), Sender(site["two"], group)
    uplink, lan = Capture(site["edge"][site["rp"]]), Capture(site["a"]["lan"])

    choosy = Receiver(site["a"], group, exclude=[unwanted.source])
    wait_for_delivery(wanted, choosy)
    wire.wait_for_entry(uplink,
                        wire.Entry("prune", unwanted.source, group, rpt=True))
    uplink.wait_for_silence(unwanted)
    lan.wait_for_silence(unwanted)

    start = wanted.sent
    other = Receiver(site["b"], group, include=[unwanted.source])
    wait_for_delivery(unwanted, other)
    other.leave()
    lan.wait_for_silence(unwanted)
    uplink.wait_for_silence(unwanted)
    assert choosy.tally(wanted, range(start, wanted.sent - 2)).perfect


@BOTH
def test_one_host_leaves_and_the_other_loses_nothing(site, new_group, family):
    group = new_group(family)
    sender = Sender(site["one"], group)
    staying, going = Receiver(site["a"], group), Receiver(site["b"], group)
    wait_for_delivery(sender, staying, going)
    going.leave()
    # Longer than the two seconds in which the group would run out.
    window = sender.next_packets(75)
    sender.next_packets(3)
    assert staying.tally(sender, window).perfect


@BOTH
@pytest.mark.parametrize("command", ["static-group", "join-group"])
def test_a_group_flows_without_a_host(site, new_group, family, command):
    group = new_group(family)
    sender, lan = Sender(site["one"], group), Capture(site["a"]["lan"])
    configure(site, family, f"{command} {group}")
    wait_for("the stream", lambda: len(lan.numbers(sender)) > 10)
    configure(site, family, f"{command} {group}", undo=True)
    lan.wait_for_silence(sender)


@BOTH
def test_ssm_map_serves_an_older_host(site, new_group, family):
    group, host = new_group(family, ssm=True), site["a"]
    mapped, other = Sender(site["one"], group), Sender(site["two"], group)
    site["edge"].tune(
        f"acl M{family} rule 1 accept group {group}/{HOST_LENGTH[family]}",
        "interface lan", f"{WORDS[family]} ssm-map M{family} {mapped.source}")
    host.sysctl(FORCED[family], 2 if family == 4 else 1)
    try:
        receiver = Receiver(host, group)
        wait_for_delivery(mapped, receiver)
        assert not receiver.numbers(other)
    finally:
        host.sysctl(FORCED[family], 0)


@BOTH
def test_a_flap_restores_the_static_group_and_the_host(site, new_group,
                                                       family):
    static, joined = new_group(family), new_group(family)
    senders = [Sender(site["one"], group) for group in (static, joined)]
    configure(site, family, f"static-group {static}")
    receiver = Receiver(site["a"], joined)
    wait_for_delivery(senders[1], receiver)

    site["edge"].sysctl("net.ipv6.conf.lan.keep_addr_on_down", 1)
    site["edge"].ip("link set lan down")
    wait_for("the groups to go",
             lambda: not record_of(site["edge"], family, static))
    site["edge"].ip("link set lan up", "address replace "
                    f"{site['edge']['lan'].link_local}/64 dev lan")
    wait_for_delivery(senders[1], receiver)
    lan = Capture(site["a"]["lan"])
    wait_for("the static group", lambda: lan.numbers(senders[0]))


def test_the_querier_is_elected_with_frr(net, new_group):
    """The lowest address wins, whoever has it. We keep serving throughout."""
    timers = ("interface floor\n ip igmp\n"
              " ip igmp query-max-response-time 10\n"
              " ip igmp query-interval 2\n")
    low = net.router("low", timers, FRR)
    ours = net.router("ours", "interface to-source\n ip pim\n" + timers
                      + " ip pim\n ip pim drpriority 100\n")
    high = net.router("high", timers, FRR)
    source, host = net.host("source"), net.host("host")
    net.lan("floor", low, ours, high, host)
    net.link(ours, source)
    net.start(wait=False)

    def only_querier_is(router):
        capture = Capture(host["floor"])

        def queries_alone():
            senders = [packet.source for packet in capture.packets(2)
                       if packet.destination == "224.0.0.1"]
            return senders[-3:] == [router["floor"].address()] * 3

        wait_for(f"{router} alone to query", queries_alone)
        for other in ours, high:
            assert other.json("show ip igmp interface json")["floor"][
                "querierIp"] == router["floor"].address()

    group = new_group(ssm=True)
    sender = Sender(source, group)
    receiver = Receiver(host, group, include=[sender.source])
    only_querier_is(low)
    wait_for_delivery(sender, receiver)
    start = sender.sent

    low.daemons["pimd"].kill()
    only_querier_is(ours)
    low.start()
    only_querier_is(low)
    assert receiver.tally(sender, range(start, sender.sent - 2)).perfect
