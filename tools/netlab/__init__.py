# SPDX-License-Identifier: GPL-2.0-or-later
"""Real multicast networks in namespaces, for the demo, tests and benchmarks.

It works only inside tools/lab or a labrun.sandbox.Visit. A whole test:

    with Network() as net:
        source, viewer = net.host("source"), net.host("viewer")
        r1, r2 = net.router("r1"), net.router("r2", suite=FRR)
        net.chain(source, r1, r2, viewer)
        net.enable_pim(rp=r1)
        net.start()

        receiver = Receiver(viewer, "239.1.1.1")
        sender = Sender(source, "239.1.1.1")
        wait_for_delivery(sender, receiver)
        assert "239.1.1.1" in r2.json("show ip mroute json")

Leaving the block closes every socket, stops the daemons, and raises
DaemonError if one of ours has crashed or does not exit with status 0.

    network   Network: links, LANs, the numbering plan, unicast routes
    node      Node: a namespace, its interfaces, sysctls and commands
    router    Router: daemons, configuration, show commands, kernel state
    daemon    Daemon: start, stop and kill one process; its log
    traffic   Sender and Receiver of numbered packets
    capture   Capture: what crosses an interface, decoded or as pcap
    wire      PIM and IGMP messages made and read without the product's code
    outside   Debian's other pimd, and tshark
    wait      wait_for: polling
    domains   the network of examples/, which demo narrates and shell opens up

Under emulation a process costs 0.1 s and a daemon or vtysh 0.5 s. So sockets
are opened from this process, and show commands go to a daemon's vty socket.
"""

from .capture import Capture, Packet
from .daemon import FRR, OURS, Daemon, DaemonError, Suite
from .network import Network
from .node import CommandError, Interface, Node
from .router import Route, Router
from .traffic import Receiver, Sender, Tally, wait_for_all, wait_for_delivery
from .wait import Timeout, wait_for

__all__ = [
    "FRR", "OURS", "Capture", "CommandError", "Daemon", "DaemonError",
    "Interface", "Network", "Node", "Packet", "Receiver", "Route", "Router",
    "Sender", "Suite", "Tally", "Timeout", "wait_for", "wait_for_all",
    "wait_for_delivery",
]
