# SPDX-License-Identifier: GPL-2.0-or-later
"""Runs the frr-reload.py of Debian's FRR, from its source, with our vtysh."""

import re
import sys
from pathlib import Path

from netlab import OURS

BUILD = OURS.vtysh.parents[1]


def _run(router, mode, config):
    source = re.search(r"(?m)^FRR_SOURCE = (.*)",
                       (BUILD / "Makefile").read_text())[1]
    path = Path("/etc/frr", router.name, "new.conf")
    path.write_text(config)
    return router.run(sys.executable, f"{source}/tools/frr-reload.py", mode,
                      "--stdout", "--log-level=warning", "-N", router.name,
                      "--bindir", OURS.vtysh.parent, path)


def reload(router, config):
    _run(router, "--reload", config)


def pending(router, config):
    """The commands that a reload would give."""
    return [line for line in _run(router, "--test", config).splitlines()
            if not re.fullmatch(r"Lines To \w+|=*", line)]
