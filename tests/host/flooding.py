# SPDX-License-Identifier: GPL-2.0-or-later
"""PIM and IGMP messages in quantity, from a host to the router beside it."""

import re
import socket
import struct

from membership_rig import packed
from msdp_peer import packet
from netlab import wait_for, wire

SPARSE = 4


def encoded(address, flags=None):
    mask = b"" if flags is None else bytes([flags, 8 * len(packed(address))])
    return bytes([2 if ":" in address else 1, 0]) + mask + packed(address)


class Speaker:
    def __init__(self, host, router, family=4):
        self.host, self.router, self.family = host, router, family
        self.ip = "ip" if family == 4 else "ipv6"
        self.address = self._primary(host.interface)
        self.upstream = self._primary(router[host])
        self.ssm_group = "232.1.1.1" if family == 4 else "ff3e::1"

    def _primary(self, interface):
        return (interface.address() if self.family == 4
                else interface.link_local)

    def sources(self, count, first=0):
        return [f"198.18.{n >> 8}.{n & 255}" if self.family == 4
                else f"2001:db8:99::1:{n:x}"
                for n in range(first, first + count)]

    def send(self, kind, body, copies=1):
        message = wire.pim(self.host.interface, self.family, kind, body)
        wire.inject_pim(self.host.interface, self.family, *[message] * copies)

    def hello(self, holdtime=0xFFFF, generation=1):
        self.send(wire.HELLO, struct.pack("!HHHHHI", 1, 2, holdtime,
                                          20, 4, generation))

    def meet(self):
        def is_known():
            self.hello()
            return self.address in self.router.neighbors(self.family)
        self.wait_until_up()
        wait_for(f"{self.host} to be a neighbor", is_known)

    def wait_until_up(self):
        name = self.router[self.host].name
        wait_for(f"PIM to run on {name}", lambda: self.router.json(
            f"show {self.ip} pim interface json").get(name, {}).get("state")
            == "up")

    def routed_sources(self, group=None):
        table = self.router.json(f"show {self.ip} pim upstream json")
        return set(table.get(group or self.ssm_group, {}))

    def wait_for_route(self, source, group=None):
        """Unlike the router's, this needs no way to the source."""
        wait_for(f"a route for {source}",
                 lambda: source in self.routed_sources(group))

    def join_prune(self, joins=(), prunes=(), copies=1, size=0):
        self.send(wire.JOIN_PRUNE, b"".join([
            encoded(self.upstream),
            struct.pack("!xBH", 1, 1000), encoded(self.ssm_group, 0),
            struct.pack("!HH", len(joins), len(prunes)),
            *(encoded(source, SPARSE) for source in (*joins, *prunes)),
        ]).ljust(size, b"\0"), copies)

    def register(self, source, group, copies=1, size=0):
        """IPv4 only, like report()."""
        message = wire.with_checksum(b"\x21" + bytes(7))
        message += packet(source, group, 64).ljust(size, b"\0")
        wire.inject(self.host.interface, self.router[self.host].address(),
                    socket.IPPROTO_PIM, *[message] * copies)

    def report(self, kind, group, sources=(), copies=1, size=0):
        message = wire.with_checksum((
            struct.pack("!B3xIBxH", 0x22, 1, kind, len(sources))
            + b"".join(map(packed, (group, *sources)))).ljust(size, b"\0"))
        wire.inject(self.host.interface, wire.ALL_IGMPV3_ROUTERS,
                    socket.IPPROTO_IGMP, *[message] * copies)


def allocations(daemon, kind):
    """How many blocks of a kind `show memory` counts."""
    found = re.search(rf"(?m)^{kind} *: +(\d+)", daemon.command("show memory"))
    return int(found[1]) if found else 0
