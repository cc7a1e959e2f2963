# SPDX-License-Identifier: GPL-2.0-or-later
"""The show commands of IGMP and MLD, and their likeness to FRR's."""

import re

import pytest

from likeness import assert_covers, keys_in, shape, shapes
from membership_rig import ALLOW, BLOCK, TO_EX
from netlab import FRR, CommandError, Network, Receiver, wait_for


def test_igmp_json_has_all_of_frrs_keys(namespaces):
    with Network() as net:
        config = ("interface lan\n ip pim\n ip igmp\n"
                  " ip igmp join 232.2.2.2 192.0.2.2\n"
                  " ip igmp query-max-response-time 10\n")
        ours, host = net.router("ours", config), net.host("host")
        theirs = net.router("theirs", config, FRR)
        net.lan("lan", ours, theirs, host)
        net.start(wait=False)
        Receiver(host, "232.1.1.1", include=["192.0.2.1"])

        def both_know_both_groups():
            ours.configure("interface lan", "ip igmp generate-query-once")
            return all(router.json("show ip igmp groups json")["totalGroups"]
                       == 2 for router in (ours, theirs))

        wait_for("the groups", both_know_both_groups)
        views = [f"igmp {what}" for what in (
            "groups", "sources", "join", "interface", "statistics",
            "interface detail", "interface lan", "vrf all groups",
            "vrf all interface", "statistics interface lan")]
        # The fake kernel sets no flags.
        assert_covers(shapes(ours, views), {
            node for node in shapes(theirs, views)
            if "flagAllMulticast" not in node})


@pytest.mark.parametrize("lan", [6], indirect=True)
def test_mld_json_has_the_keys_in_frrs_source(lan, configured):
    """Debian has no pim6d to ask."""
    code = (configured("FRR_SOURCE") / "pimd/pim6_mld.c").read_text()

    def body(function):
        return re.search(rf"(?ms)^static void {function}\(.*?^}}", code)[0]

    def keys(*tables):
        return {node[-2:] for table in tables for node in shape(table)}

    lan.configure("~")
    lan.report(ALLOW, lan.group(), [lan.source()])
    counters = {(key, "int") for key in re.findall(
        r'"(\w+)",\s+&stats', body("gm_show_stats_one"))}
    assert len(counters) > 20
    assert_covers(keys(lan.show("statistics")["default"]["lan"]), counters)
    assert_covers(
        keys(lan.show("joins detail")["default"]["lan"][lan.group()][
            lan.source()]), keys_in(body("gm_show_joins_one")))
    assert_covers(keys(lan.show("groups")),
                  keys_in(body("gm_show_groups")) - {("groups", "dict")}
                  | {("groups", "list")})

    as_querier = lan.show("interface")["default"]["lan"]
    lan.deliver(lan.query_frame("fe80::1"))
    assert_covers(keys(as_querier, lan.show("interface")["default"]["lan"]),
                  keys_in(body("gm_show_if_one")))


def test_text_tables(lan):
    group, source = lan.group(), lan.source()
    lan.configure("~ explicit-tracking", "~ last-member-query-interval 600",
                  f"~ join {lan.group(2)}")
    lan.report(TO_EX, group, [source])

    def rows(what):
        text = lan.router.vtysh(f"show {lan.words} {what}")
        return [line.split() for line in text.splitlines()
                if line.startswith("lan")]

    (row,) = rows(f"groups lan {group}")
    assert row[:3] + row[4:6] == ["lan", group, "EXCLUDE", "1",
                                  str(lan.newest)]
    assert [row[2:5:2] for row in rows(f"sources lan {group}")] == [
        ["*", "yes"], [source, "no"]]
    assert rows(f"hosts lan {group}")[0][2:5] == [
        lan.speaker(lan.a), "EXCLUDE", "*"]
    assert rows("join")[0][1:3] == [lan.group(2), "*"]
    assert rows("interface")[0][4:6] == ["local", lan.speaker(lan.router)]


def test_pending_queries_are_shown(lan):
    lan.configure("~ last-member-query-interval 600")
    lan.report(ALLOW, lan.group(), [lan.source()])
    lan.report(BLOCK, lan.group(), [lan.source()])
    (group,) = lan.show("groups retransmissions")["lan"]["groups"]
    assert group["sourcesCount"] == 1
    assert lan.show("sources retransmissions")["lan"][lan.group()][
        "sources"] == [{"source": lan.source(), "counter": 1}]


@pytest.mark.parametrize("lan", [6], indirect=True)
def test_mld_joins(lan):
    def joins(words):
        return lan.show(f"joins {words}")["default"]["lan"]

    lan.configure("~ explicit-tracking")
    lan.report(TO_EX, lan.group(1), [lan.source(1)])
    lan.report(ALLOW, lan.group(2), [lan.source(2)])
    assert {source: entry["state"] for group in joins("").values()
            for source, entry in group.items()} == {
        "::": "JOIN", lan.source(1): "PRUNE", lan.source(2): "JOIN"}
    assert list(joins(f"groups {lan.group(2)}/128")) == [lan.group(2)]
    assert list(joins(f"sources {lan.source(1)}/128")) == [lan.group(1)]
    assert list(joins("detail")[lan.group(1)][lan.source(1)]["prunedBy"]) == [
        lan.speaker(lan.a)]


def test_wrong_arguments_are_named(lan):
    other = lan.pick("ff0e::1", "239.1.1.1")
    lan.configure("~")
    for command, reason in {
        "show ~ groups nowhere": "not configured on nowhere",
        f"show ~ groups lan {other}": "not a multicast group of",
        "show ~ interface nowhere": "not configured on nowhere",
        "show ~ vrf red groups": "VRF red does not exist",
        "clear ~ groups interface nowhere": "not configured on nowhere",
        f"clear ~ groups group {lan.source()}": "not a multicast group of",
        f"clear ~ groups source {lan.group()}": "not a unicast address",
    }.items():
        with pytest.raises(CommandError, match=reason):
            lan.router.show(command.replace("~", lan.words))
