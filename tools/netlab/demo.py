# SPDX-License-Identifier: GPL-2.0-or-later
"""tools/demo: one stream across two domains, told as it happens.

Each step is reported only once it has been seen, on the wire where possible.
"""

import argparse
import contextlib
import sys
import textwrap
import time
from collections.abc import Callable, Iterator
from pathlib import Path

from . import demo_grpc, domains, wire
from .capture import Capture
from .daemon import OURS, DaemonError
from .network import Network
from .node import CommandError
from .router import Router
from .shell import Shell
from .traffic import Receiver, Sender, wait_for_delivery
from .wait import PATIENCE, Timeout, wait_for

GROUP = "239.1.1.1"
RATE = 50
STEADY_PACKETS = 100

SA_CACHE = ("/ietf-routing:routing/control-plane-protocols"
            "/control-plane-protocol/ietf-msdp:msdp/sa-cache")

TOPOLOGY = """\
  |---------- domain A ----------|          |--------- domain B ----------|

  source ---- first-hop ---- rp-a ===MSDP=== rp-b ---- last-hop ---- receiver
 10.0.1.5                 10.255.0.2      10.255.0.3                 10.0.5.6
      10.0.1.0/24    10.0.2.0/24  10.0.3.0/24  10.0.4.0/24   10.0.5.0/24
"""


def _styled(style: str, text: str) -> str:
    return f"\033[{style}m{text}\033[m" if sys.stdout.isatty() else text


def _heading(text: str, end: str = "\n\n") -> None:
    print("\n" + _styled("1", text), end=end)


class Demo:
    def __init__(self, net: Network, timeout: float) -> None:
        self.net = net
        self.first_hop, self.rp_a, self.rp_b, self.last_hop = (
            net.routers[name] for name in domains.ROUTERS)
        self.timeout = timeout
        self.began = time.monotonic()
        self.stream: tuple[Sender, Receiver] | None = None
        self.early = range(0)

    def _tell(self, text: str) -> None:
        clock = f"{time.monotonic() - self.began:6.1f} s"
        print(f"{_styled('2', clock)}  {text}")

    def _see(self, event: str, probe: Callable[[], object]) -> None:
        wait_for(f"this step: {event}", probe, self.timeout)
        self._tell(event)

    def start(self) -> None:
        _heading("The network")
        print(TOPOLOGY)
        for router in self.net.routers.values():
            own = [name for name, daemon in router.daemons.items()
                   if daemon.ours]
            debian = [name for name in router.daemons if name not in own]
            print(f"  {router.name:10} Debian's {', '.join(debian)}"
                  + (f"; our {', '.join(own)}" if own else ""))

        _heading("Starting")
        self.net.build()
        self._tell("Six network namespaces are linked")
        if self.rp_b.suite == OURS:
            demo_grpc.serve(self.rp_b)
        self.net.start(wait=False)
        self._tell("The daemons run, and vtysh has loaded each frr.conf")
        self.net.wait_for_neighbors()
        self._tell("The routers have heard each other's PIM Hellos")
        domains.wait_for_msdp(self.net)
        self._tell("rp-a and rp-b have an MSDP session")

    def route(self) -> None:
        _heading(f"Routing a stream to {GROUP}")
        in_a, between, in_b = (Capture(self.rp_a[self.first_hop]),
                               Capture(self.rp_a[self.rp_b]),
                               Capture(self.rp_b[self.last_hop]))

        def joined(link: Capture, source: str) -> Callable[[], bool]:
            return lambda: (wire.Entry("join", source, GROUP)
                            in wire.joins_and_prunes(link))

        receiver = Receiver(self.net["receiver"], GROUP)
        self._see("The receiver's socket joins, and last-hop hears its IGMP",
                  lambda: GROUP in self.last_hop.show("show ip igmp groups"))
        self._see("last-hop joins the shared tree: a (*,G) Join goes to rp-b",
                  joined(in_b, "*"))
        self.rp_b.wait_for_route(GROUP)

        sender = Sender(self.net["source"], GROUP, rate=RATE)
        self.stream = sender, receiver
        self._tell(f"The source starts to send {RATE} packets a second")
        self._see("first-hop wraps them in Registers for rp-a",
                  lambda: in_a.pim(wire.REGISTER))
        self._see("rp-a announces the source to rp-b in an MSDP Source-Active",
                  lambda: sender.source in self.rp_b.show("show ip msdp sa"))
        self._see("rp-b joins the source's tree: an (S,G) Join goes to rp-a",
                  joined(between, sender.source))
        self._see("Packets reach the receiver",
                  lambda: receiver.numbers(sender))
        self._see("rp-a has ended the Registers with a Register-Stop",
                  lambda: in_a.pim(wire.REGISTER_STOP))
        self._see("last-hop switches to the source's tree with an (S,G) Join",
                  joined(in_b, sender.source))
        for capture in (in_a, between, in_b):
            capture.close()

        wait_for_delivery(sender, receiver, timeout=self.timeout)
        self.early = range(sender.sent)
        window = sender.next_packets(STEADY_PACKETS)
        self._see(f"The next {STEADY_PACKETS} packets arrive, once each",
                  lambda: receiver.tally(sender, window).perfect)

    def _show(self, router: Router, command: str) -> None:
        print("\n" + _styled("36", f"  {router}# {command}"))
        print(textwrap.indent(router.vtysh(command).strip("\n"), "  "))

    def show(self) -> None:
        _heading("What the routers say", end="\n")
        self._show(self.rp_a, "show ip pim neighbor")
        self._show(self.last_hop, "show ip igmp groups")
        self._show(self.rp_b, "show ip msdp sa")
        self._show(self.rp_b, "show ip mroute")
        if self.rp_b.suite == OURS:
            _heading("The same SA cache in the IETF's model, ietf-msdp",
                     end="\n")
            self._show(self.rp_b,
                       f"show yang operational-data {SA_CACHE} msdpd")
            _heading("Changing a peer and reading it back over gRPC")
            for line in demo_grpc.tour(self.rp_b):
                print(f"  {line}")

    def count(self) -> str:
        if not self.stream:
            return "Packets: 0 sent, 0 received, 0 duplicated"
        sender, receiver = self.stream
        window = range(sender.sent)
        with contextlib.suppress(Timeout):
            wait_for("the latest packet", lambda: receiver.tally(
                sender, window[-1:]).received, min(self.timeout, 5))
        tally = receiver.tally(sender, window)
        text = (f"Packets: {tally.sent} sent, {tally.received} received, "
                f"{tally.duplicated} duplicated")
        # An SA carries one packet; the next few can outrun rp-b's Join.
        if lost := receiver.tally(sender, self.early).lost:
            text += f" ({lost} were sent before the tree joined the domains)"
        return text

    @contextlib.contextmanager
    def summed_up(self) -> Iterator[None]:
        try:
            yield
        finally:
            if self.stream:
                self.stream[0].stop()
            _heading("Result")
            print(f"  {self.count()}")


