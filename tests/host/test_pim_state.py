# SPDX-License-Identifier: GPL-2.0-or-later
"""What pimd tells of a state that two scripted neighbours have put it in.

    up (the RP, and the way to all sources) - r - down (joins and asserts)
"""

import json
import re
import socket
import struct
from dataclasses import dataclass

import pytest

from netlab import CommandError, Network, wait_for, wire
from pim_model import PIM, Model, leaves_in, pim_of
from probe import Probe

BOOTSTRAP, GRAFT = 4, 6
SPARSE, WILDCARD, RPT = 4, 2, 1


@dataclass
class Family:
    number: int
    ip: str
    group: str
    ssm: str
    source: str
    secondary: str
    sources: str
    all_groups: str

    @property
    def name(self):
        return f"ipv{self.number}"

    def speaker(self, interface):
        return (interface.address() if self.number == 4
                else interface.link_local)

    def encode(self, address, flags=None):
        packed = socket.inet_pton(
            socket.AF_INET if self.number == 4 else socket.AF_INET6, address)
        mask = b"" if flags is None else bytes([flags, 8 * len(packed)])
        return bytes([1 if self.number == 4 else 2, 0]) + mask + packed

    def send(self, host, kind, body):
        wire.inject_pim(host.interface, self.number,
                        wire.pim(host.interface, self.number, kind, body))

    def hello(self, host, options):
        self.send(host, wire.HELLO, b"".join(
            struct.pack("!HH", kind, len(value)) + value
            for kind, value in options.items()))

    def join(self, host, router, group, joins=(), prunes=()):
        self.send(host, wire.JOIN_PRUNE, b"".join([
            self.encode(self.speaker(router[host])),
            struct.pack("!xBH", 1, 1000), self.encode(group, 0),
            struct.pack("!HH", len(joins), len(prunes)),
            *(self.encode(address, SPARSE | flags)
              for address, flags in (*joins, *prunes))]))


FAMILIES = [
    Family(4, "ip", "239.1.1.1", "232.1.1.1", "198.51.100.1", "192.0.2.9",
           "198.51.100.0/24", "224.0.0.0/4"),
    Family(6, "ipv6", "ff0e::1", "ff3e::1", "2001:db8:99::1", "2001:db8:98::9",
           "2001:db8:99::/64", "ff00::/8"),
]


def converse(net, family):
    up, router, down = net["up"], net["r"], net["down"]
    rp = up.address(family.number)
    router.ip(f"route add {family.sources} via {family.speaker(up.interface)} "
              "dev to-up metric 7")
    family.hello(up, {
        1: struct.pack("!H", 2000), 2: struct.pack("!HH", 0x8000 | 600, 3000),
        19: struct.pack("!I", 9), 20: struct.pack("!I", 0xfffffff0),
        24: family.encode(family.secondary) + (
            family.encode(rp) if family.number == 6 else b"")})
    family.hello(down, {1: b"\xff\xff"})

    family.join(down, router, family.group, [(rp, WILDCARD | RPT)],
                [(family.source, RPT)])
    family.join(down, router, family.ssm, [(family.source, 0)])
    family.join(down, router, family.group + "1",
                [(family.secondary, WILDCARD | RPT)])
    family.send(down, GRAFT, b"")
    wait_for("the Join to the source", lambda: "Joined" == router.json(
        f"show {family.ip} pim upstream {family.ssm} json").get(
            family.ssm, {}).get(family.source, {}).get("joinState"))
    family.send(up, BOOTSTRAP, b"".join([
        struct.pack("!HBB", 1, 30, 64), family.encode(rp),
        family.encode(family.group + "2", 0), struct.pack("!BB2x", 1, 1),
        family.encode(family.secondary), struct.pack("!HBx", 900, 0)]))
    family.send(down, wire.ASSERT, b"".join([
        family.encode(family.group, 0), family.encode(rp),
        struct.pack("!II", 0x80000000 | 200, 200)]))
    wait_for("the Assert", lambda: router.json(
        f"show {family.ip} pim assert json"))
    wait_for("the RPF neighbour", lambda: router.json(
        f"show {family.ip} pim interface traffic json")["to-up"]["joinTx"] > 1)


