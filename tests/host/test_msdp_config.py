# SPDX-License-Identifier: GPL-2.0-or-later
"""msdpd's commands, its YANG tree, and the way between them."""

import json
import random
import re
from pathlib import Path

import pytest

from labrun import CHECKOUT
from msdp_fixtures import HIGH, LOW, TO_HIGH, TO_LOW, MsdpModel
from msdp_peer import (SOURCE, cached, document, msdp_of, peer, rejection,
                       tree, wait_cached, wait_state)
from netlab import CommandError
from pim_model import leaves_in

LINES = """\
ip pim ssm prefix-list ssm
ip msdp shutdown
ip msdp timers 10 30 5
ip msdp source interface lo
ip msdp originator-id 10.1.1.1
ip msdp sa-filter all-in in
ip msdp sa-filter all-out out
ip msdp sa-limit 0
ip msdp source-sa-limit 4294967295
ip msdp ttl-threshold 8
ip msdp mesh-group it's source 10.1.1.2
ip msdp peer 10.2.0.1 shutdown
ip msdp peer 10.2.0.1 password a "quoted" %s key
ip msdp peer 10.2.0.1 timers 60 75
ip msdp peer 10.2.0.1 description Ünï ['x'] %n
ip msdp peer 10.2.0.1 remote-as 4200000000
ip msdp peer 10.2.0.1 connect-retry 30
ip msdp peer 10.2.0.1 sa-filter one-in in
ip msdp peer 10.2.0.1 sa-filter one-out out
ip msdp peer 10.2.0.1 sa-limit 7
ip msdp peer 10.2.0.1 ttl-threshold 255
ip msdp peer 10.2.0.1 default-peer
ip msdp peer 10.2.0.1 source 10.1.1.3
ip msdp peer 10.2.0.2 key-chain ring
ip msdp peer 10.2.0.2 source interface to-low
ip msdp mesh-group it's member 10.2.0.2
ip msdp peer 10.2.0.3 sa-limit 1
ip msdp mesh-group it's member 10.2.0.3
ip msdp peer 10.2.0.4 sa-limit 2
ip msdp peer 10.2.0.4 source auto
ip msdp peer 10.2.0.5 description not yet a peer
ip msdp peer 10.2.0.2 default-peer rp-policy east
ip msdp peer 10.2.0.2 default-peer rp-policy west
""".splitlines()

CHAIN = """\
key chain ring
 description For the core
 key 1
  key-string one
  accept-lifetime 01:02:03 Jan 04 2020 duration 60
  send-lifetime 01:02:03 Jan 04 2020 23:59:59 Dec 31 2035
 exit
 key 2
  key-string two
  cryptographic-algorithm hmac-sha-256
  accept-lifetime 00:00:00 Feb 29 2024 infinite
  send-lifetime from 2030-01-01T00:00:00+00:00 until 2099-01-01T00:00:00+00:00
 exit
 key 3
  accept-lifetime always
  send-lifetime from 2030-01-01T00:00:00+00:00
 exit
 key 4
  send-accept-lifetime from 2030-01-01T00:00:00+00:00 duration 5
 exit
exit
"""

CHAINS = "ietf-key-chain:key-chains"
EXAMPLES = Path(CHECKOUT).parent / "shared/standards/examples"


def running(star):
    text = star.relay.show("show running-config", "msdpd")
    return [line for line in text.splitlines() if line.startswith("ip ")]


def test_each_line_reads_back_as_it_was_typed(star):
    star.relay.configure(*LINES)
    assert running(star) == LINES


@pytest.mark.parametrize("seed", range(5))
def test_order_matters_neither_to_lines_nor_to_their_undoing(star, seed):
    lines = LINES.copy()
    shuffle = random.Random(seed).shuffle
    shuffle(lines)
    star.configure(*lines)
    assert sorted(running(star)) == sorted(LINES)

    shuffle(lines)
    while lines:
        star.configure(f"no {lines.pop()}")
        assert sorted(running(star)) == sorted(lines)
    assert "ietf-msdp" not in json.dumps(star.probe.configuration())


def test_frrs_short_forms_of_no(star):
    star.configure(*LINES)
    star.configure("no ip msdp timers", "no ip msdp peer 10.2.0.1",
                   "no ip msdp peer 10.2.0.2", "no ip msdp mesh-group it's",
                   "no ip msdp shutdown",
                   "no ip msdp peer 10.2.0.5 description")
    assert "10.2.0.5" not in star.relay.json("show ip msdp peer json")
    assert [line for line in running(star) if "timers" in line
            or "mesh" in line or "10.2.0.1" in line or "10.2.0.2" in line
            ] == []
    assert "no source or mesh group" in peer(star.relay, "10.2.0.3")[
        "inactiveReason"]


