# SPDX-License-Identifier: GPL-2.0-or-later
"""`vtysh -C` finds what the daemons would refuse, though none is running."""

import re
import shutil
from pathlib import Path

import pytest

GOOD = """\
log file /var/tmp/never-made.log
ip pim rp 192.0.2.1 239.0.0.0/8
vrf red
 ip msdp peer 192.0.2.2 source 192.0.2.1
router bgp 64500
acl a ipv4 rule 1 accept
key chain k
 key 1
  key-string s
 description the chain
interface a
 ip pim join-prune holdtime 20
ip pim join-prune-interval 5
"""

pytestmark = pytest.mark.usefixtures("namespaces")


@pytest.fixture
def check(build, run):
    """Returns the complaints, by line."""
    def check(text, through=()):
        path = Path("/var/tmp/frr.conf")
        path.write_text(text)
        path.chmod(0o644)
        done = run(*through, build / "vtysh/vtysh", "-C", "-f", path)
        found = re.findall(r"(?m)^line (\d+): % (.*)", done.stderr)
        assert bool(done.returncode) == bool(found), done.stderr
        return {int(number): cause for number, cause in found}

    return check


def test_a_good_file_passes_and_does_nothing(check):
    assert check(GOOD) == {}
    assert not Path("/var/tmp/never-made.log").exists()
    assert not list(Path("/var/tmp/frr").iterdir())


@pytest.mark.parametrize("through", [[], ["setpriv", "--reuid=nobody"]])
def test_each_refused_line_is_named(check, through):
    found = check(GOOD.replace("239.", "139.").replace("192.0.2.2", "0.0.0.0")
                  .replace("interval 5", "interval 30"), through)
    assert "not within 224.0.0.0/4" in found.pop(2)
    assert "not a unicast address" in found.pop(4)
    assert "must be longer" in found.pop(12)
    assert not found


def test_a_check_that_cannot_be_made_fails(build, run, tmp_path):
    makefile = (build / "Makefile").read_text()
    if Path(re.search(r"(?m)^prefix = (.*)", makefile)[1],
            "sbin/pimd").exists():
        pytest.skip("pimd is installed")
    (tmp_path / "frr.conf").write_text(GOOD)
    alone = shutil.copy(build / "vtysh/vtysh", tmp_path)
    done = run(alone, "-C", "-f", tmp_path / "frr.conf")
    assert done.returncode and "Cannot check the lines of pimd" in done.stderr
