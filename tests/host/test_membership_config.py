# SPDX-License-Identifier: GPL-2.0-or-later
"""The commands of IGMP and MLD, and the model that they edit."""

import time

import pytest

from membership_rig import ALLOW, TO_EX
from netlab import CommandError, wait_for
from pim_model import Model, leaves_in

OURS = "frr-mcast-igmp-mld:"

INHERITED = [
    "~ version 1", "~ query-interval 60", "~ robustness-variable 3",
    "~ query-max-response-time 50", "~ query-max-response-time 55",
    "~ query-max-response-time 65530", "~ last-member-query-count 4",
    "~ last-member-query-interval 20", "~ last-member-query-interval 3",
]


@pytest.fixture
def model(top, configured):
    return Model(top, configured("IETF_YANG"), ours="igmp-mld",
                 features={"ietf-igmp-mld": "*", "ietf-interfaces": ""})


def test_top_level_lines_print_and_undo(lan):
    alert = lan.pick("~ require-router-alert",
                     "~ require-router-alert disable")
    shared = (*INHERITED, alert, "~ shutdown", "~ max-groups 0")
    for line in (*(line.replace("~", "~ global") for line in shared),
                 "~ max-entries 4294967295", "~ max-groups-per-interface 7",
                 "~ watermark-warn 9"):
        lan.run(line)
        assert lan.running() == [line]
        lan.run(f"no {line}")
        assert not lan.content(lan.probe.configuration())


def test_interface_lines_print_and_undo(lan):
    group, source = lan.group(), lan.source()
    for line in (*INHERITED, "~ shutdown", f"~ version {lan.newest}",
                 "~ require-router-alert", "~ require-router-alert disable",
                 "~ max-groups 5", "~ max-group-sources 6", "~ group-policy G",
                 "~ source-policy it's[odd]%s", "~ immediate-leave",
                 "~ explicit-tracking", "~ lite-exclude-filter",
                 "~ verify-source-subnet", "~ ssm-map M",
                 f"~ ssm-map M {source}", f"~ join {group}",
                 f"~ join {group} {source}", f"~ static-group {group}",
                 f"~ static-group {group} {source}"):
        lan.configure(f"no {line}")
        assert lan.running() == []
        lan.configure(line)
        assert lan.running() == [" ~", f" {line}"]
        lan.configure(f"no {line}")
        assert lan.running() == [" ~"]
        lan.configure("no ~")
        assert not lan.content(lan.probe.configuration())


def test_other_spellings(lan):
    group, anyone = lan.group(10), lan.pick("0.0.0.0", "::")
    lan.configure(f"~ join-group {group} {anyone}", "~ robustness 4")
    assert lan.running() == [" ~", " ~ robustness-variable 4",
                             f" ~ join {group}"]
    lan.configure(f"no ~ join {lan.pick(group, 'FF0E:0::000A')}",
                  "no ~ robustness")
    assert lan.running() == [" ~"]


def test_vtysh_knows_the_commands_at_each_level(lan):
    words = lan.words
    lan.router.configure(f"{words} max-entries 7", "interface lan", words,
                         f"{words} max-groups 8",
                         f"{words} global max-groups 9")
    saved = lan.router.vtysh("show running-config")
    assert sorted(lan.running()) == [
        " ~", " ~ max-groups 8", "~ global max-groups 9", "~ max-entries 7"]
    before = lan.probe.configuration()
    lan.probe.commit({})
    lan.router.config = saved[saved.index("!"):]
    lan.router.write_files()
    lan.router.load()
    assert lan.probe.configuration() == before


def test_a_refused_line_says_why_and_changes_nothing(lan):
    group = lan.group()
    lan.configure(f"~ version {lan.newest - 1}")
    before = lan.probe.configuration()
    for line, reason in {
        f"~ join {lan.source()}": "not a multicast group",
        f"~ static-group {lan.pick('224.0.0.5', 'ff02::5')}": "can be routed",
        f"~ static-group {group} {group}": "not a unicast",
        f"~ ssm-map M {group}": "not a unicast",
        "~ explicit-tracking": f"must be {lan.newest}",
        "~ source-policy S": f"must be {lan.newest}",
    }.items():
        with pytest.raises(CommandError, match=reason):
            lan.configure(line)
    assert lan.probe.configuration() == before


def test_a_time_cannot_be_given_twice(lan):
    with pytest.raises(CommandError, match="both set"):
        lan.probe.commit(lan.document({"interfaces": {
            "query-max-response-time": 3,
            f"{OURS}query-max-response-time-deciseconds": 5}}))


def test_each_front_end_has_its_own_defaults(lan):
    lan.configure("~")
    assert int(lan.details()["version"]) == lan.newest
    assert lan.details()["requireRouterAlert"] == lan.pick(False, True)

    lan.probe.commit(lan.document({"interfaces": {"interface": [
        {"interface-name": "lan"}]}}))
    assert int(lan.details()["version"]) == 2
    assert lan.details()["requireRouterAlert"]


def replay(lan):
    """Enters the running configuration again, as commands."""
    lines = lan.running()
    lan.probe.commit({})
    lan.run(*(line for line in lines if not line.startswith(" ")),
            "interface lan", *(line for line in lines if line.startswith(" ")))


