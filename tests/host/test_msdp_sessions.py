# SPDX-License-Identifier: GPL-2.0-or-later
"""msdpd as a pure relay, over real TCP."""

import ipaddress
import os
import socket
import struct
import time

import pytest

from msdp_fixtures import HIGH, LOW, THIRD, TO_HIGH, TO_LOW
from msdp_peer import (PORT, SOURCE, Listener, Session, cached, packet, peer,
                       rejection, source_active, wait_cached, wait_state)
from netlab import CommandError, wait_for


def many_groups(count):
    first = ipaddress.ip_address("239.1.0.0")
    return [str(first + i) for i in range(count)]


def test_sas_are_relayed_between_both_tcp_roles(star):
    low, high = star.peer_with(star.low, star.high)
    low.announce(["239.1.1.1"])
    high.announce(["239.2.2.2"])
    assert high.entries(1) == [(LOW, SOURCE, "239.1.1.1")]
    assert low.entries(1) == [(HIGH, SOURCE, "239.2.2.2")]

    (third,) = star.peer_with(star.third)
    assert third.groups(2) == ["239.1.1.1", "239.2.2.2"]


def test_show_commands_keep_frrs_keys(star):
    star.configure(f"ip msdp mesh-group core source {TO_LOW}",
                   f"ip msdp mesh-group core member {LOW}",
                   "ip msdp mesh-group empty source 10.9.9.9")
    star.dial().announce(["239.1.1.1", "239.1.1.2"], rp="10.7.7.7")
    wait_cached(star.relay, ["239.1.1.1", "239.1.1.2"])
    show = star.relay.json

    row = show("show ip msdp peer json")[LOW]
    assert row.pop("upTime").startswith("00:00:")
    assert row == {"peer": LOW, "local": TO_LOW, "state": "established",
                   "saCount": 2}
    assert peer(star.relay, LOW).items() >= {
        "meshGroupName": "core", "connRetryTimer": "--:--:--", "kaSent": 1,
        "lastReset": "-", "establishedChanges": 1, "saRcvd": 1}.items()

    row = show("show ip msdp sa json")["239.1.1.1"][SOURCE]
    assert row.pop("upTime").startswith("00:00:")
    assert row == {"source": SOURCE, "group": "239.1.1.1", "rp": "10.7.7.7",
                   "local": "no", "sptSetup": "no"}
    for words, count in ((SOURCE, 2), ("239.1.1.2", 1), ("10.1.1.1", 0),
                         (f"{SOURCE} 239.1.1.1", 1), ("detail", 2)):
        assert len(show(f"show ip msdp sa {words} json")) == count

    assert show("show ip msdp vrf all mesh-group json") == {"default": {
        "core": {"name": "core", "source": TO_LOW,
                 "members": {LOW: {"member": LOW, "state": "established"}}},
        "empty": {"name": "empty", "source": "10.9.9.9"}}}
    assert show("show ip msdp summary json").items() >= {
        "established": 1, "learnedSaCount": 2, "pimdConnected": False,
        "originatorId": TO_LOW}.items()
    assert star.relay.vtysh("show ip msdp sa").split()[6:9] == [
        SOURCE, "239.1.1.1", "10.7.7.7"]


def test_a_stranger_is_refused(star):
    star.peer_with(star.low)
    with pytest.raises((EOFError, ConnectionResetError)):
        Session.dial(star.high, TO_HIGH).message()
    assert f"from {HIGH} to {TO_HIGH} (VRF default): it is not a peer" \
        in star.msdpd.log()


def test_the_port_is_open_only_while_a_peer_may_connect(star):
    star.configure(f"ip msdp peer {LOW} source {TO_LOW}")
    wait_for("the port to open", star.is_listening)
    star.configure(f"no ip msdp peer {LOW}")
    wait_for("the port to close", lambda: not star.is_listening())
    with pytest.raises(ConnectionRefusedError):
        Session.dial(star.low, TO_LOW)


