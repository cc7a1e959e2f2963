# SPDX-License-Identifier: GPL-2.0-or-later
"""Runs workloads, and prints their figures beside the goals."""

import statistics
from collections.abc import Callable
from dataclasses import dataclass, field

from netlab import FRR, OURS, Suite

Figures = dict[str, float]
Workload = Callable[..., Figures]

_ROW = "{:<54} {:>9} {:>9} {:>7}  {}"
_SCALES = {"s": {"s": 1, "ms": 1e-3, "µs": 1e-6},
           "B": {"MB": 1e6, "kB": 1e3, "B": 1}}


def quantity(value: float, unit: str) -> str:
    """Three digits. Seconds ("s") and bytes ("B") get a prefix."""
    for unit, scale in _SCALES.get(unit, {unit: 1}).items():
        if abs(value) >= scale:
            break
    scaled = value / scale
    digits = f"{scaled:.0f}" if abs(scaled) >= 100 else f"{scaled:.3g}"
    return f"{digits} {unit}".strip()


@dataclass(frozen=True)
class Curve:
    """A workload whose "time" is plotted against its size."""

    title: str
    workload: Workload
    sizes: dict[Suite, tuple[int, ...]]


@dataclass
class Bench:
    runs: int
    with_frr: bool
    # In the lab, times are reported but held against no goal.
    judging: bool
    missed: list[str] = field(default_factory=list)
    _known: dict[object, Figures] = field(default_factory=dict)

    def ours(self, workload: Workload, once: bool = False,
             **settings: object) -> Figures:
        """The median of each figure over several runs."""
        return self._measure(workload, OURS, 1 if once else self.runs,
                             settings)

    def frr(self, workload: Workload, **settings: object) -> Figures:
        """One run, or no figures if FRR is left out."""
        return self._measure(workload, FRR, int(self.with_frr), settings)

    def _measure(self, workload: Workload, suite: Suite, runs: int,
                 settings: dict[str, object]) -> Figures:
        key = workload, suite, frozenset(settings.items())
        if runs and key not in self._known:
            results = [workload(suite, **settings) for _ in range(runs)]
            self._known[key] = {
                name: statistics.median(result[name] for result in results)
                for name in results[0]}
        return self._known.get(key, {})

    def heading(self) -> None:
        print(_ROW.format("", "ours", "FRR", "ratio", "goal"))

    def _row(self, label: str, cells: list[str], goal: str, met: bool) -> None:
        if not self.judging:
            goal = ""
        elif not met:
            self.missed.append(label)
            goal += "  MISSED"
        print(_ROW.format(label, *cells, goal).rstrip())

    def note(self, label: str, value: float, unit: str) -> None:
        """A figure of ours that has no goal."""
        self._row(label, [quantity(value, unit), "", ""], "", True)

    def at_most(self, label: str, value: float, unit: str,
                limit: float) -> None:
        self._row(label, [quantity(value, unit), "", ""],
                  f"<= {quantity(limit, unit)}", value <= limit)

    def within(self, label: str, value: float, unit: str, base: float,
               times: float) -> None:
        """Against another figure of ours."""
        self._row(label,
                  [quantity(value, unit), "", quantity(value / base, "")],
                  f"<= {times:g}", value <= base * times)

    def ahead(self, label: str, value: float, unit: str, frr: float | None,
              times: float | None) -> None:
        """Against FRR's figure, which should be so many times ours."""
        if frr is None:
            self.note(label, value, unit)
            return
        self._row(label, [quantity(value, unit), quantity(frr, unit),
                          quantity(frr / value, "")],
                  f">= {times:g}" if times else "",
                  not times or frr >= value * times)
