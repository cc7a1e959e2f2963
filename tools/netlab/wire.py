# SPDX-License-Identifier: GPL-2.0-or-later
"""PIM (RFC 7761 4.9) and IGMP on the wire, independent of our own codecs."""

import socket
import struct
from collections.abc import Iterator
from dataclasses import dataclass

from .capture import Capture, Packet
from .node import Interface, socket_family
from .wait import wait_for

HELLO = 0
REGISTER = 1
REGISTER_STOP = 2
JOIN_PRUNE = 3
ASSERT = 5

ALL_PIM_ROUTERS = {4: "224.0.0.13", 6: "ff02::d"}
ALL_IGMPV3_ROUTERS = "224.0.0.22"

ROUTER_ALERT = b"\x94\x04\0\0"
_WILDCARD = 2
_RPT = 1
_NULL_REGISTER = 0x40


def with_checksum(message: bytes, pseudo_header: bytes = b"") -> bytes:
    """Fill in bytes 2 and 3, where both PIM and IGMP keep theirs."""
    padded = (pseudo_header + message[:2] + message[4:]
              + bytes(len(message) % 2))
    total = sum(struct.unpack(f"!{len(padded) // 2}H", padded))
    while total >> 16:
        total = (total & 0xFFFF) + (total >> 16)
    return message[:2] + struct.pack("!H", total ^ 0xFFFF) + message[4:]


def pim(interface: Interface, family: int, kind: int, body: bytes) -> bytes:
    """A PIM message for inject_pim to send from this interface."""
    message = bytes([0x20 | kind, 0, 0, 0]) + body
    if family == 4:
        return with_checksum(message)
    return with_checksum(message, struct.pack(
        "!16s16sII", socket.inet_pton(socket.AF_INET6, interface.link_local),
        socket.inet_pton(socket.AF_INET6, ALL_PIM_ROUTERS[6]), len(message),
        socket.IPPROTO_PIM))


def inject_pim(interface: Interface, family: int, *messages: bytes) -> None:
    """Send messages as they are, to the link's PIM routers."""
    if family == 4:
        inject(interface, ALL_PIM_ROUTERS[4], socket.IPPROTO_PIM, *messages)
        return
    with interface.node.socket(socket.AF_INET6, socket.SOCK_RAW,
                               socket.IPPROTO_PIM) as sock:
        scope = 0, 0, interface.index
        sock.bind((interface.link_local, *scope))
        for message in messages:
            sock.sendto(message, (ALL_PIM_ROUTERS[6], *scope))


def inject(interface: Interface, destination: str, protocol: int,
           *messages: bytes) -> None:
    """Send IPv4 messages as they are, with TTL 1 and IGMP's Router Alert."""
    with interface.node.socket(socket.AF_INET, socket.SOCK_RAW,
                               protocol) as sock:
        sock.bind((interface.address(), 0))
        sock.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_LOOP, 0)
        if protocol == socket.IPPROTO_IGMP:
            sock.setsockopt(socket.IPPROTO_IP, socket.IP_OPTIONS,
                            ROUTER_ALERT)
        for message in messages:
            sock.sendto(message, (destination, 0))


@dataclass(frozen=True)
class Entry:
    """One source of a Join/Prune message. source is "*" for (*,G)."""

    action: str
    source: str
    group: str
    rpt: bool = False


def _take_address(data: bytes, flagged: bool) -> tuple[str, int, bytes]:
    """An encoded address, its flags, and the bytes after it."""
    family, size = {1: (socket.AF_INET, 4), 2: (socket.AF_INET6, 16)}[data[0]]
    start = 4 if flagged else 2
    return (socket.inet_ntop(family, data[start:start + size]),
            data[2] if flagged else 0, data[start + size:])


def upstream_neighbor(join_prune: Packet) -> str:
    return _take_address(join_prune.payload[4:], False)[0]


def entries(join_prune: Packet) -> Iterator[Entry]:
    _, _, rest = _take_address(join_prune.payload[4:], False)
    groups, rest = rest[1], rest[4:]
    for _ in range(groups):
        group, _, rest = _take_address(rest, True)
        joins, prunes = struct.unpack_from("!HH", rest)
        rest = rest[4:]
        for action in ["join"] * joins + ["prune"] * prunes:
            source, flags, rest = _take_address(rest, True)
            if flags & _WILDCARD:
                yield Entry(action, "*", group)
            else:
                yield Entry(action, source, group, bool(flags & _RPT))


def joins_and_prunes(capture: Capture) -> list[Entry]:
    """Every entry of every Join/Prune message captured so far."""
    return [entry for packet in capture.pim(JOIN_PRUNE)
            for entry in entries(packet)]


def wait_for_entry(capture: Capture, entry: Entry) -> None:
    wait_for(str(entry), lambda: entry in joins_and_prunes(capture))


def null_registers(capture: Capture) -> list[Packet]:
    return [packet for packet in capture.pim(REGISTER)
            if packet.payload[4] & _NULL_REGISTER]


def registers(capture: Capture, group: str) -> list[Packet]:
    """The Registers that carry data for a group; Null-Registers do not."""
    address = socket.inet_pton(socket_family(group), group)
    start = 8 + (16 if len(address) == 4 else 24)
    return [packet for packet in capture.pim(REGISTER)
            if packet.payload.startswith(address, start)
            and not packet.payload[4] & _NULL_REGISTER]