def test_a_port_in_use_is_named_and_tried_again(star):
    squatter = Listener(star.relay)
    star.configure(f"ip msdp peer {LOW} source {TO_LOW}")
    wait_for("the complaint", lambda: str(PORT) in peer(star.relay, LOW).get(
        "inactiveReason", ""))
    squatter.socket.close()
    wait_for("the port", lambda: "inactiveReason" not in peer(star.relay, LOW))
    star.dial()


def test_peers_come_and_go_and_leave_nothing(star):
    def descriptors():
        return len(os.listdir(f"/proc/{star.msdpd.process.pid}/fd"))

    listener = Listener(star.high)
    before = descriptors()
    for _ in range(100):
        star.configure(f"ip msdp peer {LOW} source {TO_LOW}",
                       f"ip msdp peer {HIGH} source {TO_HIGH}")
        low, high = star.dial(), listener.accept()
        low.announce(["239.1.1.1"])
        assert high.groups(1) == ["239.1.1.1"]
        star.configure(f"no ip msdp peer {LOW}", f"no ip msdp peer {HIGH}")
        low.wait_closed()
        high.wait_closed()
    assert cached(star.relay) == []
    assert descriptors() <= before


def test_keepalives_go_out_and_silence_ends_the_session(star):
    star.configure("ip msdp timers 1 3")
    (low,) = star.peer_with(star.low)
    assert low.message() == low.message() == (4, b"")
    low.wait_closed()
    assert peer(star.relay, LOW)["lastReset"] == "hold timer expired"


def test_a_connect_retry_of_zero_does_not_spin(star):
    started = time.monotonic()
    star.configure(f"ip msdp peer {HIGH} connect-retry 0",
                   f"ip msdp peer {HIGH} source {TO_HIGH}")
    wait_for("retries", lambda: peer(star.relay, HIGH)["connAttempts"] >= 3)
    state = peer(star.relay, HIGH)
    assert state["connAttempts"] <= time.monotonic() - started + 1
    assert state["lastReset"] == "cannot connect: Connection refused"


def test_a_format_error_is_logged_and_closes_one_session(star):
    low, high = star.peer_with(star.low, star.high)
    high.socket.sendall(struct.pack("!BHB", 77, 4, 0))
    for byte in source_active(HIGH, ["239.1.1.1"]):
        high.socket.sendall(bytes([byte]))
    assert low.groups(1) == ["239.1.1.1"]

    low.socket.sendall(struct.pack("!BH", 1, 2))
    low.wait_closed()
    assert f"{LOW} (VRF default) is down: format error: message length" \
        in star.msdpd.log()
    assert peer(star.relay, HIGH).items() >= {
        "state": "established", "unknownRcvd": 1}.items()


def test_a_peer_that_stops_reading_holds_up_nobody(star):
    low, high, third = star.peer_with(star.low, star.high, star.third)
    high.socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 65536)
    groups = many_groups(65536)
    low.announce(groups)
    assert third.groups(len(groups)) == sorted(groups)
    assert 0 < peer(star.relay, HIGH)["queuedOut"] < 100
    assert high.groups(len(groups)) == sorted(groups)


def test_a_source_interface_follows_its_address(star):
    listener = Listener(star.high)
    star.configure(f"ip msdp peer {HIGH} source interface peering")
    assert peer(star.relay, HIGH)["inactiveReason"] == "no source address"

    star.relay.ip("link add name peering up type veth peer name unused",
                  "address add 10.0.0.7/32 dev peering")
    assert listener.accept().remote == "10.0.0.7"
    star.relay.ip("address add 10.0.0.8/32 dev peering",
                  "address del 10.0.0.7/32 dev peering")
    assert listener.accept().remote == "10.0.0.8"
    star.relay.ip("link delete peering")
    wait_state(star.relay, HIGH, "inactive")


def test_without_a_source_the_route_gives_one(star):
    listener = Listener(star.high)
    star.configure(f"ip msdp peer {HIGH} source auto")
    assert listener.accept().remote == TO_HIGH
    star.configure("ip msdp source interface to-low")
    assert listener.accept().remote == TO_LOW