@pytest.fixture(scope="module")
def net(namespaces):
    with Network(families=(4, 6)) as net:
        up, router, down = net.host("up"), net.router("r"), net.host("down")
        net.chain(up, router, down)
        for family in FAMILIES:
            router.config += "".join(
                f"interface {name}\n {family.ip} pim\nexit\n"
                for name in ("to-up", "to-down", "absent"))
            router.config += (
                f"{family.ip} pim rp {up.address(family.number)}\n")
        router.probe = Probe(router.daemons["pimd"])
        net.start()
        for family in FAMILIES:
            wait_for("the interfaces", lambda: all(
                router.json(f"show {family.ip} pim interface json")[name][
                    "state"] == "up" for name in ("to-up", "to-down")))
            converse(net, family)
        yield net


@pytest.fixture(params=FAMILIES, ids=lambda family: family.name)
def family(request):
    return request.param


@pytest.fixture
def show(net, family):
    return lambda words: net["r"].json(f"show {family.ip} {words} json")


@pytest.fixture(scope="module")
def model(top, configured):
    return Model(top, configured("IETF_YANG"))


def operational(net, xpath=PIM):
    return net["r"].json(f"show yang operational-data {xpath} with-config")


def of_family(entries, family):
    entry, = (entry for entry in entries
              if entry["address-family"].endswith(family.name))
    return entry


def instance(net, family):
    return of_family(pim_of(operational(net))["address-family"], family)


def port(net, family, name):
    interfaces = pim_of(operational(net))["interfaces"]["interface"]
    entry, = (entry for entry in interfaces if entry["name"] == name)
    return of_family(entry["address-family"], family)


def has(actual, expected):
    assert {key: actual.get(key) for key in expected} == expected


def whole_state(net):
    """With what a whole datastore must have of the parts that are zebra's."""
    return operational(net) | {
        "ietf-routing:routing-state": {"ribs": {"rib": [
            {"name": "main", "address-family": "ietf-routing:ipv4"}]}},
        "ietf-interfaces:interfaces": {"interface": [
            {"name": name, "type": "iana-if-type:other", "oper-status": "up",
             "statistics": {"discontinuity-time": "2000-01-01T00:00:00Z"}}
            for name in ("to-up", "to-down", "absent")]}}


def test_state_is_valid_and_has_every_leaf_of_the_model(net, model, tmp_path):
    state = whole_state(net)
    model.check("get", state, tmp_path)
    model.check("data", state, tmp_path)
    # test_pim_bsr.py has the state of candidates, and test_bfd.py that of BFD.
    assert {leaf for leaf in model.leaves(config=False)
            if not re.search("/rp/bsr/|/bfd-state$", leaf)
            } - leaves_in(pim_of(state)) == set()
    assert "is left out" not in net["r"].daemons["pimd"].log()


def test_neighbors(net, family, show):
    address = family.speaker(net["up"].interface)
    upper = port(net, family, "to-up")
    neighbor, = upper["neighbors"][f"{family.name}-neighbor"]
    has(neighbor, {
        "address": address, "dr-priority": 9, "gen-id": 0xfffffff0,
        "lan-prune-delay": {"present": True, "override-interval": 3000,
                            "propagation-delay": 600, "t-bit": True}})
    assert 1800 < neighbor["expiration"] <= 2000
    assert family.secondary in neighbor["frr-mcast-pim:secondary-address"]
    assert upper[family.name]["dr-address"] == address

    bare, = port(net, family, "to-down")["neighbors"][
        f"{family.name}-neighbor"]
    has(bare, {"expiration": "infinity", "dr-priority": None, "gen-id": None,
               "lan-prune-delay": {"present": False}})

    has(show("pim neighbor")["to-up"][address],
        {"neighbor": address, "holdTimeMax": 2000, "drPriority": 9})
    for word in ("detail", "to-up", address):
        has(show(f"pim neighbor {word}")["to-up"][address],
            {"generationId": 0xfffffff0, "helloOptionTBit": True})
    assert list(show(f"pim neighbor {address}")) == ["to-up"]
    assert {"address": family.secondary} in show(
        "pim secondary")["to-up"][address]["secondaries"]


