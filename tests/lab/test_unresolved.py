# SPDX-License-Identifier: GPL-2.0-or-later
"""Floods of flows that get no entry, which Linux would list and search.

    source - r - viewer        tenant - r, in the VRF red

r is the RP, and takes no Register.
"""

import json
import socket
import struct

import pytest

from netlab import (Network, Receiver, Sender, wait_for, wait_for_delivery,
                    wire)
from netlab.node import socket_family
from netlab.router import ip_word
from netlab.traffic import PORT

HELD = 512
BURST = 100
TABLE = 10
VRFS = {"source": "default", "tenant": "red"}


def rp_for(host, family):
    """r's address on the host's link."""
    return f"{host.address(family)[:-1]}1"


def settings(host):
    for family, groups in (4, "224.0.0.0/4"), (6, "ff00::/8"):
        pim = f"{ip_word(family)} pim"
        yield f"{pim} rp {rp_for(host, family)} {groups}"
        yield f"{pim} register-accept-list nobody"
        yield f"{pim} unwanted-flow-limit 1"


@pytest.fixture(scope="module")
def net():
    with Network(families=(4, 6)) as net:
        r = net.router("r")
        net.chain(net.host("source"), r, net.host("viewer"))
        net.link(net.host("tenant"), r)
        net.enable_pim()
        r.config += "\n".join([
            "ip prefix-list nobody deny any",
            "ipv6 prefix-list nobody deny any", *settings(net["source"]),
            "vrf red", *settings(net["tenant"]), "exit-vrf", ""])
        net.build()
        r.enslave("red", TABLE, "to-tenant")
        net.start()
        yield net


def groups(family, first, count, ssm=False):
    for number in range(first, first + count):
        yield (f"{232 if ssm else 239}.9.{number >> 8}.{number & 255}"
               if family == 4 else f"ff{3 if ssm else 0}e::9:{number:x}")


def unresolved(router, family):
    """Of every table."""
    return router.run("ip", f"-{family}", "mroute", "show", "table",
                      "all").count("State: unresolved")


def statistics(router, family, vrf):
    return router.json(f"show {ip_word(family)} pim vrf {vrf} statistics json")


def register(host, family, group):
    kind = socket_family(group)
    addresses = [socket.inet_pton(kind, address)
                 for address in (host.address(family), group)]
    udp = struct.pack("!HHHH", PORT, PORT, 8, 0)
    header = b"\x21" + bytes(7)
    if family == 6:
        pseudo = (addresses[0] + socket.inet_pton(kind, rp_for(host, 6))
                  + struct.pack("!II", len(header), socket.IPPROTO_PIM))
        return wire.with_checksum(header, pseudo) + struct.pack(
            "!IHBB16s16s", 6 << 28, 8, socket.IPPROTO_UDP, 9, *addresses) + udp
    inner = struct.pack("!BxH4xBB2x4s4s", 0x45, 28, 9, socket.IPPROTO_UDP,
                        *addresses)
    checksum = wire.with_checksum(bytes(4) + inner)[2:4]
    return (wire.with_checksum(header) + inner[:10] + checksum + inner[12:]
            + udp)


def flood_with_registers(net, name, family):
    host, r = net[name], net["r"]
    rp = rp_for(host, family)

    def received():
        return statistics(r, family, VRFS[name])["registerRx"]

    sock = host.socket(socket_family(rp), socket.SOCK_RAW, socket.IPPROTO_PIM)
    before = received()
    for group in groups(family, 0, BURST):
        sock.sendto(register(host, family, group), (rp, 0))
    wait_for("the Registers", lambda: received() == before + BURST)


def register_devices_that_are_up(router):
    flags = {link["ifname"]: link["flags"]
             for link in json.loads(router.run("ip", "-json", "link"))}
    return [name for name in ("pimreg", "pim6reg", f"pimreg{TABLE}",
                              f"pim6reg{TABLE}") if "UP" in flags[name]]


@pytest.mark.parametrize("name", VRFS)
def test_refused_registers_leave_nothing(net, name, family):
    flood_with_registers(net, name, family)
    assert unresolved(net["r"], family) == 0


def test_nor_do_they_in_a_table_that_was_inherited(net):
    r = net["r"]
    assert not register_devices_that_are_up(r)
    r.daemons["pimd"].crash()
    # As an earlier release leaves them.
    r.ip(*(f"link set {name}{table} up" for name in ("pimreg", "pim6reg")
           for table in ("", TABLE)))
    r.start()
    assert not register_devices_that_are_up(r)
    for family in net.families:
        flood_with_registers(net, "source", family)
        assert unresolved(r, family) == 0


@pytest.mark.parametrize("name, family, link_local", [
    ("source", 4, False), ("tenant", 6, False), ("source", 6, True),
    ("tenant", 4, True)])
def test_refused_flows_are_bounded(net, new_group, name, family, link_local):
    host, r = net[name], net["r"]
    receiver = Receiver(net["viewer"], new_group(family))
    wanted = Sender(net["source"], receiver.group)
    wait_for_delivery(wanted, receiver, count=3)
    first, others = wanted.sent, unresolved(r, family)

    sock = host.socket(socket_family(receiver.group), socket.SOCK_DGRAM)
    if not link_local:
        sock.bind((host.address(family), 0))
    elif family == 4:
        host.ip("address add 169.254.0.9/16 dev to-r")
        sock.bind(("169.254.0.9", 0))
    else:
        sock.bind((host.interface.link_local, 0, 0, host.interface.index))
    for group in groups(family, 0, 3 * HELD, ssm=True):
        sock.sendto(b"unwanted", (group, PORT))
    # pimd reads of this flow last.
    marker = Sender(host, new_group(family), count=1)
    wait_for("pimd to catch up", lambda: marker.group in r.json(
        f"show {ip_word(family)} pim vrf {VRFS[name]} upstream json"))
    assert 0 < unresolved(r, family) <= others + HELD

    window = range(first, wanted.sent)
    wait_for_delivery(wanted, receiver, count=3)
    assert receiver.tally(wanted, window).perfect
