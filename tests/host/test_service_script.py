# SPDX-License-Identifier: GPL-2.0-or-later
"""What service/frrcommon.sh decides, on top of FRR's own script.

FRR's is moved to a temporary folder, where every program only logs its call.
"""

import os
import re
import shutil

import pytest

from secret_lines import LINES

PEER = "ip msdp peer 192.0.2.2 source 192.0.2.1\n"

CALLER = """
log_success_msg() { :; }
log_warning_msg() { echo "warning: $*"; }
log_failure_msg() { echo "failure: $*"; }
. "${0%/*}/frrcommon.sh"
is_user_root() { :; }
"""


@pytest.fixture
def service(run, top, configured, tmp_path):
    """Runs shell commands as a part of a script of FRR's."""
    text = (configured("FRR_SOURCE") / "tools/frrcommon.sh").read_text()
    text = re.sub(r'(?m)^([DCV]_PATH)="[^"$]*', rf'\1="{tmp_path}/frr', text)
    text = re.sub(r"(?m)^VTYSH=.*", "VTYSH=$D_PATH/vtysh", text)
    folder = tmp_path / "frr"
    (folder / "original").mkdir(parents=True)
    (folder / "original/frrcommon.sh").write_text(text)
    shutil.copy(top / "service/frrcommon.sh", folder)
    for name in ("zebra staticd pimd msdpd pim6d watchfrr vtysh "
                 "original/pimd original/vtysh").split():
        (folder / name).write_text(
            f'#!/bin/sh\necho {name} "$@" >>{tmp_path}/calls\n')
        (folder / name).chmod(0o755)

    def service(daemons, commands, files=None, call=("frrinit.sh", "start")):
        files = {"frr.conf": ""} if files is None else files
        for name, text in {"daemons": daemons, **files}.items():
            (folder / name).write_text(text)
        (tmp_path / "calls").write_text("")
        done = run("bash", "-c", CALLER + commands, folder / call[0], call[1])
        assert not done.stderr
        return done.stdout + (tmp_path / "calls").read_text()
    return service


BROKEN = {
    "another libfrr": "echo '#!/bin/sh\necho libfrr has >&2; exit 1' >{}",
    "no library": "echo '#!/bin/sh\nexit 127' >{}",
    "a dangling link": "ln -sf /nowhere {}",
    "an empty file": ": >{}",
}
each_breakage = pytest.mark.parametrize("breakage", BROKEN.values(),
                                        ids=BROKEN)


@pytest.mark.parametrize("daemons, expected", [
    ("pimd=no", "zebra staticd"),
    ("pimd=yes", "zebra pimd staticd msdpd"),
    ("pimd=yes msdpd=no", "zebra pimd staticd"),
    ("pimd=no msdpd=yes", "zebra staticd msdpd"),
    ("pimd=no pim6d=yes msdpd=no", "zebra pimd staticd"),
    ('msdpd=yes DAEMONS="$DAEMONS msdpd"', "zebra staticd msdpd"),
])
def test_choice_of_daemons(service, daemons, expected):
    assert service(daemons, "daemon_list") == f"{expected}\n"


def test_msdpd_keeps_its_vty_on_loopback(service):
    assert service("pimd=yes", "daemon_start msdpd").splitlines() == [
        "msdpd -d -F traditional -A 127.0.0.1", "vtysh -b -d msdpd"]


@pytest.mark.parametrize("daemons, files, expected", [
    ("pimd=yes", {"frr.conf": PEER, "pimd.conf": PEER}, []),
    ("pimd=no", {"frr.conf": PEER}, []),
    ("pimd=yes msdpd=no", {"frr.conf": f"! {PEER}"}, []),
    ("pimd=yes msdpd=no", {"frr.conf": f"vrf red\n {PEER}"}, ["msdpd=yes"]),
    ("pimd=yes", {"msdpd.conf": PEER, "pim6d.conf": "hostname r\n"}, []),
    ("pim6d=yes", {"pimd.conf": PEER, "pim6d.conf": " ipv6 mld\n"},
     ["msdpd.conf", "pim6d.conf"]),
])
def test_a_start_warns_of_what_would_be_lost(service, daemons, files,
                                             expected):
    *warnings, call = service(daemons, "daemon_start watchfrr",
                              files).splitlines()
    assert call.startswith("watchfrr -d")
    assert len(warnings) == len(expected)
    assert all(word in line for word, line in zip(expected, warnings))


