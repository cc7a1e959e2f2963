# SPDX-License-Identifier: GPL-2.0-or-later
"""The scripts below tools/build, with stand-ins for apt and sudo."""

import os
import platform
from concurrent.futures import ThreadPoolExecutor

import pytest


@pytest.fixture
def shell(top, run, tmp_path):
    """Runs shell code that has the set-up library and an empty cache."""
    def shell(code, **variables):
        return run("bash", "-euo", "pipefail", "-c", f'. "$1"; {code}', "test",
                   top / "tools/setup/common.sh", cwd=tmp_path,
                   **{"FRR_MCAST_CACHE": tmp_path / "cache"} | variables)
    return shell


def test_cache_entry_is_filled_once(shell, tmp_path):
    code = ('fill() { echo >>fills; sleep 0.3; echo whole >"$1/file"; }; '
            'cat "$(cache_entry e fill)/file"')
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(shell, [code] * 4))
    assert [result.stdout for result in results] == ["whole\n"] * 4
    assert (tmp_path / "fills").read_text() == "\n"


def test_failed_cache_entry_is_started_afresh(shell):
    failed = shell('fill() { touch "$1/half"; false; true; }; '
                   "entry=$(cache_entry e fill)")
    assert (failed.returncode, failed.stdout) == (1, "")
    again = shell('fill() { touch "$1/whole"; }; ls "$(cache_entry e fill)"')
    assert again.stdout == "whole\n"


def test_unwritable_cache(shell, tmp_path):
    (tmp_path / "file").touch()
    result = shell("cache_entry e true", FRR_MCAST_CACHE=tmp_path / "file/x")
    assert result.returncode == 1
    line, = result.stderr.splitlines()
    assert "set FRR_MCAST_CACHE" in line


def test_archives_come_from_both_forms_of_apt_sources(shell, tmp_path):
    suite = platform.freedesktop_os_release()["VERSION_CODENAME"]
    (tmp_path / "parts").mkdir()
    (tmp_path / "sources.list").write_text(
        f"deb [trusted=yes] file:/one {suite} main contrib\n"
        f"# deb file:/commented {suite} main\n"
        "deb file:/vendor nodistro main\n")
    (tmp_path / "parts/two.sources").write_text(
        f"Types: deb\nURIs: file:/two\nSuites: {suite}-security\n"
        "Components: main\n")
    (tmp_path / "apt.conf").write_text(
        f'Dir::Etc::SourceList "{tmp_path}/sources.list";\n'
        f'Dir::Etc::SourceParts "{tmp_path}/parts";\n'
        f'Dir::State::Lists "{tmp_path}";\nDir::Cache "{tmp_path}";\n')
    result = shell("debian_archives", APT_CONFIG=tmp_path / "apt.conf")
    assert result.stdout.splitlines() == [
        f"file:/one/ {suite}", f"file:/two/ {suite}-security"]


@pytest.fixture
def install(top, run, tmp_path):
    """Runs tools/setup/packages as if one package were not installed."""
    def install(missing, uid=0, sudo='"$@"', apt_get="true"):
        stand_ins = {
            "dpkg-query": f'/usr/bin/dpkg-query "$@" | grep -v " {missing}$"',
            "id": f"echo {uid}",
            "sudo": sudo,
            "apt-get": apt_get,
            "update-rc.d": "true",
        }
        for name, code in stand_ins.items():
            path = tmp_path / name
            path.write_text(f'#!/bin/sh\necho {name} "$@" >>calls\n{code}\n')
            path.chmod(0o755)
        result = run(top / "tools/setup/packages", "build", cwd=tmp_path,
                     PATH=f"{tmp_path}:{os.environ['PATH']}")
        return result, (tmp_path / "calls").read_text()
    return install


def test_nothing_missing_installs_nothing(install):
    result, calls = install("no-such-package")
    assert (result.returncode, result.stderr) == (0, "")
    assert "apt-get" not in calls


def test_user_installs_through_sudo(install):
    result, calls = install("bison", uid=1000)
    assert result.returncode == 0
    update, installation = [call for call in calls.splitlines()
                            if call.startswith("sudo env")]
    assert update.endswith(" update")
    assert installation.endswith("--no-upgrade bison")
    assert "update-rc.d" not in calls


def test_user_without_sudo_is_told_what_to_install(install):
    result, calls = install("bison", uid=1000, sudo="false")
    assert result.returncode == 1
    line, = result.stderr.splitlines()
    assert line.endswith("as root, run: "
                         "apt-get install --no-install-recommends bison")
    assert "apt-get" not in calls


def test_new_frr_is_neither_started_nor_enabled(install, tmp_path):
    result, calls = install("frr", apt_get="""
        for word; do case $word in DPkg::Path=*)
            realpath "$(PATH=${word#*=} command -v invoke-rc.d)" >starter
        esac; done""")
    assert result.returncode == 0
    assert (tmp_path / "starter").read_text().endswith("/bin/true\n")
    assert "update-rc.d frr disable" in calls


def test_failed_installation(install):
    result, _ = install("bison", apt_get="echo E: no such package; false")
    assert result.returncode == 1
    assert "E: no such package" in result.stderr
    assert "cannot install bison" in result.stderr.splitlines()[-1]
