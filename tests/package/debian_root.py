# SPDX-License-Identifier: GPL-2.0-or-later
"""Debian systems to install things on, each in namespaces of its own.

A system is a stack of layers, of which only the top one is written.
"""

import contextlib
import fcntl
import functools
import hashlib
import os
import shutil
import signal
import subprocess
import tempfile
from pathlib import Path

from labrun import CHECKOUT
from netlab import CommandError, wait_for

TOP = Path(CHECKOUT)
HERE = Path(__file__).parent

# What test_build.py leaves for the other tests.
PRODUCTS = TOP / "build/package"

ENVIRONMENT = {
    "PATH": "/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin",
    "HOME": "/root", "LANG": "C.UTF-8", "DEBIAN_FRONTEND": "noninteractive"}

# Seconds to wait for what starts many programs, perhaps under emulation.
SLOW = 300

APT = "apt-get -qq -y --no-install-recommends"


class Root:
    """Writes to the layer in folder. root / "etc/x" is one of its files.

    network is "host", "none", or "caller" for the namespace of this thread.
    No service may start on the host's.
    """

    def __init__(self, layers, folder, *, network="none", init="sh",
                 shared=()):
        self.layers = [folder / "upper", *layers]
        for name in "upper", "work", "mount":
            (folder / name).mkdir(parents=True, exist_ok=True)
        options = (f"lowerdir={':'.join(map(str, layers))},"
                   f"upperdir={folder}/upper,workdir={folder}/work")
        self._undo = contextlib.ExitStack()
        self._unshare = subprocess.Popen(
            ["unshare", "--mount", "--pid", "--uts", "--ipc", "--cgroup",
             *(["--net"] if network == "none" else []), "--kill-child",
             HERE / "boot.sh", folder / "mount", options, init, *shared],
            stdin=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)
        self._pid = wait_for("the root to boot", self._booted, SLOW)
        self._undo.callback(self._halt)
        if network == "host":
            shutil.copy("/etc/resolv.conf", self / "etc")
            self._undo.enter_context(self.services_forbidden())

    def _booted(self):
        assert self._unshare.poll() is None, self._unshare.stderr.read()
        pid = self._unshare.pid
        child = Path(f"/proc/{pid}/task/{pid}/children").read_text().strip()
        if child and Path(f"/proc/{child}/root/run/booted").exists():
            return child

    def _halt(self):
        """unshare ends after init, and init after all the rest."""
        os.kill(int(self._pid), signal.SIGKILL)
        self._unshare.communicate()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._undo.close()

    def __truediv__(self, path):
        return Path(f"/proc/{self._pid}/root", path)

    @contextlib.contextmanager
    def services_forbidden(self):
        policy = self / "usr/sbin/policy-rc.d"
        policy.write_text("#!/bin/sh\nexit 101\n")
        policy.chmod(0o755)
        yield
        policy.unlink()

    def run(self, script):
        """Return the output of a shell script, or raise CommandError."""
        # Not a pipe, which a daemon could hold open.
        with tempfile.TemporaryFile("w+", errors="replace") as file:
            status = subprocess.run(
                ["nsenter", "--target", self._pid, "--all", "bash", "-e",
                 "-o", "pipefail", "-c", script], env=ENVIRONMENT,
                stdin=subprocess.DEVNULL, stdout=file, stderr=file).returncode
            file.seek(0)
            output = file.read()
        if status:
            raise CommandError(
                f"{script}\nexited with {status}:\n{output[-8000:]}")
        return output


@functools.cache
def minimal_system():
    return Path(subprocess.check_output([TOP / "tools/setup/debian-root"],
                                        text=True).strip())


def cache():
    return minimal_system().parents[1]


def cached_layer(layers, script):
    """The layers with one on top that the script has made, just once."""
    digest = hashlib.sha256(f"{layers}{script}".encode()).hexdigest()
    folder = minimal_system().with_name(f"layer-{digest[:12]}")
    if not (folder / "complete").exists():
        with open(f"{folder}.lock", "w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            if not (folder / "complete").exists():
                shutil.rmtree(folder, ignore_errors=True)
                with Root(layers, folder, network="host") as root:
                    root.run(f"apt-get -qq update\n{script}\napt-get clean")
                (folder / "complete").touch()
    return [folder / "upper", *layers]


def with_frr():
    """A router as Debian installs it."""
    return cached_layer([minimal_system()],
                        f"{APT} install frr frr-pythontools systemd")


def with_build_tools():
    """Only what debian/control asks for, and the tests' own two tools."""
    control = (TOP / "debian/control").read_text().partition("\n\n")[0]
    needs = control.partition("Build-Depends:")[2].partition("\nS")[0]
    return cached_layer(with_frr(), f"{APT} satisfy 'build-essential, git, "
                        f"lintian, {' '.join(needs.split()).rstrip(',')}'")


def product(name):
    path = PRODUCTS / name
    assert path.exists(), "run tools/check tests/package/test_build.py first"
    return path
