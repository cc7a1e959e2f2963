# SPDX-License-Identifier: GPL-2.0-or-later
"""The linters.  Each counts as one check, over the files that it knows among
those named, or else in the whole project."""

import re
from pathlib import Path

from checks import project
from checks.tally import Tally, verdict


def select(chosen: list[str], suffixes: set[str],
           interpreter: str = "") -> list[str]:
    """The files with one of the suffixes, or scripts for the interpreter."""
    def is_script(path: Path) -> bool:
        with path.open(errors="replace") as file:
            return bool(re.match(rf"#!.*\b{interpreter}\b", file.readline()))

    folders = [Path(name) for name in chosen or ["."]]
    return [str(path) for path in project.files()
            if any(path.is_relative_to(folder) for folder in folders)
            and (path.suffix in suffixes
                 or interpreter and not path.suffix and is_script(path))]


def lint(name: str, command: list[str], files: list[str]) -> Tally:
    if not files:
        return Tally()
    return verdict(name, project.stream(command + files)[1] == 0)


def clang_format(chosen: list[str]) -> Tally:
    return lint("clang-format", ["clang-format", "--dry-run", "--Werror"],
                select(chosen, {".c", ".h"}))


def clang_tidy(chosen: list[str]) -> Tally:
    """A header is checked as a part of the files that include it."""
    files = select(chosen, {".c"})
    if not files:
        return Tally()
    flags = project.make_variable("TIDY_FLAGS")
    project.build_sanitized("generated-sources")

    def run(file: str) -> tuple[str, int]:
        return project.capture(["clang-tidy", "--quiet", file, "--", *flags])

    clean = True
    for output, status in project.in_parallel(run, files):
        if status:
            print(re.sub(r"(?m)^\d+ .* generated\.\n", "", output), end="")
            clean = False
    return verdict("clang-tidy", clean)


def flake8(chosen: list[str]) -> Tally:
    return lint("flake8", [project.PYTHON, "-m", "flake8"],
                select(chosen, {".py"}, "python3"))


def mypy(chosen: list[str]) -> Tally:
    files = [name for name in select(chosen, {".py"}, "python3")
             if not name.startswith("tests/")]
    return lint("mypy", ["env", "MYPYPATH=tools", project.PYTHON, "-m", "mypy",
                         "--strict", "--scripts-are-modules",
                         "--no-error-summary",
                         f"--cache-dir={project.BUILD / 'mypy'}"], files)


def shellcheck(chosen: list[str]) -> Tally:
    return lint("shellcheck", ["shellcheck", "--external-sources"],
                select(chosen, {".sh"}, "(ba)?sh"))
