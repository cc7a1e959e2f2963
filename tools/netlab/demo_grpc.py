# SPDX-License-Identifier: GPL-2.0-or-later
"""The demo's gRPC step: the example client changes a peer and reads it."""

import json
import sys
from collections.abc import Iterator
from pathlib import Path

from labrun import CHECKOUT

from .daemon import BUILD
from .node import CommandError
from .router import Router

CLIENT = "examples/northbound.py"
MSDP = ("/ietf-routing:routing/control-plane-protocols/control-plane-protocol"
        "[type='ietf-msdp:msdp'][name='default']/ietf-msdp:msdp")


def serve(router: Router) -> None:
    """Before its msdpd starts."""
    router.daemons["msdpd"].arguments += [
        "--moduledir", str(BUILD / "modules"), "-M", "grpc"]


def tour(router: Router) -> Iterator[str]:
    """Yields what to print, as it happens."""
    address = next(iter(router.json("show ip msdp peer json")), None)
    if not address:
        return
    peer = f"{MSDP}/peers/peer[address='{address}']"

    def client(*words: str) -> str:
        return router.run(sys.executable, "-B", Path(CHECKOUT, CLIENT), *words)

    yield f'$ PEER="{peer}"'
    yield f'$ {CLIENT} set "$PEER/sa-limit" 1000'
    client("set", f"{peer}/sa-limit", "1000")

    yield f'$ {CLIENT} get "$PEER"'
    (protocol,) = json.loads(client("get", peer))["ietf-routing:routing"][
        "control-plane-protocols"]["control-plane-protocol"]
    (entry,) = protocol["ietf-msdp:msdp"]["peers"]["peer"]
    for name in ("address", "sa-limit", "session-state",
                 "frr-mcast-msdp:sa-count"):
        yield f'  "{name}": {json.dumps(entry[name])},'
    yield "  ..."

    line = f"ip msdp peer {address} sa-limit 1000"
    if line not in router.show("show running-config", "msdpd"):
        raise CommandError(f"{router} lacks {line!r} after the commit")
    yield f"The running configuration now has: {line}"
