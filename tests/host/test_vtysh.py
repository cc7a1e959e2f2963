# SPDX-License-Identifier: GPL-2.0-or-later
"""Our vtysh, between a user and stand-ins for the daemons."""

import re
import socket
import threading
from collections import Counter

import pytest

OURS = ["pimd", "msdpd"]
ROUTING = ["zebra", "bgpd", "ripd", *OURS]
DAEMONS = [*ROUTING, "staticd"]
DEBIAN_VTYSH = "/usr/bin/vtysh"


class Daemon:
    """Accepts every command on a vty socket, and records it."""

    def __init__(self, path):
        self.heard = []
        self.config = ""
        self.listener = socket.create_server(str(path), family=socket.AF_UNIX)
        self.thread = threading.Thread(target=self.serve)
        self.thread.start()

    def serve(self):
        while True:
            try:
                connection, _ = self.listener.accept()
            except OSError:
                return
            with connection:
                while data := connection.recv(65536):
                    line = data.decode().strip("\0\n ")
                    self.heard.append(line)
                    reply = self.config if line == "do write terminal" else ""
                    connection.sendall(reply.encode() + bytes(4))

    def close(self):
        self.listener.shutdown(socket.SHUT_RDWR)
        self.thread.join()
        self.listener.close()


@pytest.fixture
def home(tmp_path_factory):
    """Holds the sockets, so its name must be short."""
    path = tmp_path_factory.mktemp("vty")
    (path / "vtysh.conf").touch()
    return path


@pytest.fixture
def daemons(home):
    running = {name: Daemon(home / f"{name}.vty") for name in DAEMONS}
    yield running
    for daemon in running.values():
        daemon.close()


@pytest.fixture
def vtysh(build, home, run):
    def vtysh(*commands, options=(), program=build / "vtysh/vtysh"):
        result = run(program, "--config_dir", home, "--vty_socket", home,
                     *options, *(f"-c{command}" for command in commands),
                     VTYSH_HISTFILE=home / "history")
        assert result.returncode == 0, result.stdout + result.stderr
        return result.stdout
    return vtysh


def hearers(daemons, line):
    return {name for name, daemon in daemons.items()
            if line in daemon.heard or f"do {line}" in daemon.heard}


def every_command(vtysh, **how):
    listing = vtysh("find .", options=["--dryrun"], **how)
    return Counter(" ".join(line.split()) for line in listing.splitlines())


def test_other_daemons_keep_every_command(vtysh):
    ours = {line.replace("|msdpd", "") for line in every_command(vtysh)}
    debian = set(every_command(vtysh, program=DEBIAN_VTYSH))
    multicast = re.compile(
        r"\b(pim|pimv6|igmp|mld|msdp|mtrace|ssmpingd|mroute6?|multicast)\b"
        r"|clear ip interfaces|show ip rib")

    assert len(debian) > 4000
    assert {line for line in debian - ours if not multicast.search(line)} \
        == set()


def test_commands_of_frrs_pimd_are_gone(vtysh):
    assert any("pim mlag summary" in line
               for line in every_command(vtysh, program=DEBIAN_VTYSH))
    assert not any("pim mlag summary" in line for line in every_command(vtysh))


def test_no_command_of_ours_repeats_one_of_vtysh(vtysh):
    """A repeated command is ambiguous.  Ours should have been _NOSH."""
    debian = every_command(vtysh, program=DEBIAN_VTYSH)
    assert [line for line, count in every_command(vtysh).items()
            if count > max(1, debian[line])] == []


