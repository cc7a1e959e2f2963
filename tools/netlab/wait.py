# SPDX-License-Identifier: GPL-2.0-or-later
"""Polling, so that nothing sleeps longer than it must."""

import time
from collections.abc import Callable
from typing import TypeVar

T = TypeVar("T")

# Generous, as only a failure waits so long; yet under PIM's 60 seconds, so
# that a periodic Join cannot make up for a triggered one that was not sent.
PATIENCE = 40.0


class Timeout(AssertionError):
    """What was awaited did not happen."""


def wait_for(what: str, probe: Callable[[], T | None],
             timeout: float = PATIENCE) -> T:
    """Return probe's first true result. Complete "waited for" with what."""
    deadline = time.monotonic() + timeout
    pause = 0.02
    while True:
        expired = time.monotonic() > deadline
        if result := probe():
            return result
        if expired:
            raise Timeout(f"waited {timeout:g} s for {what}")
        time.sleep(pause)
        pause = min(pause * 1.5, 0.2)
