# SPDX-License-Identifier: GPL-2.0-or-later
"""Networks outside the lab, as the namespaces fixture provides them."""

import os
import subprocess

import pytest

from labrun import sandbox
from netlab import FRR, Network, Receiver, Sender, wait_for, wait_for_delivery


def surroundings():
    return (os.readlink("/proc/thread-self/ns/net"),
            os.readlink("/proc/thread-self/ns/mnt"),
            os.getcwd(), dict(os.environ), os.listdir("/etc/frr"))


def test_a_network_runs_and_the_host_is_as_before():
    if os.geteuid() or subprocess.call(["unshare", "-nm", "true"]):
        pytest.skip("cannot make namespaces here")
    before = surroundings()
    with sandbox.Visit(), Network() as net:
        a, b = net.host("a"), net.host("b")
        router = net.router("r1", "ip route 192.0.2.0/24 10.0.1.1\n", FRR,
                            daemons=["staticd"])
        net.lan("lan", a, b, router)
        net.start()
        wait_for("the route", lambda: "192.0.2.0/24" in router.ip("route"))
        wait_for_delivery(Sender(a, "239.1.1.1"), Receiver(b, "239.1.1.1"))
    assert surroundings() == before
    with pytest.raises(RuntimeError, match="tools/lab"):
        Network()


def test_pimd_meets_its_neighbours_on_any_kernel(namespaces):
    with Network() as net:
        r1, r2 = net.router("r1", suite=FRR), net.router("r2", suite=FRR)
        net.link(r1, r2)
        net.enable_pim()
        net.start()
        assert r1.neighbors() == {r2[r1].address()}
