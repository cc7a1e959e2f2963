# SPDX-License-Identifier: GPL-2.0-or-later
"""What takes effect during a reload, by the daemons' record of commits."""

import subprocess
import sys

import pytest

from netlab import CommandError
from reloading import pending, reload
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


PEER = "ip msdp peer 192.0.2.2"
OLD = ["ip pim rp 192.0.2.1 239.0.0.0/8", f"{PEER} source 192.0.2.1"]
NEW = ["ip pim rp 192.0.2.3 239.0.0.0/8", f"{PEER} source 192.0.2.3"]


def test_what_an_undone_line_takes_along_is_never_missing(router, msdpd):
    kept = [f"{PEER} password s", f"{PEER} sa-limit 5"]
    msdpd.type(OLD[1], *kept)
    before = last_commit(msdpd)
    reload(router, "\n".join([NEW[1], *kept, ""]))
    assert set(msdpd.lines()) == {NEW[1], *kept}
    assert last_commit(msdpd) == before + 1


@pytest.mark.parametrize("new", [NEW, ["!"]], ids=["changes", "removals"])
def test_a_lock_on_one_daemon_stops_the_reload(router, pimd, msdpd, new):
    router.configure(*OLD)
    msdpd.call("LockConfig")
    try:
        for attempt in pending, reload:
            with pytest.raises(CommandError, match="locked"):
                attempt(router, "\n".join(new) + "\n")
        assert pimd.lines() + msdpd.lines() == OLD
        reload(router, f"{NEW[0]}\n{OLD[1]}\n")
        assert pimd.lines() == NEW[:1]
    finally:
        msdpd.call("UnlockConfig")


SCRIPT = """\
import subprocess, sys
while words := sys.stdin.readline().rstrip("\\n"):
    done = subprocess.run(words.split("\\t"), stdin=subprocess.DEVNULL,
                          stdout=sys.stderr)
    print(done.returncode, flush=True)
"""


class Script:
    """Gives commands as frr-reload.py does, so that a test can stop midway."""

    def __init__(self, router, process):
        self.router, self.process = router, process

    def succeeds(self, *arguments):
        print(*self.router.vtysh_command(*map(str, arguments)), sep="\t",
              file=self.process.stdin, flush=True)
        return int(self.process.stdout.readline()) == 0

    def undo(self, *lines):
        assert self.succeeds(*(f"-c{line}" for line in ("configure", *lines)))

    def reads(self):
        return self.succeeds("-cshow running-config")


@pytest.fixture
def script(router, tmp_path):
    path = tmp_path / "frr-reload.py"
    path.write_text(SCRIPT)
    with subprocess.Popen([sys.executable, path], text=True,
                          stdin=subprocess.PIPE,
                          stdout=subprocess.PIPE) as process:
        yield Script(router, process)


def test_others_do_not_wait_for_a_reload(router, pimd, script, tmp_path):
    router.configure("ip pim join-prune-interval 5", "ip pim packets 9",
                     "interface a", "ip pim join-prune holdtime 20")
    (tmp_path / "new").write_text("ip pim packets 9\n")
    assert script.succeeds("-m", "-f", tmp_path / "new")
    script.undo("no ip pim join-prune-interval 5")

    pimd.type("ip pim keep-alive-timer 100", "no ip pim packets")
    with pytest.raises(CommandError, match="must be longer"):
        pimd.type("no ip pim join-prune-interval")
    assert {line for line in pimd.lines() if line.startswith("ip pim")} == {
        "ip pim join-prune-interval 5", "ip pim keep-alive-timer 100"}

    script.undo("interface a", "no ip pim join-prune holdtime 20")
    pimd.set({ROUTER_ID: "192.0.2.1"})
    assert script.reads()
    assert [line for line in pimd.lines() if "ip pim" in line] == [
        "ip pim keep-alive-timer 100"]
    assert find(pimd.config(), "router-id") == ["192.0.2.1"]


@pytest.mark.parametrize("adds", [True, False])
def test_a_late_refusal_by_one_daemon_holds_back_both(router, pimd, msdpd,
                                                      script, tmp_path, adds):
    router.configure(*OLD)
    for line in OLD:
        script.undo(f"no {line}")
    msdpd.call("LockConfig")
    try:
        if adds:
            (tmp_path / "new").write_text("\n".join(NEW))
            assert not script.succeeds("-f", tmp_path / "new")
        # Once told, the script must be able to finish with FRR's daemons.
        assert script.reads() == adds
        assert pimd.lines() + msdpd.lines() == OLD
    finally:
        msdpd.call("UnlockConfig")


def test_a_reload_that_is_cut_off_changes_nothing(router, pimd, msdpd, script,
                                                  tmp_path):
    router.configure(*OLD)
    script.undo(f"no {OLD[0]}")
    (tmp_path / "other").write_text("ip pim packets 9\n")
    router.run(*router.vtysh_command("-f", str(tmp_path / "other")))
    assert OLD[0] in pimd.lines()
    reload(router, "\n".join(OLD) + "\n")
    assert pimd.lines() + msdpd.lines() == OLD
