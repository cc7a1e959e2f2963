# SPDX-License-Identifier: GPL-2.0-or-later
"""What a Get of a large PIM table costs pimd. This is no test; run it so:

    sudo python3 -m pytest -s tests/bench/grpc_get.py
"""

import re
import socket
import struct
import time
from pathlib import Path

from netlab import Network, wait_for, wire
from service import PIM, serving

ROUTES = 320_000
SOURCES = 160


def encoded(address, prefix=b"\1\0"):
    return prefix + socket.inet_aton(address)


def join(down, router, groups):
    """SOURCES channels in each group."""
    sources = b"".join(encoded(f"198.51.100.{number + 1}", b"\1\0\4\x20")
                       for number in range(SOURCES))
    wire.inject_pim(down, 4, *(wire.pim(down, 4, wire.JOIN_PRUNE, b"".join([
        encoded(router["to-down"].address()), struct.pack("!xBH", 1, 60000),
        encoded(f"232.1.{group >> 8}.{group & 255}", b"\1\0\0\x20"),
        struct.pack("!HH", SOURCES, 0), sources])) for group in groups))


def fill(net):
    router, down = net["r"], net["down"].interface
    router.ip(f"route add 198.51.100.0/24 via {net['up'].address()}")
    wait_for("PIM", lambda: router.json(
        "show ip pim interface json")["to-down"]["state"] == "up")
    wire.inject_pim(down, 4,
                    wire.pim(down, 4, wire.HELLO, b"\0\1\0\2\xff\xff"))
    for first in range(0, ROUTES // SOURCES, 20):
        join(down, router, range(first, first + 20))
        last = f"232.1.{first + 19 >> 8}.{first + 19 & 255}"
        wait_for("the Joins", lambda: router.json(
            f"show ip pim upstream {last} json"))


def memory(daemon, field):
    status = Path(f"/proc/{daemon.process.pid}/status").read_text()
    return int(re.search(rf"{field}:\s*(\d+)", status)[1]) // 1024


def measure(pimd, encoding):
    daemon = pimd.daemon
    daemon.command("clear thread cpu")
    began, sizes, routes = time.monotonic(), [], 0
    for reply in pimd.call("Get", path=[PIM], encoding=encoding):
        sizes.append(len(reply.data.data))
        routes += reply.data.data.count(
            '"is-rpt"' if encoding == "JSON" else "<is-rpt>")
    seconds = time.monotonic() - began
    assert routes == ROUTES
    total = re.search(r"(?m)^.*TOTAL", daemon.command("show thread cpu"))[0]
    cpu, wall = (int(total.split()[column]) / 1000 for column in (4, 6))
    work = float(total.split()[1]) / 1000
    print(f"{encoding}: {routes} routes, {sum(sizes) >> 20} MiB in "
          f"{len(sizes)} documents of at most {max(sizes) >> 10} KiB, "
          f"{work:.1f} s of CPU, {seconds:.1f} s in all; longest turn "
          f"{cpu:.1f} ms of CPU, {wall:.1f} ms in all; "
          f"peak memory {memory(daemon, 'VmHWM')} MiB")


def test_measure(namespaces):
    with Network() as net:
        router = net.router("r", "interface to-up\n ip pim\nexit\n"
                                 "interface to-down\n ip pim\nexit\n")
        net.chain(net.host("up"), router, net.host("down"))
        with serving(net) as services:
            fill(net)
            pimd = services["r", "pimd"]
            print(f"Memory before: {memory(pimd.daemon, 'VmRSS')} MiB")
            for encoding in ("JSON", "XML"):
                measure(pimd, encoding)
