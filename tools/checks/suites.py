# SPDX-License-Identifier: GPL-2.0-or-later
"""The layers of tests.  Each runs the tests named, or else all of its own."""

import os
import re
import subprocess
import tempfile
from pathlib import Path

from checks import project
from checks.tally import Tally, of_cmocka, of_pytest, verdict

# These only end a hang; nothing should come near them.
PROGRAM_SECONDS = 300
PYTEST_SECONDS = 3600

HOST_RUNS = min(project.PROCESSORS, 4)
LAB_RUNS = min(project.PROCESSORS + 1, 6)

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


def shared(name: str, command: list[str], runs: int) -> Tally:
    """Divide the files among several runs of one pytest command."""
    # A lab has folders of its own for temporary files, but sees this one.
    with tempfile.TemporaryDirectory(dir=project.BUILD) as folder:
        command = [*command, "-q", "-p", "checks.sharing", f"--share={folder}"]
        results = list(project.in_parallel(project.capture, [command] * runs,
                                           runs))
    # A run that started late may have found nothing left.
    busy = [(output, status) for output, status in results
            if status or not re.search(r"(?m)^no tests ran in", output)]
    total = Tally()
    for output, status in busy or results:
        print(output, end="")
        total += of_pytest(name, output, status)
    return total


def pytest(name: str, launcher: list[str], arguments: list[str],
           runs: int) -> Tally:
    project.build()
    os.environ["FRR_MCAST_BUILD"] = str(project.BUILD)
    command = project.within(PYTEST_SECONDS, launcher + PYTEST + arguments)
    if runs > 1:
        return shared(name, command, runs)
    return of_pytest(name, *project.stream(command))


def host(chosen: list[str]) -> Tally:
    return pytest("host", [], chosen or ["tests", "--ignore=tests/lab"],
                  1 if chosen else HOST_RUNS)


def lab(chosen: list[str]) -> Tally:
    # One test runs Debian's other pimd, and the lab has no network.
    fetch = ["tools/lab", "--fetch", "pimd"]
    if subprocess.run(fetch, stdout=subprocess.DEVNULL).returncode:
        return verdict(" ".join(fetch), False)
    # Python then compiles the tests here, rather than in each emulator.
    project.capture([*PYTEST, "--collect-only", *(chosen or ["tests/lab"])])
    return pytest("lab", ["tools/lab", "--steady"], chosen or ["tests/lab"],
                  1 if chosen else LAB_RUNS)


def package(chosen: list[str]) -> Tally:
    """The tests take what those of test_build.py leave in build/package."""
    if subprocess.run(["tools/setup/packages", "package"]).returncode:
        return verdict("tools/setup/packages package", False)
    return of_pytest("package", *project.stream(project.within(
        PYTEST_SECONDS, PYTEST + (chosen or ["tests/package"]))))
