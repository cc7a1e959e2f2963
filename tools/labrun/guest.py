# SPDX-License-Identifier: GPL-2.0-or-later
"""Process 1 of the virtual machine: run one job and relay its streams."""

import fcntl
import marshal
import os
import queue
import signal
import socket
import termios
import threading
import time
from typing import Any

from . import EXIT_LAB_FAILED, complain, relay, sandbox

_PORT = 3  # opened by init.sh


class Streams:
    """The job's descriptors 0 to 2, shaped like those of tools/lab.

    Those that are a terminal on the host share a pseudo-terminal here, and
    outputs that share a file share a pipe, which keeps their order.
    """

    def __init__(self, job: dict[str, Any]) -> None:
        self.theirs: dict[int, int] = {}
        self.ours: dict[int, int] = {}
        self.terminal: int | None = None
        if job["terminals"]:
            self._open_terminal(job)
        if 0 not in self.theirs:
            self.theirs[0], self.ours[0] = os.pipe()
        if 1 not in self.theirs:
            self.ours[1], self.theirs[1] = os.pipe()
        if job["same_output"]:
            self.theirs[2] = self.theirs[1]
        elif 2 not in self.theirs:
            self.ours[2], self.theirs[2] = os.pipe()

    def _open_terminal(self, job: dict[str, Any]) -> None:
        self.terminal, slave = os.openpty()
        termios.tcsetattr(slave, termios.TCSANOW, job["modes"])
        self.resize(job["size"])
        self.theirs = {fd: slave for fd in job["terminals"]}
        self.ours[1 if 1 in self.theirs else 2] = self.terminal
        if 0 in self.theirs:
            self.ours[0] = self.terminal

    def resize(self, size: bytes) -> None:
        if self.terminal is not None:
            fcntl.ioctl(self.terminal, termios.TIOCSWINSZ, size)

    def adopt(self) -> None:
        """In the job's process: make them standard input and outputs."""
        os.setsid()
        for number, fd in self.theirs.items():
            os.dup2(fd, number)
            if os.isatty(fd):
                fcntl.ioctl(fd, termios.TIOCSCTTY, 0)
        os.closerange(3, 64)


def _start(job: dict[str, Any], streams: Streams) -> int:
    # Held for the sandbox, in case one arrives before it is ready.
    signal.pthread_sigmask(signal.SIG_BLOCK, sandbox.SIGNALS)
    child = os.fork()
    if child:
        for fd in set(streams.theirs.values()):
            os.close(fd)
        return child
    status = EXIT_LAB_FAILED
    try:
        streams.adopt()
        os.environb.clear()
        os.environb.update(job["environment"])
        os.umask(job["umask"])
        os.chdir(job["cwd"])
        status = sandbox.run([os.fsdecode(word) for word in job["command"]])
    except OSError as error:
        complain(f"cannot start in the virtual machine: {error}")
    finally:
        os._exit(status)


class Guest:
    def __init__(self) -> None:
        self.host = relay.Relay(_PORT)
        self.host.send(relay.READY)
        job = marshal.loads(self.host.receive()[2])
        # The emulated clock chip counts whole seconds, which confuses make.
        time.clock_settime(time.CLOCK_REALTIME, job["time"])
        socket.sethostname(job["hostname"])
        self.streams = Streams(job)
        self.input: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self.unread: set[int] = set()
        self.child = _start(job, self.streams)

    def _obey(self) -> None:
        while True:
            kind, number, payload = self.host.receive()
            if kind == relay.DATA:
                self.input.put(payload)
            elif kind == relay.CLOSE:
                self.unread.add(number)
            elif kind == relay.SIGNAL:
                os.kill(self.child, number)
            elif kind == relay.RESIZE:
                self.streams.resize(payload)

    def _feed(self, fd: int) -> None:
        try:
            self.host.send(relay.MORE)
            while data := self.input.get():
                relay.write_all(fd, data)
                self.host.send(relay.MORE)
        except OSError:
            pass  # The command has closed its input.
        if fd != self.streams.terminal:
            os.close(fd)

    def _drain(self, number: int, fd: int) -> None:
        while number not in self.unread and (data := relay.read_some(fd)):
            self.host.send(relay.DATA, number, data)
        if fd != self.streams.terminal:
            os.close(fd)

    def serve(self) -> None:
        ours = self.streams.ours
        threading.Thread(target=self._obey).start()
        threading.Thread(target=self._feed, args=[ours[0]]).start()
        drains = [threading.Thread(target=self._drain, args=[number, fd])
                  for number, fd in ours.items() if number != 0]
        for thread in drains:
            thread.start()
        _, status = os.waitpid(self.child, 0)
        for thread in drains:
            thread.join()
        os.sync()
        self.host.send(relay.EXIT, sandbox.exit_status(status))


def main() -> None:
    Guest().serve()
    signal.pause()  # The host ends the machine.
