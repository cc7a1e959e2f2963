# SPDX-License-Identifier: GPL-2.0-or-later
"""What each command of IGMP and MLD changes, with real sockets and packets."""

import pytest

from membership_rig import ALLOW, BLOCK, TO_EX, TO_IN
from netlab import CommandError, Network, Receiver, wait_for


def test_queries_carry_the_settings(lan):
    lan.run("~ global query-interval 1", "~ global robustness-variable 3",
            "~ global query-max-response-time 5")
    queries = lan.watch_queries()
    lan.configure("~")
    wait_for("periodic queries", lambda: len(queries()) > 3)
    query = queries()[-1]
    assert (query.source, query.destination, query.ttl) == (
        lan.speaker(lan.router), lan.pick("224.0.0.1", "ff02::1"), 1)
    assert query.payload[-4:] == bytes([3, 1, 0, 0])
    code = query.payload[lan.pick(slice(1, 2), slice(4, 6))]
    assert int.from_bytes(code, "big") == lan.pick(5, 500)

    lan.configure("~ version 1")
    wait_for("a short query",
             lambda: len(queries()[-1].payload) == lan.pick(8, 24))


def test_a_leave_is_followed_by_queries(lan):
    lan.configure("~ last-member-query-count 3",
                  "~ last-member-query-interval 1")
    queries = lan.watch_queries()
    lan.report(TO_EX, lan.group())
    lan.report(TO_IN, lan.group())
    lan.wait_for_served()
    assert [query.destination for query in queries()].count(lan.group()) == 3


def test_a_query_on_request(lan):
    with pytest.raises(CommandError, match="not configured on lan"):
        lan.configure("~ generate-query-once")
    lan.configure("~")
    queries = lan.watch_queries()
    lan.configure("~ generate-query-once version 1")
    wait_for("the query", lambda: lan.pick(8, 24) in [
        len(query.payload) for query in queries()])


@pytest.mark.parametrize("block", [[], ["interface lan"]])
def test_shutdown(lan, block):
    lan.configure(f"~ static-group {lan.group(2)}", f"~ join {lan.group()}")
    lan.wait_for_served(("*", lan.group()), ("*", lan.group(2)))
    shutdown = "~ shutdown" if block else "~ global shutdown"
    lan.run(*block, shutdown)
    assert lan.served() == set()
    assert lan.interface_state()["oper-status"] == "down"
    assert lan.group() not in lan.router.ip("maddr")
    lan.run(*block, f"no {shutdown}")
    lan.wait_for_served(("*", lan.group()), ("*", lan.group(2)))


@pytest.mark.parametrize("lines, counter", [
    (["~ global max-groups 2"], "refusedMaxGroups"),
    (["~ max-entries 2"], "refusedMaxEntries"),
    (["~ max-groups-per-interface 2"], "refusedMaxGroups"),
    (["interface lan", "~ max-groups 2"], "refusedMaxGroups"),
])
def test_a_limit_refuses_the_rest(lan, lines, counter):
    lan.configure("~")
    lan.run(*lines)
    lan.inject(*(lan.frame(TO_EX, lan.group(n)) for n in range(1, 201)))
    wait_for("the refusals", lambda: lan.counters()[counter] == 198)
    assert lan.served() == {("*", lan.group(1)), ("*", lan.group(2))}
    log = lan.router.daemons["pimd"].log()
    assert f"{lan.group(3)}): max-" in log and lan.group(99) not in log


def test_max_group_sources(lan):
    lan.configure("~ max-group-sources 1")
    lan.report(ALLOW, lan.group(), [lan.source(1), lan.source(2)])
    assert lan.served() == {(lan.source(1), lan.group())}


def test_watermark(lan):
    lan.run("~ watermark-warn 2", "interface lan", "~")
    warning = f"{lan.name.upper()} group count reached watermark"
    for number in (1, 2):
        lan.report(TO_EX, lan.group(number))
        assert (warning in lan.router.daemons["pimd"].log()) == (number == 2)


def single(lan, address):
    return f"{address}/{lan.pick(32, 128)}"


def test_group_policy_follows_its_list(lan):
    rule = f"{lan.ip} prefix-list G seq %d permit %s"
    lan.run(rule % (1, single(lan, lan.group(1))),
            rule % (2, single(lan, lan.group(2))),
            "interface lan", "~ group-policy G")
    for number in (1, 2, 3):
        lan.report(TO_EX, lan.group(number))
    assert lan.served() == {("*", lan.group(1)), ("*", lan.group(2))}
    lan.run("no " + rule % (2, single(lan, lan.group(2))))
    lan.wait_for_served(("*", lan.group(1)))


