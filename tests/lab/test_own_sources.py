# SPDX-License-Identifier: GPL-2.0-or-later
"""Programs on a router that send from its loopback's address.

    nearby - r - rp - viewer        red-near - r - red-far, in the VRF red

rp is the DR of its link to r. In red, the routes are r's alone.
"""

import errno

import pytest

from netlab import (Network, Receiver, Sender, wait_for, wait_for_all,
                    wait_for_delivery)
from netlab.router import ip_word

RED = {4: "192.0.2.1", 6: "2001:db8:aa::1"}


@pytest.fixture(scope="module")
def net():
    with Network(families=(4, 6)) as net:
        r, rp = net.router("r"), net.router("rp")
        net.chain(net.host("nearby"), r, rp, net.host("viewer"))
        net.chain(net.host("red-near"), r, net.host("red-far"))
        net.enable_pim(rp)
        r.config += "interface red\n ip pim\n ipv6 pim\nexit\n"
        net.build()
        r.enslave("red", 10, "to-red-near", "to-red-far")
        r.ip(*(f"address add {address} dev red" for address in RED.values()))
        net.start()
        yield net


def join(net, host, group, source):
    """Returns once the tree is there."""
    ssm = group.startswith(("232.", "ff3e:"))
    receiver = Receiver(net[host], group, include=[source] if ssm else [])
    vrf = "red" if host.startswith("red") else "default"
    word = "ipv6" if ":" in group else "ip"
    if host != "viewer":
        router, table = net["r"], "local-membership"
    elif ssm:
        router, table = net["r"], "join"
    else:
        router, table = net["rp"], "local-membership"
    link = "to-rp" if table == "join" else f"to-{host}"
    wait_for("the Join", lambda: group in router.json(
        f"show {word} pim vrf {vrf} {table} json").get(link, {}))
    return receiver


def assert_whole(sender, *receivers):
    wait_for_delivery(sender, *receivers)
    sender.stop()
    for receiver in receivers:
        assert wait_for_all(sender, receiver).perfect, receiver.numbers(sender)


def verdict(router, sender, family):
    return router.json(f"show {ip_word(family)} mroute explain "
                       f"{sender.group} {sender.source} json")


@pytest.mark.parametrize("ssm", [False, True], ids=["asm", "ssm"])
@pytest.mark.parametrize("family, device", [
    (4, "to-rp"), (6, "to-rp"), (4, "to-nearby"), (6, "to-nearby"), (4, "lo")])
def test_each_packet_arrives_once(net, new_group, family, device, ssm):
    r = net["r"]
    group, source = new_group(family, ssm), r.address(family)
    receivers = [join(net, host, group, source)
                 for host in ("viewer", "nearby")]
    sender = Sender(r, group, source=source, device=device)
    assert_whole(sender, *receivers)
    account = verdict(r, sender, family)
    assert account["working"] and f"sending on {device}." in str(account)


@pytest.mark.parametrize("family, device", [
    (4, "to-red-far"), (6, "to-red-far"), (4, "red")])
def test_in_a_vrf(net, new_group, family, device):
    group = new_group(family, ssm=True)
    receivers = [join(net, host, group, RED[family])
                 for host in ("red-near", "red-far")]
    assert_whole(Sender(net["r"], group, source=RED[family], device=device),
                 *receivers)


@pytest.mark.parametrize("device", ["lo", "red"])
def test_ipv6_cannot_be_sent_on_a_loopback(net, new_group, device):
    source = RED[6] if device == "red" else net["r"].address(6)
    with pytest.raises(OSError) as refusal:
        Sender(net["r"], new_group(6), source=source, device=device)
    assert refusal.value.errno == errno.ENETUNREACH


def test_a_flow_follows_its_program(net, new_group, family):
    r = net["r"]
    group, source = new_group(family, ssm=True), r.address(family)
    receiver = join(net, "viewer", group, source)
    r.tune(f"{ip_word(family)} pim keep-alive-timer 2")
    sender = Sender(r, group, source=source, device="to-rp")
    wait_for_delivery(sender, receiver)
    sender.stop()
    # This outlasts the keepalive period.
    sender = Sender(r, group, source=source, device="to-nearby")
    wait_for_delivery(sender, receiver, count=75)
    r.tune(f"no {ip_word(family)} pim keep-alive-timer")


def test_the_loopback_needs_no_pim_and_is_left_clean(net, new_group):
    r = net["r"]
    assert "bpf" in r.run("tc", "filter", "show", "dev", "lo", "ingress")
    r.tune("interface lo", "no ip pim", "no ipv6 pim")
    assert "clsact" not in r.run("tc", "qdisc", "show", "dev", "lo")
    for family in net.families:
        group, source = new_group(family), r.address(family)
        receiver = join(net, "viewer", group, source)
        assert_whole(Sender(r, group, source=source, device="to-rp"), receiver)


def test_a_restart_removes_only_its_own_qdisc(net):
    r = net["r"]
    pimd = r.daemons["pimd"]

    def is_up(vrf, device):
        table = r.json(f"show ip pim vrf {vrf} interface json")
        return table.get(device, {}).get("state") == "up"

    pimd.stop()
    r.run("tc", "qdisc", "add", "dev", "lo", "clsact")
    for end in pimd.crash, pimd.stop:
        r.start()
        wait_for("both", lambda: is_up("default", "lo")
                 and is_up("red", "red"))
        assert "bpf" in r.run("tc", "filter", "show", "dev", "lo", "ingress")
        end()
    assert not r.run("tc", "filter", "show", "dev", "lo", "ingress")
    assert "clsact" in r.run("tc", "qdisc", "show", "dev", "lo")
    assert "clsact" not in r.run("tc", "qdisc", "show", "dev", "red")
