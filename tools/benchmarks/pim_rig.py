# SPDX-License-Identifier: GPL-2.0-or-later
"""One router between a downstream link and two upstream neighbours."""

import contextlib
import ipaddress
import random
import time
from collections.abc import Iterator
from dataclasses import dataclass

from netlab import Interface, Network, Router, Suite, wait_for, wire
from netlab.daemon import BUILD
from netlab.router import ip_word

from . import pim_load
from .pim_load import Entry, Talker, Upstream, addresses


@dataclass(frozen=True)
class Plan:
    """The sources and RPs are all within remote."""

    remote: str
    first_source: str
    rp: str
    other_rp: str
    all_groups: str
    first_channel: str
    first_group: str


PLANS = {
    4: Plan("100.64.0.0/10", "100.65.0.1", "100.64.0.1", "100.64.0.2",
            "224.0.0.0/4", "232.1.0.1", "239.1.0.1"),
    6: Plan("2001:db8:100::/48", "2001:db8:100:1::1", "2001:db8:100::1",
            "2001:db8:100::2", "ff00::/8", "ff3e::8000:1", "ff0e::1:1"),
}

_HELLO_FOR_EVER = b"\0\1\0\2\xff\xff"
_SOURCES = 100


def _parts(entries: list[Entry], packed: bool) -> list[list[Entry]]:
    return [entries] if packed else [[entry] for entry in entries]


class Rig:
    def __init__(self, net: Network, family: int) -> None:
        self.family = family
        self.plan = PLANS[family]
        self.router: Router = net.routers["r"]
        self.pimd = self.router.daemons["pimd"]
        self.down, self.near, self.far = (
            net[name].interface for name in ("down", "near", "far"))

    def route(self, via: Interface, *prefixes: str) -> None:
        self.router.ip(*(f"route replace {prefix} via "
                         f"{via.address(self.family)}"
                         for prefix in prefixes or [self.plan.remote]))

    def befriend(self, link: Interface) -> None:
        """Become its PIM neighbour for good."""
        hello = _HELLO_FOR_EVER
        if self.family == 6:
            # The address list, as routes name the global address.
            hello += b"\0\x18\0\x12\2\0" + ipaddress.ip_address(
                link.address(6)).packed
        own = link.address() if self.family == 4 else link.link_local

        def is_known() -> bool:
            wire.inject_pim(link, self.family,
                            wire.pim(link, self.family, wire.HELLO, hello))
            return own in self.router.neighbors(self.family)

        wait_for(f"the router to know {link.node}", is_known)

    def channels(self, size: int, sources: int = _SOURCES,
                 shuffled: bool = False) -> list[Entry]:
        senders = addresses(self.plan.first_source, sources)
        entries = [(source, group) for group in
                   addresses(self.plan.first_channel, size // sources)
                   for source in senders]
        if shuffled:
            random.Random(1).shuffle(entries)
        return entries

    def groups(self, size: int, rp: str = "") -> list[Entry]:
        root = ipaddress.ip_address(rp or self.plan.rp).packed
        return [(root, group)
                for group in addresses(self.plan.first_group, size)]

    def joins(self, entries: list[Entry], packed: bool = True) -> "Load":
        self.befriend(self.down)
        return Load(self, entries, Talker(self.down, self.family, pim=True), [
            message for part in _parts(entries, packed)
            for message in pim_load.joins(self.down, self.router["to-down"],
                                          self.family, part)])

    def reports(self, entries: list[Entry], packed: bool = True) -> "Load":
        return Load(self, entries, Talker(self.down, self.family, pim=False), [
            message for part in _parts(entries, packed)
            for message in pim_load.reports([group for _, group in part])])

    def reroute(self, entries: list[Entry]) -> float:
        """Seconds from the change until all is joined on the other link."""
        upstream = Upstream(self.far, self.family)
        upstream.expect(entries)
        began = time.time()
        self.route(self.far)
        upstream.wait()
        return upstream.last_join - began


class Load:
    """Messages that are ready to be sent, and the Joins that they bring."""

    def __init__(self, rig: Rig, entries: list[Entry], talker: Talker,
                 messages: list[pim_load.Message]) -> None:
        self.entries = entries
        self.talker = talker
        self.messages = messages
        self.upstream = Upstream(rig.near, rig.family)
        self.upstream.expect(entries)

    def feed(self) -> float:
        """Seconds from the first message until the last entry is joined."""
        unsent = len(self.entries)
        began = time.time()
        for message in self.messages:
            unsent -= message.entries
            self.upstream.wait(unsent + pim_load.IN_FLIGHT)
            self.talker.send(message)
        self.upstream.wait()
        return self.upstream.last_join - began


def _config(family: int, hello: int) -> str:
    word, plan = ip_word(family), PLANS[family]
    membership = " ip igmp\n" if family == 4 else " ipv6 mld\n"
    return f"{word} pim rp {plan.rp} {plan.all_groups}\n" + "".join(
        f"interface to-{name}\n {word} pim\n {word} pim hello {hello}\n"
        f"{membership if name == 'down' else ''}exit\n"
        for name in ("down", "near", "far"))


@contextlib.contextmanager
def running(suite: Suite, family: int = 4, hello: int = 30,
            grpc: bool = False) -> Iterator[Rig]:
    with Network([family]) as net:
        router = net.router("r", _config(family, hello), suite)
        for name in ("down", "near", "far"):
            net.link(router, net.host(name))
        if grpc:
            router.daemons["pimd"].arguments += [
                "--moduledir", str(BUILD / "modules"), "-M", "grpc"]
        net.build()
        rig = Rig(net, family)
        rig.route(rig.near)
        net.start(wait=False)
        rig.befriend(rig.near)
        rig.befriend(rig.far)
        # FRR looks for its RP's neighbour a little later.
        time.sleep(1)
        yield rig
