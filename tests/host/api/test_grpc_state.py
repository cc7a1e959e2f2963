# SPDX-License-Identifier: GPL-2.0-or-later
"""Get and Execute on a router whose protocols are all busy.

    up (RP, MSDP peer) - r - down (PIM neighbour)
                         |
                      a, b (hosts)
"""

import json
import socket
import struct
import subprocess
import time

import pytest

from http2 import connection, read_until, request
from membership_rig import ALLOW, TO_EX, Lan
from msdp_peer import Listener, Session, rejection, wait_state
from netlab import Network, wait_for, wire
from service import (MSDP, PIM, PROTOCOLS, bare, find, leaves, peer, refused,
                     serving, values)
from test_pim_state import FAMILIES, converse

CACHE = f"{MSDP}/sa-cache"
UP, TO_UP = "10.0.1.1", "10.0.1.2"
ABSENT = "10.0.2.99"


def configure(router, rp):
    for family, hosts in zip(FAMILIES, ("ip igmp", "ipv6 mld")):
        router.config += "".join(
            f"interface {name}\n {family.ip} pim\nexit\n"
            for name in ("to-up", "to-down", "absent"))
        router.config += (
            f"{family.ip} pim rp {rp.address(family.number)}\n"
            f"interface lan\n {hosts}\n {hosts} explicit-tracking\n"
            f" {hosts} join {family.group}9\nexit\n")
    router.config += (
        f"ip pim rp {TO_UP} 238.0.0.0/8\n"
        f"ip msdp peer {UP} source {TO_UP}\n"
        f"ip msdp peer {ABSENT} source interface to-down\n"
        "ip msdp peer 10.0.2.98 source interface absent\n"
        "access-list any permit any\n"
        "key chain c\n key 1\n  key-string secret\n exit\nexit\n")


def register(host, group):
    packet = struct.pack("!BxH4xBB2x4s4s", 0x45, 20, 9, 17,
                         socket.inet_aton(FAMILIES[0].source),
                         socket.inet_aton(group))
    header = wire.pim(host.interface, 4, wire.REGISTER, b"\x40\0\0\0")
    wire.inject(host.interface, TO_UP, socket.IPPROTO_PIM, header + packet)


def dial(net):
    wait_state(net["r"], UP, "listen")
    # The network closes its own sockets after each test.
    with Session.dial(net["up"], TO_UP).socket as sock:
        session = Session(sock.dup())
    wait_state(net["r"], UP, "established")
    return session


@pytest.fixture(scope="module")
def busy(namespaces):
    with Network(families=(4, 6)) as net:
        up = net.host("up")
        router = net.router("r", daemons=("pimd", "msdpd"))
        net.chain(up, router, net.host("down"))
        net.lan("lan", router, net.host("a"), net.host("b"))
        configure(router, up)
        with serving(net) as services:
            router.probe = None
            for family in FAMILIES:
                wait_for("the interfaces", lambda: all(router.json(
                    f"show {family.ip} pim interface json")[name]["state"]
                    == "up" for name in ("to-up", "to-down")))
                converse(net, family)
                lan = Lan(net, family.number)
                lan.report(TO_EX, lan.group(), [lan.source(1)])
                lan.report(ALLOW, lan.group(), [lan.source(2)],
                           sender=lan.speaker(lan.b))
            dial(net).socket.close()
            net.session = dial(net)
            net.pimd, net.msdpd = services["r", "pimd"], services["r", "msdpd"]
            yield net
            net.session.socket.close()


def cached(net):
    return [entry["group"] for document in net.msdpd.get(CACHE, type="STATE")
            for entry in find(document, "entry")]


def announce(net, groups, **options):
    net.session.announce(groups, **options)
    wait_for("the SAs", lambda: groups[-1] in net["r"].show(
        f"show ip msdp sa {groups[-1]}"))


@pytest.fixture(scope="module")
def full(busy):
    """With every kind of SA: learned, local, and rejected of each."""
    announce(busy, ["239.1.1.1"], source=FAMILIES[0].source)
    other = Listener(busy["down"])
    busy.msdpd.set({peer(busy["down"].address()): ""})
    other = other.accept()
    other.announce(["239.4.4.4"], rp=UP)
    rejection(busy["r"], other.address, "239.4.4.4")
    register(busy["up"], "238.0.0.1")
    wait_for("the local source", lambda: "238.0.0.1" in cached(busy))
    busy.msdpd.set({f"{MSDP}/global/frr-mcast-msdp:source-sa-limit": 1})
    register(busy["up"], "238.0.0.2")
    wait_for("its rejection", lambda: find(
        busy.msdpd.one(f"{MSDP}/frr-mcast-msdp:local-sources"), "reason"))
    busy.msdpd.set({f"{MSDP}/global/frr-mcast-msdp:source-sa-limit": 0})
    return busy