def _parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="tools/demo", description="Route a multicast stream across two "
        "PIM domains that MSDP joins, in private namespaces.")
    parser.add_argument("--shell", action="store_true", help="then keep the "
                        "network up, and take vtysh commands for any router")
    parser.add_argument("--frr", action="append", default=[], metavar="ROUTER",
                        choices=domains.ROUTERS, help="run Debian's FRR pimd "
                        "on this router: %(choices)s; may be repeated")
    parser.add_argument("--configs", type=Path, default=domains.EXAMPLES,
                        metavar="DIR", help="read DIR/ROUTER/frr.conf instead "
                        "of those in examples/")
    parser.add_argument("--timeout", type=float, default=PATIENCE,
                        metavar="SECONDS", help="how long each step of the "
                        "stream may take (default: %(default)g)")
    return parser.parse_args()


def _complain(problem: object) -> None:
    print(f"tools/demo: {problem}", file=sys.stderr)


def _perform(demo: Demo, shell: bool) -> bool:
    demo.start()
    delivered = True
    with demo.summed_up():
        try:
            demo.route()
        except Timeout as error:
            delivered = False
            _complain(f"delivery failed: {error}")
        demo.show()
        if shell:
            _heading("Your turn")
            Shell(demo.net, demo.count).run()
    return delivered


def main() -> int:
    options = _parse_arguments()
    try:
        with domains.describe(options.frr, options.configs) as net:
            return 0 if _perform(Demo(net, options.timeout),
                                 options.shell) else 1
    except (CommandError, DaemonError, OSError, Timeout) as error:
        _complain(error)
        return 1
    except KeyboardInterrupt:
        return 130


if __name__ == "__main__":
    sys.exit(main())
