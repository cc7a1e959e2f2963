# SPDX-License-Identifier: GPL-2.0-or-later
"""HTTP/2 frames, for what a real client will not send."""

import contextlib
import socket
import struct

PREFACE = b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n"
DATA, HEADERS, SETTINGS = 0, 1, 4
END_STREAM, END_HEADERS = 1, 4


def frame(kind, flags, stream, body=b""):
    return struct.pack("!I", len(body))[1:] + struct.pack(
        "!BBI", kind, flags, stream) + body


def request(method, body, stream=1):
    fields = {":method": "POST", ":scheme": "http", ":authority": "r",
              ":path": f"/frr.Northbound/{method}",
              "content-type": "application/grpc"}
    block = b"".join(b"\0" + b"".join(bytes([len(text)]) + text.encode()
                                      for text in field)
                     for field in fields.items())
    return (frame(HEADERS, END_HEADERS, stream, block)
            + frame(DATA, END_STREAM, stream, body))


@contextlib.contextmanager
def connection(service, greeting=PREFACE + frame(SETTINGS, 0, 0)):
    with socket.socket(socket.AF_UNIX) as sock:
        sock.settimeout(30)
        sock.connect(str(service.path))
        sock.sendall(greeting)
        yield sock


def read_until(sock, wanted):
    """What came, up to the wanted bytes or the end."""
    data = b""
    with contextlib.suppress(ConnectionResetError):
        while not (wanted and wanted in data) and (more := sock.recv(65536)):
            data += more
    return data
