# SPDX-License-Identifier: GPL-2.0-or-later
"""\
Usage: tools/check [LAYER...]         whole layers; by default all but package
       tools/check TEST...            such as tests/unit/test_addr.c or
                                      tests/lab/test_x.py::test_y
       tools/check LINTER... PATH...  lint only these files or folders

Layers:
  warnings   all our C compiles with -Wall -Wextra -Werror
  unit, sim  cmocka programs, under ASan and UBSan
  fuzz       each fuzz target, briefly and with a fixed seed
  host       pytest, for whatever needs no multicast kernel
  lab        pytest, under tools/lab
  lint       clang-format, clang-tidy, flake8, mypy and shellcheck, each of
             which can be named alone
  package    slow: builds and installs in a clean Debian root

The last line is "N passed, N failed"."""

import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import NoReturn

from checks import fuzzing, lanes, linters, project, suites
from checks.tally import Tally

Layers = dict[str, Callable[[list[str]], Tally]]

LINTERS: Layers = {
    "clang-format": linters.clang_format,
    "flake8": linters.flake8,
    "mypy": linters.mypy,
    "shellcheck": linters.shellcheck,
    "clang-tidy": linters.clang_tidy,
}
LAYERS: Layers = {
    "warnings": suites.warnings,
    "unit": suites.unit,
    "sim": suites.sim,
    "fuzz": fuzzing.layer,
    "host": suites.host,
    "lab": suites.lab,
    **LINTERS,
    "package": suites.package,
}
DEFAULT_LAYERS = [name for name in LAYERS if name != "package"]


def refuse(problem: str) -> NoReturn:
    print(f"check: {problem}; see tools/check --help", file=sys.stderr)
    sys.exit(2)


def from_top(argument: str) -> str:
    """Rewrite a path, which may end in ::TEST, from the top of the tree."""
    name, colons, test = argument.partition("::")
    if not os.path.exists(name) and not os.path.exists(name + ".c"):
        refuse(f"{argument} is neither a layer nor a file")
    path = Path(name).resolve()
    if not path.is_relative_to(project.TOP):
        refuse(f"{argument} is outside the project")
    return f"{path.relative_to(project.TOP)}{colons}{test}"


def layer_of(test: str) -> str:
    match Path(test).parts:
        case "tests", "fuzz", *_:
            return "fuzz"
        case "tests", "unit" | "sim" | "lab" | "package" as folder, *_:
            return folder
        case "tests", _, *_:
            return "host"
    refuse(f"{test} is not a test")


def plan(arguments: list[str]) -> dict[str, list[str]]:
    """Map each layer to run to its chosen files; none stands for all."""
    names = [name for name in arguments if name in LAYERS]
    if "lint" in arguments:
        names += LINTERS
    paths = [from_top(name) for name in arguments
             if name not in LAYERS and name != "lint"]

    if not paths:
        return {name: [] for name in names or DEFAULT_LAYERS}
    if names and all(name in LINTERS for name in names):
        return {name: paths for name in names}

    chosen: dict[str, list[str]] = {}
    for path in paths:
        chosen.setdefault(layer_of(path), []).append(path)
        if path in ("tests/unit", "tests/sim"):
            names.append(layer_of(path))
    for name in names:
        chosen[name] = []
    return chosen


def main(arguments: list[str]) -> int:
    if {"-h", "--help"} & set(arguments):
        print(__doc__)
        return 0
    layers = plan(arguments)
    os.chdir(project.TOP)

    total = lanes.run([lanes.Job(name, LAYERS[name], chosen)
                       for name, chosen in layers.items()])
    if total == Tally():
        total.failures.append("nothing to check")
    print()
    for failure in total.failures:
        print(f"FAILED {failure}")
    print(total)
    return 1 if total.failures else 0


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
