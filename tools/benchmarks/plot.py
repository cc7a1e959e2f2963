# SPDX-License-Identifier: GPL-2.0-or-later
"""Time against size, for both routers, drawn by gnuplot."""

import subprocess
from collections.abc import Iterator
from pathlib import Path

from netlab import FRR, OURS

from .bench import Bench, Curve

_STYLE = """\
set terminal svg size {width},340 font "sans,13" background "white"
set multiplot layout 1,{panels}
set logscale xy
set grid
set key top left reverse Left
set yrange [0.001:1000]
set format x "%.0s%c"
set xlabel "entries"
set ylabel "seconds"
"""


def _panel(bench: Bench, curve: Curve) -> Iterator[str]:
    yield f'set title "{curve.title}"'
    yield ('plot "-" title "FRR 8.4.4" with linespoints pt 5 lc "#d55e00", '
           '"-" title "frr-mcast" with linespoints pt 7 lc "#0072b2"')
    for suite in (FRR, OURS):
        for size in curve.sizes[suite]:
            figures = (bench.ours(curve.workload, size=size) if suite == OURS
                       else bench.frr(curve.workload, size=size))
            if figures:
                yield f"{size} {figures['time']}"
        yield "e"


def draw(bench: Bench, curves: list[Curve], file: Path) -> None:
    script = _STYLE.format(width=340 * len(curves), panels=len(curves))
    script += "".join(f"{line}\n" for curve in curves
                      for line in _panel(bench, curve))
    file.write_text(subprocess.run(
        ["gnuplot"], input=script + "unset multiplot\n", text=True,
        stdout=subprocess.PIPE, check=True).stdout)
