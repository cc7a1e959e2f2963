# SPDX-License-Identifier: GPL-2.0-or-later
"""The prompt of tools/demo --shell."""

import importlib
import signal
import subprocess
import sys
from collections.abc import Callable

from .network import Network
from .node import Node

_PROMPT = "demo> "

_HELP = """\
  ROUTER           open vtysh on one of {routers}
  ROUTER COMMAND   run one vtysh command there, as in: rp-b show ip mroute
  all COMMAND      run it on every router
  sh NODE          open a shell on a router, the source or the receiver
  packets          count the stream, which is still running
  exit             take the network down
"""


def _read_line() -> str:
    if sys.stdin.isatty():
        return input(_PROMPT)
    # Unbuffered, as the next lines may be meant for vtysh.
    with open(0, "rb", buffering=0, closefd=False) as stdin:
        line = stdin.readline().decode(errors="replace")
    if not line:
        raise EOFError
    print(_PROMPT + line.rstrip())
    return line


def _attach(node: Node, command: list[str]) -> None:
    """Run a program on this terminal, where Ctrl-C is now its business."""
    before = signal.signal(signal.SIGINT, lambda *_: None)
    try:
        with node.entered():
            subprocess.run(command)
    finally:
        signal.signal(signal.SIGINT, before)


class Shell:
    def __init__(self, net: Network, count: Callable[[], str]) -> None:
        self._net = net
        self._count = count

    def _help(self) -> None:
        print(_HELP.format(routers=", ".join(self._net.routers)))

    def _obey(self, line: str) -> None:
        routers, nodes = self._net.routers, self._net.nodes
        match line.strip().split(maxsplit=1):
            case []:
                pass
            case ["exit" | "quit"]:
                raise EOFError
            case ["help" | "?"]:
                self._help()
            case ["packets"]:
                print(self._count())
            case ["sh", name] if name in nodes:
                _attach(nodes[name], ["bash", "--norc"])
            case ["all", command]:
                for name, router in routers.items():
                    print(f"{name}# {command}")
                    _attach(router, router.vtysh_command("-c", command))
            case [name, command] if name in routers:
                _attach(routers[name],
                        routers[name].vtysh_command("-c", command))
            case [name] if name in routers:
                _attach(routers[name], routers[name].vtysh_command())
            case _:
                print(f"Not understood: {line.strip()}")
                self._help()

    def run(self) -> None:
        """Until exit or the end of input."""
        if sys.stdin.isatty():
            importlib.import_module("readline")  # gives input() a history
        self._help()
        while True:
            try:
                self._obey(_read_line())
            except KeyboardInterrupt:
                print()
            except EOFError:
                return