def test_source_policy(lan):
    lan.run(f"acl S rule 1 accept source {single(lan, lan.source(2))}",
            "interface lan", "~ source-policy S")
    lan.report(ALLOW, lan.group(), [lan.source(1), lan.source(2)])
    assert lan.served() == {(lan.source(2), lan.group())}


def test_ssm_map(lan):
    group = lan.ssm_group()
    lan.configure("~")
    lan.report(TO_EX, group)
    assert lan.served() == set()
    lan.run(f"acl M rule 1 accept group {single(lan, group)}",
            f"acl N rule 1 accept source {single(lan, lan.source(2))}",
            "interface lan", f"~ ssm-map M {lan.source(1)}", "~ ssm-map N")
    lan.report(TO_EX, group)
    assert lan.served() == {(lan.source(1), group), (lan.source(2), group)}


def test_the_ssm_range_is_pims(lan):
    lan.configure("~")
    lan.report(TO_EX, lan.group())
    lan.run(f"{lan.ip} prefix-list R permit {single(lan, lan.group())}",
            f"{lan.ip} pim ssm prefix-list R")
    lan.report(TO_EX, lan.ssm_group())
    assert lan.served() == {("*", lan.ssm_group())}


@pytest.mark.parametrize("line", ["~ immediate-leave", "~ explicit-tracking"])
def test_a_leave_need_not_wait(lan, line):
    channel = lan.group(), [lan.source()]
    lan.configure("~ last-member-query-interval 600")
    lan.report(ALLOW, *channel)
    lan.report(BLOCK, *channel)
    assert lan.served()
    lan.configure("no ~", line, "~ last-member-query-interval 600")
    lan.report(ALLOW, *channel)
    lan.report(BLOCK, *channel)
    assert not lan.served()


def test_tracked_hosts_are_shown(lan):
    lan.configure("~ explicit-tracking")
    hosts = [lan.speaker(lan.a), lan.speaker(lan.b)]
    for host in hosts:
        lan.report(ALLOW, lan.group(), [lan.source()], sender=host)
    assert [entry["host"] for entry in
            lan.show("hosts")["lan"][lan.group()]["hosts"]] == hosts


def test_lite_exclude_filter(lan):
    lan.configure("~")
    lan.report(TO_EX, lan.group(), [lan.source()])
    assert "source" in lan.interface_state()["group"][0]
    lan.configure("~ lite-exclude-filter")
    lan.report(TO_EX, lan.group(), [lan.source()])
    assert "source" not in lan.interface_state()["group"][0]


def test_require_router_alert(lan):
    lan.configure("~ require-router-alert")
    lan.report(TO_EX, lan.group(1), alert=False)
    lan.report(TO_EX, lan.group(2))
    lan.configure("~ require-router-alert disable")
    lan.report(TO_EX, lan.group(3), alert=False)
    assert lan.served() == {("*", lan.group(2)), ("*", lan.group(3))}


def test_verify_source_subnet(lan):
    stranger = lan.pick("192.0.2.77", "fe80:1::77")
    lan.configure("~")
    lan.report(TO_EX, lan.group(1), sender=stranger)
    lan.configure("~ verify-source-subnet")
    lan.report(TO_EX, lan.group(2), sender=stranger)
    assert lan.served() == {("*", lan.group(1))}


def test_bad_packets_are_counted(lan):
    def errors():
        counts = lan.state()["global"]["statistics"]["error"]
        return [int(counts[key]) for key in ("total", "checksum", "too-short")]

    lan.configure("~")
    before = errors()
    good = lan.frame(ALLOW, lan.group(), [lan.source()])
    lan.deliver(good[:-1] + b"\x63")
    lan.report(TO_EX, lan.group(), records=2)
    lan.report(TO_EX, lan.group(), ttl=2)
    lan.report(TO_EX, lan.pick("224.0.0.251", "ff02::fb"))
    assert lan.served() == set()
    assert [now - then for now, then in zip(errors(), before)] == [3, 1, 1]


def test_a_vlans_reports_are_not_its_trunks(lan):
    lan.configure("~")
    lan.inject(b"\x81\0\0\7" + lan.frame(TO_EX, lan.group(1)))
    lan.deliver(b"\x81\0\xe0\0" + lan.frame(TO_EX, lan.group(2)))
    assert lan.served() == {("*", lan.group(2))}


