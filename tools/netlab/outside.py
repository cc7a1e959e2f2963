# SPDX-License-Identifier: GPL-2.0-or-later
"""Programs by others, to check ours against: Debian's pimd, and tshark."""

import contextlib
import json
import subprocess
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path

from labrun import cache

from .capture import Capture
from .router import Router

_TSHARK_WARNING = 0x600000
_CHECKSUM_BAD = "0"
_CHECKSUM_GOOD = "1"

Fields = dict[str, list[str]]


@contextlib.contextmanager
def debians_pimd(router: Router, config: str) -> Iterator[None]:
    """Run the pimd package's daemon on a router that has no other.

    The package must be in the cache: tools/lab --fetch pimd.
    """
    path = Path("/etc/frr", router.name, "debians-pimd.conf")
    path.write_text(config)
    with router.entered():
        process = subprocess.Popen([cache.package("pimd") / "usr/sbin/pimd",
                                    "--foreground", f"--config={path}"])
    with process:
        try:
            yield
        finally:
            process.kill()


def tshark(captures: Iterable[Capture], *fields: str) -> list[Fields]:
    """These fields of each routing message, which must draw no warning."""
    fields += ("frame.number", "pim.cksum.status", "_ws.expert.severity",
               "_ws.expert.message")
    with tempfile.NamedTemporaryFile(suffix=".pcap") as pcap:
        first, *others = captures
        first.save(Path(pcap.name), *others)
        output = subprocess.run(
            ["tshark", "-n", "-r", pcap.name, "-T", "json",
             "-Y", "pim or igmp or icmpv6 or msdp",
             *(f"-e{field}" for field in fields)],
            check=True, text=True, capture_output=True).stdout
    packets = [packet["_source"]["layers"] for packet in json.loads(output)]
    for packet in packets:
        assert all(int(severity) < _TSHARK_WARNING for severity
                   in packet.get("_ws.expert.severity", [])), packet
        # tshark does not verify the dummy header in an IPv6 Null-Register.
        outer, *inner = packet.get("pim.cksum.status", [_CHECKSUM_GOOD])
        assert outer == _CHECKSUM_GOOD and _CHECKSUM_BAD not in inner, packet
    return packets