def test_a_saved_configuration_survives_a_restart(star):
    def without_zones(text):
        return re.sub(r"\d{4}-\S*", "DATE", text)

    star.relay.configure(*LINES, *CHAIN.splitlines(), "interface to-low",
                         "ip multicast boundary scope",
                         "ip multicast boundary oil scope")
    before = star.probe.configuration()
    star.relay.vtysh("write memory")
    saved = Path("/etc/frr/relay/frr.conf").read_text()
    assert without_zones(CHAIN) in without_zones(
        star.relay.show("show running-config", "msdpd"))

    star.msdpd.stop()
    star.msdpd.start()
    star.relay.load()
    star.relay.vtysh("write memory")
    assert Path("/etc/frr/relay/frr.conf").read_text() == saved
    after = star.probe.configuration()
    assert msdp_of(after) == msdp_of(before)
    assert after[CHAINS] == before[CHAINS]


def test_a_peers_own_timers_win_even_at_their_defaults(star):
    star.configure("ip msdp timers 5 15")
    star.peer_with(star.low)
    assert peer(star.relay, LOW)["holdTimer"] <= "00:00:15"
    star.configure(f"ip msdp peer {LOW} timers 60 75")
    assert peer(star.relay, LOW)["holdTimer"] > "00:00:15"
    star.configure(f"no ip msdp peer {LOW} timers")
    assert peer(star.relay, LOW)["holdTimer"] <= "00:00:15"


@pytest.mark.parametrize("lines, complaint", [
    (["ip msdp timers 75 75"], "less than the hold time"),
    (["ip msdp timers 1 2"], "holdtime-interval"),
    ([f"ip msdp peer {LOW} timers 9 9"], "smaller than the hold-time"),
    (["ip msdp peer 239.1.1.1 source 10.0.0.1"], "not a unicast address"),
    ([f"ip msdp peer {LOW} source 0.0.0.0"], "not a unicast address"),
    (["ip msdp originator-id 224.0.0.1"], "not a unicast address"),
    (["key chain k", "key 1", "send-lifetime 00:00:00 Feb 30 2030 infinite"],
     "no such time"),
    (["key chain k", "key 1", "send-lifetime 25:00:00 1 Jan 2030 infinite"],
     "no such time"),
    (["key chain k", "key 1",
      "send-lifetime 00:00:00 2 Jan 2030 00:00:00 1 Jan 2030"], "must end"),
])
def test_a_bad_command_is_explained_and_changes_nothing(star, lines,
                                                        complaint):
    with pytest.raises(CommandError, match=complaint):
        star.configure(*lines)
    assert running(star) == []


@pytest.mark.parametrize("settings, complaint", [
    ({"address": f"{LOW}%eth0"}, "not a unicast address"),
    ({"frr-mcast-msdp:incomplete": [None]}, "needs a setting"),
    ({"mesh-group": ""}, "cannot be empty"),
    ({"authentication": {"key": "a | include b",
                         "crypto-algorithm": "ietf-key-chain:md5"}},
     "single spaces"),
    ({"authentication": {"crypto-algorithm": "ietf-key-chain:md5"}},
     "needs a key"),
    ({"authentication": {"key": "k"}}, "needs the crypto-algorithm md5"),
    ({"authentication": {"key": "k",
                         "crypto-algorithm": "ietf-key-chain:hmac-sha-1"}},
     "Only the md5"),
])
def test_a_bad_tree_is_explained(star, settings, complaint):
    with pytest.raises(CommandError, match=complaint):
        star.probe.commit(document(
            {"peers": {"peer": [{"address": LOW, **settings}]}}))


def test_an_address_alone_makes_a_working_peer(star):
    star.probe.commit(document({"peers": {"peer": [{"address": LOW}]}}))
    star.dial()
    assert running(star) == [f"ip msdp peer {LOW} source auto"]


def test_one_lifetime_for_both_directions_splits_when_edited(star):
    star.probe.commit({CHAINS: {"key-chain": [{
        "name": "k", "key": [{
            "key-id": "1", "crypto-algorithm": "ietf-key-chain:md5",
            "lifetime": {"send-accept-lifetime": {
                "start-date-time": "2030-06-15T12:00:00Z",
                "duration": 60}}}]}]}})
    star.configure("key chain k", "key 1", "no send-lifetime")
    text = star.relay.show("show running-config", "msdpd")
    assert "accept-lifetime" in text and "2030 duration 60" in text
    assert "send-lifetime" not in text


@pytest.mark.skipif(not EXAMPLES.exists(), reason="needs RFC 8916's example")
def test_the_example_of_rfc_8916_takes_effect(star):
    star.probe.commit(json.loads(
        (EXAMPLES / "rfc8916-a1-config.json").read_text()))
    assert peer(star.relay, "198.51.100.8").items() >= {
        "defaultPeer": True, "remoteAs": 100, "meshGroupName": "x"}.items()


