# SPDX-License-Identifier: GPL-2.0-or-later
"""What takes effect during a reload, by the daemons' record of commits."""

import sys

import pytest

from netlab import CommandError
from reloading import reload
from service import ROUTER_ID, find


def last_commit(service):
    return list(service.call("ListTransactions"))[-1].id


def acl(*names):
    return [f"acl a ipv4 rule {name} position {place} accept "
            f"group 239.{ord(name)}.0.0/16"
            for place, name in enumerate(names, 1)]


def numbered(head, *groups):
    return [f"{head} seq {5 * place} permit 239.{group}.0.0/16"
            for place, group in enumerate(groups, 1)]


@pytest.mark.parametrize("old, new", [
    (acl(*"bc"), acl(*"abc")), (acl(*"abcd"), acl(*"db")),
    (acl(*"abc"), acl("a")),
    (numbered("ip prefix-list p", 2, 3),
     numbered("ip prefix-list p", 1, 2, 3)),
    (numbered("access-list p", 1, 2, 3), numbered("access-list p", 2, 3)),
], ids=["a rule on top", "rules move", "only removals", "an entry on top",
        "entries move up"])
def test_a_policy_changes_in_one_commit(router, pimd, msdpd, old, new):
    router.configure(*old)
    before = [last_commit(service) for service in (pimd, msdpd)]
    try:
        reload(router, "\n".join(new) + "\n")
        for service, commit in zip((pimd, msdpd), before):
            assert service.lines() == new
            assert last_commit(service) == commit + 1
    finally:
        router.configure("no ip prefix-list p", "no access-list p")


@pytest.fixture
def as_script(router, tmp_path):
    """Gives commands as frr-reload.py does, so that a test can stop midway."""
    script = tmp_path / "frr-reload.py"
    script.write_text("import subprocess, sys\n"
                      "sys.exit(subprocess.call(sys.argv[1:]))\n")
    return lambda *lines: router.run(
        sys.executable, script, *router.vtysh_command(
            *(word for line in lines for word in ("-c", line))))


def test_others_do_not_wait_for_a_reload(router, pimd, as_script):
    router.configure("ip pim join-prune-interval 5", "ip pim packets 9",
                     "interface a", "ip pim join-prune holdtime 20")
    as_script("configure", "no ip pim join-prune-interval 5")

    pimd.type("ip pim keep-alive-timer 100", "no ip pim packets")
    with pytest.raises(CommandError, match="must be longer"):
        pimd.type("no ip pim join-prune-interval")
    assert {line for line in pimd.lines() if line.startswith("ip pim")} == {
        "ip pim join-prune-interval 5", "ip pim keep-alive-timer 100"}

    as_script("configure", "interface a", "no ip pim join-prune holdtime 20")
    pimd.set({ROUTER_ID: "192.0.2.1"})
    shown = as_script("show running-config")
    assert "join-prune" not in shown and "keep-alive-timer 100" in shown
    assert find(pimd.config(), "router-id") == ["192.0.2.1"]
