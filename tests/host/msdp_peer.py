# SPDX-License-Identifier: GPL-2.0-or-later
"""An MSDP peer that a test scripts, and ways to ask msdpd what it knows."""

import json
import socket
import struct

from netlab import wait_for, wire

PORT = 639
SOURCE = "192.0.2.1"

_TCP_MD5SIG = 14


def source_active(rp, groups, source=SOURCE, data=b""):
    entries = b"".join(struct.pack("!I", 32) + socket.inet_aton(group)
                       + socket.inet_aton(source) for group in groups)
    return (struct.pack("!BHB", 1, 8 + len(entries + data), len(groups))
            + socket.inet_aton(rp) + entries + data)


def packet(source, group, ttl):
    """An IPv4 packet with nothing in it."""
    header = struct.pack("!BxH4xBB2x4s4s", 0x45, 20, ttl, socket.IPPROTO_UDP,
                         socket.inet_aton(source), socket.inet_aton(group))
    checksum = wire.with_checksum(bytes(4) + header)[2:4]
    return header[:10] + checksum + header[12:]


def sign(sock, remote, key):
    sock.setsockopt(socket.IPPROTO_TCP, _TCP_MD5SIG, struct.pack(
        "H2x4s120x2xH4x80s", socket.AF_INET, socket.inet_aton(remote),
        len(key), key.encode()))


def _socket(host, remote, key):
    sock = host.socket(socket.AF_INET, socket.SOCK_STREAM)
    sock.settimeout(20)
    if key:
        sign(sock, remote, key)
    return sock


class Session:
    """The test's end of a connection."""

    def __init__(self, sock):
        self.socket = sock
        self.address = sock.getsockname()[0]
        self.remote = sock.getpeername()[0]
        sock.settimeout(20)

    @classmethod
    def dial(cls, host, remote, key="", local="", timeout=20):
        sock = _socket(host, remote, key)
        sock.settimeout(timeout)
        sock.bind((local, 0))
        try:
            sock.connect((remote, PORT))
        except OSError:
            sock.close()
            raise
        return cls(sock)

    def announce(self, groups, rp=None, source=SOURCE):
        for first in range(0, len(groups), 255):
            self.socket.sendall(source_active(
                rp or self.address, groups[first:first + 255], source))

    def _read(self, count):
        data = b""
        while len(data) < count:
            piece = self.socket.recv(count - len(data))
            if not piece:
                raise EOFError
            data += piece
        return data

    def message(self):
        """The type and value of the next message."""
        kind, length = struct.unpack("!BH", self._read(3))
        return kind, self._read(length - 3)

    def entries(self, count):
        """The (RP, source, group) of SAs, until there are count of them."""
        found = []
        while len(found) < count:
            kind, value = self.message()
            if kind == 1:
                found += [
                    tuple(map(socket.inet_ntoa, (value[1:5], source, group)))
                    for group, source in struct.iter_unpack(
                        "4x4s4s", value[5:5 + 12 * value[0]])]
        return found

    def groups(self, count):
        return sorted(group for _, _, group in self.entries(count))

    def wait_closed(self):
        try:
            while True:
                self.message()
        except (EOFError, ConnectionResetError):
            self.socket.close()


class Listener:
    def __init__(self, host, remote="", key=""):
        self._host = host
        self.socket = _socket(host, remote, key)
        self.socket.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        self.socket.bind(("", PORT))
        self.socket.listen()

    def accept(self):
        sock, _ = self.socket.accept()
        return Session(self._host.resources.enter_context(sock))


def configure(router, *lines):
    """As router.configure, but for msdpd alone and much faster."""
    daemon = router.daemons["msdpd"]
    daemon.command("configure terminal")
    try:
        for line in lines:
            daemon.command(line)
    finally:
        daemon.command("end")


def peer(router, address):
    return router.json(f"show ip msdp peer {address} json")[address]


def wait_state(router, address, state):
    wait_for(f"{address} to be {state} on {router}",
             lambda: peer(router, address)["state"] == state)


def cached(router):
    return sorted(router.json("show ip msdp sa json"))


def wait_cached(router, groups):
    wait_for(f"{router} to cache just {groups}",
             lambda: cached(router) == sorted(groups))


def rejection(router, address, group):
    """Wait for the record of a rejected SA."""
    def find():
        records = router.json("show ip msdp rejected-sa json").get(address, [])
        return next((sa for sa in records if sa["group"] == group), None)
    return wait_for(f"{router} to reject {group} from {address}", find)


def tree(router, path="/*", options=""):
    return json.loads(router.show(
        f"show yang operational-data {path} {options}", "msdpd"))


def msdp_of(document):
    (protocol,) = (document["ietf-routing:routing"]
                   ["control-plane-protocols"]["control-plane-protocol"])
    return protocol["ietf-msdp:msdp"]


def document(msdp, name="default", **more):
    """A whole tree around the msdp container."""
    return {"ietf-routing:routing": {"control-plane-protocols": {
        "control-plane-protocol": [{"type": "ietf-msdp:msdp", "name": name,
                                    "ietf-msdp:msdp": msdp}]}}, **more}
