# SPDX-License-Identifier: GPL-2.0-or-later
"""Count results.  Whatever a program prints, it has failed unless it exits
with success and has run at least one test."""

import re
import signal
from dataclasses import dataclass, field

# What automake takes for "this whole program is skipped".
EXIT_SKIPPED = 77


@dataclass
class Tally:
    passed: int = 0
    failures: list[str] = field(default_factory=list)
    skipped: int = 0

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(self.passed + other.passed,
                     self.failures + other.failures,
                     self.skipped + other.skipped)

    def __str__(self) -> str:
        text = f"{self.passed} passed, {len(self.failures)} failed"
        return text + (f", {self.skipped} skipped" if self.skipped else "")


def verdict(name: str, success: bool) -> Tally:
    return Tally(passed=1) if success else Tally(failures=[name])


def describe(status: int) -> str:
    if status < 0:
        return signal.strsignal(-status) or f"signal {-status}"
    return f"exit status {status}"


def settle(tally: Tally, name: str, status: int) -> Tally:
    """Add a failure for what the program's own report leaves out."""
    if not tally.failures:
        if status:
            tally.failures.append(f"{name} ({describe(status)})")
        elif not tally.passed and not tally.skipped:
            tally.failures.append(f"{name} (ran no tests)")
    return tally


def of_cmocka(name: str, output: str, status: int) -> Tally:
    """Count the TAP output of a program, which may run several groups."""
    if status == EXIT_SKIPPED:
        return Tally(skipped=1)

    tally = Tally()
    results = re.findall(r"^(ok|not ok) \d+ (.*)$", output, re.MULTILINE)
    for outcome, test in results:
        if "# SKIP" in test:
            tally.skipped += 1
        elif outcome == "ok":
            tally.passed += 1
        else:
            tally.failures.append(f"{name} {test}")

    planned = sum(map(int, re.findall(r"^1\.\.(\d+)$", output, re.MULTILINE)))
    if len(results) < planned:
        tally.failures.append(f"{name} (stopped after {len(results)} of "
                              f"{planned} tests; {describe(status)})")
    return settle(tally, name, status)


def of_pytest(name: str, output: str, status: int) -> Tally:
    """Count from pytest's last line, and name failures from its summary."""
    totals = re.findall(r"^=* ?(\d.*) in [\d.]+s\b", output, re.MULTILINE)
    counts = {word: int(number) for number, word in
              re.findall(r"(\d+) (\w+?)s?\b", totals[-1] if totals else "")}
    failed = counts.get("failed", 0) + counts.get("error", 0)

    summary = output.rpartition("short test summary info")[2]
    named = re.findall(r"^(?:FAILED|ERROR) (\S+)", summary, re.MULTILINE)
    tally = Tally(
        passed=counts.get("passed", 0) + counts.get("xpassed", 0),
        failures=(named + [name] * failed)[:failed],
        skipped=counts.get("skipped", 0) + counts.get("xfailed", 0))
    return settle(tally, name, status)