def test_interfaces(net, family, show):
    has(port(net, family, "absent"),
        {"oper-status": "down", "gen-id": None,
         "frr-mcast-pim:down-reason": "no such interface"})
    has(show("pim interface")["to-down"],
        {"state": "up", "pimNeighbors": 1, "pimIfChannels": 3,
         "address": family.speaker(net["r"]["to-down"]),
         "lanDelayEnabled": None})
    detail = show("pim interface to-up")["to-up"]
    has(detail, {"effectivePropagationDelay": 600, "propagationDelay": 500,
                 "joinPruneOverrideInterval": 3600, "lanDelayEnabled": True,
                 "helloGenerationId": port(net, family, "to-up")["gen-id"]})
    assert list(detail["neighbors"]) == [family.speaker(net["up"].interface)]


def test_routes_in_the_tree(net, family):
    routes = {(route["source-address"], route["group"], route["is-rpt"]): route
              for route in instance(net, family)["topology-tree-info"][
                  f"{family.name}-route"]}
    assert routes.keys() == {("*", family.group, True),
                             (family.source, family.group, True),
                             (family.source, family.ssm, False)}
    for route in routes.values():
        has(route, {"incoming-interface": "to-up",
                    "rpf-neighbor": family.speaker(net["up"].interface)})
        assert 800 < route["expiration"] <= 1000

    shared = routes["*", family.group, True]
    has(shared, {"mode": "ietf-pim-base:pim-asm",
                 "rp-address": net["up"].address(family.number)})
    has(*shared["outgoing-interface"], {"name": "to-down", "jp-state": "join"})
    assert "outgoing-interface" not in routes[
        family.source, family.group, True]
    has(routes[family.source, family.ssm, False],
        {"mode": "ietf-pim-base:pim-ssm", "rp-address": None})


def test_routes_in_commands(net, family, show):
    routes = show("mroute")
    has(routes[family.group]["*"]["oil"]["to-down"],
        {"inboundInterface": "to-up", "protocolPim": True})
    has(routes[family.ssm][family.source], {"iif": "to-up", "installed": 1})
    assert show("mroute summary")["wildcardGroup"] == {
        "installed": 1, "total": 1}
    assert "to-down" in show("pim state")[family.ssm][family.source]["to-up"]

    joins = show("pim join")["to-down"][family.group]
    assert joins["*"]["channelJoinName"] == "JOIN"
    assert re.fullmatch(r"1\d:\d\d", joins["*"]["expire"])
    has(joins[family.source], {"channelJoinName": "SGRpt(P)", "sgRpt": 1})
    has(show("pim upstream")[family.group]["*"],
        {"state": "J", "rpfAddress": net["up"].address(family.number)})
    has(show("pim rpf")[family.ssm][family.source],
        {"rpfInterface": "to-up", "routeMetric": 7,
         "rpfAddress": family.speaker(net["up"].interface)})
    has(*show("pim nexthop")[family.source]["nexthops"],
        {"interface": "to-up", "inUse": True})
    has(show("pim assert")["to-down"][family.group]["*"],
        {"state": "WINNER", "winner": family.speaker(net["r"]["to-down"])})