# State that needs more routers, bfdd or the lab, and the test that reads it.
SHOWN_ELSEWHERE = {
    "/rp/bsr/": "host/test_pim_bsr.py::test_state_is_valid_and_has_every_leaf",
    "/bfd-state": "host/test_bfd.py::test_a_silent_neighbor_is_dropped",
    "/pim/vrf/": "lab/test_vrf.py::test_each_vrf_has_its_state_in_the_tree",
}


@pytest.mark.parametrize("part", SHOWN_ELSEWHERE)
def test_other_tests_ask_for_the_rest(top, part):
    file, name = SHOWN_ELSEWHERE[part].split("::")
    source = (top / "tests" / file).read_text()
    body = source.partition(f"\ndef {name}(")[2].partition("\n\n\n")[0]
    assert "operational-data" in body
    assert part.strip("/").rpartition("/")[2] in body


@pytest.mark.parametrize("daemon", ["pimd", "msdpd"])
def test_every_leaf_of_state_is_live(full, daemon):
    service = getattr(full, daemon)
    modelled = {bare(path) for path, node in service.probe.schema([]).items()
                if node["state"] and node["kind"].startswith(("leaf", "key"))}
    # A VRF's nodes are copies, so each must at least be live outside it.
    modelled = {path.replace("/pim/vrf/", "/pim/") for path in modelled}
    modelled = {path for path in modelled
                if not any(part in path for part in SHOWN_ELSEWHERE)}
    shown = {path for path, _ in leaves(service.one(type="STATE"))}
    assert len(modelled) > 50 and not sorted(modelled - shown)
    assert "is left out" not in service.daemon.log()


@pytest.mark.parametrize("daemon", ["pimd", "msdpd"])
@pytest.mark.parametrize("encoding", ["JSON", "XML"])
def test_yanglint_accepts_it(full, top, build, configured, tmp_path, daemon,
                             encoding):
    service = getattr(full, daemon)
    folders = [configured("IETF_YANG"), top / "yang", build / "yang",
               configured("FRR_SOURCE") / "yang"]
    models = [next(file for folder in folders
                   for file in folder.glob(f"{module.name}[@.]*yang"))
              for module in service.call("GetCapabilities").supported_modules]
    for asked in ("ALL", "STATE", "CONFIG"):
        kind = "config" if asked == "CONFIG" else "get"
        data = tmp_path / f"data.{encoding.lower()}"
        data.write_text(service.text(type=asked, encoding=encoding))
        done = subprocess.run(
            ["yanglint", "-Q", "-t", kind, *(f"-p{path}" for path in folders),
             *models, data], capture_output=True, text=True)
        assert done.returncode == 0, done.stderr


def test_get_selects(full):
    msdpd, state = full.msdpd, f"{peer(UP)}/session-state"
    assert find(msdpd.one(state), "peer") == [
        {"address": UP, "session-state": "established"}]
    every = msdpd.one(f"{MSDP}/peers/peer/session-state")
    assert len(find(every, "peer")) == 4

    both, config, live = (find(msdpd.one(peer(UP), type=kind), "peer")[0]
                          for kind in ("ALL", "CONFIG", "STATE"))
    assert config == {"address": UP, "frr-mcast-msdp:source": TO_UP}
    assert config.keys() & live.keys() == {"address"}
    assert both.keys() == config.keys() | live.keys()

    absent = peer("192.0.2.77")
    assert list(msdpd.get(absent, state, type="CONFIG")) == [{}, {}]
    assert find(msdpd.one(f"{CACHE}/entry[group='238.0.0.1']"),
                "is-local-rp") == [True]
    default = f"{MSDP}/global/frr-mcast-msdp:timer/holdtime-interval"
    assert find(msdpd.one(default), "holdtime-interval") == [75]
    assert not find(msdpd.config(), "holdtime-interval")
    assert 75 in find(msdpd.config(with_defaults=True), "holdtime-interval")

    (reply,) = msdpd.call("Get", path=[state], encoding="XML")
    assert abs(reply.timestamp / 1e9 - time.time()) < 60
    assert reply.data.encoding == 1 and ">established<" in reply.data.data


def test_a_key_may_have_any_spelling(full):
    route = (f"{PIM}/address-family[ address-family = \"ietf-routing:ipv6\" ]"
             "/topology-tree-info/ipv6-route[group='FF3E:0::01']")
    assert find(full.pimd.one(route), "group") == ["ff3e::1"]


