# SPDX-License-Identifier: GPL-2.0-or-later
"""The project's files and build trees, and how to run programs in it."""

import functools
import os
import shlex
import subprocess
import sys
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

TOP = Path(__file__).resolve().parents[2]
BUILD = TOP / "build"
SANITIZED = BUILD / "sanitized"
PYTHON = sys.executable
PROCESSORS = len(os.sched_getaffinity(0))

# What .gitignore lists; git itself is absent from a release tarball.
GENERATED = ["build", "build-*", "autom4te.cache", "configure", "*~", ".git",
             ".*_cache"]


def files() -> list[Path]:
    """Every file of the project, from the top of the tree."""
    found: list[Path] = []
    for entry in Path().iterdir():
        if not any(entry.match(pattern) for pattern in GENERATED):
            found += [entry, *entry.rglob("*")]
    return sorted(path for path in found
                  if path.is_file() and "__pycache__" not in path.parts)


def in_parallel(function: Callable[[Item], Result], items: Iterable[Item],
                workers: int = PROCESSORS) -> Iterator[Result]:
    pool = ThreadPoolExecutor(workers)
    try:
        yield from pool.map(function, items)
    finally:
        pool.shutdown(cancel_futures=True)


def capture(command: list[str]) -> tuple[str, int]:
    """Run a command; return all its output and its status."""
    process = subprocess.run(
        command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT, text=True, errors="replace")
    return process.stdout, process.returncode


def stream(command: list[str]) -> tuple[str, int]:
    """Like capture(), showing the output as it comes."""
    chunks = []
    with subprocess.Popen(command, stdin=subprocess.DEVNULL, bufsize=0,
                          stdout=subprocess.PIPE,
                          stderr=subprocess.STDOUT) as process:
        assert process.stdout
        while chunk := process.stdout.read(4096):
            chunks.append(chunk)
            sys.stdout.buffer.write(chunk)
            sys.stdout.buffer.flush()
    return b"".join(chunks).decode(errors="replace"), process.returncode


def within(seconds: int, command: list[str]) -> list[str]:
    """A command that ends, with status 124, instead of hanging."""
    return ["timeout", "--verbose", "--foreground", "--kill-after=20",
            str(seconds), *command]


class BuildError(Exception):
    pass


def build(*arguments: str) -> None:
    """Run tools/build, leaving out its line for each file."""
    process = subprocess.run(["tools/build", *arguments],
                             stdout=subprocess.DEVNULL)
    if process.returncode:
        raise BuildError(shlex.join(["tools/build", *arguments]))


def build_sanitized(*targets: str) -> None:
    build("--dir", os.path.relpath(SANITIZED), "--enable-sanitizers",
          "--enable-werror", *targets)


@functools.cache
def make_variable(name: str) -> list[str]:
    """The words of a Makefile variable in the sanitized build."""
    build_sanitized("Makefile")
    return shlex.split(subprocess.check_output(
        ["make", "--silent", "-C", SANITIZED, f"print-{name}"], text=True))
