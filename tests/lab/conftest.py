# SPDX-License-Identifier: GPL-2.0-or-later
"""What every lab test gets. The library is described in tools/netlab.

A network takes seconds to start, so tests share one through a module or class
fixture, and keep out of each other's way by using a new group each.
"""

import itertools
import os

import pytest

from labrun.sandbox import MARKER
from netlab import Network, Router

_numbers = itertools.count(1)


def pytest_collection_finish(session):
    if not os.path.exists(MARKER) and not session.config.option.collectonly:
        pytest.exit("lab tests run in the lab: "
                    "tools/lab /usr/bin/python3 -m pytest tests/lab", 2)


@pytest.fixture(scope="session", autouse=True)
def _spare_vtysh():
    Router.spare_vtysh = True


@pytest.fixture
def net():
    """An empty IPv4 network for one test."""
    with Network() as network:
        yield network


@pytest.fixture
def new_group():
    """Makes groups that no other test uses."""
    def make(family=4, ssm=False):
        number = next(_numbers)
        if family == 6:
            return f"{'ff3e' if ssm else 'ff0e'}::8000:{number:x}"
        return f"{232 if ssm else 239}.1.{number >> 8}.{number & 255}"
    return make


@pytest.fixture
def group(new_group):
    """A new any-source IPv4 group."""
    return new_group()


@pytest.fixture(params=[4, 6], ids=["ipv4", "ipv6"])
def family(request):
    return request.param
