# SPDX-License-Identifier: GPL-2.0-or-later
"""What loading a configuration costs, in milliseconds of the daemon's CPU.

This is no test; run it so, with -k SHAPE for one shape:

    sudo python3 -m pytest -qs tests/bench/config_load.py

SIZES=1000,2000 gives other numbers of lines.
"""

import contextlib
import os
from pathlib import Path

import pytest

from netlab import Network
from service import serving
from shapes import SHAPES

SIZES = [int(size) for size in os.environ.get("SIZES", "1250,5000,20000")
         .split(",")]
FILE = Path("/etc/frr/r/large.conf")


@pytest.fixture(scope="module")
def services(namespaces):
    with Network() as net:
        net.router("r", daemons=("pimd", "msdpd"))
        with serving(net) as services:
            print("\n| Shape | Lines | -f | vtysh | gRPC | show |")
            yield {name: service for (_, name), service in services.items()}


def cpu(daemon):
    """Since it started. It answers only once it has done what came before."""
    daemon.command("show version")
    schedule = Path(f"/proc/{daemon.process.pid}/schedstat").read_text()
    return int(schedule.split()[0]) // 1_000_000


def restart(service, *arguments):
    daemon, usual = service.daemon, service.daemon.arguments
    daemon.kill()
    daemon.arguments = [*usual, *arguments]
    daemon.start()
    daemon.arguments = usual
    service.reconnect()
    return cpu(daemon)


def measure(service, lines):
    daemon, costs = service.daemon, []

    @contextlib.contextmanager
    def timed():
        before = cpu(daemon)
        yield
        costs.append(cpu(daemon) - before)

    FILE.write_text("\n".join(lines) + "\n")
    costs.append(restart(service, "-f", str(FILE)))
    costs[0] -= restart(service)
    with timed():
        daemon.node.run(*daemon.node.vtysh_command("-d", daemon.name, "-f",
                                                   str(FILE)))
    documents = [reply.data.data
                 for reply in service.call("Get", type="CONFIG")]
    restart(service)
    with timed():
        for document in documents:
            service.load(document, "MERGE")
    with timed():
        assert len(service.lines()) >= len(lines)
    return costs


@pytest.mark.parametrize("shape", SHAPES)
def test_measure(services, shape):
    for size in SIZES:
        costs = measure(services[SHAPES[shape]], shape(size))
        print("\n|", " | ".join(map(str, [shape.__name__, size, *costs])), "|",
              end="")
