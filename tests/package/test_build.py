# SPDX-License-Identifier: GPL-2.0-or-later
"""Builds from a clone, with only what debian/control asks for.

The products stay in build/package, for the other files here.
"""

import shutil
import subprocess

import pytest

from debian_root import (APT, PRODUCTS, TOP, Root, cache, product,
                         with_build_tools, with_frr)


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """Has the files of the checkout as they are, committed or not."""
    folder = tmp_path_factory.mktemp("repository")
    git = ["git", "--git-dir", folder, "--work-tree", TOP,
           "-c", "user.name=test", "-c", "user.email=test@example.org"]
    subprocess.run(["git", "init", "--quiet", "--bare", folder], check=True)
    subprocess.run([*git, "add", "--all"], check=True, cwd=TOP)
    subprocess.run([*git, "commit", "--quiet", "-m", "All"], check=True)
    return folder


def fresh(name):
    shutil.rmtree(PRODUCTS / name, ignore_errors=True)
    (PRODUCTS / name).mkdir(parents=True)
    return PRODUCTS / name


def build(repository, folder, script):
    with Root(with_build_tools(), folder, network="host",
              shared=[repository, cache()]) as root:
        return root.run(f"""
            export FRR_MCAST_CACHE={cache()}
            git clone --quiet file://{repository} /usr/src/frr-mcast
            cd /usr/src/frr-mcast
            {script}""")


def test_package_builds(repository, tmp_path):
    """As a newcomer does it: without root, and with an empty cache."""
    debs = fresh("debs")
    with Root(with_build_tools(), tmp_path, network="host",
              shared=[repository, debs]) as root:
        root.run(f"""
            useradd --create-home builder
            cd ~builder
            git clone --quiet file://{repository} frr-mcast
            chown -R builder: frr-mcast
            cd frr-mcast
            apt-get -qq build-dep --simulate ./
            runuser -u builder -- dpkg-buildpackage --no-sign --post-clean
            changed=$(runuser -u builder -- git status --porcelain)
            test -z "$changed"
            cp ../frr-mcast[-_]* {debs}""")


def test_lintian_is_content(tmp_path):
    debs = product("debs")
    with Root(with_build_tools(), tmp_path, shared=[debs]) as root:
        root.run(f"lintian --fail-on error,warning {debs}/*.changes")


def test_dependencies_can_be_met():
    debs = product("debs")
    with Root(with_frr(), fresh("dependencies"), network="host",
              shared=[debs]) as root:
        root.run(f"""
            apt-get -qq update
            {APT} install {debs}/frr-mcast_*.deb
            dpkg --purge frr-mcast
            cd {debs} && apt-get download frr""")


def test_make_install(repository):
    build(repository, fresh("installed"), """
        autoreconf --install
        mkdir build && cd build
        ../configure
        make -j$(nproc)
        make install
        frr-mcast-service link
        make uninstall && exit 1
        test -x /usr/lib/frr/pimd -a -x /usr/bin/vtysh
        frr-mcast-service unlink
        rm -r /usr/src/frr-mcast""")


def test_distcheck(repository, tmp_path):
    build(repository, tmp_path, "tools/build distcheck")