def test_filters(net, family, show):
    assert list(show(f"pim state {family.group}")) == [family.group]
    assert [list(group) for group in show(
        f"pim state {family.source}").values()] == [[family.source]] * 2
    assert list(show(f"mroute {family.source} {family.ssm}")) == [family.ssm]
    assert show(f"mroute {family.group}9") == {}
    other, = (each for each in FAMILIES if each != family)
    for words, cause in {f"mroute {other.group}": "is not an IPv",
                         f"mroute {family.group} {family.source}": "group",
                         f"pim group-type {family.source}": "not a group",
                         f"pim rp-info {other.all_groups}": "is not an IPv",
                         "pim interface eth9": "No such interface",
                         "pim neighbor eth9": "No such interface"}.items():
        with pytest.raises(CommandError, match=cause):
            net["r"].show(f"show {family.ip} {words}")


def test_rps(net, family, show):
    address = net["up"].address(family.number)
    rp = instance(net, family)["ietf-pim-rp:rp"]
    listed, mapped = ({entry["rp-address"]: entry
                       for entry in rp[name][f"{family.name}-rp"]}
                      for name in ("rp-list", "rp-mappings"))
    has(listed[address], {"info-source-type": "ietf-pim-rp:static",
                          "expiration": "not-set"})
    has(mapped[address], {"group-range": family.all_groups})
    has(listed[family.secondary], {"info-source-type": "ietf-pim-rp:bootstrap",
                                   "info-source-address": address})
    assert 700 < mapped[family.secondary]["expiration"] <= 900
    has(*show("pim rp-info")[family.secondary], {"source": "BSR"})
    has(*show("pim rp-info")[address],
        {"group": family.all_groups, "outboundInterface": "to-up",
         "iAmRP": False, "source": "Static"})
    assert list(show(f"pim rp-info {family.all_groups}")) == [address]
    assert show(f"pim group-type {family.group}2") == {
        "groupType": "ASM", "rpAddress": family.secondary}
    assert show(f"pim group-type {family.ssm}") == {"groupType": "SSM"}


VIEWS = [
    "mroute", "mroute count", "mroute summary", "multicast", "multicast count",
    *(f"pim {view}" for view in (
        "interface", "interface detail", "interface traffic", "statistics",
        "neighbor", "neighbor detail", "secondary", "rp-info", "group-type",
        "nexthop", "upstream", "upstream-join-desired", "upstream-rpf", "rpf",
        "join", "local-membership", "channel", "assert", "assert-internal",
        "assert-metric", "assert-winner-metric", "state", "bsr", "bsr zones",
        "bsrp-info", "bsm-database"))]


def test_pending_rps_and_bootstraps_at_a_border(net, family, show):
    up, group = net["up"], family.group + "3"
    half = b"".join([
        struct.pack("!HBB", 2, 30, 64),
        family.encode(up.address(family.number)),
        family.encode(group, 0), struct.pack("!BB2x", 2, 1),
        family.encode(family.secondary), struct.pack("!HBx", 900, 0)])
    family.send(up, BOOTSTRAP, half)
    wait_for("half of a range", lambda: {"Pending RP count": 1}
             in show("pim bsrp-info").values())

    net["r"].tune("interface to-up", f"no {family.ip} pim bsm")
    family.send(up, BOOTSTRAP, half)
    wait_for("the count", lambda: show("pim statistics")["to-up"][
        "bsmDroppedConfig"] == 1)
    net["r"].tune("interface to-up", f"{family.ip} pim bsm")


def test_every_view_answers_through_vtysh(net, family):
    for view in VIEWS:
        first, _, rest = view.partition(" ")
        everywhere = (f"{view} vrf all" if first == "multicast"
                      else f"{first} vrf all {rest}")
        text = net["r"].vtysh(f"show {family.ip} {everywhere} json",
                              f"show {family.ip} {view}")
        document, end = json.JSONDecoder().raw_decode(text)
        assert list(document) == ["default"], view
        assert document["default"] or view == "pim local-membership"
        assert text[end:].strip() and "%" not in text, view


# The tests from here on change the state.

