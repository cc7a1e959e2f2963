# SPDX-License-Identifier: GPL-2.0-or-later
"""TCP MD5 from passwords and key chains, as the kernel checks it."""

import time
from pathlib import Path

import pytest

from msdp_fixtures import HIGH, LOW, TO_HIGH, TO_LOW
from msdp_peer import (Listener, Session, peer, sign, tree, wait_cached,
                       wait_state)
from netlab import CommandError, wait_for


def assert_cannot_dial(star, key):
    with pytest.raises(TimeoutError):
        Session.dial(star.low, TO_LOW, key=key, timeout=0.5)


def frr_time(seconds):
    return time.strftime("%T %b %d %Y", time.localtime(seconds))


def test_a_password_signs_both_roles(star):
    listener = Listener(star.high, TO_HIGH, "two words")
    star.configure(f"ip msdp peer {LOW} password s3cret",
                   f"ip msdp peer {LOW} source {TO_LOW}",
                   f"ip msdp peer {HIGH} password two words",
                   f"ip msdp peer {HIGH} source {TO_HIGH}")
    high = listener.accept()
    wait_state(star.relay, LOW, "listen")
    assert_cannot_dial(star, "")
    assert_cannot_dial(star, "wrong")
    star.dial(key="s3cret").announce(["239.1.1.1"])
    assert high.groups(1) == ["239.1.1.1"]
    assert peer(star.relay, LOW)["authentication"] == "md5"


def test_a_late_password_is_tried_at_once(star):
    listener = Listener(star.high, TO_HIGH, "late")
    star.configure(f"ip msdp peer {HIGH} connect-retry 600",
                   f"ip msdp peer {HIGH} source {TO_HIGH}",
                   f"ip msdp peer {HIGH} password late")
    assert listener.accept().message() == (4, b"")


def test_only_a_change_between_keys_keeps_the_session(star):
    (low,) = star.peer_with(star.low)
    star.configure(f"ip msdp peer {LOW} password first")
    wait_state(star.relay, LOW, "listen")
    assert_cannot_dial(star, "")

    low = star.dial(key="first")
    star.configure(f"ip msdp peer {LOW} password second")
    sign(low.socket, TO_LOW, "second")
    low.announce(["239.1.1.1"])
    wait_cached(star.relay, ["239.1.1.1"])
    assert peer(star.relay, LOW)["resetCount"] == 1
    assert_cannot_dial(star, "first")

    star.configure(f"no ip msdp peer {LOW} password")
    star.dial()


def test_a_chain_rolls_over_on_time_and_then_runs_out(star):
    now = int(time.time())
    star.configure(
        "key chain ring",
        "key 1", "key-string old",
        f"send-lifetime {frr_time(now - 60)} {frr_time(now + 8)}",
        "key 2", "key-string new",
        f"send-lifetime {frr_time(now + 4)} infinite",
        f"accept-lifetime {frr_time(now)} duration 8",
        "key 3", "key-string other", "cryptographic-algorithm hmac-sha-256",
        "exit", "exit",
        f"ip msdp peer {LOW} key-chain ring",
        f"ip msdp peer {LOW} source {TO_LOW}")
    low = star.dial(key="old")

    sign(low.socket, TO_LOW, "new")
    low.announce(["239.1.1.1"])
    wait_cached(star.relay, ["239.1.1.1"])
    assert time.time() >= now + 4
    assert peer(star.relay, LOW)["establishedChanges"] == 1

    wait_state(star.relay, LOW, "inactive")
    assert time.time() >= now + 8
    assert peer(star.relay, LOW)["inactiveReason"] == "no valid MD5 key"
    (chain,) = tree(star.relay, "/ietf-key-chain:key-chains")[
        "ietf-key-chain:key-chains"]["key-chain"]
    assert "last-modified-timestamp" in chain
    assert [(key["send-lifetime-active"], key["accept-lifetime-active"])
            for key in chain["key"]] == [(False, True), (True, False),
                                         (True, True)]


def test_a_missing_chain_keeps_the_session_down(star):
    star.configure(f"ip msdp peer {LOW} key-chain late",
                   f"ip msdp peer {LOW} source {TO_LOW}")
    assert peer(star.relay, LOW).items() >= {
        "state": "inactive",
        "inactiveReason": "the key chain does not exist"}.items()
    star.relay.configure("key chain late", "key 7", "key-string at-last")
    star.dial(key="at-last")


def test_keys_appear_only_in_the_configuration(star):
    star.relay.vtysh("debug msdp")
    star.configure("key chain ring", "key 1", "key-string hush-1", "exit",
                   "exit", f"ip msdp peer {HIGH} key-chain ring",
                   f"ip msdp peer {LOW} password hush-2",
                   f"ip msdp peer {LOW} source {TO_LOW}")
    star.dial(key="hush-2")
    with pytest.raises(CommandError, match="at most 80 bytes") as refusal:
        star.configure(f"ip msdp peer {LOW} password {'hush' * 21}")
    star.relay.vtysh("no debug msdp")
    wait_for("the log", lambda: "-> established" in star.msdpd.log())

    shown = [str(refusal.value).rpartition("': ")[2], star.msdpd.log(),
             str(tree(star.relay)),
             star.relay.show("show ip msdp peer detail")]
    assert not any("hush" in text for text in shown)


def test_a_refused_line_of_a_file_does_not_log_its_key(star):
    path = Path("/etc/frr/relay/refused.conf")
    path.write_text(f"ip msdp peer {LOW} password {'hush' * 21}\n"
                    "ip msdp peer 10.0.0.300 password hush\n"
                    "key-string hush\n")
    with pytest.raises(CommandError, match="at most 80 bytes") as refusal:
        star.relay.run(star.msdpd.program, "-C", "-f", path, "--log", "stdout")
    assert "hush" not in str(refusal.value)
