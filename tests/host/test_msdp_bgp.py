# SPDX-License-Identifier: GPL-2.0-or-later
"""Peer-RPF rules ii to iv, from the routes of Debian's bgpd.

              ibgp (AS 100) 10.0.1.1
    script -- relay (AS 100)
              ebgp (AS 200) 10.0.2.3

The tests peer from the BGP neighbours' addresses, and from a host that runs
no BGP. Each neighbour announces 10.N.0.0/16, where N is its number.
"""

import signal

import pytest

from msdp_peer import (SOURCE, Listener, Session, configure, peer, rejection,
                       wait_state)
from netlab import Network, wait_for

IBGP, EBGP, SCRIPT = "10.0.1.1", "10.0.2.3", "10.0.3.4"

COMMON = """\
 no bgp ebgp-requires-policy
 no bgp network import-check
 coalesce-time 0
"""


def neighbor(address, remote_as):
    return (f" neighbor {address} remote-as {remote_as}\n"
            f" neighbor {address} timers connect 1\n"
            " address-family ipv4 multicast\n"
            f"  neighbor {address} activate\n"
            " exit-address-family\n")


CONFIGS = {
    "ibgp": f"""\
route-map elsewhere permit 1
 set ip next-hop 10.0.1.99
router bgp 100
{COMMON}{neighbor("10.0.1.2", 100)}
 address-family ipv4 unicast
  network 10.1.0.0/16 route-map elsewhere
""",
    "relay": f"""\
router bgp 100
{COMMON}{neighbor(IBGP, 100)}{neighbor(EBGP, 200)}""",
    "ebgp": f"""\
route-map far permit 1
 set as-path prepend 300 300 4200000000
router bgp 200
{COMMON}{neighbor("10.0.2.2", 100)}
 address-family ipv4 unicast
  network 10.3.0.0/16 route-map far
 address-family ipv4 multicast
  network 10.1.9.0/24
""",
}


@pytest.fixture(scope="module")
def net(namespaces):
    with Network() as net:
        ibgp = net.router("ibgp", CONFIGS["ibgp"], daemons=["bgpd"])
        relay = net.router("relay", CONFIGS["relay"],
                           daemons=["bgpd", "msdpd"])
        ebgp = net.router("ebgp", CONFIGS["ebgp"], daemons=["bgpd"])
        for node in ibgp, ebgp, net.host("script"):
            net.link(relay, node)
        net.start()
        wait_for("BGP's routes", lambda: all(
            prefix in relay.run("ip", "route")
            for prefix in ("10.1.0.0/16", "10.3.0.0/16"))
            and "10.1.9.0" in relay.show("show bgp ipv4 multicast", "bgpd"))
        yield net


@pytest.fixture
def sessions(net):
    relay = net["relay"]
    listeners = Listener(net["ebgp"]), Listener(net["script"])
    configure(relay, *(f"ip msdp peer {address} source auto"
                       for address in (IBGP, EBGP, SCRIPT)))
    ebgp, script = (listener.accept() for listener in listeners)
    wait_state(relay, IBGP, "listen")
    ibgp = Session.dial(net["ibgp"], "10.0.1.2")
    wait_for("the peer's AS", lambda: peer(relay, EBGP).get("remoteAs") == 200)
    yield {IBGP: ibgp, EBGP: ebgp, SCRIPT: script}
    configure(relay, *(f"no ip msdp peer {address}"
                       for address in (IBGP, EBGP, SCRIPT)))


def assert_believed(relay, sessions, rp, group, winner, rule):
    for session in sessions.values():
        session.announce([group], rp=rp)
    for address in set(sessions) - {winner}:
        assert rejection(relay, address, group).items() >= {
            "rpfPeer": winner, "rpfRule": rule}.items()
    entry = wait_for("the SA", lambda: relay.json(
        f"show ip msdp sa {group} json"))[group][SOURCE]
    assert (entry["peer"], entry["rpfRule"]) == (winner, rule)


@pytest.mark.parametrize("rp, winner, rule", [
    ("10.3.0.1", EBGP, "ebgp-next-hop"),
    ("10.1.0.1", IBGP, "bgp-advertiser"),
    # The unicast route is through ibgp.
    ("10.1.9.1", EBGP, "ebgp-next-hop"),
], ids=["ebgp", "ibgp", "multicast-bgp"])
def test_the_route_names_the_peer(net, sessions, rp, winner, rule):
    assert_believed(net["relay"], sessions, rp, "239.1.1.1", winner, rule)


@pytest.mark.parametrize("line, rp, winner, rule", [
    (f"ip mroute 10.1.9.2/32 {SCRIPT}", "10.1.9.2", SCRIPT, "next-hop"),
    ("ip multicast rpf-lookup-mode urib-only", "10.1.9.3", IBGP,
     "bgp-advertiser"),
], ids=["static", "urib-only"])
def test_the_multicast_rib_has_its_say(net, sessions, line, rp, winner, rule):
    configure(net["relay"], line)
    groups = (f"239.2.{n >> 8}.{n & 255}" for n in range(1 << 16))

    def has_effect():
        """A route's gateway is looked up after the command has returned."""
        sessions[EBGP].announce([next(groups)], rp=rp)
        rejected = net["relay"].json("show ip msdp rejected-sa json")
        return any(sa["rpfRule"] == rule for sa in rejected.get(EBGP, []))

    wait_for("the line to take effect", has_effect)
    assert_believed(net["relay"], sessions, rp, "239.1.1.1", winner, rule)
    configure(net["relay"], f"no {line}")


def test_the_as_path_decides_when_the_next_hop_is_down(net, sessions):
    relay = net["relay"]
    configure(relay, f"ip msdp peer {SCRIPT} remote-as 4200000000",
              f"ip msdp peer {EBGP} shutdown")
    del sessions[EBGP]
    assert_believed(relay, sessions, "10.3.0.2", "239.1.1.1", SCRIPT,
                    "closest-as")


def test_a_configured_as_is_checked_against_bgps(net, sessions):
    configure(net["relay"], f"ip msdp peer {EBGP} remote-as 201")
    sessions[EBGP].announce(["239.1.1.1"])
    assert rejection(net["relay"], EBGP, "239.1.1.1")["reason"] == "peer-as"


def test_a_stalled_bgpd_holds_nothing_up(net, sessions):
    relay = net["relay"]
    bgpd = relay.daemons["bgpd"].process
    bgpd.send_signal(signal.SIGSTOP)
    try:
        assert_believed(relay, sessions, "10.3.0.3", "239.1.1.1", EBGP,
                        "next-hop")
    finally:
        bgpd.send_signal(signal.SIGCONT)
    wait_for("bgpd's answer", lambda: relay.json("show ip msdp sa detail json")
             ["239.1.1.1"][SOURCE]["rpfRule"] == "ebgp-next-hop")


def test_bgpd_is_asked_again_after_its_restart(net, sessions):
    relay = net["relay"]
    sessions[EBGP].announce(["239.1.1.1"], rp="10.3.0.4")

    def rule():
        entries = relay.json("show ip msdp sa detail json")
        return entries and entries["239.1.1.1"][SOURCE].get("rpfRule", "none")

    wait_for("the SA", lambda: rule() == "ebgp-next-hop")
    relay.daemons["bgpd"].kill()
    wait_for("the route to go", lambda: rule() == "none")
    relay.start()
    wait_for("the route to return", lambda: rule() == "ebgp-next-hop")