@pytest.fixture
def busy(star):
    """Sessions, SAs from two RPs, a rejection, and a peer that is down."""
    star.configure(f"ip msdp peer {HIGH} remote-as 65003",
                   "ip msdp peer 10.0.2.99 source interface to-high")
    low, high = star.peer_with(star.low, star.high)
    low.socket.sendall(bytes([2, 0, 4, 0, 3, 0, 4, 0, 5, 0, 4, 0, 4, 0, 3]))
    low.announce(["239.1.1.1", "239.1.1.2"])
    high.announce(["239.1.1.1", "239.3.3.3"])
    high.announce(["239.4.4.4"], rp=LOW)
    rejection(star.relay, HIGH, "239.4.4.4")
    wait_cached(star.relay, ["239.1.1.1", "239.1.1.2", "239.3.3.3"])
    return low, high


def test_state_is_live(star, busy):
    state = msdp_of(tree(star.relay))
    peers = {entry["address"]: entry for entry in state["peers"]["peer"]}
    low, high, down = peers[LOW], peers[HIGH], peers["10.0.2.99"]

    assert low["session-state"] == "established"
    assert low["frr-mcast-msdp:local-address"] == TO_LOW
    assert 60 < low["hold-expire"] <= 75 and 45 < low["keepalive-expire"] <= 60
    assert low["statistics"]["received"] == {
        "keepalive": "1", "notification": "1", "sa-message": "1",
        "sa-response": "1", "sa-request": "1", "total": "5"}
    assert high["statistics"]["error"]["rpf-failure"] == 1
    assert high["frr-mcast-msdp:rejected-sa"][0].items() >= {
        "group": "239.4.4.4", "reason": "peer-rpf", "rpf-peer": LOW,
        "rpf-rule": "originator"}.items()
    assert down["session-state"] == "connecting"
    assert down["frr-mcast-msdp:local-address"] == TO_HIGH
    assert 0 < down["connect-retry-expire"] <= 30 and "hold-expire" not in down

    shared, single, _ = state["sa-cache"]["entry"]
    assert shared["origin-rp"] == [{"rp-address": rp, "is-local-rp": False}
                                   for rp in (LOW, HIGH)]
    attributes = single["state-attributes"]
    assert (single["group"], single["source-addr"]) == ("239.1.1.2", SOURCE)
    assert attributes["peer-learned-from"] == attributes["rpf-peer"] == LOW
    assert 135 < attributes["expire"] <= 151


def test_a_long_cache_is_read_in_full(star):
    (low,) = star.peer_with(star.low)
    groups = [f"239.1.{i // 250}.{i % 250}" for i in range(1000)]
    low.announce(groups)
    wait_cached(star.relay, groups)
    entries = msdp_of(tree(star.relay))["sa-cache"]["entry"]
    assert [entry["group"] for entry in entries] == groups


def test_every_leaf_has_a_command(star, top, configured, tmp_path):
    star.configure(*LINES, *CHAIN.splitlines(), "interface to-low",
                   "ip multicast boundary a", "ip multicast boundary oil b")
    seen = leaves_in(msdp_of(star.probe.configuration()))
    star.configure("ip msdp originator-id interface lo",
                   "ip msdp peer 10.2.0.1 timers 1 3",
                   "ip msdp peer 10.2.0.1 connect-retry 0")
    seen |= leaves_in(msdp_of(star.probe.configuration()))

    model = MsdpModel(top, configured("IETF_YANG"))
    model.check("config", star.probe.configuration(), tmp_path)
    assert model.leaves(config=True) - seen == set()


def test_actions(star, busy):
    low, high = busy

    def clear(selection):
        star.probe.action(document({"sa-cache": {"clear": selection}}))
        return cached(star.relay)

    for nonsense in {"peer-as": 0}, {"peer-address": "0.0.0.0"}:
        with pytest.raises(CommandError, match="No SA has"):
            clear(nonsense)
    assert clear({"entry": {"group": "239.1.1.2", "source-addr": "*"}}) == [
        "239.1.1.1", "239.3.3.3"]
    assert clear({"peer-as": 65003}) == ["239.1.1.1"]
    assert clear({"peer-address": HIGH}) == ["239.1.1.1"]
    assert clear({}) == []

    star.probe.action(document(
        {"peers": {"peer": [{"address": LOW, "clear-peer": {}}]}}))
    low.wait_closed()
    assert peer(star.relay, HIGH)["resetCount"] == 0
    star.probe.action(document({"clear-all-peers": {}}))
    high.wait_closed()
    wait_state(star.relay, HIGH, "established")
