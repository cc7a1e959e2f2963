# SPDX-License-Identifier: GPL-2.0-or-later
"""No message and no log line repeats a password or a key."""

from pathlib import Path

import pytest

from netlab import CommandError, Network
from secret_lines import LINES, SECRET

PEER = "ip msdp peer 192.0.2.2"


@pytest.fixture(scope="module")
def router(namespaces):
    with Network() as net:
        router = net.router("r", f"log commands\n{PEER} source 192.0.2.1\n",
                            daemons=("pimd", "msdpd"))
        net.start()
        yield router


def outcome(command, *arguments):
    try:
        return command(*arguments)
    except CommandError as error:
        # Its first line has the test's own command.
        return str(error).partition("\n")[2]


def test_log_commands(router):
    router.configure(f"{PEER} password {SECRET}", f"{PEER} p {SECRET}",
                     "key chain c", "key 1", f"key-string {SECRET}")
    log = router.daemons["msdpd"].log()
    assert f"# {PEER} password\n" in log and "# key-string\n" in log
    assert "# key chain c\n" in log
    assert SECRET not in log


@pytest.mark.parametrize("value", [SECRET * 20, f"{SECRET}\x01",
                                   f"{SECRET}\xa0", f"{SECRET}\ufffe"])
@pytest.mark.parametrize("lines", [
    "{peer} password {value}", "key chain d\n key 1\n  key-string {value}",
    "ip msdp peer 192.0.2.99 password {value}"])
def test_a_refused_value(router, lines, value):
    path = Path("/etc/frr/r/refused.conf")
    path.write_text(lines.format(peer=PEER, value=value) + "\n")
    said = outcome(router.run, *router.vtysh_command("-f", str(path)))
    assert SECRET not in said + router.daemons["msdpd"].log()


def test_a_daemons_own_file(router, run, build):
    path = Path("/etc/frr/r/wrong.conf")
    path.write_text("".join(f"x {line}\n" for line in LINES))
    done = run(build / "msdpd/msdpd", "-C", "--log", "stdout", "-f", path)
    said = done.stdout + done.stderr
    for shown in LINES.values():
        assert f'"x {shown}"' in said
    assert SECRET not in said


@pytest.mark.parametrize("options", [["-f"], ["-C", "-f"], ["-m", "-f"]])
def test_vtysh_on_a_line_that_it_does_not_know(router, options):
    path = Path("/etc/frr/r/unknown.conf")
    path.write_text(f"ip msdp peer 192.0.2 password {SECRET}\n")
    said = outcome(router.run, *router.vtysh_command(*options, str(path)))
    assert "192.0.2 password" in said and SECRET not in said


def test_vtysh_on_such_a_command(router):
    said = outcome(router.configure, f"ip msdp peer x password {SECRET}")
    assert "x password" in said and SECRET not in said
