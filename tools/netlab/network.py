# SPDX-License-Identifier: GPL-2.0-or-later
"""A topology: describe it, then start it.

Nodes are numbered from 1 as they are added, and so are links and LANs.

    node N on subnet S   10.0.S.N/24   2001:db8:S::N/64   fe80::S:N
    router N's loopback  10.255.0.N    2001:db8:ffff::N

An interface is named to-PEER on a link, and after the LAN on a LAN. Unicast
routes take the fewest hops, and among equals the link that was added first.
They are the kernel's, with metric 100, and do not follow later changes.
"""

from __future__ import annotations

import contextlib
import os
from collections.abc import Iterable, Iterator
from typing import ClassVar

from labrun.sandbox import MARKER

from .daemon import OURS, Daemon, Suite
from .node import Interface, Node, ip
from .router import Router, ip_word, start_routers
from .wait import wait_for

# A new namespace inherits some of the host's settings, so state them.
_SYSCTLS = {
    "net.ipv4.conf.all.rp_filter": 0,
    "net.ipv4.conf.default.rp_filter": 0,
    "net.ipv6.conf.default.accept_dad": 0,
    "net.ipv6.conf.default.addr_gen_mode": 1,
    "net.ipv6.conf.default.router_solicitations": 0,
}


class Network:
    """With manual, only their config gives routers addresses and routes."""

    running: ClassVar[list[Network]] = []

    def __init__(self, families: Iterable[int] = (4,),
                 manual: bool = False) -> None:
        if not os.path.exists(MARKER):
            raise RuntimeError("this changes the network and /etc/frr; "
                               "run it under tools/lab")
        self.families = tuple(families)
        self.nodes: dict[str, Node] = {}
        self._manual = manual
        self._subnets: list[list[Interface]] = []
        self._switches: list[Node] = []
        self._wiring: list[str] = []
        self._undo = contextlib.ExitStack()

    def __enter__(self) -> Network:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __getitem__(self, name: str) -> Node:
        return self.nodes[name]

    @property
    def routers(self) -> dict[str, Router]:
        return {name: node for name, node in self.nodes.items()
                if isinstance(node, Router)}

    @property
    def daemons(self) -> list[Daemon]:
        return [daemon for router in self.routers.values()
                for daemon in router.daemons.values()]

    def host(self, name: str) -> Node:
        self.nodes[name] = Node(name, len(self.nodes) + 1)
        return self.nodes[name]

    def router(self, name: str, config: str = "", suite: Suite = OURS,
               daemons: Iterable[str] = ("pimd",)) -> Router:
        """daemons are those beside zebra: pimd, msdpd, staticd, bgpd..."""
        router = Router(name, len(self.nodes) + 1, config, suite, daemons)
        self.nodes[name] = router
        return router

    def _subnet(self, ends: dict[Node, str], mtu: int) -> list[Interface]:
        for node, name in ends.items():
            if name in node.interfaces:
                raise ValueError(f"{node} has {name} already; name the link")
            node.interfaces[name] = Interface(node, name,
                                              len(self._subnets) + 1, mtu)
        self._subnets.append([node[name] for node, name in ends.items()])
        return self._subnets[-1]

    def link(self, a: Node, b: Node, mtu: int = 1500, name: str = "") -> None:
        """name is for both ends, and tells parallel links apart."""
        near, far = self._subnet({a: name or f"to-{b}",
                                  b: name or f"to-{a}"}, mtu)
        self._wiring.append(f"link add {_veth_end(near)} type veth "
                            f"peer {_veth_end(far)}")

    def chain(self, *nodes: Node) -> None:
        """Link each node to the next."""
        for a, b in zip(nodes, nodes[1:]):
            self.link(a, b)

    def lan(self, name: str, *nodes: Node, mtu: int = 1500) -> None:
        """A bridge that floods all multicast, in a namespace of this name."""
        self._switches.append(switch := Node(name, 0))
        for end in self._subnet(dict.fromkeys(nodes, name), mtu):
            port = f"to-{end.node}"
            switch.interfaces[port] = Interface(switch, port, end.subnet, mtu)
            self._wiring.append(f"link add {_veth_end(end)} type veth "
                                f"peer name {port} netns {name} mtu {mtu}")

    def peers(self, interface: Interface) -> list[Interface]:
        """The other interfaces on its link or LAN."""
        return [end for end in self._subnets[interface.subnet - 1]
                if end != interface]

    def enable_pim(self, rp: Router | None = None) -> None:
        """Add to each router's config: PIM on every interface, membership
        where there are hosts, and the RP for all groups."""
        for router in self.routers.values():
            router.config += "".join(
                f"{line}\n" for family in self.families
                for line in self._pim_lines(router, rp, family))

    def _pim_lines(self, router: Router, rp: Router | None,
                   family: int) -> Iterator[str]:
        word = ip_word(family)
        if rp:
            groups = "224.0.0.0/4" if family == 4 else "ff00::/8"
            yield f"{word} pim rp {rp.address(family)} {groups}"
        yield from ("interface lo", f" {word} pim", "exit")
        for end in router.interfaces.values():
            # Quick to meet, but slow to part on a busy machine.
            yield from (f"interface {end.name}", f" {word} pim",
                        f" {word} pim hello 1 30")
            if not all(isinstance(peer.node, Router)
                       for peer in self.peers(end)):
                yield " ip igmp" if family == 4 else " ipv6 mld"
            yield "exit"

    def _routes(self, node: Node, family: int) -> Iterator[str]:
        """A breadth-first walk, noting the first hop to each router."""
        known = {end.subnet for end in node.interfaces.values()}
        seen = {node}
        frontier = [(peer.node, peer) for end in node.interfaces.values()
                    for peer in self.peers(end)]
        for router, first_hop in frontier:
            if router in seen or not isinstance(router, Router):
                continue
            seen.add(router)
            via = f"via {first_hop.address(family)} metric 100"
            if not isinstance(node, Router):
                yield f"route add default {via}"
                return
            yield f"route add {router.address(family)} {via}"
            for end in router.interfaces.values():
                if end.subnet not in known:
                    known.add(end.subnet)
                    yield f"route add {end.prefix(family)} {via}"
                frontier += [(peer.node, first_hop)
                             for peer in self.peers(end)]

    def _addresses(self, node: Node, family: int) -> Iterator[str]:
        if isinstance(node, Router):
            yield f"address add {node.address(family)} dev lo"
        for end in node.interfaces.values():
            length = end.prefix(family).partition("/")[2]
            yield f"address add {end.address(family)}/{length} dev {end.name}"
            if family == 6:
                yield f"address add {end.link_local}/64 dev {end.name}"

    def _set_up(self, node: Node) -> None:
        commands = [f"link set dev {name} up"
                    for name in ("lo", *node.interfaces)]
        if not (self._manual and isinstance(node, Router)):
            for family in self.families:
                commands += self._addresses(node, family)
                commands += self._routes(node, family)
        node.ip(*commands)
        for end in node.interfaces.values():
            end.offload_checksums(False)

    def build(self) -> None:
        """Make the namespaces, links and routes, but start no daemon."""
        everything = [*self.nodes.values(), *self._switches]
        ip(*(f"netns add {node}" for node in everything))
        self._undo.callback(ip, *(f"netns delete {node}"
                                  for node in everything))
        Network.running.append(self)
        self._undo.callback(Network.running.remove, self)
        for router in self.routers.values():
            self._undo.callback(router.remove_files)
            router.write_files()
        for node in everything:
            for name, value in _SYSCTLS.items():
                node.sysctl(name, value)
            forwards = int(isinstance(node, Router))
            node.sysctl("net.ipv4.ip_forward", forwards)
            node.sysctl("net.ipv6.conf.all.forwarding", forwards)
        ip(*self._wiring)
        for switch in self._switches:
            switch.ip("link add name switch up type bridge mcast_snooping 0",
                      *(f"link set dev {port} master switch up"
                        for port in switch.interfaces))
        for node in self.nodes.values():
            self._set_up(node)
        wait_for("the links to come up", lambda: all(
            end.is_running() for node in everything
            for end in node.interfaces.values()))

    def start(self, wait: bool = True) -> None:
        """Build, run and configure it; then wait_for_neighbors, if wait."""
        if self not in Network.running:
            self.build()
        start_routers(list(self.routers.values()))
        if wait:
            self.wait_for_neighbors()

    def wait_for_neighbors(self) -> None:
        """Until all adjacent routers that run pimd know each other."""
        speakers = [router for router in self.routers.values()
                    if "pimd" in router.daemons
                    and router.daemons["pimd"].process]
        for router in speakers:
            for family in self.families:
                if family == 6 and router.suite != OURS:
                    continue
                expected = {
                    peer.address() if family == 4 else peer.link_local
                    for end in router.interfaces.values()
                    for peer in self.peers(end) if peer.node in speakers}
                wait_for(f"{router} to have the neighbours {sorted(expected)}",
                         lambda: expected <= router.neighbors(family))

    def check(self) -> None:
        """Raise DaemonError if any daemon has ended by itself."""
        for daemon in self.daemons:
            daemon.check()

    def quiesce(self) -> None:
        """Close all senders, receivers and captures."""
        for node in self.nodes.values():
            node.resources.close()

    def report(self, lines: int = 40) -> str:
        """Kernel forwarding and the end of each log, to explain a failure."""
        parts = []
        for router in self.routers.values():
            parts.append(f"--- kernel of {router} ({router.suite})")
            for family in self.families:
                routes = list(router.kernel_routes(family).items())
                parts += [f"{key} {route.incoming} -> {sorted(route.outgoing)}"
                          f", {route.packets} packets"
                          for key, route in routes[:lines]]
            for daemon in router.daemons.values():
                parts += [f"--- {daemon}", *daemon.log().splitlines()[-lines:]]
        return "\n".join(parts)

    def close(self) -> None:
        """Remove it all. Raises DaemonError unless ours stop cleanly."""
        with self._undo as undo:
            for daemon in self.daemons:
                undo.callback(daemon.end_keeper)
                undo.callback(daemon.stop if daemon.ours else daemon.kill)
            undo.callback(self.quiesce)


def _veth_end(end: Interface) -> str:
    return f"name {end.name} netns {end.node} address {end.mac} mtu {end.mtu}"
