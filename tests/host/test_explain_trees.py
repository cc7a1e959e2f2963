# SPDX-License-Identifier: GPL-2.0-or-later
"""`show ip mroute explain` on a tree that is broken and mended.

    source - rp - last - viewer

No data flows here, so a whole tree shows as one on which nothing arrives.
tests/lab/test_explain.py has the causes that need packets.
"""

import contextlib

import pytest

from explaining import broken, expect
from netlab import Network, Receiver
from netlab.router import ip_word

GROUP = {4: "239.1.1.1", 6: "ff0e::1"}
ALL_GROUPS = {4: "224.0.0.0/4", 6: "ff00::/8"}
RANGES = {4: ("238.0.0.0/8", "239.0.0.0/8"), 6: ("ff05::/16", "ff0e::/16")}
LINK_LOCAL = {4: ("224.0.0.9", "169.254.0.1"), 6: ("ff02::9", "fe80::1")}


@pytest.fixture(scope="module")
def net(namespaces):
    with Network(families=(4, 6)) as net:
        rp, last = net.router("rp"), net.router("last")
        net.chain(net.host("source"), rp, last, net.host("viewer"))
        net.enable_pim(rp)
        for word in "ip", "ipv6":
            rp.config += f"{word} pim bsr interval 1\n"
            for router in rp, last:
                router.config += f"{word} prefix-list NONE deny any\n"
        net.start()
        yield net


@pytest.fixture(params=[4, 6])
def family(request):
    return request.param


@contextlib.contextmanager
def tree(net, group):
    """It is whole before and after."""
    def wait_until_whole():
        expect(net["last"], "nothing-arriving", group, saying="to-rp")
        expect(net["rp"], "nothing-arriving", group, saying="No DR")

    Receiver(net["viewer"], group)
    wait_until_whole()
    yield group
    wait_until_whole()


@pytest.mark.parametrize("name, lines, code, saying", [
    ("last", "no IP pim rp RP ALL", "no-rp", "has no RP"),
    ("last", "interface to-rp; IP pim allowed-neighbors prefix-list NONE",
     "denied", "NONE denies as a neighbor"),
    ("last", "interface to-rp; no IP pim", "no-pim-interface", "to-rp"),
    ("rp", "interface to-last; no IP pim", "no-pim-neighbor", "no PIM Hellos"),
    ("last", "interface to-rp; IP pim passive", "no-pim-neighbor", "passive"),
    ("last", "interface to-rp; IP multicast boundary NONE",
     "denied", "beyond to-rp, where the boundary NONE"),
    ("last", "interface to-viewer; IP multicast boundary oil NONE",
     "denied", "on to-viewer, but the boundary NONE"),
])
def test_a_setting(net, family, name, lines, code, saying):
    for old, new in (("IP", ip_word(family)), ("ALL", ALL_GROUPS[family]),
                     ("RP", net["rp"].address(family))):
        lines = lines.replace(old, new)
    with tree(net, GROUP[family]) as group, \
            broken(net[name], *lines.split("; ")):
        expect(net["last"], code, group, saying=saying)


def test_no_route_to_the_rp(net, family):
    last, rp = net["last"], net["rp"].address(family)
    with tree(net, GROUP[family]) as group:
        last.ip(f"route add blackhole {rp} metric 1")
        expect(last, "no-route", group, saying=rp)
        last.ip(f"route del blackhole {rp} metric 1")


def test_a_link_of_hosts_that_is_down(net):
    last, end = net["last"], net["last"]["to-viewer"]
    with tree(net, GROUP[4]) as group:
        last.ip("link set to-viewer down")
        expect(last, "no-receiver", group)
        assert "to-viewer cannot be heard" in last.show(
            f"show ip mroute explain {group}")
        last.ip("link set to-viewer up",
                f"address add {end.link_local}/64 dev to-viewer")


def test_a_source_that_may_not_register(net, family):
    rp = net["rp"]
    with tree(net, GROUP[family]) as group, \
            broken(rp, f"{ip_word(family)} pim register-accept-list NONE"):
        expect(rp, "denied", group, net["viewer"].address(family),
               saying="register accept list NONE")


def test_link_local_addresses(net, family):
    group, source = LINK_LOCAL[family]
    expect(net["last"], "link-local-group", group, saying=group)
    expect(net["last"], "link-local-source", GROUP[family], source,
           saying=source)


def test_an_embedded_rp(net):
    rp, last = net["rp"], net["last"]
    address = rp["to-source"].address(6)
    prefix, _, number = address.partition("::")
    group, other = (f"ff7e:{digit}40:{prefix}::1" for digit in (number, "f"))
    with broken(last, f"no ipv6 pim rp {rp.address(6)} ff00::/8"), \
            broken(rp, "ipv6 pim embedded-rp"), \
            broken(last, "ipv6 pim embedded-rp"), tree(net, group):
        with broken(last, "ipv6 pim embedded-rp limit 1"):
            expect(last, "over-limit", other, saying="limit of 1 embedded RP")
        with broken(last, "ipv6 pim embedded-rp group-list NONE"):
            expect(last, "denied", group, saying="policy NONE")
        with broken(last, "no ipv6 pim embedded-rp"):
            expect(last, "no-rp", group, saying=f"embeds the RP {address}")


def test_the_limit_on_mappings(net):
    """The BSR stays, so this comes last."""
    rp, last = net["rp"], net["last"]
    for family, ranges in RANGES.items():
        pim = f"{ip_word(family)} pim"
        last.tune(f"no {pim} rp {rp.address(family)} {ALL_GROUPS[family]}",
                  f"{pim} bsr mapping-limit 1")
        rp.tune(f"{pim} bsr candidate-bsr source interface lo",
                *(f"{pim} bsr candidate-rp source interface lo group {groups}"
                  for groups in ranges))
    for family, group in GROUP.items():
        expect(last, "over-limit", group, saying="1 mappings from BSRs")
    for family in GROUP:
        last.tune(f"no {ip_word(family)} pim bsr mapping-limit")
    for family, group in GROUP.items():
        with tree(net, group):
            assert "learnt from the BSR" in last.show(
                f"show {ip_word(family)} mroute explain {group}")