@pytest.mark.parametrize("script, expected", [
    ("log syslog informational", DAEMONS),
    ("debug northbound callbacks", DAEMONS),
    ("vrf red", ["zebra", "ripd", "staticd", *OURS]),
    ("interface eth0", ROUTING),
    ("interface eth0; description uplink", ROUTING),
    ("access-list a seq 5 permit 239.0.0.0/8", ROUTING),
    ("ipv6 access-list a seq 5 permit ff0e::/16", ROUTING),
    ("ip prefix-list p seq 5 permit 239.0.0.0/8", ROUTING),
    ("ipv6 prefix-list p seq 5 permit ff0e::/16", ROUTING),
    ("key chain k", ["ripd", "msdpd"]),
    ("key chain k; key 1; key-string secret", ["ripd", "msdpd"]),
    ("route-map m permit 10", ["zebra", "bgpd", "ripd"]),
    ("route-map m permit 10; description text", ["zebra", "bgpd", "ripd"]),
    ("router bgp 64500", ["bgpd"]),
    ("ip mroute 192.0.2.0/24 198.51.100.1", ["staticd", *OURS]),
    ("ip multicast rpf-lookup-mode mrib-only", ["zebra", *OURS]),
])
def test_configuration_goes_to(vtysh, daemons, script, expected):
    lines = script.split("; ")
    vtysh("configure", *lines)
    assert hearers(daemons, lines[-1]) == set(expected)


@pytest.mark.parametrize("command, sent, expected", [
    ("show debugging", None, DAEMONS),
    ("show memory msdpd", "show memory", ["msdpd"]),
    ("show ip prefix-list", None, ROUTING),
    ("show ipv6 prefix-list", None, ["zebra", "bgpd", *OURS]),
    ("show yang operational-data /a:b msdpd",
     "show yang operational-data /a:b", ["msdpd"]),
    ("show running-config msdpd", "write terminal", ["msdpd"]),
    ("write memory", None, DAEMONS),
])
def test_command_goes_to(vtysh, daemons, home, command, sent, expected):
    (home / "vtysh.conf").write_text("no service integrated-vtysh-config\n")
    vtysh(command)
    assert hearers(daemons, sent or command) == set(expected)


def test_show_daemons(vtysh, daemons):
    assert set(vtysh("show daemons").split()) == set(DAEMONS)
    assert vtysh("show daemons", options=["-d", "msdpd"]).split() == ["msdpd"]


@pytest.mark.parametrize("option", ["--boot", "--inputfile"])
def test_file_reaches_both_daemons(vtysh, daemons, home, option):
    line = "ip prefix-list p seq 5 permit 239.0.0.0/8"
    (home / "frr.conf").write_text(line + "\n")
    vtysh(options=[option] + [home / "frr.conf"] * (option != "--boot"))
    for name in OURS:
        heard = daemons[name].heard
        assert (heard.index("XFRR_start_configuration") < heard.index(line)
                < heard.index("XFRR_end_configuration"))


def test_running_config_merges_our_lines(vtysh, daemons):
    shared = "ip prefix-list p seq 5 permit 239.0.0.0/8\n"
    daemons["zebra"].config = (
        "interface eth0\n ip address 192.0.2.1/24\nexit\n" + shared)
    daemons["pimd"].config = (
        "ip pim rp 192.0.2.1 224.0.0.0/4\nipv6 pim rp 2001:db8::1 ff00::/8\n"
        "vrf red\n ip pim rp 192.0.2.9 224.0.0.0/4\nexit-vrf\n"
        "interface eth0\n ip pim\n ipv6 mld\nexit\n" + shared)
    daemons["msdpd"].config = (
        "ip msdp peer 192.0.2.2 source 192.0.2.1\n"
        "vrf red\n ip msdp peer 192.0.2.8 source 192.0.2.9\nexit-vrf\n"
        + shared)

    merged = vtysh("show running-config")
    for block in [
        "ip pim rp 192.0.2.1 224.0.0.0/4\n",
        "ipv6 pim rp 2001:db8::1 ff00::/8\n",
        "ip msdp peer 192.0.2.2 source 192.0.2.1\n",
        "vrf red\n ip pim rp 192.0.2.9 224.0.0.0/4\n"
        " ip msdp peer 192.0.2.8 source 192.0.2.9\nexit-vrf\n",
        "interface eth0\n ip address 192.0.2.1/24\n ip pim\n ipv6 mld\nexit\n",
        shared,
    ]:
        assert merged.count("\n" + block) == 1, merged
