# SPDX-License-Identifier: GPL-2.0-or-later
"""Runs each test of in_lab.py in a lab of its own."""

import os
import subprocess
import sys

import pytest

import in_lab
from debian_root import TOP


@pytest.mark.parametrize("name", [name for name in vars(in_lab)
                                  if name.startswith("test_")])
def test_in_lab(name):
    # systemd sets sysctls and makes cgroups, so it gets a kernel of its own.
    done = subprocess.run(
        [TOP / "tools/lab", "--steady", sys.executable, "-m", "pytest",
         f"{in_lab.__file__}::{name}"], stdin=subprocess.DEVNULL,
        env=os.environ | {"FRR_MCAST_KERNEL": "qemu"})
    assert done.returncode == 0
