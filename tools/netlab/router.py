# SPDX-License-Identifier: GPL-2.0-or-later
"""A node that runs zebra and multicast daemons."""

import json
import re
import shutil
import socket
import sys
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar

from .daemon import OURS, Daemon, DaemonError, Suite
from .node import CommandError, Node, family_of
from .wait import wait_for

_ONLY_FOR_PIMD = re.compile(r" *(interface |exit$|ip(v6)? (pim|igmp|mld)\b)")
_NEW_LINK = re.compile(r"link (add |set .*\bname )")
_NEW_ADDRESS = re.compile(r"addr\w* (add|replace) .*\bdev (?P<device>\S+)")


@dataclass(frozen=True)
class Route:
    """A resolved entry of the kernel's multicast forwarding cache."""

    incoming: str
    outgoing: frozenset[str]
    packets: int
    strays: int


def _proc_address(text: str) -> str:
    if ":" in text:
        return socket.inet_ntop(socket.AF_INET6,
                                socket.inet_pton(socket.AF_INET6, text))
    return socket.inet_ntoa(int(text, 16).to_bytes(4, sys.byteorder))


class Router(Node):
    """Its pathspace (-N) and its namespace both bear its name.

    config is its frr.conf, and may be changed until the router starts.
    """

    # Under emulation, vtysh costs as much as a daemon does.
    spare_vtysh: ClassVar[bool] = False

    def __init__(self, name: str, number: int, config: str, suite: Suite,
                 daemons: Iterable[str]) -> None:
        super().__init__(name, number)
        self.config = config
        self._wanted = ("zebra", *daemons)
        self._folders = [Path(top, name) for top in
                         ("/etc/frr", "/run/frr", "/var/log/frr")]
        self.daemons: dict[str, Daemon] = {}
        self._choose(suite)

    def _choose(self, suite: Suite) -> None:
        self.suite = suite
        before, self.daemons = self.daemons, {}
        for name in self._wanted:
            program = suite.program(name)
            if name in before and before[name].program == program:
                self.daemons[name] = before[name]
            elif program:
                self.daemons[name] = Daemon(self, name, program)

    def address(self, family: int = 4) -> str:
        """The loopback address."""
        if family == 4:
            return f"10.255.0.{self.number}"
        return f"2001:db8:ffff::{self.number}"

    def ip(self, *commands: str) -> str:
        """zebra hears of links and of addresses on two sockets, and drops an
        address that overtakes its link. So let it see new links first."""
        if not self.daemons["zebra"].process:
            return super().ip(*commands)
        output, start, has_new_link = "", 0, False
        for position, command in enumerate(commands):
            if has_new_link and (found := _NEW_ADDRESS.match(command)):
                output += super().ip(*commands[start:position])
                self._wait_for_zebra_to_know(found["device"])
                start, has_new_link = position, False
            has_new_link |= bool(_NEW_LINK.match(command))
        return output + super().ip(*commands[start:])

    def enslave(self, vrf: str, table: int, *names: str) -> None:
        """Make a VRF of these interfaces, which keep their addresses."""
        self.sysctl("net.ipv6.conf.all.keep_addr_on_down", 1)
        self.ip(f"link add {vrf} up type vrf table {table}",
                *(command for name in names for command in (
                    f"link set {name} master {vrf}",
                    f"address replace {self[name].link_local}/64 dev {name}")))

    def _wait_for_zebra_to_know(self, name: str) -> None:
        with self.entered():
            index = socket.if_nametoindex(name)

        def knows() -> bool:
            try:
                return f" index {index} " in self.show(
                    f"show interface {name} vrf all", "zebra")
            except CommandError:
                return False

        wait_for(f"zebra to know {name}", knows)

    def write_files(self) -> None:
        """Make its folders, and save config as its frr.conf."""
        for folder in self._folders:
            folder.mkdir(exist_ok=True)
            shutil.chown(folder, "frr", "frr")
        files = {"frr.conf": self.config,
                 "vtysh.conf": f"hostname {self}\n"
                               "service integrated-vtysh-config\n",
                 # Each daemon logs errors if it has no file of its own.
                 **{f"{name}.conf": "" for name in self._wanted}}
        for name, text in files.items():
            (self._folders[0] / name).write_text(text)
            shutil.chown(self._folders[0] / name, "frr", "frr")

    def remove_files(self) -> None:
        for folder in self._folders:
            shutil.rmtree(folder, ignore_errors=True)

    def start(self) -> None:
        """Start whichever daemons are not running, and load config."""
        start_routers([self])

    def switch_to(self, suite: Suite) -> None:
        """Replace the multicast daemons, while zebra keeps running."""
        for name in ("msdpd", "pimd"):
            if name in self.daemons:
                self.daemons[name].stop()
        self._choose(suite)
        self.start()

    def vtysh_command(self, *arguments: str) -> list[str]:
        if not self.suite.vtysh.exists():
            raise DaemonError(f"{self.suite.vtysh} is missing; "
                              "run tools/build")
        return [str(self.suite.vtysh), "-N", self.name, *arguments]

    def load(self) -> None:
        """Apply frr.conf as FRR's service does. A refused line raises."""
        if self.spare_vtysh and self.suite == OURS and self._pimd_takes_all():
            return
        output = self.run(*self.vtysh_command("--boot"))
        # vtysh's exit status tells only of some failures.
        if "Unknown command" in output or "Failure to communicate" in output:
            raise CommandError(f"{self} refused its frr.conf:\n{output}")

    def _pimd_takes_all(self) -> bool:
        """Give it config directly. False if others need to see it too."""
        if set(self.daemons) != {"zebra", "pimd"} or not all(
                map(_ONLY_FOR_PIMD.match, self.config.splitlines())):
            return False
        self.tune("XFRR_start_configuration", *self.config.splitlines(),
                  "XFRR_end_configuration")
        return True

    def vtysh(self, *commands: str) -> str:
        """Run commands through the real vtysh."""
        return self.run(*self.vtysh_command(
            *(word for command in commands for word in ("-c", command))))

    def configure(self, *lines: str) -> str:
        return self.vtysh("configure terminal", *lines)

    def tune(self, *lines: str) -> None:
        """Configure pimd directly, which spares the cost of vtysh."""
        for line in ("configure terminal", *lines, "end"):
            self.daemons["pimd"].command(line)

    def show(self, command: str, daemon: str = "") -> str:
        """Ask one daemon directly: pimd, or msdpd if the command is MSDP's."""
        if not daemon:
            is_msdp = "msdp" in command and "msdpd" in self.daemons
            daemon = "msdpd" if is_msdp else "pimd"
        return self.daemons[daemon].command(command)

    def json(self, command: str, daemon: str = "") -> Any:
        return json.loads(self.show(command, daemon))

    def neighbors(self, family: int = 4) -> set[str]:
        """The addresses of its PIM neighbours."""
        table = self.json(f"show {ip_word(family)} pim neighbor json")
        return {address for link in table.values() for address in link}

    def wait_for_route(self, group: str, source: str = "*") -> None:
        """Until pimd has acted on a Join or a report."""
        command = f"show {ip_word(family_of(group))} mroute json"
        wait_for(f"{self} to have ({source}, {group})",
                 lambda: source in self.json(command).get(group, {}))

    def _proc_table(self, family: int, name: str) -> list[list[str]]:
        try:
            text = self.proc_net(f"ip{'6' if family == 6 else ''}_mr_{name}")
        except FileNotFoundError:
            # A kernel that does not route multicast has no such table.
            return []
        return [line.split() for line in text.splitlines()[1:]]

    def kernel_interfaces(self, family: int = 4) -> dict[int, str]:
        """The kernel's multicast interfaces, by slot."""
        return {int(row[0]): row[1] for row in self._proc_table(family, "vif")}

    def kernel_copies(self, family: int = 4) -> int:
        """How many data packets the kernel has copied to pimd."""
        return sum(int(row[5]) for row in self._proc_table(family, "vif")
                   if row[1] in ("pimreg", "pim6reg"))

    def kernel_routes(self, family: int = 4) -> dict[tuple[str, str], Route]:
        """The kernel's forwarding entries, by (source, group)."""
        names = self.kernel_interfaces(family)

        def name(slot: str) -> str:
            return names.get(int(slot.partition(":")[0]), slot)

        return {
            (_proc_address(source), _proc_address(group)):
            Route(name(slot), frozenset(map(name, outgoing)), int(packets),
                  int(strays))
            for group, source, slot, packets, _, strays, *outgoing
            in self._proc_table(family, "cache") if slot != "-1"}


def ip_word(family: int) -> str:
    """How commands name a family."""
    return "ip" if family == 4 else "ipv6"


def start_routers(routers: list[Router]) -> None:
    for router in routers:
        router.write_files()
    idle = [daemon for router in routers for daemon in router.daemons.values()
            if not daemon.process]
    # A client that finds no zebra waits a while before it tries again.
    for wave in ([daemon for daemon in idle if daemon.name == "zebra"],
                 [daemon for daemon in idle if daemon.name != "zebra"]):
        for daemon in wave:
            daemon.spawn()
        for daemon in wave:
            daemon.wait_ready()
    with ThreadPoolExecutor() as pool:
        list(pool.map(Router.load, routers))
