# SPDX-License-Identifier: GPL-2.0-or-later
"""What every test of a network gets, in the lab or outside it."""

import contextlib

import pytest

from labrun import sandbox
from netlab import Network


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


@pytest.fixture(scope="module")
def namespaces():
    """Lets a module outside tests/lab use netlab, at the host's own speed.

    The kernel may not route multicast, so this is for zebra, msdpd and vtysh.
    """
    with contextlib.ExitStack() as stack:
        try:
            stack.enter_context(sandbox.Visit())
        except PermissionError:
            pytest.skip("needs root and the right to make namespaces")
        yield
