# SPDX-License-Identifier: GPL-2.0-or-later
"""Multicast Router Discovery (RFC 4286) on the wire."""

import socket
import struct

import pytest

from netlab import Capture, wait_for, wire

ADVERTISEMENT, SOLICITATION, TERMINATION = range(3)


class Switch:
    """Host a, in the role of one."""

    def __init__(self, lan):
        self.lan = lan
        self.first = lan.pick(0x30, 151)
        self.protocol = lan.pick(socket.IPPROTO_IGMP, socket.IPPROTO_ICMPV6)
        self.capture = Capture(lan.a["lan"])

    def heard(self, kind):
        found = [packet for packet in self.capture.packets(self.protocol)
                 if packet.payload[0] == self.first + kind]
        for packet in found:
            assert (packet.source, packet.destination, packet.ttl) == (
                self.lan.speaker(self.lan.router),
                self.lan.pick("224.0.0.106", "ff02::6a"), 1)
        return [packet.payload for packet in found]

    def wait_for(self, kind, count=1):
        return wait_for("the router's message",
                        lambda: self.heard(kind)[count - 1:])[0]

    def solicit(self):
        end = self.lan.a["lan"]
        message = bytes([self.first + SOLICITATION, 0, 0, 0])
        if self.lan.family == 4:
            wire.inject(end, "224.0.0.2", self.protocol,
                        wire.with_checksum(message))
        else:
            sock = end.node.socket(socket.AF_INET6, socket.SOCK_RAW,
                                   self.protocol)
            sock.sendto(message, ("ff02::2", 0, 0, end.index))


@pytest.fixture
def switch(lan):
    return Switch(lan)


def fields(advertisement):
    return struct.unpack("!xB2xHH", advertisement)


def test_pim_alone_advertises_and_answers(lan, switch):
    lan.configure(f"{lan.ip} multicast router-discovery-interval 180",
                  f"{lan.ip} pim")
    assert fields(switch.wait_for(ADVERTISEMENT, 3)) == (180, 0, 0)
    switch.solicit()
    switch.wait_for(ADVERTISEMENT, 4)
    assert not switch.heard(TERMINATION)

    lan.configure(f"no {lan.ip} pim")
    assert len(switch.wait_for(TERMINATION)) == 4
    assert "discovery-interval 180" in lan.router.show("show running-config")


def test_it_can_be_switched_off(lan, switch):
    line = f"{lan.ip} multicast router-discovery"
    lan.configure("~ query-interval 60")
    assert fields(switch.wait_for(ADVERTISEMENT)) == (20, 60, 2)

    lan.configure(f"no {line}")
    switch.wait_for(TERMINATION)
    assert f" no {line}\n" in lan.router.show("show running-config")
    before = len(switch.heard(ADVERTISEMENT))
    lan.configure(line)
    switch.wait_for(ADVERTISEMENT, before + 1)
    assert "discovery" not in lan.router.show("show running-config")
