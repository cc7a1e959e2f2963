# SPDX-License-Identifier: GPL-2.0-or-later
"""PIM neighbours that never time out, and Debian's bfdd."""

import json

import pytest

from netlab import Network, Node, wait_for
from netlab.router import ip_word

CONFIG = """\
bfd
 profile steady
  detect-multiplier 5
 exit
exit
interface lan
 ip pim
 ip pim hello 1 infinity
 ip pim bfd profile steady
 ipv6 pim
 ipv6 pim hello 1 infinity
 ipv6 pim bfd profile steady
exit
"""


@pytest.fixture(scope="module")
def net(namespaces):
    with Network(families=(4, 6)) as net:
        net.lan("lan", *(net.router(name, CONFIG, daemons=["pimd", "bfdd"])
                         for name in "ab"))
        net.start()
        yield net


def states(router):
    return [neighbor.get("peerBfdInfo", {}).get("status") for family in (4, 6)
            for neighbor in router.json(
                f"show {ip_word(family)} pim neighbor detail json"
            ).get("lan", {}).values() if isinstance(neighbor, dict)]


def sessions(router):
    return router.json("show bfd peers json", "bfdd")


def wait_until_up(router):
    wait_for("BFD to come up", lambda: states(router) == ["Up", "Up"] == [
        session["status"].title() for session in sessions(router)])


def dr(router):
    return router.json("show ip pim interface lan json")["lan"]["drAddress"]


def check_that_silence_is_noticed(net):
    a, switch = net["a"], Node("lan", 0)
    wait_until_up(a)
    assert dr(a) == net["b"]["lan"].address()
    switch.ip("link set to-b nomaster")
    wait_for("the neighbours to go", lambda: not states(a))
    assert dr(a) == a["lan"].address()
    switch.ip("link set to-b master switch")
    wait_until_up(a)


def test_a_silent_neighbor_is_dropped(net):
    check_that_silence_is_noticed(net)
    assert [session["detect-multiplier"]
            for session in sessions(net["a"])] == [5, 5]
    state = net["a"].show("show yang operational-data /*")
    assert json.dumps(json.loads(state)).count('"bfd-state": "up"') == 2


def test_a_new_bfdd_drops_nobody(net):
    a = net["a"]
    wait_until_up(a)
    losses = a.daemons["pimd"].log().count("BFD has lost")
    a.daemons["bfdd"].kill()
    a.start()
    wait_until_up(a)
    assert a.daemons["pimd"].log().count("BFD has lost") == losses
    check_that_silence_is_noticed(net)


def test_a_loss_is_noticed_although_zebra_restarts(net):
    """It comes before bfdd has found the new zebra."""
    net["a"].daemons["zebra"].kill()
    net["a"].start()
    check_that_silence_is_noticed(net)


def test_changes_take_effect_and_keep_the_neighbors(net):
    a, b = net["a"], net["b"]
    wait_until_up(b)
    a.configure("interface lan", "ipv6 pim hello 3600",
                "no ip pim bfd profile steady", "no ipv6 pim bfd")
    wait_for("one plain session", lambda: [
        (session["detect-multiplier"], session["status"])
        for session in sessions(a)] == [(3, "up")])
    wait_for("b to know a without BFD", lambda: states(b) == ["Up", "Down"])
    assert [line for line in a.show("show running-config").splitlines()
            if "bfd" in line] == [" ip pim bfd"]
