# SPDX-License-Identifier: GPL-2.0-or-later
"""The lab library itself: a fault here would blind every other test."""

import dataclasses
import signal
import socket

import pytest

from netlab import (FRR, Capture, CommandError, DaemonError, Network, Receiver,
                    Sender, Tally, Timeout, daemon, wait_for,
                    wait_for_delivery, wire)


@pytest.fixture(scope="module")
def lan():
    with Network(families=(4, 6)) as net:
        net.lan("lan", net.host("a"), net.host("b"), net.host("c"))
        net.start()
        yield net


@pytest.mark.parametrize("family", [4, 6])
def test_receivers_filter_sources(lan, new_group, family):
    group, wanted = new_group(family), lan["a"].address(family)
    including = Receiver(lan["c"], group, include=[wanted])
    excluding = Receiver(lan["c"], group, exclude=[wanted])
    a, b = (Sender(lan[name], group, rate=100) for name in "ab")
    wait_for_delivery(a, including)
    wait_for_delivery(b, excluding)
    assert including.numbers(b) == excluding.numbers(a) == []


@pytest.mark.parametrize("family, header", [(4, 20), (6, 40)])
def test_capture_sees_whole_packets(lan, new_group, family, header):
    capture = Capture(lan["b"]["lan"])
    sender = Sender(lan["a"], new_group(family), count=3, size=1500, ttl=7)
    wait_for("the packets", lambda: capture.numbers(sender) == [0, 1, 2])
    packet = capture.packets(socket.IPPROTO_UDP)[0]
    assert (packet.source, packet.ttl) == (sender.source, 7)
    assert len(packet.payload) == 1500 - header
    assert capture.numbers(sender, range(1, 2), by=lan["a"]["lan"]) == [1]
    assert capture.numbers(sender, by=lan["c"]["lan"]) == []


def test_tally_counts_loss_and_duplicates():
    tally = Tally.of([0, 1, 1, 1, 3, 9], range(5))
    assert (tally.received, tally.lost, tally.duplicated) == (3, 2, 2)


def test_no_delivery_is_a_failure(lan, new_group):
    receiver = Receiver(lan["b"], new_group())
    with pytest.raises(Timeout, match="received=0"):
        wait_for_delivery(Sender(lan["a"], new_group()), receiver, timeout=0.3)


def test_debians_routers_deliver(net, group):
    source, viewer = net.host("source"), net.host("viewer")
    r1, r2 = net.router("r1", suite=FRR), net.router("r2", suite=FRR)
    net.chain(source, r1, r2, viewer)
    net.enable_pim(rp=r1)
    net.start()
    capture = Capture(r1[r2])
    receiver, sender = Receiver(viewer, group), Sender(source, group)
    wait_for_delivery(sender, receiver)
    assert wire.Entry("join", "*", group) in wire.joins_and_prunes(capture)
    route = r2.kernel_routes()[sender.source, group]
    assert route.incoming == "to-r1" and "to-viewer" in route.outgoing

    r2.config += "ip pim nonsense\n"
    with pytest.raises(CommandError, match="nonsense"):
        r2.start()

    r1.daemons["pimd"].process.send_signal(signal.SIGKILL)
    with pytest.raises(DaemonError, match="pimd on r1 was killed by SIGKILL"):
        wait_for("the crash to be noticed", net.check)


def test_unclean_exit_of_our_daemon_is_a_failure(net, tmp_path, monkeypatch):
    program = tmp_path / "pimd"
    program.write_text("#!/bin/sh\ntrap 'exit 3' TERM\necho ready\n"
                       "while :; do sleep 0.1; done\n")
    program.chmod(0o755)
    monkeypatch.setattr(daemon, "BUILD", tmp_path)
    router = net.router("r1", suite=dataclasses.replace(FRR, pimd=program))
    net.build()
    router.daemons["pimd"].spawn()
    wait_for("the script", router.daemons["pimd"].log)
    with pytest.raises(DaemonError, match="status 3 on SIGTERM\nready"):
        net.close()
