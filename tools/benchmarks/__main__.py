# SPDX-License-Identifier: GPL-2.0-or-later
"""Drives our daemons and FRR's pimd with the same packets, and prints both
figures, their ratio and the goal. The exit status is 1 if a goal is missed."""

import argparse
import contextlib
import subprocess
import sys
import tempfile
from pathlib import Path

from labrun import CHECKOUT, sandbox
from netlab import Daemon, DaemonError, Timeout

from . import msdp, pim, plot
from .bench import Bench

BENCHMARKS = {**pim.BENCHMARKS, **msdp.BENCHMARKS}
CURVES = [*pim.CURVES, *msdp.CURVES]


def parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="tools/bench", description=__doc__,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        epilog="benchmarks:\n" + "\n".join(
            f"  {name:<14}{run.__doc__}" for name, run in BENCHMARKS.items()))
    parser.add_argument("names", nargs="*", metavar="BENCHMARK",
                        help="by default all")
    parser.add_argument("--runs", type=int, default=3, metavar="N",
                        help="take the median of N runs of ours (default 3)")
    parser.add_argument("--no-frr", action="store_true",
                        help="measure ours alone")
    parser.add_argument("--lab", action="store_true",
                        help="run in tools/lab, with real kernel entries")
    parser.add_argument("--plot", type=Path, metavar="FILE",
                        help="also draw time against size, as SVG")
    options = parser.parse_args()
    for name in options.names:
        if name not in BENCHMARKS:
            parser.error(f"there is no benchmark {name}; see --help")
    if options.runs < 1:
        parser.error("--runs must be 1 or more")
    return options


def stub_the_kernel(stack: contextlib.ExitStack) -> None:
    """Run on the host's kernel, in private namespaces, routing nothing."""
    stack.enter_context(sandbox.Visit())
    library = Path(stack.enter_context(tempfile.TemporaryDirectory()),
                   "fake_mroute.so")
    subprocess.run(["cc", "-O2", "-shared", "-fPIC", "-o", library,
                    Path(CHECKOUT, "tests/fake_mroute.c")], check=True)
    Daemon.environments["pimd"] = {"LD_PRELOAD": str(library)}


def main() -> int:
    options = parse()
    bench = Bench(options.runs, not options.no_frr, not options.lab)
    with contextlib.ExitStack() as stack:
        if not options.lab:
            stub_the_kernel(stack)
        bench.heading()
        for name in options.names or (pim.IN_LAB if options.lab
                                      else BENCHMARKS):
            try:
                BENCHMARKS[name](bench)
            except (DaemonError, Timeout) as error:
                print(f"{name} failed: {error}")
                bench.missed.append(name)
        if options.plot:
            plot.draw(bench, CURVES, options.plot.absolute())
    return 1 if bench.missed else 0


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit(130)