def test_the_models_default_for_version_1_survives_saving(lan):
    lan.probe.commit(lan.document({"interfaces": {"interface": [
        {"interface-name": "lan", "version": 1}]}}))
    assert lan.details()["requireRouterAlert"] == lan.pick(False, True)
    replay(lan)
    assert lan.details()["requireRouterAlert"] == lan.pick(False, True)


def test_an_interface_inherits_what_it_does_not_set(lan):
    response = lan.pick("timerQueryResponseIntervalMsec",
                        "timerQueryResponseTimerMsec")

    def values():
        details = lan.details()
        return (int(details["version"]), details[response],
                details["lastMemberQueryCount"], details["maxGroups"],
                details["requireRouterAlert"])

    own = [f"~ version {lan.newest}", "~ query-max-response-time 20",
           "~ robustness-variable 5", "~ max-groups 6",
           "~ require-router-alert disable"]
    lan.configure(*own)
    lan.run("~ global version 1", "~ global query-max-response-time 35",
            "~ global robustness-variable 4", "~ max-groups-per-interface 7",
            "~ global require-router-alert")
    assert values() == (lan.newest, 2000, 5, 6, False)
    lan.configure(*(f"no {line}" for line in own))
    # An IGMPv1 query has no field for the time, and hosts take 10 s.
    inherited = 10000 if lan.newest == 3 else 3500
    assert values() == (1, inherited, 4, 7, True)
    lan.configure("no ~ require-router-alert")
    assert values() == (1, inherited, 4, 7, False)


def test_members_outlast_the_older_host_timer(lan):
    lan.configure("~")
    lan.report(TO_EX, lan.group())
    assert 260 < lan.interface_state()["group"][0]["expire"] <= 270
    if lan.family == 4:
        assert lan.details()["timerGroupMembershipIntervalMsec"] == 270000
        assert lan.details()["timerOlderHostPresentIntervalMsec"] == 260000


def everything(lan, in_tenths):
    """Every leaf, but only one form of the two times that have two."""
    def level(number):
        times = ("query-max-response-time", "last-member-query-interval")
        return {
            **{f"{OURS}{name}-deciseconds" if in_tenths else name: number
               for name in times},
            "version": lan.newest, "query-interval": 20 + number,
            "robustness-variable": number,
            "require-router-alert": lan.family == 4,
            f"{OURS}last-member-query-count": number}

    group, source = lan.group(), lan.source()
    channel = {"group-addr": group, "source-addr": source}
    content = {
        "global": {"enabled": False, "max-entries": 11, "max-groups": 12,
                   f"{OURS}watermark-warn": 13},
        "interfaces": {
            **level(3), "max-groups-per-interface": 14,
            "interface": [{
                "interface-name": "lan", **level(4), "enabled": False,
                "group-policy": "G", "source-policy": "S", "max-groups": 15,
                "max-group-sources": 16, "immediate-leave": [None],
                "verify-source-subnet": [None], "explicit-tracking": [None],
                "lite-exclude-filter": [None], "join-group": [group],
                "static-group": [channel],
                f"{OURS}join-source-group": [channel],
                "ssm-map": [{"ssm-map-source-addr": "policy",
                             "ssm-map-group-policy": "M"}]}]}}
    content["interfaces"]["version"] = 1
    return content


def test_every_leaf_has_a_command(lan, model):
    covered = set()
    for in_tenths in (False, True):
        content = everything(lan, in_tenths)
        covered |= leaves_in(content)
        lan.probe.commit(lan.document(content))
        replay(lan)
        assert lan.content(lan.probe.configuration()) == content
    assert covered == model.leaves(config=True, container=lan.path)


def test_all_state_is_there_and_valid(lan, model, tmp_path):
    lan.configure("~ explicit-tracking", f"~ join {lan.group(9)}")
    lan.report(TO_EX, lan.group(), [lan.source(1)])
    lan.report(ALLOW, lan.group(), [lan.source(2)],
               sender=lan.speaker(lan.b))
    time.sleep(1)
    state = lan.state()
    assert leaves_in(state) - {"/interfaces/interface/interface-name"} == (
        model.leaves(config=False, container=lan.path))
    model.check("get", lan.routing(state), tmp_path)

    interface = state["interfaces"]["interface"][0]
    assert interface["querier"] == lan.speaker(lan.router)
    assert interface["joined-group"] == [lan.group(9)]
    group = interface["group"][0]
    assert group["filter-mode"] == "exclude"
    assert group["up-time"] >= 1 and 200 < group["expire"] < 270
    assert group[f"{OURS}any-source-host"] == [lan.speaker(lan.a)]
    assert [(source["expire"] > 0, source["host"])
            for source in group["source"]] == [
        (False, [{"host-address": lan.speaker(lan.a),
                  "host-filter-mode": "exclude"}]),
        (True, [{"host-address": lan.speaker(lan.b),
                 "host-filter-mode": "include"}])]


def test_a_long_group_list_comes_whole(lan):
    groups = [lan.group(number) for number in range(1, 701)]
    lan.configure("~")
    lan.inject(*(lan.frame(TO_EX, group) for group in groups))
    wait_for("the groups", lambda: lan.show("groups")["totalGroups"] == 700)
    assert [group["group-address"]
            for group in lan.interface_state()["group"]] == groups


def test_an_absent_interface_is_down(lan):
    lan.run("interface absent", f"~ join {lan.group()}")
    assert lan.interface_state() == {
        "interface-name": "absent", "oper-status": "down",
        "querier": lan.pick("0.0.0.0", "::")}
