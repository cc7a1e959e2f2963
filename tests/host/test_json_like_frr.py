# SPDX-License-Identifier: GPL-2.0-or-later
"""Our JSON beside that of FRR's pimd, in the same place and state.

    source - first - last - viewer          first is the RP

source is also an MSDP peer of first. FRR 8.4 has no JSON for Asserts, and
test_pim_bsr.py and test_membership_show.py compare the BSR, IGMP and MLD.
"""

import re
import socket
import struct

import pytest

from likeness import assert_covers, keys_in, shapes, without_addresses
from msdp_peer import SOURCE, Session, packet, wait_state
from netlab import FRR, Network, Receiver, wait_for, wire
from netlab.router import ip_word

GROUPS = {4: ("239.1.1.1", "232.1.1.1"), 6: ("ff0e::1", "ff3e::1")}
PEER, OWN, SILENT = "10.0.1.1", "10.0.1.2", "192.0.2.77"
LOCAL_GROUP, REMOTE_GROUP = "239.2.2.1", "239.2.2.2"

PIM_VIEWS = [
    "mroute", "mroute count", "mroute summary", "multicast count",
    "mroute vrf all", "mroute vrf all count", "mroute vrf all summary",
    "multicast count vrf all",
    *(f"pim {view}" for view in (
        "interface", "interface detail", "interface traffic", "neighbor",
        "neighbor detail", "rp-info", "group-type", "nexthop", "upstream",
        "upstream-join-desired", "upstream-rpf", "rpf", "join", "statistics",
        "local-membership", "channel", "state")),
    *(f"pim vrf all {view}" for view in (
        "interface", "neighbor", "rp-info", "upstream", "rpf", "state"))]

MSDP_VIEWS = [f"msdp {vrf}{view}" for vrf in ("", "vrf all ") for view in (
    "peer", "peer detail", f"peer {PEER}", "mesh-group", "sa", "sa detail",
    f"sa {REMOTE_GROUP}", f"sa {SOURCE} {REMOTE_GROUP}")]

CONFIG = f"""\
ip msdp mesh-group rps source {OWN}
ip msdp mesh-group rps member {PEER}
ip msdp mesh-group empty source {OWN}
ip msdp peer {SILENT} source {OWN}
interface to-last
 ip pim bfd
exit
interface lo
 ip pim use-source 10.255.0.2
exit
"""


def pim_shapes(net, family):
    word, (group, ssm) = ip_word(family), GROUPS[family]
    Receiver(net["viewer"], group)
    Receiver(net["viewer"], ssm, include=[net["source"].address(family)])
    wait_for("the Joins", lambda: {group, ssm} <= set(net["first"].json(
        f"show {word} pim join json").get("to-last", {})))
    return {(name, *node) for name in ("first", "last")
            for node in shapes(net[name], PIM_VIEWS, word)}


def msdp_state(net):
    """One source is registered with first, and another announced to it."""
    first, host = net["first"], net["source"]
    wait_state(first, PEER, "listen")
    session = Session.dial(host, OWN)
    session.socket.sendall(b"\4\0\3")
    session.announce([REMOTE_GROUP])
    header = wire.with_checksum(struct.pack("!B7x", 0x20 | wire.REGISTER))

    def has_both():
        wire.inject(host.interface, first.address(), socket.IPPROTO_PIM,
                    header + packet(PEER, LOCAL_GROUP, 9))
        return len(first.json("show ip msdp sa json")) == 2

    wait_for("both SAs", has_both)
    sas = first.json("show ip msdp sa json")
    return shapes(first, MSDP_VIEWS), {
        "sas": {(sa["source"], sa["rp"], sa["local"], sa["sptSetup"])
                for group in sas.values() for sa in group.values()},
        "groups": first.json("show ip msdp mesh-group json")}


@pytest.fixture(scope="module")
def seen(namespaces):
    """What our daemons show, and then FRR's."""
    with Network(families=(4, 6)) as net:
        source = net.host("source")
        first = net.router("first", daemons=("pimd", "msdpd"))
        last = net.router("last")
        net.chain(source, first, last, net.host("viewer"))
        net.enable_pim(rp=first)
        first.config += CONFIG
        net.start()
        first.configure("interface to-last", "ipv6 pim bfd")
        ours = {4: pim_shapes(net, 4), 6: pim_shapes(net, 6),
                "msdp": msdp_state(net)}
        net.quiesce()
        for router in first, last:
            router.switch_to(FRR)
        net.wait_for_neighbors()
        return ours, {4: pim_shapes(net, 4), "msdp": msdp_state(net)}


def test_pim(seen):
    ours, theirs = seen
    assert_covers(ours[4], theirs[4])
    # FRR shows this only once data has come.
    assert ("first", "pim interface detail", "to-source", "firstHopRouter",
            GROUPS[4][1], PEER, "upTime", "str") in ours[4]


def test_msdp(seen):
    (our_shapes, our_values), (shapes, values) = (
        side["msdp"] for side in seen)
    assert_covers(our_shapes, shapes)
    assert our_values == values


def test_pim_for_ipv6(seen, configured):
    """Debian has no pim6d. It is built from the same code as pimd, and the
    source tells where their keys differ."""
    folder = configured("FRR_SOURCE") / "pimd"
    assert not keys_in((folder / "pim6_cmd.c").read_text())
    for_ipv4, for_ipv6 = (keys_in("".join(branch)) for branch in zip(
        *re.findall(r"(?s)#if PIM_IPV == 4\n(.*?)(?:#else(.*?))?#endif",
                    (folder / "pim_cmd_common.c").read_text())))
    assert for_ipv4 ^ for_ipv6 == {("protocolIgmp", "bool"),
                                   ("protocolMld", "bool")}

    def in_any_family(nodes):
        return {tuple(step.replace("Mld", "Igmp") for step in node)
                for node in without_addresses(nodes)
                if "useSource" not in node}

    ours, theirs = seen
    assert_covers(in_any_family(ours[6]), in_any_family(theirs[4]))
