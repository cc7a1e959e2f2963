# SPDX-License-Identifier: GPL-2.0-or-later
"""One routing daemon: its process, its log and its vty socket."""

import contextlib
import functools
import os
import signal
import socket
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar

from labrun import CHECKOUT

from .node import CommandError, Node
from .wait import PATIENCE, wait_for

BUILD = Path(CHECKOUT, os.environ.get("FRR_MCAST_BUILD", "build"))
_DEBIAN = Path("/usr/lib/frr")


class DaemonError(AssertionError):
    """A daemon is missing, has crashed or did not exit cleanly."""


@dataclass(frozen=True)
class Suite:
    """Whose multicast programs a router runs. The rest are always Debian's."""

    name: str
    vtysh: Path
    pimd: Path
    msdpd: Path | None

    def __repr__(self) -> str:
        return self.name

    def program(self, daemon: str) -> Path | None:
        """None where pimd speaks MSDP itself."""
        own = {"pimd": self.pimd, "msdpd": self.msdpd}
        return own.get(daemon, _DEBIAN / daemon)


OURS = Suite("ours", BUILD / "vtysh/vtysh", BUILD / "pimd-ext/pimd",
             BUILD / "msdpd/msdpd")
FRR = Suite("frr", Path("/usr/bin/vtysh"), _DEBIAN / "pimd", None)


def _describe(status: int) -> str:
    if status < 0:
        return f"was killed by {signal.Signals(-status).name}"
    return f"exited with status {status}"


def _has_ended(pid: int) -> bool:
    try:
        return ") Z " in Path(f"/proc/{pid}/stat").read_text()
    except (FileNotFoundError, ProcessLookupError):
        return True


class Daemon:
    """Runs in the foreground, so that its exit status is known."""

    # Variables to add to the environment, by the daemon's name.
    environments: ClassVar[dict[str, dict[str, str]]] = {}

    def __init__(self, node: Node, name: str, program: Path) -> None:
        self.node = node
        self.name = name
        self.program = program
        self.arguments: list[str] = []
        # A command that executes it, such as prlimit.
        self.wrapper: list[str] = []
        self.process: subprocess.Popen[bytes] | None = None
        self._log = Path("/var/log/frr", node.name, f"{name}.log")
        self._vty_path = f"/run/frr/{node.name}/{name}.vty"
        self._vty: socket.socket | None = None

    def __repr__(self) -> str:
        return f"{self.name} on {self.node}"

    @property
    def ours(self) -> bool:
        return self.program.is_relative_to(BUILD)

    def log(self) -> str:
        """Standard output and error of every run so far."""
        if not self._log.exists():
            return ""
        return self._log.read_text(errors="replace")

    def open_files(self) -> int:
        assert self.process
        return len(os.listdir(f"/proc/{self.process.pid}/fd"))

    def spawn(self) -> None:
        """Start without waiting, so that several can start at once."""
        if self.process:
            raise DaemonError(f"{self} is running already")
        if not self.program.exists():
            raise DaemonError(f"{self.program} is missing; run tools/build")
        with open(self._log, "ab") as log, self.node.entered():
            self.process = subprocess.Popen(
                [*self.wrapper, str(self.program), "-N", self.node.name,
                 "-P", "0", "--log", "stdout", *self.arguments],
                stdin=subprocess.DEVNULL, stdout=log, stderr=log,
                env=os.environ | self.environments.get(self.name, {}),
                start_new_session=True)

    def wait_ready(self) -> None:
        wait_for(f"{self} to start", self._connect)
        self.command("enable")

    def start(self) -> None:
        """Start with no configuration; see Router.start and Router.load."""
        self.spawn()
        self.wait_ready()

    def _connect(self) -> bool:
        self.check()
        vty = socket.socket(socket.AF_UNIX)
        if vty.connect_ex(self._vty_path):
            vty.close()
            return False
        vty.settimeout(PATIENCE)
        self._vty = vty
        return True

    def command(self, line: str) -> str:
        """Run one command the way vtysh does, without the cost of vtysh."""
        self.check()
        if not self._vty:
            raise DaemonError(f"{self} is not running")
        self._vty.sendall(line.encode() + b"\0")
        reply = bytearray()
        # A reply ends with three zero bytes and the command's status.
        while reply[-4:-1] != b"\0\0\0":
            piece = self._vty.recv(1 << 16)
            if not piece:
                raise self._error(f"hung up on {line!r}")
            reply += piece
        text = reply[:-4].decode(errors="replace")
        if reply[-1]:
            raise CommandError(f"{self} refused {line!r}: {text}")
        return text

    def _error(self, what: str) -> DaemonError:
        tail = "\n".join(self.log().splitlines()[-60:])
        return DaemonError(f"{self} {what}\n{tail}")

    def check(self) -> None:
        """Raise DaemonError if it has ended without being told to."""
        if self.process and self.process.poll() is not None:
            raise self._error(_describe(self._reap()))

    def _reap(self) -> int:
        assert self.process
        try:
            status = self.process.wait(PATIENCE)
        except subprocess.TimeoutExpired:
            self.kill()
            raise self._error("did not exit when told to") from None
        self.process = None
        if self._vty:
            self._vty.close()
            self._vty = None
        return status

    def stop(self) -> None:
        """SIGTERM. One of ours must then exit with status 0."""
        self.check()
        if self.process:
            self.process.terminate()
            status = self._reap()
            if status and self.ours:
                raise self._error(f"{_describe(status)} on SIGTERM")

    def crash(self) -> None:
        """SIGKILL, after which the kernel goes on forwarding."""
        if self.process:
            self.process.kill()
            self._reap()

    def kill(self) -> None:
        """The same, but forwarding ends too, as if the router had died."""
        self.crash()
        self.end_keeper()

    def keeper(self) -> int | None:
        """The process that holds pimd's routing sockets, if it runs."""
        pid_file = Path(self._vty_path).with_name("mroute-keeper.pid")
        try:
            pid = int(pid_file.read_text())
        except (FileNotFoundError, ValueError):
            return None
        return None if self.name != "pimd" or _has_ended(pid) else pid

    def end_keeper(self) -> None:
        if pid := self.keeper():
            with contextlib.suppress(ProcessLookupError):
                os.kill(pid, signal.SIGTERM)
            ended = functools.partial(_has_ended, pid)
            wait_for(f"the keeper of {self} to end", ended)