@pytest.mark.parametrize("path, cause", [
    (f"{MSDP}/sa-cach", "no node sa-cach"), ("//peer", "a name"),
    (f"{MSDP}/*", "a name"), (f"{MSDP}/peers/peer[1]", "not a key"),
    (f"{MSDP} | /x", "a slash"), ("sa-cache", "a slash"),
    (f"{CACHE}/clear", "no data"), ("/" + "x" * 1024, "1024 bytes"),
], ids=range(8))
def test_a_bad_path_is_refused_before_any_reply(busy, path, cause):
    with refused("INVALID_ARGUMENT", cause, path[:200]):
        next(busy.msdpd.get(CACHE, path))


def execute(service, path, inputs=None):
    service.call("Execute", path=path, input=values(inputs or {}))


def test_the_action_of_rfc_8916(full, standards):
    example = json.loads(
        (standards / "examples/rfc8916-a3-action.json").read_text())
    (group,) = find(example, "group")
    for name in ("entry/group", "input/entry/group",
                 f"{CACHE}/clear/entry/group",
                 f"{bare_keys(CACHE)}/clear/input/entry/group"):
        announce(full, [group])
        execute(full.msdpd, f"{CACHE}/clear", {name: group})
        assert group not in cached(full) and "239.1.1.1" in cached(full)


def bare_keys(path):
    return path[:path.index("[")] + path[path.rindex("]") + 1:]


@pytest.mark.parametrize("code, path, inputs, cause", [
    ("NOT_FOUND", peer("192.0.2.77") + "/clear-peer", {}, "192.0.2.77"),
    ("INVALID_ARGUMENT", f"{MSDP}/peers/peer/clear-peer", {}, "its key"),
    ("INVALID_ARGUMENT", CACHE, {}, "not an action"),
    ("INVALID_ARGUMENT", "", {}, "not an action"),
    ("INVALID_ARGUMENT", f"{CACHE}/clear", {"entry/grup": ""}, "grup"),
    ("INVALID_ARGUMENT", f"{CACHE}/clear", {"entry/group": "1"}, "group"),
    ("INVALID_ARGUMENT", f"{CACHE}/clear", {"entry": ""}, "group"),
    ("INVALID_ARGUMENT", f"{CACHE}/clear", {"": "1"}, "no parameter"),
    ("INVALID_ARGUMENT", f"{CACHE}/clear", {CACHE: ""}, "no parameter"),
], ids=range(9))
def test_a_refused_action_does_nothing(full, code, path, inputs, cause):
    with refused(code, cause):
        execute(full.msdpd, path, inputs)
    assert "239.1.1.1" in cached(full)


def test_a_large_table_comes_in_documents_that_a_client_accepts(full):
    groups = [f"239.2.{number >> 8}.{number & 255}" for number in range(25000)]
    announce(full, groups)
    assert len(list(full.msdpd.get(CACHE))) > 1
    assert [group for group in cached(full) if "239.2." in group] == groups


def test_stalled_and_cancelled_readers_hold_up_nobody(full):
    def blocks():
        text = full["r"].show("show memory", "msdpd")
        return int(text.partition("gRPC server")[2].split()[1])

    announce(full, [f"239.2.{number >> 8}.{number & 255}"
                    for number in range(25000)])
    before = blocks()
    with connection(full.msdpd) as sock:
        sock.sendall(b"".join(request("Get", bytes(5), stream)
                              for stream in range(1, 32, 2)))
        read_until(sock, b"ietf-routing")
        for _ in range(3):
            full.msdpd.call("Get").cancel()
        announce(full, ["239.3.3.3"])
        assert find(full.msdpd.one(peer(UP)), "sa-count")[0] > 25000
    wait_for("their memory to be freed", lambda: blocks() <= before)


def test_every_action_runs(full):
    instance = (PROTOCOLS + "/control-plane-protocol"
                "[type='{0}'][name='default']/{0}")
    ran = set()

    def run(service, path, inputs=None):
        execute(service, path, inputs)
        ran.add(path.rpartition("/")[2])

    run(full.msdpd, f"{CACHE}/clear")
    assert "239.1.1.1" not in cached(full)
    for path in (f"{peer(UP)}/clear-peer", f"{MSDP}/clear-all-peers"):
        run(full.msdpd, path)
        full.session.wait_closed()
        full.session = dial(full)
    for name in ("igmp", "mld"):
        path = instance.format(f"ietf-igmp-mld:{name}")
        assert find(full.pimd.one(path), "source")
        run(full.pimd, f"{path}/clear-groups", {
            "all-interfaces": "", "group-address": "*", "source-address": "*"})
        assert not find(full.pimd.one(path), "source")

    assert ran == {
        bare(path).rpartition("/")[2] for service in (full.pimd, full.msdpd)
        for path, node in service.probe.schema([]).items()
        if node["kind"].lower() in ("action", "rpc")}