@pytest.mark.parametrize("call, graceful", [
    (("watchfrr.sh", "restart"), True),
    (("watchfrr.sh", "stop"), False),
    (("frrinit.sh", "stop"), False),
])
def test_only_a_restart_is_graceful(service, call, graceful):
    output = service("pimd=yes", """
        daemon_status() { :; }
        frr_daemon_stop() { echo "stop $1"; }
        daemon_stop pimd""", call=call)
    assert output.startswith("stop pimd\n")
    assert ("vtysh -d pimd -c graceful-restart prepare" in output) == graceful


def test_an_order_counts_only_while_its_giver_lives(service, tmp_path):
    def reload(pid):
        (tmp_path / "frr-mcast.order").write_text(f"{pid} leave\n")
        return service("pimd=yes", """
            echo "${RELOAD_SCRIPT##*/}"; daemon_list; daemon_start pimd""",
                       call=("frrinit.sh", "reload")).splitlines()

    assert reload(os.getpid()) == [
        "true", "zebra pimd staticd", "original/pimd -d -F traditional",
        "original/vtysh -b -d pimd"]
    assert reload(0) == [
        "frr-reload.py", "zebra pimd staticd msdpd", "pimd -d -F traditional",
        "vtysh -b -d pimd"]


@each_breakage
@pytest.mark.parametrize("start, load", [
    ("all_start", "-b"), ("daemon_start zebra", "-b -d zebra")])
def test_frrs_vtysh_stands_in_for_ours(service, breakage, start, load):
    output = service("", f"{breakage.format('$VTYSH')}; {start} 2>&1")
    assert "failure: frr-mcast's vtysh cannot run: " in output
    assert output.endswith(f"original/vtysh {load}\n")


@pytest.mark.parametrize("ending, stands_in", [("kill -SEGV $$", True),
                                               ("exit 2", False)])
def test_a_crash_is_a_failure_but_a_refused_line_is_not(service, ending,
                                                        stands_in):
    output = service("", f"""
        echo '[ $1 != -b ] || {ending}' >>$VTYSH; all_start 2>&1""")
    assert ("original/vtysh -b" in output) == stands_in
    assert ("failure: " in output) == stands_in


@each_breakage
def test_a_daemon_that_cannot_run_is_named_and_not_awaited(service, breakage):
    output = service("pimd=yes", breakage.format("$D_PATH/pimd") + """
        daemon_list daemons
        watchfrr_options=" $daemons"
        daemon_start watchfrr""")
    assert re.match("failure: .* pimd", output)
    assert output.endswith("watchfrr -d -F traditional zebra staticd msdpd\n")


@each_breakage
@pytest.mark.parametrize("name", ["vtysh", "pimd", "msdpd"])
def test_the_status_tells_of_what_cannot_run(service, breakage, name):
    output = service("pimd=yes", f"""
        daemon_status() {{ :; }}
        all_status; echo "before: $?"
        {breakage.format(f"$D_PATH/{name}")}
        all_status; echo "after: $?" """)
    assert output.startswith("before: 0\n") and "after: 1\n" in output
    assert f"failure: frr-mcast's {name} cannot run: " in output


def test_what_frrs_vtysh_says_has_no_secret(service):
    output = service("", """
        echo "cat $C_PATH/frr.conf >&2" >>$D_PATH/original/vtysh
        mcast_load_with_original""", {"frr.conf": "\n".join(LINES)})
    assert output.splitlines() == [*LINES.values(), "original/vtysh -b"]
