# SPDX-License-Identifier: GPL-2.0-or-later
"""The network of examples/: two PIM domains that MSDP joins.

    source - first-hop - rp-a ==MSDP== rp-b - last-hop - receiver
"""

from collections.abc import Container
from pathlib import Path

from labrun import CHECKOUT

from .daemon import FRR, OURS
from .network import Network
from .router import Router
from .wait import wait_for

EXAMPLES = Path(CHECKOUT, "examples")
ROUTERS = ("first-hop", "rp-a", "rp-b", "last-hop")
RPS = ("rp-a", "rp-b")


def describe(frr_at: Container[str] = (), configs: Path = EXAMPLES) -> Network:
    """Not yet started. The routers named in frr_at run Debian's pimd."""
    net = Network(manual=True)
    routers = [
        net.router(name, (configs / name / "frr.conf").read_text(),
                   FRR if name in frr_at else OURS,
                   ("staticd", "pimd", *(["msdpd"] if name in RPS else [])))
        for name in ROUTERS]
    net.chain(net.host("source"), *routers, net.host("receiver"))
    return net


def _has_session(router: Router) -> bool:
    peers = router.json("show ip msdp peer json")
    return any(peer["state"] == "established" for peer in peers.values())


def wait_for_msdp(net: Network) -> None:
    wait_for("the MSDP session",
             lambda: all(_has_session(net.routers[name]) for name in RPS))
