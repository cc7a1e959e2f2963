# SPDX-License-Identifier: GPL-2.0-or-later
"""The bootstrap router mechanism between real daemons, ours and others'.

    a - b - c - frr          a and b stand for BSR and RP; frr has FRR's pimd
"""

import ipaddress

import pytest

from likeness import assert_covers, shapes, without_addresses
from netlab import FRR, Capture, Network, wait_for
from netlab.outside import tshark
from netlab.router import ip_word
from pim_model import PIM, Model, leaves_in, pim_of

BOOTSTRAP, ADVERTISEMENT = 4, 8
GROUPS = {4: "239.1.0.0/16", 6: "ff0e::/16"}
ZONE = {4: "239.192.0.0/14", 6: "ff05::/16"}
HASH_BITS = {4: 30, 6: 126}


def candidate_lines(router, family):
    pim, address = f"{ip_word(family)} pim", router.address(family)
    yield f"{pim} bsr interval 6"
    if router.name == "a":
        yield f"{pim} bsr candidate-bsr priority 200 source interface lo"
        yield (f"{pim} bsr candidate-bsr scope {ZONE[family]} "
               f"source address {address}")
        yield f"{ip_word(family)} prefix-list G permit {GROUPS[family]}"
        yield f"{ip_word(family)} prefix-list G permit {ZONE[family]}"
        yield f"{pim} bsr candidate-rp source interface lo prefix-list G"
    elif router.name == "b":
        yield f"{pim} bsr candidate-bsr source address {address}"
        yield (f"{pim} bsr candidate-rp source address {address} "
               f"group {GROUPS[family]}")


def rp_set(router, family=4):
    return {(rp, row["group"]) for rp, rows in router.json(
        f"show {ip_word(family)} pim rp-info json").items() for row in rows}


def wait_for_set(router, family, expected):
    wait_for(f"{router} to have {expected}",
             lambda: rp_set(router, family) == expected)


def whole_set(net, family):
    a, b = net["a"].address(family), net["b"].address(family)
    return {(a, GROUPS[family]), (a, ZONE[family]), (b, GROUPS[family])}


@pytest.fixture(scope="module")
def net(namespaces):
    with Network(families=(4, 6)) as net:
        ours = list(map(net.router, "abc"))
        frr = net.router("frr", suite=FRR)
        net.chain(*ours, frr)
        net.enable_pim()
        frr.config = "interface to-c\n ip pim\n ip pim hello 1 30\n"
        for router in ours:
            router.config += "".join(
                f"{line}\n" for family in (4, 6)
                for line in candidate_lines(router, family))
        net.start(wait=False)
        for family in 4, 6:
            wait_for_set(net["c"], family, whole_set(net, family))
        yield net


@pytest.fixture(params=[4, 6])
def family(request):
    return request.param


def show(router, family, words):
    return router.json(f"show {ip_word(family)} pim {words} json")


def rfc_hash(group, bits, rp):
    """RFC 7761 4.7.2, in unbounded integers."""
    def digest(number):
        return number and (number & 0xffffffff) ^ digest(number >> 32)

    masked = ipaddress.ip_network(f"{group}/{bits}", strict=False)[0]
    inner = 1103515245 * digest(int(masked)) + 12345
    return (1103515245 * (inner ^ digest(int(ipaddress.ip_address(rp))))
            + 12345) % 2**31


def test_groups_are_split_as_the_rfc_says(net, family):
    rps = [net[name].address(family) for name in "ab"]
    chosen = []
    for number in range(0, 1200, 7):
        group = ipaddress.ip_network(GROUPS[family])[number]
        chosen.append(
            show(net["c"], family, f"group-type {group}")["rpAddress"])
        assert chosen[-1] == max(
            rps, key=lambda rp: rfc_hash(group, HASH_BITS[family], rp))
    assert set(chosen) == set(rps)


def test_the_election_shows(net, family):
    a, b = net["a"].address(family), net["b"].address(family)
    for name, state in (("a", "BSR_ELECTED"), ("b", "BSR_CANDIDATE"),
                        ("c", "ACCEPT_PREFERRED")):
        assert show(net[name], family, "bsr").items() >= {
            "bsr": a, "priority": 200, "state": state,
            "hashMaskLength": HASH_BITS[family]}.items()
    assert list(show(net["c"], family, "bsr zones")) == [
        "global", ZONE[family]]
    assert show(net["b"], family, "bsr candidate-rp")[b][
        GROUPS[family]]["active"]
    assert show(net["a"], family, "bsr candidate-rp-database")[b][
        GROUPS[family]].items() >= {"priority": 192, "holdTime": 150}.items()


def test_a_candidacy_with_anothers_address_says_so(net):
    line = "ip pim bsr candidate-bsr source address 192.0.2.77"
    net["c"].tune(line)
    wait_for("the remark",
             lambda: show(net["c"], 4, "bsr").get("candidateIgnored"))
    net["c"].tune(f"no {line}")
    assert "candidateIgnored" not in show(net["b"], 4, "bsr")


def test_a_vrf_may_follow_bsr(net):
    for words in "bsr vrf all", "vrf all bsr":
        assert show(net["c"], 4, words)["default"]["priority"] == 200


