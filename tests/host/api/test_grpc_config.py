# SPDX-License-Identifier: GPL-2.0-or-later
"""Candidates, commits, locks and transactions."""

import json
import re

import pytest

from netlab import CommandError, wait_for
from service import (ACLS, MSDP, PIM, ROUTER_ID, find, peer, refused, values,
                     with_peers)

A, B, C = (peer(f"192.0.2.{number}") for number in (1, 2, 3))
CHAIN = "/ietf-key-chain:key-chains/key-chain[name='c']/key[key-id='1']"


def commit(service, candidate, phase="ALL", **fields):
    return service.call("Commit", candidate_id=candidate, phase=phase,
                        **fields)


def addresses(service):
    return sorted(entry["address"] for entry in find(service.config(), "peer"))


def test_capabilities(pimd, msdpd):
    for service, own, other in ((pimd, "ietf-pim-sm", "ietf-msdp"),
                                (msdpd, "ietf-msdp", "ietf-pim-sm")):
        reply = service.call("GetCapabilities")
        modules = {module.name: module for module in reply.supported_modules}
        assert "IETF" in modules[own].organization
        assert re.fullmatch(r"\d{4}-\d\d-\d\d", modules[own].revision)
        assert other not in modules
        assert reply.supported_encodings == [0, 1]
        assert reply.frr_version.startswith("8.4")


def test_an_edit_takes_effect_only_when_committed(msdpd, router):
    candidate = msdpd.candidate({f"{A}/sa-limit": 7, B: "",
                                 f"{C}/address": "192.0.2.3"})
    commit(msdpd, candidate, "VALIDATE")
    assert not router.json("show ip msdp peer json")
    assert commit(msdpd, candidate).transaction_id
    assert len(router.json("show ip msdp peer json")) == 3

    msdpd.call("EditCandidate", candidate_id=candidate, delete=[{"path": B}])
    commit(msdpd, candidate)
    assert addresses(msdpd) == ["192.0.2.1", "192.0.2.3"]
    again = commit(msdpd, candidate)
    assert not again.transaction_id and "nothing" in again.error_message

    msdpd.call("DeleteCandidate", candidate_id=candidate)
    for number in (candidate, 0):
        for method in ("DeleteCandidate", "UpdateCandidate", "EditCandidate",
                       "LoadToCandidate", "Commit"):
            with refused("NOT_FOUND", f"candidate {number}"):
                msdpd.call(method, candidate_id=number)


@pytest.mark.parametrize("field, path, value, cause", [
    ("update", f"{A}/sa-limt", "1", "peer has no node sa-limt"),
    ("update", f"{A}/sa-limit", "many", "many"),
    ("update", f"{A}/source", "10.0.0.1", "as frr-mcast-msdp:source"),
    ("update", f"{A}/session-state", "listen", "not configuration"),
    ("update", f"{A}/clear-peer", "", "not configuration"),
    ("update", f"{A}/address", "192.0.2.9", "key cannot be changed"),
    ("update", f"{A}/timer", "5", "takes no value"),
    ("update", peer("192.0.2.256"), "", "192.0.2.256"),
    ("update", f"{MSDP}/peers/peer/sa-limit", "1", "needs its key address"),
    ("update", f"{MSDP}/peers/peer[sa-limit='1']", "", "not a key"),
    ("update", f"{A}[address='192.0.2.2']", "", "twice"),
    ("update", f"{MSDP}/peers/peer[address='1", "", "KEY='VALUE'"),
    ("update", PIM, "", "no module ietf-pim-base"),
    ("update", "/routing", "", "MODULE:NAME"),
    ("update", "/", "", "root"),
    ("delete", C, "", "nothing to delete"),
    ("delete", f"{B}/address", "", "only with its entry"),
])
def test_a_refused_edit_changes_nothing(msdpd, field, path, value, cause):
    candidate = msdpd.candidate({f"{A}/sa-limit": 7})
    changes = {"update": values({B: ""}), "delete": []}
    changes[field] += values({path: value})
    with refused("INVALID_ARGUMENT", f"({path})", cause):
        msdpd.call("EditCandidate", candidate_id=candidate, **changes)
    commit(msdpd, candidate)
    assert find(msdpd.config(), "peer") == [{"address": "192.0.2.1",
                                             "sa-limit": 7}]


