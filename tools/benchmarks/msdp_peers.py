# SPDX-License-Identifier: GPL-2.0-or-later
"""MSDP peers that cost far less than the router that they drive.

Messages are built beforehand. While the clock runs, a peer only adds up the
entry counts in the headers that it receives; the entries are checked after.
"""

import random
import select
import socket
import struct
import time
from collections.abc import Callable, Iterator, Sequence

from netlab import DaemonError, Node, Timeout

PORT = 639
SOURCES = "100.64.0.0/10"

_FIRST_SOURCE = 0x64400001
_FIRST_GROUP = 0xEF010000
_SOURCE_ACTIVE = 1
_KEEPALIVE = b"\4\0\3"
_ENTRIES_IN_MESSAGE = 255
_ENTRY = struct.Struct("!III")
_SA_HEADER = struct.Struct("!BHB4s")
_SPARE_ROOM = 1 << 16
# Less than the time between the router's KeepAlives.
_STALL = 50


def entries(count: int, sources: int = 100,
            shuffled: bool = False) -> list[bytes]:
    """SA entries as on the wire, with this many sources in each group."""
    made = [_ENTRY.pack(32, _FIRST_GROUP + number // sources,
                        _FIRST_SOURCE + number % sources)
            for number in range(count)]
    if shuffled:
        random.Random(1).shuffle(made)
    return made


def source_and_group(entry: bytes) -> tuple[bytes, bytes]:
    return entry[8:], entry[4:8]


def source_actives(rp: str, announced: Sequence[bytes]) -> bytes:
    """Full messages that announce the entries in their order."""
    parts = []
    for first in range(0, len(announced), _ENTRIES_IN_MESSAGE):
        some = announced[first:first + _ENTRIES_IN_MESSAGE]
        length = _SA_HEADER.size + len(some) * _ENTRY.size
        parts += [_SA_HEADER.pack(_SOURCE_ACTIVE, length, len(some),
                                  socket.inet_aton(rp)), *some]
    return b"".join(parts)


class Peer:
    """The lower address, and so the end that connects. It sends only one
    KeepAlive, so the router needs a long hold time."""

    def __init__(self, host: Node, router: str, address: str = "") -> None:
        self.address = address or host.address()
        self.outbox = memoryview(_KEEPALIVE)
        self.greeted = False
        self.heard = 0
        self._inbox = bytearray(_SPARE_ROOM)
        self._filled = self._counted = 0
        self._socket = host.socket(socket.AF_INET, socket.SOCK_STREAM)
        self._socket.bind((self.address, 0))
        self._router = router

    def connect(self) -> None:
        self._socket.connect((self._router, PORT))
        self._socket.setblocking(False)

    def hang_up(self) -> None:
        self._socket.close()

    def fileno(self) -> int:
        return self._socket.fileno()

    def announce(self, messages: bytes) -> None:
        """Queue them, for converse to send."""
        self.outbox = memoryview(bytes(self.outbox) + messages)

    def expect(self, count: int) -> None:
        """Forget what it has heard, and make room for this many entries, even
        if each comes in a message of its own, as FRR's do."""
        rest = self._inbox[self._counted:self._filled]
        self._inbox = rest + bytes(
            count * (_SA_HEADER.size + _ENTRY.size) + _SPARE_ROOM)
        self._filled, self._counted, self.heard = len(rest), 0, 0

    def write(self) -> None:
        self.outbox = self.outbox[self._socket.send(self.outbox):]

    def read(self) -> None:
        length = self._socket.recv_into(memoryview(self._inbox)[self._filled:])
        if not length:
            raise DaemonError(f"the router has hung up on {self.address}, "
                              "or has sent it too much")
        self.greeted = True
        self._filled += length
        for start, self._counted in self._messages(self._counted):
            if self._inbox[start] == _SOURCE_ACTIVE:
                self.heard += self._inbox[start + 3]

    def _messages(self, start: int) -> Iterator[tuple[int, int]]:
        """Where each whole message from here on begins and ends."""
        while start + 3 <= self._filled:
            end = start + (self._inbox[start + 1] << 8
                           | self._inbox[start + 2])
            if end > self._filled:
                return
            yield start, end
            start = end

    def count_missing(self, expected: Sequence[bytes]) -> int:
        heard = b"".join(self._inbox[start + _SA_HEADER.size:end]
                         for start, end in self._messages(0)
                         if self._inbox[start] == _SOURCE_ACTIVE)
        if heard == b"".join(expected):
            return 0
        return len(set(expected).difference(
            heard[at:at + _ENTRY.size]
            for at in range(0, len(heard), _ENTRY.size)))

    def check(self, expected: Sequence[bytes]) -> None:
        if missing := self.count_missing(expected):
            raise DaemonError(f"{self.address} never heard {missing} SAs")


def converse(peers: Sequence[Peer], what: str,
             is_done: Callable[[], bool]) -> float:
    """Write and read until is_done. Returns the seconds that this took."""
    began = time.monotonic()
    while not is_done():
        readers, writers, _ = select.select(
            peers, [peer for peer in peers if peer.outbox], [], _STALL)
        if not readers and not writers:
            raise Timeout(f"waited {_STALL} s for {what}")
        for peer in writers:
            peer.write()
        for peer in readers:
            peer.read()
    return time.monotonic() - began
