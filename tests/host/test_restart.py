# SPDX-License-Identifier: GPL-2.0-or-later
"""The keeper process and the planned restart, short of forwarding.

    peer - r - host
"""

import copy
import os
import pwd
import signal
import socket
from pathlib import Path

import pytest

from netlab import CommandError, Network, wait_for
from netlab.daemon import Daemon

PREPARE = "graceful-restart prepare"
GROUP = "239.7.7.7"
PUBLIC_NAME = "\0frr-mcast-keeper"


@pytest.fixture(scope="module")
def net(namespaces):
    with Network(families=(4, 6)) as network:
        router = network.router(
            "r", f"interface to-host\n ip igmp join {GROUP}\nexit\n")
        network.chain(network.router("peer"), router, network.host("host"))
        network.enable_pim()
        network.start()
        yield network


@pytest.fixture
def pimd(net):
    net.start()
    return net["r"].daemons["pimd"]


def open_files(pid):
    return [os.readlink(path) for path in Path(f"/proc/{pid}/fd").iterdir()]


def sockets(pid):
    return {name for name in open_files(pid) if name.startswith("socket:")}


def settled_keeper(pimd):
    """A command's turn comes after that of a pending change."""
    pimd.command("show version")
    keeper = wait_for("a keeper", pimd.keeper)
    wait_for("its name", lambda: Path(f"/proc/{keeper}/cmdline").read_text()
             .rstrip("\0") == "mroute-keeper")
    return keeper


def has_joined(router):
    return socket.inet_aton(GROUP)[::-1].hex().upper() in router.proc_net(
        "igmp")


def test_the_keeper_has_only_the_sockets(pimd):
    keeper = settled_keeper(pimd)
    status = dict(line.split(":\t") for line in
                  Path(f"/proc/{keeper}/status").read_text().splitlines()
                  if ":\t" in line)
    assert status["Name"] == "mroute-keeper"
    assert set(status["Uid"].split()) == {str(pwd.getpwnam("frr").pw_uid)}
    assert int(status["CapPrm"], 16) == 0
    assert os.getsid(keeper) == keeper
    # Two tables, the joined group, the listener, and the line to pimd.
    assert len(sockets(keeper)) == 5
    assert set(open_files(keeper)) - sockets(keeper) == {"/dev/null"}


def test_a_crash_passes_the_sockets_on(net, pimd):
    first = settled_keeper(pimd)
    held = sockets(first) & sockets(pimd.process.pid)
    pimd.crash()
    assert pimd.keeper() == first and has_joined(net["r"])
    net["r"].start()
    assert settled_keeper(pimd) != first
    assert held <= sockets(pimd.process.pid)

    pimd.stop()
    assert not pimd.keeper()
    wait_for("the group to be left", lambda: not has_joined(net["r"]))
    wait_for("the goodbye", lambda: not net["peer"].neighbors())


def private_names():
    return [path for path in Path("/run/frr/r").iterdir()
            if path.name.startswith("mroute-keeper") and path.is_socket()]


def unix_socket(router):
    return router.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET)


def crash_and_wait_for_the_public_name(pimd):
    pimd.crash()
    wait_for("the public name", lambda: "@frr-mcast-keeper"
             in pimd.node.proc_net("unix"))


def test_another_user_is_given_nothing(net, pimd):
    keeper = settled_keeper(pimd)
    crash_and_wait_for_the_public_name(pimd)
    [private] = private_names()
    assert (private.owner(), private.stat().st_mode & 0o777) == ("frr", 0o600)
    for name in PUBLIC_NAME, str(private):
        with unix_socket(net["r"]) as stranger:
            stranger.connect(name)
            assert socket.recv_fds(stranger, 1024, 1)[:2] == (b"", [])
    assert pimd.keeper() == keeper