def test_a_refused_commit_can_be_mended(msdpd):
    candidate = msdpd.candidate({f"{A}/tcp-connection-source": "eth9"})
    for phase in ("VALIDATE", "PREPARE", "ALL"):
        with refused("INVALID_ARGUMENT", "eth9", "tcp-connection-source"):
            commit(msdpd, candidate, phase)
    assert msdpd.config() == {}
    msdpd.call("EditCandidate", candidate_id=candidate,
               delete=[{"path": f"{A}/tcp-connection-source"}])
    commit(msdpd, candidate)
    assert addresses(msdpd) == ["192.0.2.1"]


def test_merge_and_replace(msdpd):
    msdpd.set({f"{A}/sa-limit": 1, f"{A}/authentication/key": "k", B: "",
               f"{A}/authentication/crypto-algorithm": "ietf-key-chain:md5"})
    text = with_peers('{"address": "192.0.2.1",\r\n\t"authentication": '
                      '{"key-chain": "c"}}')
    msdpd.load(f"\ufeff {text} \r\n", "MERGE")
    assert find(msdpd.config(), "peer") == [
        {"address": "192.0.2.1", "sa-limit": 1,
         "authentication": {"key-chain": "c"}}, {"address": "192.0.2.2"}]
    msdpd.load(text)
    assert msdpd.config() == json.loads(text)


@pytest.mark.parametrize("encoding", ["JSON", "XML"])
def test_what_get_gives_can_be_loaded(msdpd, encoding):
    text = """<a> & "b" \\ 'c' ]]> %s é 網"""
    msdpd.set({f"{A}/description": text, f"{A}/enabled": "false",
               f"{ACLS}/acl[name=\"it's\"]/type": "ipv4-acl-type"})
    before = msdpd.config()
    assert find(before, "description") == [text]
    saved = msdpd.text(type="CONFIG", encoding=encoding)
    msdpd.load({})
    msdpd.load(saved, encoding=encoding)
    assert msdpd.config() == before


def test_secrets_are_withheld_and_kept(msdpd):
    secrets = {f"{A}/authentication/key": "hunter2",
               f"{CHAIN}/key-string/keystring": "hunter3"}
    number = msdpd.set({
        **secrets, f"{CHAIN}/crypto-algorithm": "md5",
        f"{A}/authentication/crypto-algorithm": "ietf-key-chain:md5",
    }).transaction_id
    for encoding in ("JSON", "XML"):
        fields = dict(encoding=encoding, with_defaults=True)
        for text in (
                msdpd.text(**fields),
                *(msdpd.text(path, **fields) for path in secrets),
                msdpd.call("GetTransaction", transaction_id=number,
                           **fields).config.data):
            assert "********" in text and "hunter" not in text
    with refused("INVALID_ARGUMENT", "not a key"):
        msdpd.one(f"{A}/authentication[key='hunter2']")

    masked = msdpd.config()
    assert not msdpd.load(masked).transaction_id
    running = msdpd.daemon.command("show running-config")
    assert "hunter2" in running and "hunter3" in running
    msdpd.load({})
    with refused("INVALID_ARGUMENT", "withheld secret"):
        msdpd.load(masked)