def test_counters_count_and_clear(net, family, show):
    before = instance(net, family)["statistics"]
    has(before["received"], {"hello": "2", "join-prune": "3", "graft": "1"})
    has(before["error"], {"graft": "1", "hello": "0"})
    has(show("pim interface traffic")["to-down"],
        {"joinRx": 3, "pruneRx": 1, "assertRx": 1, "assertTx": 1})

    family.send(net["down"], wire.ASSERT, b"")
    wait_for("the error", lambda: show("pim statistics")["formatErrors"] == 1)
    has(show("pim statistics interface to-up"), {"formatErrors": 0})
    assert instance(net, family)["statistics"]["error"]["format"] == "1"

    net["r"].vtysh(f"clear {family.ip} pim interface traffic")
    assert set(instance(net, family)["statistics"]["error"].values()) == {"0"}
    assert show("pim interface traffic to-down")["to-down"]["joinRx"] == 0


def test_a_long_table_is_whole(net, family):
    sources = [family.source[:-1] + str(number) for number in range(1, 51)]
    groups = [family.ssm[:-1] + str(number) for number in range(1, 13)]
    for group in groups:
        family.join(net["down"], net["r"], group,
                    [(source, 0) for source in sources])

    def in_tree():
        return [(route["source-address"], route["group"])
                for route in instance(net, family)["topology-tree-info"][
                    f"{family.name}-route"] if not route["is-rpt"]]

    expected = sorted((s, g) for s in sources for g in groups)
    wait_for("all routes", lambda: sorted(in_tree()) == expected)


def as_document(notification):
    """From the paths and texts that libfrr's hook is given."""
    content = {}
    for path, text in notification["leaves"].items():
        path, is_list, _ = path.partition("[")
        parent, _, name = path.rpartition("/")
        node = content.setdefault(parent, {}) if parent else content
        value = {"true": True, "false": False}.get(text, text)
        node[name] = [*node.get(name, []), value] if is_list else value
    return {notification["path"][1:]: content}


def test_every_kind_of_notification_is_sent_and_valid(net, model, tmp_path):
    router, down, family = net["r"], net["down"], FAMILIES[0]
    state = whole_state(net)
    router.configure("ip pim rp 192.0.2.7", "no ip pim rp 192.0.2.7",
                     "interface to-up", "no ip pim", "ip pim")
    inner = struct.pack("!BBHI2BH", 0x45, 0, 20, 0, 9, 17, 0) + b"".join(
        map(socket.inet_aton, (family.source, family.group)))
    wire.inject(down.interface, router[down].address(), socket.IPPROTO_PIM,
                wire.pim(down.interface, 4, wire.REGISTER,
                         b"\x40\0\0\0" + inner))

    def heard():
        return {(event["path"].split("-")[-2], event["leaves"]["event-type"])
                for event in router.probe.heard("notification")}

    wait_for("the Register", lambda: ("rp", "invalid-register") in heard())
    assert heard() == {
        *(("interface", kind) for kind in ("up", "down", "new-dr")),
        *(("neighbor", kind) for kind in ("up", "down")),
        *(("rp", kind) for kind in ("mapping-created", "mapping-deleted",
                                    "invalid-jp", "invalid-register"))}
    for notification in router.probe.heard("notification"):
        model.check("notif", as_document(notification), tmp_path, state)
    log = router.daemons["pimd"].log()
    assert f"PIM neighbor {net['up'].address()} on to-up is down" in log
    assert '{"ietf-pim-base:pim-interface-event":' in log


def test_clearing_routes_keeps_neighbors_and_asks_for_joins(net, family, show):
    def generation():
        return show("pim interface to-down")["to-down"]["helloGenerationId"]

    before = generation()
    neighbors = net["r"].neighbors(family.number)
    assert neighbors and show("pim state")
    net["r"].vtysh(f"clear {family.ip} mroute")
    wait_for("no routes", lambda: show("pim state") == {})
    assert generation() != before
    assert net["r"].neighbors(family.number) == neighbors

    net["r"].vtysh(f"clear {family.ip} pim interfaces")
    assert not net["r"].neighbors(family.number)
    assert show("pim interface")["to-down"]["state"] == "up"
