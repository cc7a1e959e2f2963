# SPDX-License-Identifier: GPL-2.0-or-later
"""Tests that need no multicast kernel."""

import os
import re
import subprocess
from pathlib import Path

import pytest

from membership_rig import lan, membership_network
from msdp_fixtures import running_star, star

__all__ = ["lan", "membership_network", "running_star", "star"]


@pytest.fixture(scope="session")
def top():
    return Path(__file__).resolve().parents[2]


@pytest.fixture(scope="session")
def build(top):
    return Path(os.environ.get("FRR_MCAST_BUILD", top / "build")).resolve()


@pytest.fixture(scope="session")
def configured(build):
    """Looks up a directory that configure found, such as FRR_SOURCE."""
    makefile = (build / "Makefile").read_text()
    return lambda name: Path(re.search(rf"(?m)^{name} = (.*)", makefile)[1])


@pytest.fixture(scope="session")
def run():
    """Runs a command; further keywords are environment variables."""
    def run(*command, cwd=None, **variables):
        return subprocess.run(
            command, cwd=cwd, stdin=subprocess.DEVNULL, capture_output=True,
            text=True, timeout=120,
            env=os.environ | {name: str(variables[name])
                              for name in variables})
    return run