def test_clearing_by_action_and_by_command(lan):
    def clear(**selection):
        lan.probe.action(lan.routing({"clear-groups": {
            "group-address": "*", "source-address": "*",
            **{key.replace("_", "-"): selection[key] for key in selection}}}))

    def left():
        return len(lan.served())

    lan.run("interface lan", "~", "interface other", "~")
    for number in (1, 2, 3, 4):
        lan.report(ALLOW, lan.group(number), [lan.source(1), lan.source(2)])
    clear(interface_name="other")
    assert left() == 8
    clear(interface_name="lan", group_address=lan.group(1))
    assert left() == 6
    clear(all_interfaces=[None], group_address=lan.group(2),
          source_address=lan.source(1))
    assert left() == 5
    with pytest.raises(CommandError):
        clear(interface_name="unknown")
    with pytest.raises(CommandError, match="names nothing"):
        clear(all_interfaces=[None], source_address=lan.pick("0.0.0.0", "::"))

    lan.router.show(f"clear {lan.words} groups source {lan.source(2)}")
    assert left() == 2
    lan.router.show(f"clear {lan.words} groups interface lan "
                    f"group {lan.group(3)}")
    assert lan.served() == {(lan.source(1), lan.group(4))}
    clear(all_interfaces=[None])
    assert left() == 0


def test_clearing_interfaces_asks_the_hosts_again(lan):
    lan.configure("~ query-max-response-time 5")
    lan.report(TO_EX, lan.group(1))
    Receiver(lan.b, lan.group(2))
    lan.router.show(f"clear {lan.words} interfaces")
    lan.wait_for_served(("*", lan.group(2)))


def test_debugging_logs_packets_and_events(lan):
    lan.configure("~")
    lan.router.show(f"debug {lan.name}")
    lan.report(TO_EX, lan.group(77))
    lan.router.show(f"no debug {lan.name}")
    lan.report(TO_EX, lan.group(78))
    log = lan.router.daemons["pimd"].log()
    assert f"report from {lan.speaker(lan.a)}" in log
    assert f"(*,{lan.group(77)}) is wanted" in log
    assert f"(*,{lan.group(78)}) is wanted" not in log


@pytest.mark.parametrize("family", [4, 6])
def test_a_thousand_joins_on_31_interfaces(namespaces, family):
    words, group = (("ip igmp", "239.2.{0}.{1}") if family == 4
                    else ("ipv6 mld", "ff0e::{0}:{1}"))
    with Network(families=[family]) as net:
        router = net.router("big")
        for link in range(1, 32):
            net.link(router, net.host(f"h{link}"))
            # One link has a thousand by itself.
            router.config += f"interface to-h{link}\n" + "".join(
                f" {words} join {group.format(n >> 8, n & 255)}\n"
                for n in range(1000 if link == 31 else 33))
        net.start(wait=False)
        wait_for("every group", lambda: router.json(
            f"show {words} groups json")["totalGroups"] == 1990)


def test_two_routers_elect_an_mld_querier(namespaces):
    timers = ("interface floor\n ipv6 mld query-interval 2\n"
              " ipv6 mld query-max-response-time 5\n")
    with Network(families=[6]) as net:
        low, high = net.router("low", timers), net.router("high", timers)
        net.lan("floor", low, high)
        net.start(wait=False)

        def querier_is(router):
            wait_for(f"{router} to be the querier", lambda: high.json(
                "show ipv6 mld interface json")["default"]["floor"][
                    "querierIp"] == router["floor"].link_local)

        querier_is(low)
        low.daemons["pimd"].kill()
        querier_is(high)
        low.start()
        querier_is(low)


def test_a_host_leaves_routes_to_the_others(lan):
    rp = "192.0.2.1" if lan.ip == "ip" else "2001:db8::1"
    lan.run(f"{lan.ip} pim route-limit 160", f"{lan.ip} pim rp {rp}",
            "interface lan", "~")
    lan.inject(*(lan.frame(TO_EX, lan.group(n)) for n in range(1, 201)))
    # Seven eighths of the link's three quarters.
    wait_for("the refusals",
             lambda: lan.counters()["refusedMaxEntries"] == 200 - 105)
    assert (f"host {lan.speaker(lan.a)} has its share of max-entries or "
            "route-limit") in lan.router.json(
                f"show {lan.ip} mroute explain {lan.group(200)} json"
            )["problem"]["text"]
    lan.report(TO_EX, lan.group(999), sender=lan.speaker(lan.b))
    assert ("*", lan.group(999)) in lan.served()
