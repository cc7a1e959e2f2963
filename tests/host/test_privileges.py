# SPDX-License-Identifier: GPL-2.0-or-later
"""The daemons run as user frr, with the capabilities that they need."""

import grp
import pwd
from pathlib import Path

import pytest

from netlab import Network, wait_for

NET_BIND_SERVICE, NET_ADMIN, NET_RAW = 1 << 10, 1 << 12, 1 << 13
PERMITTED = {"pimd": NET_ADMIN | NET_RAW, "msdpd": NET_BIND_SERVICE}


@pytest.fixture(scope="module")
def router(namespaces):
    """Both daemons have opened their privileged sockets."""
    with Network(families=(4, 6)) as net:
        host = net.host("host")
        router = net.router("r", daemons=PERMITTED)
        net.link(host, router)
        net.enable_pim(router)
        router.config += (f"ip msdp peer {host.address()} "
                          f"source {router[host].address()}\n")
        net.start()
        wait_for("msdpd to listen", lambda: ":027F " in router.proc_net("tcp"))
        yield router


def status(task):
    lines = (task / "status").read_text().splitlines()
    return {key: value.split()
            for key, _, value in (line.partition(":") for line in lines)}


@pytest.mark.parametrize("name", PERMITTED)
def test_privileges_are_dropped(router, name):
    frr = pwd.getpwnam("frr")
    groups = {str(frr.pw_gid), str(grp.getgrnam("frrvty").gr_gid)}
    tasks = Path(f"/proc/{router.daemons[name].process.pid}/task")

    for task in tasks.iterdir():
        found = status(task)
        assert set(found["Uid"]) == {str(frr.pw_uid)}
        assert set(found["Gid"]) == {str(frr.pw_gid)}
        assert set(found["Groups"]) >= groups and "0" not in found["Groups"]
        assert [int(found[key][0], 16) for key in (
            "CapPrm", "CapInh", "CapAmb", "NoNewPrivs")] == [
                PERMITTED[name], 0, 0, 1]
        # They are raised only around the calls that need them.
        wait_for("no effective capability",
                 lambda: int(status(task)["CapEff"][0], 16) == 0)
