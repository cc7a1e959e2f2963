# SPDX-License-Identifier: GPL-2.0-or-later
"""What every test of a network gets, in the lab or outside it."""

import contextlib
import subprocess
from pathlib import Path

import pytest

from labrun import sandbox
from netlab import Daemon, Network


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport():
    report = (yield).get_result()
    if report.failed:
        for network in Network.running:
            report.sections.append(("routers", network.report()))


@pytest.fixture(autouse=True)
def _tidy_shared_networks():
    """End a test's traffic, and blame it for any daemon that died."""
    yield
    for network in Network.running:
        network.quiesce()
        network.check()


@pytest.fixture(scope="session")
def preload(tmp_path_factory):
    """Compiles files of this folder into a daemon's environment."""
    def preload(*names):
        library = tmp_path_factory.mktemp("preload") / "preload.so"
        subprocess.run(["cc", "-shared", "-fPIC", "-o", library,
                        *map(Path(__file__).with_name, names)], check=True)
        return {"LD_PRELOAD": str(library),
                "ASAN_OPTIONS": "verify_asan_link_order=0"}
    return preload


@pytest.fixture(scope="session")
def fake_mroute(preload):
    """The environment in which pimd runs on a kernel that cannot serve it."""
    return preload("fake_mroute.c")


@pytest.fixture(scope="module")
def namespaces(fake_mroute):
    """Lets a module outside tests/lab use netlab, at the host's own speed.

    Every daemon runs and speaks its protocols, but no multicast is routed.
    """
    with contextlib.ExitStack() as stack:
        try:
            stack.enter_context(sandbox.Visit())
        except PermissionError:
            pytest.skip("needs root and the right to make namespaces")
        patch = stack.enter_context(pytest.MonkeyPatch.context())
        patch.setitem(Daemon.environments, "pimd", fake_mroute)
        yield
