# SPDX-License-Identifier: GPL-2.0-or-later
"""`make install` and the tarball's contents; tests/package does the rest."""

import re
import shutil
from pathlib import Path

import pytest

# Or with build-essential, which every package's build may assume.
COMES_WITH_DEBHELPER = {"autoconf", "automake", "binutils", "dpkg-dev", "gcc",
                        "libc6-dev", "libtool", "make", "perl", "xz-utils"}


@pytest.fixture(scope="module")
def make(run, build):
    def make(*arguments):
        done = run("make", "--silent", "-C", build, *arguments)
        assert done.returncode == 0, done.stderr
        return done.stdout
    return make


def files_below(folder):
    return {str(path.relative_to(folder)) for path in folder.rglob("*")
            if not path.is_dir()}


def test_install_and_uninstall(run, make, top, configured, tmp_path):
    make("install", f"DESTDIR={tmp_path}")
    prefix = tmp_path / configured("prefix").relative_to("/")
    assert files_below(prefix) >= {
        "bin/vtysh", "sbin/pimd", "sbin/msdpd", "sbin/frr-mcast-service",
        "lib/frr-mcast/modules/grpc.so", "share/frr-mcast/frrcommon.sh",
        "share/frr-mcast/frr-northbound.protoset",
        "share/frr-mcast/yang/frr-mcast-pim-vrf.yang",
        *(f"share/man/man8/{page.name}" for page in top.glob("man/*")),
        *(f"share/frr-mcast/yang/{path.name}"
          for path in top.glob("yang/*.yang"))}

    # Whatever `frr-mcast-service link` points to is there.
    targets = re.findall(r"\]='(.*)'",
                         (prefix / "sbin/frr-mcast-service").read_text())
    assert targets and all(Path(f"{tmp_path}{path}").exists()
                           for path in targets)

    # A client finds every import, with FRR's own modules beside them.
    yang = prefix / "share/frr-mcast/yang"
    done = run("yanglint", "--quiet", "-p", yang, "-p", "/usr/share/yang",
               *yang.glob("*.yang"))
    assert done.returncode == 0, done.stderr

    make("uninstall", f"DESTDIR={tmp_path}")
    assert not files_below(tmp_path)


def test_the_tarball_has_every_file(run, make, top, build):
    if not (top / ".git").exists() or not shutil.which("git"):
        pytest.skip("needs a git checkout")
    listed = set()
    for name in make("print-DISTFILES").split():
        listed |= {(top / name).resolve(), (build / name).resolve()}
    tracked = run("git", "-c", "safe.directory=*", "ls-files", cwd=top)
    assert tracked.stdout
    assert not [name for name in tracked.stdout.splitlines()
                if not name.startswith(".git")
                and listed.isdisjoint([top / name, *(top / name).parents])]


def test_the_package_asks_for_what_the_build_needs(top):
    wanted = " ".join(re.findall(
        r"(?m)^build\t(.*)", (top / "tools/setup/packages.txt").read_text()))
    asked = re.findall(r"(?m)^ ([\w.+-]+).*,$",
                       (top / "debian/control").read_text())
    assert set(wanted.split()) - set(asked) == COMES_WITH_DEBHELPER


def test_the_package_has_the_version_of_the_programs(top, configured):
    changelog = (top / "debian/changelog").read_text()
    assert changelog.startswith(f"frr-mcast ({configured('VERSION')})")
