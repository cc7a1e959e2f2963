# SPDX-License-Identifier: GPL-2.0-or-later
"""A network namespace and its interfaces."""

from __future__ import annotations

import array
import contextlib
import fcntl
import os
import shlex
import socket
import struct
import subprocess
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from labrun import linux

_IP = "/bin/ip"
_SIOCGIFFLAGS = 0x8913
_SIOCETHTOOL = 0x8946
_ETHTOOL_STXCSUM = 0x17
_IFF_RUNNING = 0x40
_SO_RCVBUFFORCE = 33


class CommandError(Exception):
    """A program or a vty command failed. The text holds its output."""


def run(*command: str | Path, stdin: str = "") -> str:
    """Return a program's output and errors, or raise CommandError."""
    done = subprocess.run(command, input=stdin, text=True,
                          stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    if done.returncode:
        raise CommandError(f"{shlex.join(map(str, command))} exited with "
                           f"{done.returncode}:\n{done.stdout}")
    return done.stdout


def ip(*commands: str) -> str:
    """Run any number of ip(8) commands in one process."""
    return run(_IP, "-batch", "-", stdin="\n".join(commands) + "\n")


def family_of(address: str) -> int:
    """4 or 6, which is how this library names address families."""
    return 6 if ":" in address else 4


def socket_family(address: str) -> socket.AddressFamily:
    return socket.AF_INET6 if family_of(address) == 6 else socket.AF_INET


def drain(sock: socket.socket) -> Iterator[tuple[bytes, bytes]]:
    """Yield the data and ancillary data of each queued packet."""
    while sock.fileno() >= 0:
        try:
            data, extra, _, _ = sock.recvmsg(65536, 64, socket.MSG_DONTWAIT)
        except BlockingIOError:
            return
        yield data, b"".join(item[2] for item in extra)


def enlarge_queue(sock: socket.socket) -> None:
    """Let the kernel hold packets until asked for, which saves a thread."""
    sock.setsockopt(socket.SOL_SOCKET, _SO_RCVBUFFORCE, 256 << 20)


@dataclass(frozen=True)
class Interface:
    """A node's end of a link or LAN. Addresses follow from the numbers."""

    node: Node
    name: str
    subnet: int
    mtu: int

    def address(self, family: int = 4) -> str:
        if family == 4:
            return f"10.0.{self.subnet}.{self.node.number}"
        return f"2001:db8:{self.subnet}::{self.node.number}"

    def prefix(self, family: int = 4) -> str:
        if family == 4:
            return f"10.0.{self.subnet}.0/24"
        return f"2001:db8:{self.subnet}::/64"

    @property
    def link_local(self) -> str:
        return f"fe80::{self.subnet}:{self.node.number}"

    @property
    def mac(self) -> str:
        return f"02:00:00:00:{self.subnet:02x}:{self.node.number:02x}"

    @property
    def index(self) -> int:
        with self.node.entered():
            return socket.if_nametoindex(self.name)

    def _ioctl(self, request: int, argument: bytes) -> bytes:
        with self.node.socket(socket.AF_INET, socket.SOCK_DGRAM) as sock:
            return fcntl.ioctl(sock, request, struct.pack(
                "16s24s", self.name.encode(), argument))[16:]

    def is_running(self) -> bool:
        (flags,) = struct.unpack_from("H", self._ioctl(_SIOCGIFFLAGS, b""))
        return bool(flags & _IFF_RUNNING)

    def offload_checksums(self, enabled: bool) -> None:
        """With offload, veth never completes a UDP checksum, and a Register
        carries the unfinished one out of the kernel. Network turns it off."""
        value = array.array("I", [_ETHTOOL_STXCSUM, enabled])
        self._ioctl(_SIOCETHTOOL, struct.pack("P", value.buffer_info()[0]))


class Node:
    """A host. node["to-r2"] and node[r2] both give an interface."""

    def __init__(self, name: str, number: int) -> None:
        self.name = name
        self.number = number
        self.interfaces: dict[str, Interface] = {}
        # Closes the senders, receivers and captures made on this node.
        self.resources = contextlib.ExitStack()

    def __repr__(self) -> str:
        return self.name

    def __getitem__(self, key: str | Node) -> Interface:
        return self.interfaces[key if isinstance(key, str)
                               else f"to-{key.name}"]

    @property
    def interface(self) -> Interface:
        """The first, and for most hosts the only one."""
        return next(iter(self.interfaces.values()))

    def address(self, family: int = 4) -> str:
        return self.interface.address(family)

    @contextlib.contextmanager
    def entered(self) -> Iterator[None]:
        """Sockets and processes made in this block belong to the node."""
        with (open("/proc/thread-self/ns/net", "rb", 0) as home,
              open(f"/run/netns/{self.name}", "rb", 0) as namespace):
            linux.setns(namespace.fileno(), linux.CLONE_NEWNET)
            try:
                yield
            finally:
                linux.setns(home.fileno(), linux.CLONE_NEWNET)

    def socket(self, family: int, kind: int,
               protocol: int = 0) -> socket.socket:
        """A socket that is closed with the network, if not before."""
        with self.entered():
            sock = socket.socket(family, kind, protocol)
        return self.resources.enter_context(sock)

    def run(self, *command: str | Path, stdin: str = "") -> str:
        with self.entered():
            return run(*command, stdin=stdin)

    def ip(self, *commands: str) -> str:
        with self.entered():
            return ip(*commands)

    def sysctl(self, name: str, value: object) -> None:
        """Set, say, "net.ipv4.conf.all.rp_filter"."""
        with self.entered():
            fd = os.open("/proc/sys/" + name.replace(".", "/"), os.O_WRONLY)
        with open(fd, "wb", 0) as setting:
            setting.write(str(value).encode())

    def proc_net(self, name: str) -> str:
        """The node's own /proc/net/NAME."""
        with self.entered():
            return Path("/proc/thread-self/net", name).read_text()
