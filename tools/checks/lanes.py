# SPDX-License-Identifier: GPL-2.0-or-later
"""Run layers side by side, since tests of networks spend much time waiting."""

import contextlib
import os
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor, as_completed
from dataclasses import dataclass

from checks import project
from checks.tally import Tally

# A lane is known by its niceness, and runs its layers in turn. Daemons on the
# host keep real time, those in the lab less so, and compilers not at all.
LANES = {"host": 0, "lab": 3}
BATCH_LANE = 6


@dataclass(frozen=True)
class Job:
    name: str
    layer: Callable[[list[str]], Tally]
    chosen: list[str]

    @property
    def lane(self) -> int:
        return LANES.get(self.name, BATCH_LANE)

    def run(self) -> Tally:
        print(f"==> {self.name}")
        start = time.monotonic()
        try:
            tally = self.layer(self.chosen)
        except project.BuildError as error:
            tally = Tally(failures=[f"{self.name} (cannot build: {error})"])
        print(f"    {'FAILED' if tally.failures else 'ok'} after "
              f"{time.monotonic() - start:.0f} s")
        return tally

    def run_unseen(self) -> tuple[Tally, str]:
        """Takes over the outputs, so it needs a process of its own."""
        with tempfile.TemporaryFile("w+", errors="replace") as output:
            for stream in (sys.stdout, sys.stderr):
                os.dup2(output.fileno(), stream.fileno())
            tally = self.run()
            sys.stdout.flush()
            output.seek(0)
            return tally, output.read()


def side_by_side(jobs: list[Job]) -> Iterator[Tally]:
    print(f"Running {', '.join(job.name for job in jobs)}; "
          "each reports when it ends.", flush=True)
    with contextlib.ExitStack() as stack:
        pools = {lane: ProcessPoolExecutor(1, None, os.nice, (lane,))
                 for lane in {job.lane for job in jobs}}
        for pool in pools.values():
            stack.callback(pool.shutdown, cancel_futures=True)
        for future in as_completed(pools[job.lane].submit(job.run_unseen)
                                   for job in jobs):
            tally, output = future.result()
            print(output, end="", flush=True)
            yield tally


def run(jobs: list[Job]) -> Tally:
    if len({job.lane for job in jobs}) > 1:
        return sum(side_by_side(jobs), Tally())
    return sum((job.run() for job in jobs), Tally())
