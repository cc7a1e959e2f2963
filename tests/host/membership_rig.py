# SPDX-License-Identifier: GPL-2.0-or-later
"""A router on a LAN with two hosts, seen through IGMP or through MLD."""

import socket
import struct

import pytest

from netlab import Capture, Network, wait_for
from netlab.wire import with_checksum
from probe import Probe

IS_IN, IS_EX, TO_IN, TO_EX, ALLOW, BLOCK = range(1, 7)

PROTOCOLS = ("/ietf-routing:routing/control-plane-protocols"
             "/control-plane-protocol")


@pytest.fixture(scope="module")
def membership_network(namespaces):
    with Network(families=(4, 6)) as net:
        router = net.router("r")
        net.lan("lan", router, net.host("a"), net.host("b"))
        router.probe = Probe(router.daemons["pimd"])
        net.start(wait=False)
        yield net


@pytest.fixture(params=[4, 6], ids=["igmp", "mld"])
def lan(request, membership_network):
    """Begins without any configuration."""
    membership_network["r"].probe.commit({})
    return Lan(membership_network, request.param)


def packed(address):
    family = socket.AF_INET6 if ":" in address else socket.AF_INET
    return socket.inet_pton(family, address)


def _ipv4_frame(source, body, alert, ttl):
    options = b"\x94\4\0\0" * alert
    size = 20 + len(options)
    header = struct.pack("!BBHIBBH4s4s", 0x40 | size // 4, 0,
                         size + len(body) + 4, 0, ttl, 2, 0, packed(source),
                         packed("224.0.0.22")) + options
    check = with_checksum(bytes(4) + header)[2:4]
    return (b"\x08\x00" + header[:10] + check + header[12:]
            + with_checksum(b"\x22\0\0\0" + body))


def _ipv6_frame(source, body, alert, ttl, kind=143, destination="ff02::16"):
    options = b"\x3a\0\5\2\0\0\1\0" * alert
    addresses = packed(source) + packed(destination)
    pseudo = addresses + struct.pack("!II", len(body) + 4, 58)
    message = with_checksum(bytes([kind, 0, 0, 0]) + pseudo + body)[:4] + body
    return (b"\x86\xdd"
            + struct.pack("!IHBB", 6 << 28, len(options + message),
                          0 if alert else 58, ttl)
            + addresses + options + message)


class Lan:
    def __init__(self, net, family):
        self.net, self.family = net, family
        self.router, self.a, self.b = net["r"], net["a"], net["b"]
        self.probe = self.router.probe
        self.ip = self.pick("ip", "ipv6")
        self.name = self.pick("igmp", "mld")
        self.words = f"{self.ip} {self.name}"
        self.newest = self.pick(3, 2)
        self.path = f"{PROTOCOLS}/ietf-igmp-mld:{self.name}"

    def pick(self, for_igmp, for_mld):
        return for_igmp if self.family == 4 else for_mld

    def group(self, number=1):
        return self.pick(f"239.1.{number >> 8}.{number & 255}",
                         f"ff0e::{number:x}")

    def ssm_group(self):
        return self.pick("232.1.1.1", "ff3e::8000:1")

    def source(self, number=1):
        return self.pick(f"192.0.2.{number}", f"2001:db8:5::{number}")

    def speaker(self, node):
        """The address that a node's messages come from."""
        return self.pick(node["lan"].address(), node["lan"].link_local)

    def run(self, *lines):
        """Configuration commands. A ~ stands for `ip igmp` or `ipv6 mld`."""
        pimd = self.router.daemons["pimd"]
        pimd.command("configure terminal")
        try:
            for line in lines:
                pimd.command(line.replace("~", self.words))
        finally:
            pimd.command("end")

    def configure(self, *lines):
        self.run("interface lan", *lines)

    def running(self):
        """The lines about this protocol, an interface's with their indent."""
        lines = self.router.show("show running-config").splitlines()
        return [line.replace(self.words, "~") for line in lines
                if self.words in line]

    def document(self, content):
        names = [entry["interface-name"] for entry in
                 content.get("interfaces", {}).get("interface", [])]
        return {
            "ietf-interfaces:interfaces": {"interface": [
                {"name": name, "type": "iana-if-type:other",
                 f"ietf-ip:ipv{self.family}": {}} for name in names]},
            **self.routing(content)}

    def routing(self, content):
        return {"ietf-routing:routing": {"control-plane-protocols": {
            "control-plane-protocol": [{
                "type": f"ietf-igmp-mld:{self.name}", "name": "default",
                f"ietf-igmp-mld:{self.name}": content}]}}}

    def content(self, document):
        """The inverse of routing(); None if there is no instance."""
        entries = document.get("ietf-routing:routing", {}).get(
            "control-plane-protocols", {}).get("control-plane-protocol")
        return entries and entries[0][f"ietf-igmp-mld:{self.name}"]

    def state(self):
        return self.content(self.router.json(
            f"show yang operational-data {self.path}"))

    def interface_state(self):
        return self.state()["interfaces"]["interface"][0]

    def show(self, what):
        return self.router.json(f"show {self.words} {what} json")

    def details(self):
        table = self.show("interface lan")
        return table.get("default", table)["lan"]

    def counters(self):
        table = self.show("statistics interface lan")
        return table.get("default", table)["lan"]

    def served(self):
        """What is forwarded, as (source, group); source may be "*"."""
        groups = self.show("sources").get("lan", {})
        return {(entry["source"], group) for group in groups.keys() - {"name"}
                for entry in groups[group]["sources"] if entry["forwarded"]}

    def wait_for_served(self, *channels):
        wait_for(f"just {channels} to be served",
                 lambda: self.served() == set(channels))

    def frame(self, kind, group, sources=(), *, sender="", alert=True, ttl=1,
              records=1):
        """A report of one record, from its Ethernet type on."""
        body = (struct.pack("!IBxH", records, kind, len(sources))
                + b"".join(map(packed, (group, *sources))))
        return self.pick(_ipv4_frame, _ipv6_frame)(
            sender or self.speaker(self.a), body, alert, ttl)

    @staticmethod
    def query_frame(sender):
        """An MLDv2 General Query."""
        return _ipv6_frame(sender, struct.pack("!H18xBB2x", 1000, 2, 125),
                           True, 1, 130, "ff02::1")

    def inject(self, *frames):
        addresses = bytes.fromhex(self.pick("01005e000016", "333300000016")
                                  + self.a["lan"].mac.replace(":", ""))
        with self.a.socket(socket.AF_PACKET, socket.SOCK_RAW) as sock:
            sock.bind(("lan", 0))
            for frame in frames:
                sock.send(addresses + frame)

    def _heard(self):
        return sum(count for name, count in self.counters().items()
                   if name.startswith(("rxDrop", "rxTruncated", "totalRec")))

    def deliver(self, frame):
        """Returns once the router has counted it."""
        before = self._heard()
        self.inject(frame)
        wait_for("the report to arrive", lambda: self._heard() > before)

    def report(self, *record, **envelope):
        self.deliver(self.frame(*record, **envelope))

    def watch_queries(self):
        """Returns a function that lists the router's queries from now on."""
        capture = Capture(self.a["lan"])
        return lambda: [
            packet for packet in capture.packets(self.pick(2, 58))
            if packet.payload[0] == self.pick(0x11, 130)]
