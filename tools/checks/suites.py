# SPDX-License-Identifier: GPL-2.0-or-later
"""The layers of tests.  Each runs the tests named, or else all of its own."""

import os
import subprocess
from pathlib import Path

from checks import project
from checks.tally import Tally, of_cmocka, of_pytest, verdict

# These only end a hang; nothing should come near them.
PROGRAM_SECONDS = 300
PYTEST_SECONDS = 3600

PYTEST = [project.PYTHON, "-m", "pytest", "--color=no", "-ra"]


def run_program(name: str) -> tuple[str, Tally]:
    output, status = project.capture(project.within(PROGRAM_SECONDS, [
        "env", "CMOCKA_MESSAGE_OUTPUT=TAP", f"top_srcdir={project.TOP}",
        "UBSAN_OPTIONS=print_stacktrace=1", str(project.SANITIZED / name)]))
    tally = of_cmocka(name, output, status)
    return f"{output if tally.failures else ''}{name}: {tally}", tally


def unbuilt(folder: str) -> Tally:
    """Fail each test file that no subdir.am lists, as it would never run."""
    built = project.make_variable("SOURCES")
    return Tally(failures=[f"{path} (not in subdir.am)"
                           for path in sorted(Path(folder).glob("test_*.c"))
                           if str(path) not in built])


def cmocka(folder: str, chosen: list[str]) -> Tally:
    programs = [name.removesuffix(".c") for name in chosen] or [
        name for name in project.make_variable("TESTS")
        if name.startswith(folder + "/")]
    total = Tally() if chosen else unbuilt(folder)
    if programs:
        project.build_sanitized(*programs)
    for report, tally in project.in_parallel(run_program, programs):
        print(report)
        total += tally
    return total


def unit(chosen: list[str]) -> Tally:
    return cmocka("tests/unit", chosen)


def sim(chosen: list[str]) -> Tally:
    return cmocka("tests/sim", chosen)


def warnings(chosen: list[str]) -> Tally:
    """Compile all our C with -Werror, including what no test links."""
    project.build_sanitized("own-objects")
    return verdict("warnings", True)


def pytest(name: str, launcher: list[str], arguments: list[str]) -> Tally:
    project.build()
    os.environ["FRR_MCAST_BUILD"] = str(project.BUILD)
    return of_pytest(name, *project.stream(
        project.within(PYTEST_SECONDS, launcher + PYTEST + arguments)))


def host(chosen: list[str]) -> Tally:
    return pytest("host", [], chosen or ["tests", "--ignore=tests/lab"])


def lab(chosen: list[str]) -> Tally:
    # One test runs Debian's other pimd, and the lab has no network.
    fetch = ["tools/lab", "--fetch", "pimd"]
    if subprocess.run(fetch, stdout=subprocess.DEVNULL).returncode:
        return verdict(" ".join(fetch), False)
    return pytest("lab", ["tools/lab"], chosen or ["tests/lab"])


def package(chosen: list[str]) -> Tally:
    """The tests take what those of test_build.py leave in build/package."""
    if subprocess.run(["tools/setup/packages", "package"]).returncode:
        return verdict("tools/setup/packages package", False)
    return of_pytest("package", *project.stream(project.within(
        PYTEST_SECONDS, PYTEST + (chosen or ["tests/package"]))))
