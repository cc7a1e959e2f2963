# SPDX-License-Identifier: GPL-2.0-or-later
"""What crosses an interface, in both directions."""

import socket
import struct
from dataclasses import dataclass
from pathlib import Path

from .node import Interface, drain, enlarge_queue
from .traffic import HEADER, Sender
from .wait import wait_for

_ETH_P_ALL = 3
_SO_TIMESTAMP = 29
_PCAP_HEADER = struct.pack("IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 65535, 1)


@dataclass(frozen=True)
class Packet:
    """An IP packet. mac is its sender's on this link, as in Interface.mac.

    Fragments after the first have the protocol IPPROTO_FRAGMENT.
    """

    time: float
    mac: str
    source: str
    destination: str
    ttl: int
    protocol: int
    payload: bytes


def _decode_ipv4(time: float, mac: str, data: bytes) -> Packet:
    length, fragment, ttl, protocol = struct.unpack_from("!2xH2xHBB", data)
    if fragment & 0x1FFF:
        protocol = socket.IPPROTO_FRAGMENT
    return Packet(time, mac, socket.inet_ntoa(data[12:16]),
                  socket.inet_ntoa(data[16:20]), ttl, protocol,
                  data[(data[0] & 15) * 4:length])


def _decode_ipv6(time: float, mac: str, data: bytes) -> Packet:
    length, protocol, hops = struct.unpack_from("!4xHBB", data)
    payload = data[40:40 + length]
    if protocol == socket.IPPROTO_HOPOPTS:
        protocol, payload = payload[0], payload[(payload[1] + 1) * 8:]
    if (protocol == socket.IPPROTO_FRAGMENT
            and not int.from_bytes(payload[2:4], "big") >> 3):
        protocol, payload = payload[0], payload[8:]
    return Packet(time, mac, socket.inet_ntop(socket.AF_INET6, data[8:24]),
                  socket.inet_ntop(socket.AF_INET6, data[24:40]), hops,
                  protocol, payload)


_DECODERS = {b"\x08\x00": _decode_ipv4, b"\x86\xdd": _decode_ipv6}


class Capture:
    """Records from now on. Each method sees everything up to its call."""

    def __init__(self, interface: Interface) -> None:
        self._name = f"{interface.name} of {interface.node}"
        self._records: list[bytes] = []
        self._packets: list[Packet] = []
        self._socket = interface.node.socket(socket.AF_PACKET, socket.SOCK_RAW)
        self._socket.setsockopt(socket.SOL_SOCKET, _SO_TIMESTAMP, 1)
        enlarge_queue(self._socket)
        self._socket.bind((interface.name, _ETH_P_ALL))

    def close(self) -> None:
        """Stop recording. What was recorded can still be read."""
        self._collect()
        self._socket.close()

    def _collect(self) -> None:
        for frame, stamp in drain(self._socket):
            seconds, micro = struct.unpack("ll", stamp)
            self._records.append(struct.pack(
                "IIII", seconds, micro, len(frame), len(frame)) + frame)
            if decode := _DECODERS.get(frame[12:14]):
                self._packets.append(decode(seconds + micro / 1e6,
                                            frame[6:12].hex(":"), frame[14:]))

    def packets(self, protocol: int | None = None) -> list[Packet]:
        self._collect()
        return [packet for packet in self._packets
                if protocol in (None, packet.protocol)]

    def pim(self, kind: int) -> list[Packet]:
        """PIM messages of one type, such as wire.REGISTER."""
        return [packet for packet in self.packets(socket.IPPROTO_PIM)
                if packet.payload[:1] == bytes([0x20 | kind])]

    def numbers(self, sender: Sender, window: range | None = None,
                by: Interface | None = None) -> list[int]:
        """The numbers of sender's packets that crossed unencapsulated.

        window keeps only those numbers, by only what that interface sent.
        """
        headers = (HEADER.unpack_from(packet.payload, 8)
                   for packet in self.packets(socket.IPPROTO_UDP)
                   if packet.destination == sender.group
                   and (by is None or packet.mac == by.mac))
        return [number for identity, number in headers
                if identity == sender.identity
                and (window is None or number in window)]

    def wait_for_silence(self, sender: Sender, count: int = 15,
                         by: Interface | None = None) -> None:
        """Until sender sends count packets in a row that do not cross."""
        wait_for(f"{sender} to leave {self._name}", lambda: not
                 self.numbers(sender, sender.next_packets(count), by))

    def save(self, path: Path, *others: "Capture") -> None:
        """Write a pcap file of this capture, followed by any others."""
        with open(path, "wb") as pcap:
            pcap.write(_PCAP_HEADER)
            for capture in (self, *others):
                capture._collect()
                pcap.writelines(capture._records)