def test_the_public_name_may_be_taken(net, pimd):
    pimd.stop()
    assert not private_names()
    with unix_socket(net["r"]) as other:
        other.bind(PUBLIC_NAME)
        other.listen()
        net["r"].start()
        held = sockets(settled_keeper(pimd)) & sockets(pimd.process.pid)
        assert net["r"].vtysh(PREPARE) == ""
        pimd.stop()
        net["r"].start()
        assert held <= sockets(pimd.process.pid)


def test_a_keeper_with_only_the_public_name_is_found(net, pimd):
    """As that of an older release is, or of another pathspace."""
    held = sockets(settled_keeper(pimd)) & sockets(pimd.process.pid)
    crash_and_wait_for_the_public_name(pimd)
    private_names()[0].unlink()
    net["r"].start()
    # All but the listener.
    assert len(held - sockets(pimd.process.pid)) == 1
    assert private_names()


def test_the_keeper_of_another_namespace_is_left_alone(net, pimd):
    keeper = settled_keeper(pimd)
    pimd.crash()
    [private] = private_names()
    # The same pathspace, and so the same folder.
    elsewhere = copy.copy(net["r"])
    elsewhere.entered = net["host"].entered
    second = Daemon(elsewhere, "pimd", pimd.program)
    try:
        second.start()
        wait_for("a second keeper", lambda: len(private_names()) == 2)
        assert not sockets(keeper) & sockets(second.process.pid)
    finally:
        second.stop()
    assert private_names() == [private]


def test_a_dead_keeper_is_replaced(pimd):
    first = settled_keeper(pimd)
    os.kill(first, signal.SIGKILL)
    wait_for("another", lambda: pimd.keeper() not in (None, first))
    assert "mroute-keeper has ended" in pimd.log()


def test_a_prepared_stop_asks_the_neighbors_to_wait(net, pimd):
    def holdtimes():
        return [neighbor["holdTimeMax"] for word in ("ip", "ipv6")
                for link in net["peer"].json(
                    f"show {word} pim neighbor json").values()
                for neighbor in link.values()]

    net["r"].configure("graceful-restart pim duration 300",
                       "ipv6 pim graceful-restart duration 200")
    assert net["r"].vtysh(PREPARE) == ""
    pimd.stop()
    wait_for("longer holdtimes", lambda: holdtimes() == [300, 200])
    assert pimd.keeper() and has_joined(net["r"])


def test_the_keeper_gives_up_after_the_duration(net, pimd):
    net["r"].tune("graceful-restart pim duration 1")
    pimd.crash()
    wait_for("the keeper to end", lambda: not pimd.keeper())
    assert not private_names()
    wait_for("the group to be left", lambda: not has_joined(net["r"]))


def test_switched_off_nothing_outlives_a_crash(net, pimd):
    def enabled():
        return [net["r"].json(f"show {word} pim graceful-restart json")
                ["enabled"] for word in ("ip", "ipv6")]

    assert enabled() == [True, True]
    net["r"].tune("graceful-restart pim disable",
                  "ipv6 pim graceful-restart enable")
    assert enabled() == [False, True]
    net["r"].tune("no ipv6 pim graceful-restart enable")
    with pytest.raises(CommandError, match="switched off"):
        net["r"].vtysh(PREPARE)
    pimd.crash()
    wait_for("the keeper to end", lambda: not pimd.keeper())


def test_inherited_sockets_leave_room_for_our_own(namespaces):
    joins = "".join(f" ip igmp join 239.8.0.{n}\n" for n in range(1, 201))
    with Network() as net:
        router = net.router("many", f"interface to-far\n{joins}exit\n")
        net.link(router, net.host("far"))
        net.enable_pim()
        net.build()
        router.sysctl("net.ipv4.igmp_max_memberships", 1)
        net.start()
        pimd = router.daemons["pimd"]
        settled_keeper(pimd)
        pimd.crash()
        router.start()
        assert len(sockets(settled_keeper(pimd))) > 2 * 200
