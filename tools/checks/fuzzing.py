# SPDX-License-Identifier: GPL-2.0-or-later
"""\
Usage: tools/fuzz TARGET [SECONDS]   fuzz for so long; by default 600
       tools/fuzz TARGET FILE        run one input, such as a finding

What a run learns, and any input that fails, is kept in build/fuzz/TARGET."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from checks import project
from checks.tally import Tally, verdict

PROGRAM = "tests/fuzz/fuzzer"
RESULTS = project.BUILD / "fuzz"

# The runs of each target in tools/check, its seeds included.
RUNS = {
    "pim-codec": 10000,
    "membership-codec": 10000,
    "msdp-codec": 5000,
    "pim": 150,
    "membership": 300,
    "discovery": 1000,
    "msdp": 150,
    "channel": 300,
    "grpc": 80,
}


def command(program: Path, target: str) -> list[str]:
    findings = RESULTS / target
    findings.mkdir(parents=True, exist_ok=True)
    return ["env", "UBSAN_OPTIONS=print_stacktrace=1", str(program),
            f"--target={target}", "-max_len=4096", "-timeout=300",
            f"-artifact_prefix={findings}/"]


def write_seeds(fuzzer: list[str], folder: Path) -> None:
    output, status = project.capture([*fuzzer, f"--seeds={folder}"])
    if status:
        raise project.BuildError(f"the seeds in {folder}\n{output}")


def run_briefly(target: str) -> tuple[str, Tally]:
    """Every time, this tries the same inputs."""
    fuzzer = command(project.SANITIZED / PROGRAM, target)
    with tempfile.TemporaryDirectory() as name:
        write_seeds(fuzzer, Path(name))
        # A folder is read in no fixed order, and compared values include
        # addresses.
        seeds = ",".join(sorted(map(str, Path(name).iterdir())))
        output, status = project.capture([
            *fuzzer, "-seed=1", f"-runs={RUNS[target]}", "-use_cmp=0",
            f"-seed_inputs={seeds}"])
    done = re.search(r"(?m)^#(\d+)\s+DONE\s+cov: (\d+)", output)
    if status or not done:
        return output, verdict(f"fuzz {target}", False)
    return f"{target}: {done[1]} inputs, {done[2]} edges", Tally(passed=1)


def layer(chosen: list[str]) -> Tally:
    project.build_sanitized(PROGRAM)
    targets = subprocess.check_output([project.SANITIZED / PROGRAM], text=True)
    if set(targets.split()) != set(RUNS):
        return verdict("fuzz (RUNS does not name the targets)", False)
    total = Tally()
    for report, tally in project.in_parallel(run_briefly, RUNS):
        print(report)
        total += tally
    return total


def run_long(target: str, seconds: str) -> int:
    corpus = RESULTS / target / "corpus"
    corpus.mkdir(parents=True, exist_ok=True)
    # A copy, so that a build in the meantime does not spoil a report.
    program = corpus.with_name("fuzzer")
    program.unlink(missing_ok=True)
    shutil.copy(project.SANITIZED / PROGRAM, program)
    fuzzer = command(program, target)
    write_seeds(fuzzer, corpus)
    return subprocess.call([*fuzzer, f"-max_total_time={seconds}",
                            "-print_final_stats=1", str(corpus)])


def main(target: str = "", argument: str = "600", *excess: str) -> int:
    finding = Path(argument).resolve()
    timed = argument.isdigit() and int(argument) > 0
    if target not in RUNS or excess or not (timed or finding.is_file()):
        asked = target in ("-h", "--help")
        print(f"{__doc__}\nTargets: {' '.join(RUNS)}",
              file=sys.stdout if asked else sys.stderr)
        return 0 if asked else 2

    os.chdir(project.TOP)
    project.build_sanitized(PROGRAM)
    if timed:
        return run_long(target, argument)
    return subprocess.call([*command(project.SANITIZED / PROGRAM, target),
                            str(finding)])


if __name__ == "__main__":
    try:
        sys.exit(main(*sys.argv[1:]))
    except project.BuildError as error:
        sys.exit(f"fuzz: cannot build: {error}")
    except KeyboardInterrupt:
        sys.exit(130)