def test_update_keeps_the_changes_of_both(msdpd):
    msdpd.set({f"{A}/sa-limit": 1, f"{A}/description": "old", B: "",
               f"{A}/ttl-threshold": 1, ROUTER_ID: "1.1.1.1"})
    candidate = msdpd.candidate({f"{A}/sa-limit": 2})
    msdpd.call("EditCandidate", candidate_id=candidate, delete=[{"path": B}])
    msdpd.commit("EditCandidate", delete=[{"path": ROUTER_ID}], update=values(
        {f"{A}/sa-limit": 3, f"{A}/description": "new"}))
    msdpd.type("ip msdp peer 192.0.2.3 source 192.0.2.9")

    with refused("FAILED_PRECONDITION", "UpdateCandidate"):
        commit(msdpd, candidate)
    msdpd.call("UpdateCandidate", candidate_id=candidate)
    commit(msdpd, candidate)
    assert addresses(msdpd) == ["192.0.2.1", "192.0.2.3"]
    assert find(msdpd.config(A), "peer") == [
        {"address": "192.0.2.1", "sa-limit": 2, "description": "new",
         "ttl-threshold": 1}]
    assert not find(msdpd.config(), "router-id")


def test_update_keeps_a_new_order_of_rules(msdpd):
    def acl(names):
        return {ACLS[1:]: {"acl": [{"name": "a", "aces": {"ace": [
            {"name": name, "actions": {"forwarding": "accept"}}
            for name in names]}}]}}

    msdpd.load(acl("xyz"))
    candidate = msdpd.candidate()
    msdpd.call("LoadToCandidate", candidate_id=candidate, type="REPLACE",
               config={"data": json.dumps(acl("znx"))})
    msdpd.load(acl("w"), "MERGE")
    msdpd.call("UpdateCandidate", candidate_id=candidate)
    commit(msdpd, candidate)
    names = "".join(rule["name"] for rule in find(msdpd.config(), "ace"))
    assert names.replace("w", "") == "znx" and "w" in names


def test_two_phases(msdpd):
    other = msdpd.another()
    candidate = msdpd.candidate({A: ""})
    for phase in ("APPLY", "ABORT"):
        with refused("FAILED_PRECONDITION", "not prepared"):
            commit(msdpd, candidate, phase)

    commit(msdpd, candidate, "PREPARE")
    for method, fields in (("EditCandidate", {}), ("UpdateCandidate", {}),
                           ("Commit", {"phase": "ALL"})):
        with refused("FAILED_PRECONDITION", "is prepared"):
            msdpd.call(method, candidate_id=candidate, **fields)
    with refused("UNAVAILABLE", "in progress"):
        other.set({B: ""})
    with refused("UNAVAILABLE", "locked"):
        commit(other, candidate, "APPLY")
    with refused("UNAVAILABLE", "locked"):
        other.call("DeleteCandidate", candidate_id=candidate)
    with pytest.raises(CommandError, match="locked"):
        msdpd.type("ip msdp peer 192.0.2.3 source 192.0.2.9")
    commit(msdpd, candidate, "ABORT")
    assert msdpd.config() == {}

    commit(msdpd, candidate, "PREPARE", comment="in two steps")
    number = commit(msdpd, candidate, "APPLY").transaction_id
    last = list(msdpd.call("ListTransactions"))[-1]
    assert (last.id, last.comment) == (number, "in two steps")
    other.set({B: ""})
    assert addresses(msdpd) == ["192.0.2.1", "192.0.2.2"]


def test_the_lock(msdpd):
    other = msdpd.another()
    with refused("FAILED_PRECONDITION", "not locked"):
        msdpd.call("UnlockConfig")
    msdpd.call("LockConfig")
    with refused("FAILED_PRECONDITION", "already"):
        msdpd.call("LockConfig")
    for method in ("LockConfig", "UnlockConfig"):
        with refused("FAILED_PRECONDITION", "locked by the client"):
            other.call(method)
    with refused("UNAVAILABLE", "locked by the client"):
        other.set({B: ""})
    with pytest.raises(CommandError, match="locked"):
        msdpd.type("ip msdp peer 192.0.2.3 source 192.0.2.9")

    msdpd.set({A: ""})
    assert addresses(other) == ["192.0.2.1"]
    msdpd.call("UnlockConfig")
    other.set({B: ""})
    msdpd.type("ip msdp peer 192.0.2.3 source 192.0.2.9")
    assert len(addresses(msdpd)) == 3


