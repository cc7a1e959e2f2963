# SPDX-License-Identifier: GPL-2.0-or-later
"""What both daemons share: starting, files, saving and stopping."""

import contextlib
import os
import re
import select
import signal
import subprocess
from pathlib import Path
from pwd import getpwnam

import pytest

from netlab import OURS, CommandError, Network, wait_for

NAMES = ["pimd", "msdpd"]
each_daemon = pytest.mark.parametrize("name", NAMES)

SHARED = [
    "acl video ipv4 rule 10 drop source 10.9.0.0/16 group 239.1.0.0/16",
    "acl video ipv4 rule 20 accept group 239.0.0.0/8",
    "access-list a seq 5 permit 239.0.0.0/8",
    "ip prefix-list p seq 5 permit 232.0.0.0/8",
    "ip pim ssm prefix-list p",
]
INTERFACE = ["interface absent", " description the café's \"uplink\""]
PIM = ["ip pim rp 10.255.0.1 239.0.0.0/8", *INTERFACE, " ip igmp", " ip pim"]
MSDP = ["ip msdp peer 10.255.0.9 source 10.255.0.1", "debug msdp events"]


@pytest.fixture
def net(namespaces):
    with Network() as net:
        net.router("r1", daemons=NAMES)
        net.build()
        yield net


@pytest.fixture
def router(net):
    net.start()
    return net["r1"]


@pytest.fixture
def launch(net):
    """Runs a daemon to its end, and returns its status and lines."""
    def launch(name, *arguments, through=()):
        program = OURS.program(name)
        with net["r1"].entered():
            done = subprocess.run(
                [*through, f"./{program.name}", "-N", "r1", "-P", "0",
                 *arguments],
                cwd=program.parent, stdin=subprocess.DEVNULL, text=True,
                stdout=subprocess.PIPE, stderr=subprocess.STDOUT, timeout=60)
        return done.returncode, done.stdout.splitlines()
    return launch


def save(text, name="test.conf"):
    path = Path("/etc/frr/r1", name)
    path.write_bytes(text.encode() if isinstance(text, str) else text)
    os.chmod(path, 0o666)
    return str(path)


def trees(router):
    return [router.json("show configuration running json", name)
            for name in NAMES]


@each_daemon
@pytest.mark.parametrize("through, arguments, expected", [
    (["setpriv", "--reuid=nobody"], [], "start it as root, or grant it CAP_"),
    (["setpriv", "--bounding-set=-net_admin,-net_bind_service"], [],
     "too few privileges; let its container or service have CAP_NET_"),
    ([], ["-u", "no-one"], "there is no user no-one; install the package"),
    ([], ["-g", "no-one"], "there is no group no-one; install the package"),
    ([], ["frr.conf"], "name a configuration file with -f"),
    ([], ["--tcli"], "--tcli is not supported"),
    ([], ["-C", "-f", "/etc/frr/none"], "cannot read /etc/frr/none"),
])
def test_a_bad_start_gets_one_line(launch, name, through, arguments, expected):
    status, lines = launch(name, *arguments, through=through)
    assert (status, len(lines)) == (1, 1), lines
    assert lines[0].startswith(f"{name}: ") and expected in lines[0]


@pytest.mark.skipif(Path("/proc/net/ip_mr_vif").exists(),
                    reason="this kernel routes multicast")
@pytest.mark.parametrize("arguments", [[], ["--daemon"]])
def test_pimd_names_what_the_kernel_lacks(launch, arguments):
    status, lines = launch("pimd", *arguments)
    assert status == 1
    assert "boot one with CONFIG_IP_MROUTE" in lines[0]
    assert lines[1:] == ["pimd failed to start, exited 1"] * len(arguments)


def test_a_daemon_detaches_and_refuses_a_twin(launch):
    path = save("\n".join([*MSDP, "nonsense"]))
    status, lines = launch("msdpd", "--daemon", "-f", path)
    pid = int(Path("/run/frr/r1/msdpd.pid").read_text())
    handle = os.pidfd_open(pid)
    try:
        assert status == 0
        assert lines[0].endswith(':3: Left out "nonsense": Unknown command')
        assert f"Uid:\t{getpwnam('frr').pw_uid}\t" \
            in Path(f"/proc/{pid}/status").read_text()
        status, lines = launch("msdpd")
        assert status == 1 and "not already running" in lines[0]
    finally:
        signal.pidfd_send_signal(handle, signal.SIGTERM)
        select.select([handle], [], [], 60)
        os.close(handle)


def test_a_dry_run_names_each_bad_line(launch):
    assert launch("msdpd", "-C", "-f", save("\n".join(SHARED + MSDP))) \
        == (0, [])

    status, lines = launch("msdpd", "-C", "-f", save(
        "ip pin\n"
        "acl a rule 1\n"
        "acl a ipv4 rule 1 drop group ff00::/8\n"
        "ip prefix-list p permit 10.0.0.0/8 le 7\n"
        "ip msdp peer 10.0.0 password hunter2\n"))
    causes = {line.partition("test.conf:")[2] for line in lines}
    assert status == 1
    assert causes == {
        '1: Left out "ip pin": Unknown command',
        '2: Left out "acl a rule 1": Incomplete command',
        '3: Left out "acl a ipv4 rule 1 drop group ff00::/8": '
        '"ff00::/8" is not a valid destination-ipv4-network',
        '4: Left out "ip prefix-list p permit 10.0.0.0/8 le 7": '
        "Invalid prefix range for 10.0.0.0/8: its length <= ge <= le must "
        "hold (/frr-filter:lib/prefix-list[type='ipv4'][name='p']"
        "/entry[sequence='5'])",
        '5: Left out "ip msdp peer 10.0.0 password": Unknown command'}


