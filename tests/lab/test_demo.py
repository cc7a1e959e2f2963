# SPDX-License-Identifier: GPL-2.0-or-later
"""tools/demo, as its user sees it."""

import json
import os
import re
import shutil
import subprocess
from pathlib import Path

from labrun import CHECKOUT
from netlab import domains


def processes():
    return set(filter(str.isdigit, os.listdir("/proc")))


def demo(*arguments, stdin=""):
    before = processes()
    done = subprocess.run([Path(CHECKOUT, "tools/demo"), *arguments],
                          input=stdin, text=True, capture_output=True,
                          timeout=600)
    print(done.stdout, done.stderr)
    assert processes() <= before
    for folder in ("/run/netns", "/run/frr", "/var/log/frr"):
        assert not set(os.listdir(folder)) & set(domains.ROUTERS)
    return done


def packets(output):
    """The counts in the last line: sent, received, duplicated."""
    found = re.search(r"(\d+) sent, (\d+) received, (\d+) duplicated",
                      output.splitlines()[-1])
    return tuple(map(int, found.groups()))


def after(output, command):
    """What follows a command, up to the next prompt."""
    return re.split(r"\S[#>] ", output.split(command + "\n", 1)[1])[0]


def test_demo_with_shell():
    done = demo("--shell", stdin="first-hop show ip pim rp-info\n"
                "nonsense\n"
                "rp-a\nshow ip msdp peer\nexit\n"
                "packets\n")
    assert (done.returncode, done.stderr) == (0, "")
    output = done.stdout
    assert "10.0.2.1" in after(output, "show ip pim neighbor")
    assert "239.1.1.1" in after(output, "show ip igmp groups")
    assert "10.255.0.2" in after(output, "show ip msdp sa")
    assert "to-last-hop" in after(output, "show ip mroute")
    cache, _ = json.JSONDecoder().raw_decode(output, output.index("{"))
    assert re.search(r'"ietf-msdp:msdp".*"source-addr": "10.0.1.5"',
                     json.dumps(cache))
    assert "10.255.0.2 sa-limit 1000" in output

    assert "10.255.0.2" in after(output, "first-hop show ip pim rp-info")
    assert "Not understood" in after(output, "demo> nonsense")
    assert "established" in after(output, "show ip msdp peer")
    assert "received" in after(output, "demo> packets")
    sent, received, duplicated = packets(output)
    early = re.search(r"\((\d+) were sent before", output.splitlines()[-1])
    assert sent - received == (int(early[1]) if early else 0)
    assert received > 100 and duplicated == 0


def test_demo_fails_when_nothing_is_delivered(tmp_path):
    configs = shutil.copytree(domains.EXAMPLES, tmp_path / "examples")
    with open(configs / "first-hop/frr.conf", "a") as config:
        config.write("no ip pim rp 10.255.0.2 224.0.0.0/4\n")
    done = demo("--configs", configs, "--timeout", "6")
    assert done.returncode == 1
    assert re.fullmatch("tools/demo: delivery failed: .*Registers.*\n",
                        done.stderr)
    sent, received, _ = packets(done.stdout)
    assert sent > received == 0


def test_demo_names_a_missing_file(tmp_path):
    done = demo("--configs", tmp_path)
    assert done.returncode == 1
    assert re.fullmatch("tools/demo: .*first-hop/frr.conf'\n", done.stderr)
