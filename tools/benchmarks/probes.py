# SPDX-License-Identifier: GPL-2.0-or-later
"""What a daemon costs, as the kernel and libfrr count it."""

import re
import time
from collections.abc import Callable, Iterable
from pathlib import Path

from netlab import Daemon


def _proc(daemon: Daemon) -> Path:
    assert daemon.process
    return Path("/proc", str(daemon.process.pid))


def resident(daemon: Daemon) -> int:
    """Bytes, counted page by page."""
    text = (_proc(daemon) / "smaps_rollup").read_text()
    return int(re.findall(r"(?m)^Rss: *(\d+)", text)[0]) * 1024


def peak(daemon: Daemon) -> int:
    """The most bytes that have been resident since reset_peak."""
    text = (_proc(daemon) / "status").read_text()
    return int(re.findall(r"(?m)^VmHWM:\s*(\d+)", text)[0]) * 1024


def reset_peak(daemon: Daemon) -> int:
    (_proc(daemon) / "clear_refs").write_text("5")
    return peak(daemon)


def cpu_time(daemons: Iterable[Daemon]) -> float:
    """Seconds so far, of all their threads."""
    return sum(int(file.read_text().split()[0]) for daemon in daemons
               for file in _proc(daemon).glob("task/*/schedstat")) / 1e9


def wait_until_idle(daemon: Daemon) -> None:
    """Until it uses less than a fiftieth of a processor."""
    while True:
        before = cpu_time([daemon])
        time.sleep(0.5)
        if cpu_time([daemon]) - before < 0.01:
            return


def longest_turn(daemon: Daemon, action: Callable[[], object]) -> float:
    """The longest task of its event loop during action, in real seconds."""
    daemon.command("clear thread cpu")
    action()
    total = re.findall(r"(?m)^.*TOTAL", daemon.command("show thread cpu"))[0]
    return int(total.split()[6]) / 1e6