@pytest.mark.parametrize("prepare", [False, True])
def test_a_client_that_goes_frees_what_it_held(msdpd, prepare):
    other = msdpd.another()
    candidate = other.candidate({A: ""})
    if prepare:
        commit(other, candidate, "PREPARE")
    else:
        other.call("LockConfig")
    seen = msdpd.daemon.log().count("is unlocked")
    other.channel.close()
    wait_for("the lock",
             lambda: msdpd.daemon.log().count("is unlocked") > seen)
    assert msdpd.config() == {}
    assert commit(msdpd, candidate).transaction_id


def test_abandoned_candidates_make_room(msdpd):
    other = msdpd.another()
    held = [other.candidate() for _ in range(16)]
    with refused("RESOURCE_EXHAUSTED", "16 candidates"):
        msdpd.candidate()
    other.channel.close()
    msdpd.config()
    msdpd.candidate()
    with refused("NOT_FOUND"):
        commit(msdpd, held[0])
    commit(msdpd, held[1])


def test_a_candidate_cannot_grow_for_ever(msdpd):
    def merge(numbers):
        acls = {ACLS[1:]: {"acl": [{"name": str(name)} for name in numbers]}}
        msdpd.call("LoadToCandidate", candidate_id=candidate, type="MERGE",
                   config={"data": json.dumps(acls)})

    candidate = msdpd.candidate()
    merge(range(100_000))
    with refused("RESOURCE_EXHAUSTED", "250000 nodes"):
        merge(range(100_000, 126_000))
    with refused("INVALID_ARGUMENT", "nothing to delete"):
        msdpd.call("EditCandidate", candidate_id=candidate,
                   delete=[{"path": f"{ACLS}/acl[name='100000']"}])
    msdpd.call("DeleteCandidate", candidate_id=candidate)


def test_a_rollback_keeps_the_current_secrets(msdpd):
    secret = f"{CHAIN}/key-string/keystring"
    number = msdpd.set({f"{CHAIN}/crypto-algorithm": "md5",
                        secret: "old"}).transaction_id
    msdpd.set({secret: "new", f"{A}/sa-limit": 5})
    msdpd.load(msdpd.call("GetTransaction", transaction_id=number).config.data)
    assert "  key-string new" in msdpd.lines()
    assert not find(msdpd.config(), "sa-limit")


def test_the_last_twenty_transactions(msdpd):
    candidate, numbers = msdpd.candidate(), []
    for limit in range(20):
        msdpd.call("EditCandidate", candidate_id=candidate,
                   update=values({f"{A}/sa-limit": limit}))
        numbers.append(
            commit(msdpd, candidate, comment=f"é {limit}").transaction_id)
    msdpd.type("ip msdp peer 192.0.2.3 source 192.0.2.9")
    *ours, typed = msdpd.call("ListTransactions")
    assert [(one.id, one.client, one.comment) for one in ours] == [
        (numbers[limit], "gRPC", f"é {limit}") for limit in range(1, 20)]
    assert (typed.id, typed.client) == (numbers[-1] + 1, "CLI")
    assert re.fullmatch(r"[-\d]{10} [:\d]{8}", typed.date)

    def fetch(number, **fields):
        return msdpd.call("GetTransaction", transaction_id=number,
                          **fields).config.data

    for defaults in (False, True):
        assert json.loads(fetch(typed.id, with_defaults=defaults)) == \
            msdpd.config(with_defaults=defaults)
    for number in (0, numbers[0], typed.id + 1):
        with refused("NOT_FOUND", f"Transaction {number}"):
            fetch(number)
    msdpd.load(fetch(numbers[5], encoding="XML"), encoding="XML")
    assert find(msdpd.config(), "peer") == [{"address": "192.0.2.1",
                                             "sa-limit": 5}]
