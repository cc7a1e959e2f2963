# SPDX-License-Identifier: GPL-2.0-or-later
"""Prebuilt Joins and reports, and a count of the Joins that go upstream.

Addresses stay packed, so that little is left to do while the clock runs.
"""

import ipaddress
import itertools
import select
import socket
import struct
import time
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from netlab import Interface, Timeout, wire
from netlab.node import enlarge_queue

# A source and a group. For (*,G), a Join names the RP as its source.
Entry = tuple[bytes, bytes]

# Entries sent but not yet joined upstream. FRR's sockets hold few more.
IN_FLIGHT = 2000
# Longer than any pause of a router that is still at work.
STALL = 50.0

_PAYLOAD = 1440
_SO_TIMESTAMPNS = 35
_ETHERTYPES = {4: 0x0800, 6: 0x86DD}
_SPARSE = 4
_TO_EXCLUDE = 4
_MLD_ROUTER_ALERT = b"\0\0\5\2\0\0\1\0"


def addresses(first: str, count: int) -> list[bytes]:
    start = ipaddress.ip_address(first)
    return [(int(start) + step).to_bytes(len(start.packed), "big")
            for step in range(count)]


@dataclass(frozen=True)
class Message:
    payload: bytes
    entries: int


def _encoded(address: bytes, flags: int | None = None) -> bytes:
    family = bytes([1 if len(address) == 4 else 2, 0])
    mask = b"" if flags is None else bytes([flags, len(address) * 8])
    return family + mask + address


def _packed(entries: Sequence[Entry]) -> Iterator[list[Entry]]:
    """As many as fit in each Join/Prune message, in the order given."""
    width = len(entries[0][0])
    batch: list[Entry] = []
    size = 0
    for entry in entries:
        same_group = bool(batch) and batch[-1][1] == entry[1]
        size += 4 + width if same_group else 12 + 2 * width
        if size > _PAYLOAD - 10 - width:
            yield batch
            batch, size = [], 12 + 2 * width
        batch.append(entry)
    yield batch


def joins(link: Interface, router: Interface, family: int,
          entries: Sequence[Entry]) -> list[Message]:
    upstream = _encoded(ipaddress.ip_address(
        router.address() if family == 4 else router.link_local).packed)
    messages = []
    for batch in _packed(entries):
        records = []
        for group, run in itertools.groupby(batch, lambda entry: entry[1]):
            sources = [_encoded(source, _SPARSE) for source, _ in run]
            records.append(_encoded(group, 0) + struct.pack(
                "!HH", len(sources), 0) + b"".join(sources))
        body = upstream + struct.pack("!xBH", len(records), 1800)
        messages.append(Message(wire.pim(link, family, wire.JOIN_PRUNE,
                                         body + b"".join(records)),
                                len(batch)))
    return messages


def reports(groups: Sequence[bytes]) -> list[Message]:
    """IGMPv3 or MLDv2, for any source. Linux sums ICMPv6 by itself."""
    width = len(groups[0])
    most = (_PAYLOAD - 8) // (4 + width)
    messages = []
    for first in range(0, len(groups), most):
        batch = groups[first:first + most]
        payload = struct.pack("!B5xH", 0x22 if width == 4 else 143, len(batch))
        payload += b"".join(bytes([_TO_EXCLUDE, 0, 0, 0]) + group
                            for group in batch)
        messages.append(Message(wire.with_checksum(payload), len(batch)))
    return messages


class Talker:
    """Sends PIM, or else reports, to the routers of a link."""

    def __init__(self, link: Interface, family: int, pim: bool) -> None:
        self._to: tuple[str, int] | tuple[str, int, int, int]
        if family == 4:
            protocol = socket.IPPROTO_PIM if pim else socket.IPPROTO_IGMP
            self._socket = link.node.socket(socket.AF_INET, socket.SOCK_RAW,
                                            protocol)
            self._socket.bind((link.address(), 0))
            self._to = (wire.ALL_PIM_ROUTERS[4] if pim
                        else wire.ALL_IGMPV3_ROUTERS), 0
            alert = socket.IPPROTO_IP, socket.IP_OPTIONS, wire.ROUTER_ALERT
        else:
            protocol = socket.IPPROTO_PIM if pim else socket.IPPROTO_ICMPV6
            self._socket = link.node.socket(socket.AF_INET6, socket.SOCK_RAW,
                                            protocol)
            scope = 0, 0, link.index
            self._socket.bind((link.link_local, *scope))
            self._to = wire.ALL_PIM_ROUTERS[6] if pim else "ff02::16", *scope
            alert = socket.IPPROTO_IPV6, socket.IPV6_HOPOPTS, _MLD_ROUTER_ALERT
        if not pim:
            self._socket.setsockopt(*alert)

    def send(self, message: Message) -> None:
        self._socket.sendto(message.payload, self._to)


class Upstream:
    """A neighbour that ticks off the Joins it hears, by the kernel's clock."""

    def __init__(self, link: Interface, family: int) -> None:
        self._family = family
        self._socket = link.node.socket(socket.AF_PACKET, socket.SOCK_DGRAM)
        self._socket.setsockopt(socket.SOL_SOCKET, _SO_TIMESTAMPNS, 1)
        enlarge_queue(self._socket)
        self._socket.bind((link.name, _ETHERTYPES[family]))
        self._socket.setblocking(False)
        self._awaited: dict[bytes, set[bytes]] = {}
        self.missing = 0
        self.last_join = 0.0
        self.hellos: list[float] = []

    def expect(self, entries: Iterable[Entry]) -> None:
        """Forgets what it has heard so far."""
        self._awaited, self.missing = {}, 0
        self.listen(0)
        for source, group in entries:
            self._awaited.setdefault(group, set()).add(source)
        self.missing = sum(map(len, self._awaited.values()))

    def listen(self, timeout: float) -> None:
        """Take what is queued, after waiting for something to be."""
        select.select([self._socket], [], [], timeout)
        while True:
            try:
                packet, extra, _, _ = self._socket.recvmsg(2048, 32)
            except BlockingIOError:
                return
            seconds, nanoseconds = struct.unpack("qq", extra[0][2])
            self._take(packet, seconds + nanoseconds / 1e9)

    def _take(self, packet: bytes, when: float) -> None:
        protocol, start = ((packet[9], (packet[0] & 15) * 4)
                           if self._family == 4 else (packet[6], 40))
        if protocol != socket.IPPROTO_PIM:
            return
        if packet[start] & 15 == wire.HELLO:
            self.hellos.append(when)
        elif packet[start] & 15 == wire.JOIN_PRUNE and self.missing:
            if news := self._tick_off(packet, start):
                self.missing -= news
                self.last_join = when

    def _tick_off(self, packet: bytes, start: int) -> int:
        step = 8 if self._family == 4 else 20
        at, news = start + 6 + step, 0
        for _ in range(packet[at - 3]):
            awaited = self._awaited.get(packet[at + 4:at + step])
            joined, pruned = struct.unpack_from("!HH", packet, at + step)
            at += step + 4
            if awaited:
                news += len(awaited)
                for source in range(at, at + joined * step, step):
                    awaited.discard(packet[source + 4:source + step])
                news -= len(awaited)
            at += (joined + pruned) * step
        return news

    def wait(self, most_missing: int = 0, patience: float = STALL) -> None:
        began = time.time()
        while self.missing > most_missing:
            if time.time() - max(began, self.last_join) > patience:
                raise Timeout(f"{self.missing} entries were never joined")
            self.listen(0.5)