def test_debugging_logs_both_messages(net, family):
    b, topic = net["b"], "pim" if family == 4 else "pimv6"
    own = b.address(family)
    b.vtysh(f"debug {topic} bsm")
    # It has something new to offer.
    b.tune(f"{ip_word(family)} pim bsr candidate-rp priority 191 "
           f"source address {own} group {GROUPS[family]}")
    for line in (f"Sent a PIM Candidate-RP-Advertisement from {own} ",
                 f"BSR {net['a'].address(family)}, priority 200, "
                 f"hash mask {HASH_BITS[family]}",
                 f"in the zone {ZONE[family]}",
                 f"RP {own} for {GROUPS[family]}, priority 191, for 150 s"):
        wait_for(line, lambda: line in b.daemons["pimd"].log())
    b.show(f"no debug {topic}")
    b.tune(f"{ip_word(family)} pim bsr candidate-rp "
           f"source address {own} group {GROUPS[family]}")
    wait_for("the old priority", lambda: show(net["c"], family, "bsrp-info")[
        GROUPS[family]][own]["Rp Priority"] == 192)


def test_an_anycast_set_shows_who_can_be_reached(net):
    own, other, lost = net["c"].address(), net["a"].address(), "192.0.2.9"
    net["c"].configure(*(f"ip pim anycast-rp 192.0.2.8 {member}"
                         for member in (own, other, lost)))
    net["c"].configure("ip multicast rpf-lookup-mode mrib-only",
                       f"ip mroute {lost}/32 {net['b']['to-c'].address()}")
    wait_for("the multicast route", lambda: show(net["c"], 4, "nexthop").get(
        lost, {}).get("nexthops"))
    wait_for("zebra's answers", lambda: show(net["c"], 4, "anycast-rp") == {
        "192.0.2.8": {own: {"local": True, "reachable": True},
                      other: {"local": False, "reachable": True},
                      lost: {"local": False, "reachable": False}}})
    net["c"].configure("no ip multicast rpf-lookup-mode mrib-only")


def test_state_is_valid_and_has_every_leaf(net, top, configured, tmp_path):
    model, found = Model(top, configured("IETF_YANG")), set()
    for name in "abc":
        state = net[name].json(f"show yang operational-data {PIM} with-config")
        model.check("get", state, tmp_path)
        found |= leaves_in(pim_of(state))
    assert {leaf for leaf in model.leaves(config=False)
            if "/rp/bsr/" in leaf} <= found


def test_frr_learns_our_set_and_shows_it_alike(net):
    expected = {pair for pair in whole_set(net, 4) if GROUPS[4] in pair}

    def learnt(router):
        return show(router, 4, "bsrp-info").get(GROUPS[4], {})

    wait_for("FRR",
             lambda: all(rp in learnt(net["frr"]) for rp, _ in expected))
    for rp, _ in expected:
        assert learnt(net["frr"])[rp].items() <= learnt(net["c"])[rp].items()
    views = [f"pim {view}" for view in (
        "bsr", "bsm-database", "bsrp-info", "rp-info")]
    # In bsm-database, FRR reads an RP's address two bytes too early.
    assert_covers(*(without_addresses(shapes(net[name], views))
                    for name in ("c", "frr")))


def test_tshark_reads_it_all_and_a_restart_is_primed(net):
    links = Capture(net["a"]["to-b"]), Capture(net["b"]["to-c"])
    net["c"].daemons["pimd"].stop()
    net["c"].start()
    wait_for("the primer", lambda: any(
        packet.destination == net["c"]["to-b"].link_local
        for packet in links[1].pim(BOOTSTRAP)))
    for family in 4, 6:
        wait_for_set(net["c"], family, whole_set(net, family))
        net["b"].vtysh(f"clear {ip_word(family)} pim bsr-data")
    wait_for("advertisements", lambda: len(
        {packet.source for packet in links[0].pim(ADVERTISEMENT)}) == 2)
    assert {(packet["eth.type"][0], packet["pim.type"][0])
            for packet in tshark(links, "eth.type", "pim.type")
            if "pim.type" in packet} >= {
        (ether, kind) for ether in ("0x0800", "0x86dd") for kind in "48"}


def test_a_candidate_follows_its_interface(net):
    old, new = net["a"].address(), "192.0.2.1"
    for near, far in ("a", "b"), ("b", "c"):
        net[far].ip(f"route add {new} via {net[near][net[far]].address()}")
    net["a"].ip(f"address add {new}/32 dev lo", f"address del {old}/32 dev lo")
    wait_for("the new address", lambda: {
        rp for rp, groups in rp_set(net["c"]) if groups == GROUPS[4]} == {
        new, net["b"].address()})
    wait_for("the new BSR", lambda: show(net["c"], 4, "bsr")["bsr"] == new)


def test_a_bsr_that_stops_says_farewell(net):
    def bsr():
        return show(net["c"], 6, "bsr")

    wait_for("a to preside", lambda: bsr()["priority"] == 200)
    net["a"].daemons["pimd"].stop()
    wait_for("priority 0", lambda: bsr().items() >= {
        "bsr": net["a"].address(6), "priority": 0}.items())