def test_a_late_source_address_is_used_without_waiting(star):
    listener = Listener(star.high)
    star.configure(f"ip msdp peer {HIGH} connect-retry 600",
                   f"ip msdp peer {HIGH} source 10.0.0.9")
    wait_for("the failure", lambda: "source address" in peer(
        star.relay, HIGH)["lastReset"])
    star.relay.ip("address add 10.0.0.9/32 dev lo")
    assert listener.accept().remote == "10.0.0.9"
    star.relay.ip("address del 10.0.0.9/32 dev lo")


def test_shutdown_applies_to_one_peer_or_all(star):
    low, high = star.peer_with(star.low, star.high)
    star.configure(f"ip msdp peer {LOW} shutdown")
    low.wait_closed()
    assert peer(star.relay, HIGH)["state"] == "established"
    star.configure(f"no ip msdp peer {LOW} shutdown", "ip msdp shutdown")
    high.wait_closed()
    assert peer(star.relay, LOW)["state"] == "disabled"
    star.configure("no ip msdp shutdown")
    star.dial()


def test_peer_rpf_follows_a_kernel_route(star):
    low, high = star.peer_with(star.low, star.high)
    star.relay.ip(f"route add 10.7.0.0/16 via {LOW}")
    wait_for("zebra", lambda: "K>* 10.7.0.0/16" in star.relay.show(
        "show ip route", "zebra"))
    for session in low, high:
        session.announce(["239.1.1.1"], rp="10.7.7.7")
    assert high.groups(1) == ["239.1.1.1"]
    assert rejection(star.relay, HIGH, "239.1.1.1").items() >= {
        "reason": "peer-rpf", "rpfPeer": LOW, "rpfRule": "next-hop"}.items()

    star.relay.ip(f"route add 10.7.7.0/24 via {HIGH}")
    wait_for("the new RPF peer", lambda: star.relay.json(
        "show ip msdp sa detail json")["239.1.1.1"][SOURCE]["rpfPeer"] == HIGH)
    high.announce(["239.1.1.2"], rp="10.7.7.7")
    assert low.groups(1) == ["239.1.1.2"]
    star.relay.ip("route flush root 10.7.0.0/16")


def test_default_peers_take_what_no_rule_assigns(star):
    low, high = star.peer_with(star.low, star.high)
    star.configure("ip prefix-list far permit 10.8.0.0/16 le 32",
                   f"ip msdp peer {LOW} default-peer rp-policy far",
                   f"ip msdp peer {HIGH} default-peer")
    for session in low, high:
        session.announce(["239.8.8.8"], rp="10.8.8.8")
        session.announce(["239.9.9.9"], rp="10.9.9.9")
    assert high.groups(1) == ["239.8.8.8"]
    assert low.groups(1) == ["239.9.9.9"]
    assert rejection(star.relay, LOW, "239.9.9.9")["rpfRule"] == "default-peer"


@pytest.mark.parametrize("permit, deny", [
    ("ip prefix-list P seq 9 permit 239.1.1.0/24 le 32",
     "ip prefix-list P seq 1 deny 239.1.1.2/32"),
    ("access-list P seq 9 permit ip any 239.1.1.0 0.0.0.255",
     f"access-list P seq 1 deny ip host {SOURCE} host 239.1.1.2"),
    ("acl P rule 9 accept group 239.1.1.0/24",
     f"acl P rule 1 drop source {SOURCE}/32 group 239.1.1.2/32"),
], ids=["prefix-list", "access-list", "acl"])
def test_a_filter_denies_while_missing_and_follows_edits(star, permit, deny):
    star.configure(f"ip msdp peer {LOW} sa-filter P in")
    (low,) = star.peer_with(star.low)
    low.announce(["239.1.1.1"])
    assert rejection(star.relay, LOW, "239.1.1.1")["reason"] == "peer-filter"
    assert peer(star.relay, LOW)["missingPolicy"] == "P"

    star.configure(permit)
    assert "missingPolicy" not in peer(star.relay, LOW)
    low.announce(["239.1.1.1", "239.1.1.2", "239.2.2.2"])
    wait_cached(star.relay, ["239.1.1.1", "239.1.1.2"])
    star.configure(deny)
    wait_cached(star.relay, ["239.1.1.1"])


