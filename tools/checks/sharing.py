# SPDX-License-Identifier: GPL-2.0-or-later
"""A pytest plugin with which several runs divide the same files among them.

Each takes the next file that no other has. They agree through a folder, as
that is all that runs in different virtual machines have in common.
"""

import functools
from pathlib import Path
from urllib.parse import quote

import pytest


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.addoption("--share", type=Path, metavar="FOLDER",
                     help="an empty folder, the same for all the runs")


@functools.cache
def claim(folder: Path, file: str) -> bool:
    try:
        (folder / quote(file, safe="")).mkdir()
    except FileExistsError:
        return False
    return True


def pytest_runtest_protocol(item: pytest.Item) -> bool | None:
    """True tells pytest that the test needs no more running here."""
    file = item.nodeid.partition("::")[0]
    return None if claim(item.config.option.share, file) else True
