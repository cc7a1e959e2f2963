# SPDX-License-Identifier: GPL-2.0-or-later
"""Steps of the wall clock, as the daemons of one router see it.

    steady - stepped
"""

import socket
import time
from pathlib import Path

import pytest

from netlab import Capture, Daemon, Network, wait_for, wire

STEP = Path("/run/clock-step")
YEAR = 366 * 86400


@pytest.fixture
def net(namespaces, preload, monkeypatch):
    with Network() as net:
        steady, stepped = (net.router(name, daemons=["pimd", "msdpd"])
                           for name in ("steady", "stepped"))
        net.link(steady, stepped)
        for near, far in (steady, stepped), (stepped, steady):
            near.config += ("ip msdp timers 1 60 1\n"
                            f"ip msdp peer {far[near].address()} "
                            f"source {near[far].address()}\n")
        net.enable_pim()
        net.build()
        steady.start()
        environment = preload("fake_mroute.c", "fake_clock.c")
        for name in ("pimd", "msdpd"):
            monkeypatch.setitem(Daemon.environments, name, environment)
        net.start()
        yield net


def session(router):
    (peer,) = router.json("show ip msdp peer detail json").values()
    return peer["state"], peer["lastReset"]


def test_a_step_disturbs_no_timer(net):
    router = net["stepped"]
    end = router[net["steady"]]
    wait_for("the session", lambda: session(router)[0] == "established")
    before = session(router)

    for years in (-1, 1):
        STEP.unlink(missing_ok=True)
        STEP.symlink_to(str(years * YEAR))
        link = Capture(end)
        wait_for("Hellos", lambda: [
            packet.mac for packet in link.pim(wire.HELLO)].count(end.mac) > 1)
        wait_for("KeepAlives", lambda: sum(
            packet.mac == end.mac and packet.payload.endswith(b"\4\0\3")
            for packet in link.packets(socket.IPPROTO_TCP)) > 1)
        assert session(router) == before
    assert router.daemons["pimd"].log().count("PIM neighbor") == 1

    # The steps did reach them.
    for name in ("pimd", "msdpd"):
        daemon = router.daemons[name]
        daemon.stop()
        last_year = int(daemon.log().splitlines()[-1][:4])
        assert last_year > time.localtime().tm_year