def test_boundaries_and_the_ssm_range_are_pims(star):
    low, high, third = star.peer_with(star.low, star.high, star.third)
    star.relay.configure(
        "ip prefix-list global deny 239.0.0.0/8 le 32",
        "ip prefix-list global permit any",
        "ip prefix-list ssm permit 233.0.0.0/8 le 32",
        "ip pim ssm prefix-list ssm",
        "interface to-high", "ip multicast boundary global",
        "interface to-third", "ip multicast boundary oil global")
    low.announce(["239.1.1.1", "233.1.1.1", "232.1.1.1"])
    assert high.groups(1) == third.groups(1) == ["232.1.1.1"]

    high.announce(["239.2.2.2"])
    third.announce(["239.3.3.3"])
    assert low.groups(1) == ["239.3.3.3"]
    assert rejection(star.relay, HIGH, "239.2.2.2")["reason"] == "boundary"
    assert rejection(star.relay, LOW, "233.1.1.1")["reason"] == "ssm-group"


@pytest.mark.parametrize("line, reason", [
    ("ip msdp sa-limit 3", "global-limit"),
    ("ip msdp source-sa-limit 3", "source-limit"),
    (f"ip msdp peer {LOW} sa-limit 3", "peer-limit"),
])
def test_limits(star, line, reason):
    star.configure(line)
    (low,) = star.peer_with(star.low)
    groups = many_groups(4)
    low.announce(groups)
    assert rejection(star.relay, LOW, groups[3])["reason"] == reason
    assert cached(star.relay) == groups[:3]

    star.configure(line.replace(" 3", " 0"))
    low.announce(groups)
    wait_cached(star.relay, groups)


def test_the_ttl_threshold_holds_back_data(star):
    star.configure("ip msdp ttl-threshold 20",
                   f"ip msdp peer {THIRD} ttl-threshold 10")
    low, high, third = star.peer_with(star.low, star.high, star.third)
    low.socket.sendall(source_active(LOW, ["239.1.1.1"],
                                     data=packet(SOURCE, "239.1.1.1", 10)))
    for session, count in (high, 0), (third, 1):
        session.entries(1)
        assert peer(star.relay, session.address)["dataSent"] == count


def test_clear_commands(star):
    star.configure(f"ip msdp peer {HIGH} remote-as 65003")
    low, high = star.peer_with(star.low, star.high)
    low.announce(["239.1.1.1", "239.1.1.2"])
    high.announce(["239.3.3.3"])
    wait_cached(star.relay, ["239.1.1.1", "239.1.1.2", "239.3.3.3"])

    for words, left in (f"group 239.1.1.1 source {SOURCE}", 2), \
            ("remote-as 65003", 1), (f"peer {HIGH}", 1), ("", 0):
        star.relay.vtysh(f"clear ip msdp sa {words}")
        assert len(cached(star.relay)) == left

    star.relay.vtysh(f"clear ip msdp peer {LOW}")
    low.wait_closed()
    for address in "0.0.0.0", THIRD:
        with pytest.raises(CommandError, match="not an MSDP peer"):
            star.relay.show(f"clear ip msdp peer {address}")
    assert peer(star.relay, HIGH)["resetCount"] == 0


def test_debugging_logs_what_happens(star):
    star.relay.vtysh("debug msdp")
    (low,) = star.peer_with(star.low)
    low.announce(["239.4.4.4"])
    wait_cached(star.relay, ["239.4.4.4"])
    star.relay.vtysh("no debug msdp")
    for text in ("listen -> established", f"From MSDP peer {LOW}: type 1",
                 f"SA ({SOURCE},239.4.4.4) from {LOW} is cached"):
        wait_for(text, lambda: text in star.msdpd.log())
