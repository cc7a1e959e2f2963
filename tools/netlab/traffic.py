# SPDX-License-Identifier: GPL-2.0-or-later
"""Numbered UDP packets between plain sockets, in either family."""

from __future__ import annotations

import collections
import contextlib
import itertools
import socket
import struct
import threading
import time
from collections.abc import Iterable
from dataclasses import dataclass

from .node import (Interface, Node, drain, enlarge_queue, family_of,
                   socket_family)
from .wait import PATIENCE, Timeout, wait_for

PORT = 5001

# A payload starts with the sender's identity and the packet's number.
HEADER = struct.Struct("!II")

_MCAST_JOIN_GROUP = 42
_MCAST_BLOCK_SOURCE = 43
_MCAST_JOIN_SOURCE_GROUP = 46

_identities = itertools.count(1)


@dataclass(frozen=True)
class Tally:
    """What became of some packets. received counts each number once."""

    sent: int
    received: int
    duplicated: int

    @classmethod
    def of(cls, seen: Iterable[int], window: range) -> Tally:
        numbers = [number for number in seen if number in window]
        distinct = len(set(numbers))
        return cls(len(window), distinct, len(numbers) - distinct)

    @property
    def lost(self) -> int:
        return self.sent - self.received

    @property
    def perfect(self) -> bool:
        return not self.lost and not self.duplicated


class Sender:
    """Sends from now on: count packets, or until it is stopped.

    rate is in packets a second, and size is that of the whole IP packet.
    device is the interface to send on, if not the source address's.
    """

    def __init__(self, node: Node, group: str, *, count: int | None = None,
                 rate: float = 25, size: int = 128, ttl: int = 32,
                 source: str = "", port: int = PORT, device: str = "") -> None:
        self.group = group
        self.source = source or node.address(family_of(group))
        self.identity = next(_identities)
        self.sent = 0
        self._socket = node.socket(socket_family(group), socket.SOCK_DGRAM)
        self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_BINDTODEVICE,
                                device.encode())
        self._socket.bind((self.source, 0))
        if family_of(group) == 4:
            # The bound address selects the interface.
            self._socket.setsockopt(socket.IPPROTO_IP,
                                    socket.IP_MULTICAST_TTL, ttl)
            self._length = size - 28
        else:
            self._socket.setsockopt(socket.IPPROTO_IPV6,
                                    socket.IPV6_MULTICAST_HOPS, ttl)
            self._socket.setsockopt(socket.IPPROTO_IPV6,
                                    socket.IPV6_MULTICAST_IF,
                                    0 if device else node.interface.index)
            self._length = size - 48
        self._socket.connect((group, port))
        self._stopping = threading.Event()
        self._error: OSError | None = None
        self._thread = threading.Thread(target=self._send, args=(count, rate))
        self._thread.start()
        node.resources.callback(self.stop)

    def __repr__(self) -> str:
        return f"({self.source}, {self.group})"

    def _send(self, count: int | None, rate: float) -> None:
        due = time.monotonic()
        while self.sent != count:
            if self._stopping.wait(due - time.monotonic()):
                return
            header = HEADER.pack(self.identity, self.sent)
            try:
                self._socket.send(header.ljust(self._length, b"."))
            except OSError as error:
                self._error = error
                return
            self.sent += 1
            # After a stall, keep to the rate rather than catch up in a burst.
            due = max(due + 1 / rate, time.monotonic())

    def finish(self) -> None:
        """Wait until all count packets have been sent."""
        self._thread.join()
        if self._error:
            raise self._error

    def stop(self) -> None:
        self._stopping.set()
        self.finish()

    def next_packets(self, count: int = 10) -> range:
        """Wait while count more are sent, and return their numbers."""
        window = range(self.sent + 1, self.sent + 1 + count)
        wait_for(f"{self} to send", lambda: self.sent >= window.stop)
        return window


class Receiver:
    """Joins at once, through the kernel's own IGMP or MLD.

    It wants every source, or only those in include, or all but exclude.
    """

    def __init__(self, node: Node, group: str, *, include: Iterable[str] = (),
                 exclude: Iterable[str] = (), port: int = PORT,
                 interface: Interface | None = None) -> None:
        self.node = node
        self.interface = interface or node.interface
        self.group = group
        self._seen: dict[int, list[int]] = collections.defaultdict(list)
        self._socket = node.socket(socket_family(group), socket.SOCK_DGRAM)
        self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_BINDTODEVICE,
                                self.interface.name.encode())
        enlarge_queue(self._socket)
        self._socket.bind((group, port))
        sources = list(include)
        for source in sources:
            self._request(_MCAST_JOIN_SOURCE_GROUP, group, source)
        if not sources:
            self._request(_MCAST_JOIN_GROUP, group)
        for source in exclude:
            self._request(_MCAST_BLOCK_SOURCE, group, source)

    def __repr__(self) -> str:
        return f"the receiver of {self.group} on {self.node}"

    def _request(self, option: int, *addresses: str) -> None:
        """Pass a struct group_req or group_source_req (RFC 3678 5.1)."""
        family = socket_family(self.group)
        level, layout = ((socket.IPPROTO_IP, "H2x124s")
                         if family == socket.AF_INET
                         else (socket.IPPROTO_IPV6, "H6x120s"))
        request = struct.pack("I0L", self.interface.index)
        for address in addresses:
            request += struct.pack(layout, family,
                                   socket.inet_pton(family, address))
        self._socket.setsockopt(level, option, request)

    def _collect(self) -> None:
        for data, _ in drain(self._socket):
            identity, number = HEADER.unpack_from(data)
            self._seen[identity].append(number)

    def leave(self) -> None:
        self._collect()
        self._socket.close()

    def numbers(self, sender: Sender) -> list[int]:
        """The numbers of the packets from sender, in order of arrival."""
        self._collect()
        return list(self._seen[sender.identity])

    def tally(self, sender: Sender, window: range | None = None) -> Tally:
        """Count the packets in window, or all that were sent."""
        if window is None:
            window = range(sender.sent)
        return Tally.of(self.numbers(sender), window)


def wait_for_delivery(sender: Sender, *receivers: Receiver, count: int = 15,
                      timeout: float = PATIENCE) -> None:
    """Until each receiver gets count new packets in a row, each just once.

    This lets the trees settle first. To allow no fault at all, use tally.
    """
    first = sender.sent

    def flows(receiver: Receiver) -> bool:
        numbers = receiver.numbers(sender)
        # Copies of the very latest may still be on their way.
        end = max(numbers, default=0) - 1
        return (end - count >= first
                and Tally.of(numbers, range(end - count, end)).perfect)

    for receiver in receivers:
        try:
            wait_for(f"{sender} to reach {receiver}", lambda: flows(receiver),
                     timeout)
        except Timeout as error:
            tally = receiver.tally(sender, range(first, sender.sent))
            raise Timeout(f"{error}: {tally}") from None


def wait_for_all(sender: Sender, receiver: Receiver) -> Tally:
    """Until sender has finished and nothing is missing, or patience ends."""
    sender.finish()
    with contextlib.suppress(Timeout):
        wait_for("every packet", lambda: not receiver.tally(sender).lost)
    return receiver.tally(sender)
