# SPDX-License-Identifier: GPL-2.0-or-later
"""The framed byte stream between tools/lab and its virtual machine.

A frame is a kind, a number and a payload. One stream carries everything, so
the exit status cannot overtake the last output. Each piece of input is
acknowledged before the next is sent, so a command that does not read its
input cannot hold up a signal.
"""

import os
import select
import struct
import threading

READY = 0   # to the host: the machine has booted
JOB = 1     # to the guest: the marshalled job
DATA = 2    # either way: bytes of descriptor NUMBER; none at the end of input
MORE = 3    # to the host: ready for input
CLOSE = 4   # to the guest: nobody reads descriptor NUMBER any longer
SIGNAL = 5  # to the guest: signal NUMBER
RESIZE = 6  # to the guest: a struct winsize
EXIT = 7    # to the host: exit status NUMBER

CHUNK = 32768

_HEADER = struct.Struct("!BBI")


def write_all(fd: int, data: bytes) -> None:
    while data:
        try:
            data = data[os.write(fd, data):]
        except BlockingIOError:
            select.select([], [fd], [])


def read_some(fd: int) -> bytes:
    """Wait for bytes. An error, as from a hung-up terminal, is the end."""
    while True:
        try:
            return os.read(fd, CHUNK)
        except BlockingIOError:
            select.select([fd], [], [])
        except OSError:
            return b""


class Relay:
    """One end. Any thread may send; one thread receives."""

    def __init__(self, fd: int) -> None:
        self._fd = fd
        self._sending = threading.Lock()

    def send(self, kind: int, number: int = 0, payload: bytes = b"") -> None:
        frame = _HEADER.pack(kind, number, len(payload)) + payload
        with self._sending:
            try:
                write_all(self._fd, frame)
            except ConnectionError:
                pass  # The receiving thread reports it.

    def receive(self) -> tuple[int, int, bytes]:
        """The next frame; EOFError if the other end has gone."""
        kind, number, length = _HEADER.unpack(self._read(_HEADER.size))
        return kind, number, self._read(length)

    def _read(self, length: int) -> bytes:
        data = b""
        while len(data) < length:
            try:
                piece = os.read(self._fd, length - len(data))
            except ConnectionError:
                piece = b""
            if not piece:
                raise EOFError
            data += piece
        return data
