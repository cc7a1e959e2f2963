# SPDX-License-Identifier: GPL-2.0-or-later
"""One RP with three MSDP peers, each on a link of its own."""

import contextlib
import socket
import struct
from collections.abc import Iterator, Sequence

from netlab import Network, Node, Router, Suite, wait_for, wire
from netlab.daemon import BUILD
from netlab.node import enlarge_queue

from . import msdp_peers, pim_load
from .msdp_peers import Peer, converse, source_and_group

# Whose SAs they are. Peer-RPF follows the route to it.
REMOTE_RP = "192.0.2.1"

_HOSTS = ("first", "second", "third")
_HELLO_FOR_EVER = b"\0\1\0\2\xff\xff"
_NULL_REGISTER = struct.pack("!I", 1 << 30)
_IP_HEADER = struct.Struct("!BxH4xBB2x4s4s")


class Rig:
    def __init__(self, net: Network) -> None:
        self.router: Router = net.routers["r"]
        self.daemons = self.router.daemons
        self.first, self.second, self.third = (net[name] for name in _HOSTS)

    def route(self, prefix: str, via: Node) -> None:
        self.router.ip(f"route replace {prefix} via {via.address()}")

    def summary(self, key: str) -> int:
        return int(self.router.json("show ip msdp summary json")[key])

    def peer(self, host: Node, address: str = "") -> Peer:
        """Configured, but not yet connected."""
        return Peer(host, self.router[host].address(), address)

    def connected(self, *hosts: Node) -> list[Peer]:
        peers = [self.peer(host) for host in hosts]
        for peer in peers:
            peer.connect()
        converse(peers, "the sessions",
                 lambda: all(peer.greeted for peer in peers))
        return peers

    def crowd(self, count: int) -> list[Peer]:
        """Further peers, which share the second link."""
        addresses = [f"10.0.0.{number + 1}" for number in range(count)]
        local = self.router[self.second].address()
        self.second.ip(*(f"address add {address} dev lo"
                         for address in addresses))
        self.route("10.0.0.0/24", self.second)
        self.router.configure(*(f"ip msdp peer {address} source {local}"
                                for address in addresses))
        return [self.peer(self.second, address) for address in addresses]

    def befriend(self, host: Node) -> None:
        """Become its PIM neighbour for good."""
        def is_known() -> bool:
            wire.inject_pim(host.interface, 4, wire.pim(
                host.interface, 4, wire.HELLO, _HELLO_FOR_EVER))
            return host.address() in self.router.neighbors()

        wait_for(f"the router to know {host}", is_known)

    def join_groups(self, entries: Sequence[bytes]) -> None:
        """Report receivers on the third link for all their groups."""
        talker = pim_load.Talker(self.third.interface, 4, pim=False)
        for report in pim_load.reports(sorted(
                {source_and_group(entry)[1] for entry in entries})):
            talker.send(report)

    def register(self, entries: Sequence[bytes]) -> None:
        """Null-Registers from the first link, until each has been answered."""
        link = self.first.interface
        sock = self.first.socket(socket.AF_INET, socket.SOCK_RAW,
                                 socket.IPPROTO_PIM)
        enlarge_queue(sock)
        sock.settimeout(pim_load.STALL)
        sock.connect((self.router.address(), 0))
        for start in range(0, len(entries), 100):
            some = entries[start:start + 100]
            for entry in some:
                sock.send(wire.pim(link, 4, wire.REGISTER, _NULL_REGISTER)
                          + _empty_packet(*source_and_group(entry)))
            for _ in some:
                sock.recv(100)


def _empty_packet(source: bytes, group: bytes) -> bytes:
    header = _IP_HEADER.pack(0x45, _IP_HEADER.size, 1, socket.IPPROTO_PIM,
                             source, group)
    return (header[:10] + wire.with_checksum(bytes(4) + header)[2:4]
            + header[12:])


def _config(router: Router, hosts: Sequence[Node]) -> str:
    lines = ["ip msdp timers 60 3600",
             f"ip pim rp {router.address()} 224.0.0.0/4",
             "interface lo", " ip pim", "exit"]
    for host in hosts:
        link = router[host]
        lines += [f"interface {link.name}", " ip pim", " ip igmp", "exit",
                  f"ip msdp peer {host.address()} source {link.address()}"]
    return "\n".join(lines) + "\n"


@contextlib.contextmanager
def running(suite: Suite, grpc: bool = False) -> Iterator[Rig]:
    with Network() as net:
        hosts = [net.host(name) for name in _HOSTS]
        router = net.router("r", "", suite, ("pimd", "msdpd"))
        for host in hosts:
            net.link(router, host)
        router.config = _config(router, hosts)
        if grpc:
            router.daemons["msdpd"].arguments += [
                "--moduledir", str(BUILD / "modules"), "-M", "grpc"]
        net.build()
        rig = Rig(net)
        rig.route(REMOTE_RP, rig.first)
        rig.route(msdp_peers.SOURCES, rig.first)
        net.start(wait=False)
        rig.befriend(rig.first)
        wait_for("the router to listen", lambda: all(
            peer["state"] == "listen"
            for peer in router.json("show ip msdp peer json").values()))
        yield rig