def test_a_saved_configuration_comes_back(router):
    router.configure(*SHARED, *MSDP, *PIM)
    before, printed = trees(router), router.vtysh("show running-config")
    for line in SHARED + MSDP + PIM:
        assert printed.splitlines().count(line) == 1, printed

    router.vtysh("write memory")
    for name in NAMES:
        router.daemons[name].stop()
        router.daemons[name].start()
    assert trees(router) == [{}, {}]
    router.load()
    assert trees(router) == before
    assert router.vtysh("show running-config") == printed


def test_each_daemon_saves_to_its_own_file(router):
    for name in NAMES:
        router.daemons[name].stop()
        router.daemons[name].arguments = ["-f", save("", f"own-{name}.conf")]
        router.daemons[name].start()
    router.configure(*SHARED, *MSDP, *PIM)
    before = trees(router)

    for name in NAMES:
        assert f"own-{name}.conf" in router.show("write file", name)
        router.daemons[name].stop()
        router.daemons[name].start()
    assert trees(router) == before


def test_vtysh_loads_the_rest_of_a_file_and_fails(router):
    short = " ip pim\tjoin-prune holdtime 20 "
    path = save("\ufeff" + "\r\n".join([
        "ip pim rp 239.1.1.1", "interface a", short, "interface b", short,
        "vrf red", " ip pim rp 239.1.1.1", "exit-vrf",
        f"ip msdp peer 10.0.0.1 password {'hunter2' * 12}",
        *MSDP, *INTERFACE, "exit", *PIM]))
    with pytest.raises(CommandError) as refusal:
        router.run(*router.vtysh_command("-f", path))
    assert re.findall(r"line (\d+): % Left out (.*?): ",
                      str(refusal.value)) == [
        ("1", '"ip pim rp 239.1.1.1"'),
        ("3", '"ip pim join-prune holdtime 20" of interface a'),
        ("5", '"ip pim join-prune holdtime 20" of interface b'),
        ("7", '"ip pim rp 239.1.1.1" of vrf red'),
        ("9", '"ip msdp peer 10.0.0.1 password"')]

    printed = router.vtysh("show running-config").splitlines()
    assert set(MSDP + PIM) <= set(printed)


def test_vtysh_sends_a_file_as_one_commit(router):
    """The policy would be missing from any commit before the last line."""
    router.run(*router.vtysh_command("-f", save("\n".join([
        "ip pim rp 10.255.0.1 prefix-list p", *INTERFACE, "exit", *SHARED]))))
    assert "prefix-list p" in router.show("show running-config")
    assert "denies everything" not in router.daemons["pimd"].log()


def test_vtysh_explains_a_file_in_utf16(router):
    path = save("\n".join(MSDP).encode("utf-16"))
    with pytest.raises(CommandError, match="line 1: .*save the file as UTF-8"):
        router.run(*router.vtysh_command("-f", path))


def test_a_missing_policy_is_logged_once(router):
    router.configure("ip pim rp 10.255.0.1 prefix-list later", *SHARED)
    log = router.daemons["pimd"].log()
    assert log.count("Policy later denies everything") == 1


def test_daemons_outlive_a_hangup_and_wait_for_zebra(net):
    router = net["r1"]
    for name in NAMES:
        daemon = router.daemons[name]
        daemon.start()
        daemon.process.send_signal(signal.SIGHUP)
        wait_for("the complaint", lambda: "Cannot reach zebra" in daemon.log())
    router.daemons["zebra"].start()
    for name in NAMES:
        wait_for("the connection",
                 lambda: "Connected to zebra" in router.daemons[name].log())


def test_the_documented_requests_for_state(router):
    router.configure(*MSDP, "interface lo", "ip pim", *PIM)
    state = router.vtysh("show yang operational-data "
                         "//ietf-pim-base:interface[name='lo'] pimd")
    assert '"oper-status": "up"' in state and "absent" not in state
    assert "{" in router.vtysh(
        "show yang operational-data /ietf-routing:routing//ietf-msdp:sa-cache "
        "msdpd")
    assert "module ietf-msdp" in router.vtysh(
        "show yang module ietf-msdp yang msdpd")
    assert "ietf-igmp-mld" in router.vtysh("show yang module pimd")


def test_logrotate_reaches_msdpd_through_pimd(router):
    log = Path("/var/log/frr/r1/frr.log")
    router.configure(f"log file {log}")
    log.rename(log.with_suffix(".1"))
    router.daemons["pimd"].process.send_signal(signal.SIGUSR1)
    for daemon in (router.daemons[name] for name in NAMES):
        files = Path(f"/proc/{daemon.process.pid}/fd")

        def reopened():
            with contextlib.suppress(FileNotFoundError):
                return log in [fd.readlink() for fd in files.iterdir()]

        wait_for(f"{daemon} to reopen its log", reopened)
