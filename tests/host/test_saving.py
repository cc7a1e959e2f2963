# SPDX-License-Identifier: GPL-2.0-or-later
"""`write memory` saves all, or leaves the old file and says why."""

import contextlib
import os
import shutil
import struct
import subprocess
from pathlib import Path

import pytest

from netlab import CommandError, Network, wait_for
from netlab.daemon import OURS
from netlab.node import run

FOLDER = Path("/etc/frr/r")
FILE = FOLDER / "frr.conf"
RP = "ip pim rp 192.0.2.1 224.0.0.0/4"
PEER = "ip msdp peer 192.0.2.2 source 192.0.2.1"
OLD = "! the old file\n"
FULL = "which is unchanged: No space left on device"


@pytest.fixture(scope="module")
def net(namespaces):
    with Network() as network:
        network.router("r", f"{RP}\n{PEER}\n", daemons=("pimd", "msdpd"))
        network.start()
        yield network


@contextlib.contextmanager
def mounted(*arguments):
    run("mount", *arguments)
    try:
        yield
    finally:
        run("umount", arguments[-1])


@pytest.fixture
def router(net):
    """Its folder is on a small disk."""
    net.start()
    with mounted("-t", "tmpfs", "-o", "size=256k,uid=frr,mode=755", "small",
                 FOLDER):
        net["r"].write_files()
        FILE.write_text(OLD)
        yield net["r"]


def fill(leave_pages=0):
    disk = os.statvfs(FOLDER)
    (FOLDER / "ballast").write_bytes(
        bytes((disk.f_bavail - leave_pages) * disk.f_frsize))


def files():
    return {path: (status.st_uid, status.st_gid, status.st_mode,
                   path.read_bytes())
            for path in FOLDER.rglob("*") if not path.is_dir()
            for status in [path.lstat()]}


def failure(command, *arguments):
    before = files()
    with pytest.raises(CommandError) as error:
        command(*arguments)
    assert files() == before
    assert "[OK]" not in str(error.value)
    return str(error.value)


def link_to_real_file(path):
    real = FOLDER / "real" / path.name
    real.parent.mkdir(exist_ok=True)
    shutil.chown(real.parent, "frr")
    path.rename(real)
    path.symlink_to(f"real/{path.name}")
    return real


@pytest.fixture
def watchfrr(router):
    """It saves by running /usr/bin/vtysh."""
    daemon = subprocess.Popen(
        ["/usr/lib/frr/watchfrr", "-N", "r", "--dry", "zebra"],
        stderr=subprocess.DEVNULL)
    try:
        with mounted("--bind", OURS.vtysh, "/usr/bin/vtysh"):
            wait_for("watchfrr", Path("/run/frr/r/watchfrr.started").exists)
            yield
    finally:
        daemon.terminate()
        daemon.wait()


@pytest.fixture
def own_files(router):
    """Daemons choose their file as they start."""
    FILE.unlink()
    (FOLDER / "vtysh.conf").write_text("no service integrated-vtysh-config\n")
    for name, daemon in reversed(router.daemons.items()):
        daemon.stop()
        (FOLDER / f"{name}.conf").write_text(OLD)
    for daemon in router.daemons.values():
        daemon.start()
    router.configure(RP, PEER)
    yield
    for daemon in reversed(router.daemons.values()):
        daemon.stop()


@pytest.mark.parametrize("pages", [0, 1])
@pytest.mark.parametrize("command", ["write memory",
                                     "copy running-config startup-config"])
def test_a_full_disk_changes_nothing(router, command, pages):
    """One page is room for the new file, but not for the backup too."""
    link_to_real_file(FILE)
    (FOLDER / "frr.conf.sav").write_text("! an older one\n")
    fill(pages)
    assert f"{FILE}, {FULL}" in failure(router.vtysh, command)


def test_watchfrr_passes_the_failure_on(router, watchfrr):
    fill()
    assert FULL in failure(router.vtysh, "write memory")
    (FOLDER / "ballast").unlink()
    said = router.vtysh("write memory")
    assert "[OK]" in said and "without watchfrr" not in said
    assert RP in FILE.read_text()


def test_the_file_keeps_its_owner_permissions_and_link(router):
    real = link_to_real_file(FILE)
    os.chown(real, 12, 34)
    # Version 2; the owner, user 56, the group, the mask, and others.
    acl = struct.pack("<I" + "HHi" * 5, 2, 1, 6, -1, 2, 6, 56, 4, 0, -1,
                      16, 6, -1, 32, 0, -1)
    os.setxattr(real, "system.posix_acl_access", acl)
    before = files()[real]
    assert "[OK]" in router.vtysh("write memory")
    assert FILE.is_symlink() and RP in real.read_text()
    assert files()[real][:3] == before[:3]
    assert os.getxattr(real, "system.posix_acl_access") == acl
    assert files()[FOLDER / "frr.conf.sav"] == before


def test_a_new_file_is_frrs(router):
    real = link_to_real_file(FILE)
    real.unlink()
    router.vtysh("write memory")
    assert FILE.is_symlink() and RP in real.read_text()
    assert (real.owner(), real.group(), real.stat().st_mode & 0o777) == (
        "frr", "frr", 0o640)


def test_a_file_that_is_mounted_by_itself(router, tmp_path):
    """As in a container. Only its own disk is full."""
    router.configure(*(f"ip prefix-list p permit 10.{n}.0.0/16"
                       for n in range(120)))
    outside = tmp_path / "frr.conf"
    with mounted("-t", "tmpfs", "-o", "size=4k", "tiny", tmp_path):
        outside.write_text(OLD)
        with mounted("--bind", outside, FILE):
            with pytest.raises(CommandError, match=FULL):
                router.vtysh("write memory")
            assert outside.read_text() == OLD
            router.configure("no ip prefix-list p")
            outside.write_text(OLD * 200)
            router.vtysh("write memory")
        assert RP in outside.read_text() and OLD not in outside.read_text()


def test_a_file_for_each_daemon(router, own_files):
    real = link_to_real_file(FOLDER / "pimd.conf")
    real.chmod(0o600)
    fill()
    said = failure(router.vtysh, "write memory")
    assert said.count(FULL) == len(router.daemons)
    for command in "write file", "copy running-config startup-config":
        assert FULL in failure(router.show, command, "msdpd")

    (FOLDER / "ballast").unlink()
    before = files()[real]
    assert router.vtysh("write memory").count("saved to") == 3
    assert (FOLDER / "pimd.conf").is_symlink() and RP in real.read_text()
    assert files()[real][:3] == before[:3]
    assert PEER in (FOLDER / "msdpd.conf").read_text()
    assert (FOLDER / "msdpd.conf.sav").read_text() == OLD


def test_lines_of_an_absent_daemon_are_not_dropped_in_silence(router):
    assert "left out" not in router.vtysh("write memory")
    router.daemons["msdpd"].stop()
    said = router.vtysh("write memory")
    assert "not connected to msdpd, so its lines are left out" in said
    assert "to pimd" not in said
    assert PEER in (FOLDER / "frr.conf.sav").read_text()
    assert "left out" not in router.vtysh("write memory")


def test_a_daemon_that_has_gone_meanwhile(router):
    with subprocess.Popen(router.vtysh_command(), text=True,
                          stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                          stderr=subprocess.STDOUT) as vtysh:
        wait_for("its greeting", lambda: "Hello" in vtysh.stdout.readline())
        router.daemons["pimd"].stop()
        said, _ = vtysh.communicate("write memory\n")
    assert "unchanged: pimd no longer answers" in said
    assert vtysh.returncode == 1
    assert FILE.read_text() == OLD
