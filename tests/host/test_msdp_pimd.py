# SPDX-License-Identifier: GPL-2.0-or-later
"""msdpd and pimd on one RP, meeting through Debian's zebra.

    site 10.0.1.1 -- rp -- 10.0.2.3 far

site is a receiver and a first hop that registers; far is an MSDP peer.
"""

import itertools
import socket
import struct

import pytest

from msdp_fixtures import MsdpModel
from msdp_peer import (SOURCE, Listener, configure, msdp_of, packet,
                       rejection, tree, wait_state)
from netlab import Network, Receiver, wait_for, wire
from pim_model import leaves_in

RP, FAR, LOCAL = "10.255.0.2", "10.0.2.3", "10.0.1.77"


@pytest.fixture(scope="module")
def net(namespaces):
    with Network() as net:
        site = net.host("site")
        rp = net.router("rp", "interface to-site\n"
                        " ip igmp query-max-response-time 10\nexit\n"
                        "ip msdp timers 60 75 1\n"
                        f"ip msdp peer {FAR} source auto\n",
                        daemons=["pimd", "msdpd"])
        net.chain(site, rp, net.host("far"))
        net.enable_pim(rp)
        net.start()
        rp.ip(f"route add 192.0.2.0/24 via {FAR}")
        yield net


@pytest.fixture
def listener(net):
    return Listener(net["far"])


@pytest.fixture
def far(net, listener):
    session = listener.accept()
    wait_state(net["rp"], FAR, "established")
    return session


def register(net, group, source=LOCAL):
    site = net["site"].interface
    wire.inject(site, RP, socket.IPPROTO_PIM, wire.pim(
        site, 4, wire.REGISTER, bytes(4) + packet(source, group, 9)))


def wait_for_entry(far, entry):
    """Entries of earlier tests may come first."""
    while entry not in far.entries(1):
        pass


def wait_for_join(rp, group, joined=True):
    def is_joined():
        entry = rp.json("show ip pim upstream json").get(group, {}).get(SOURCE)
        return bool(entry) and entry["joinState"] == "Joined"
    wait_for(f"({SOURCE}, {group}) to be joined: {joined}",
             lambda: is_joined() == joined)


def test_the_rp_joins_while_it_has_both_the_sa_and_a_receiver(net, far):
    rp, early, late = net["rp"], "239.1.0.1", "239.1.0.2"
    receiver = Receiver(net["site"], early)
    rp.wait_for_route(early)
    far.announce([early, late])
    wait_for_join(rp, early)
    wait_for_join(rp, late, False)

    Receiver(net["site"], late)
    wait_for_join(rp, late)
    assert rp.json("show ip msdp sa json")[late][SOURCE]["sptSetup"] == "yes"

    receiver.leave()
    wait_for_join(rp, early, False)
    rp.show(f"clear ip msdp sa group {late}")
    wait_for_join(rp, late, False)


def test_a_register_becomes_an_sa_with_its_packet(net, far):
    register(net, "239.2.0.1")
    while len(value := far.message()[1]) != 5 + 12 + 20:
        pass
    assert struct.unpack("!B4s4x4s4s", value[:17]) == (
        1, *map(socket.inet_aton, (RP, "239.2.0.1", LOCAL)))
    assert value[-8:] == packet(LOCAL, "239.2.0.1", 9)[-8:]


def test_the_originating_rp_follows_its_interface(net, far):
    rp, group = net["rp"], "239.3.0.1"
    register(net, group)
    wait_for_entry(far, (RP, LOCAL, group))

    rp.ip("link add name identity up type veth peer name unused",
          "address add 10.9.0.1/32 dev identity")
    configure(rp, "ip msdp originator-id interface identity")
    wait_for_entry(far, ("10.9.0.1", LOCAL, group))
    rp.ip("address add 10.9.0.2/32 dev identity",
          "address del 10.9.0.1/32 dev identity")
    wait_for_entry(far, ("10.9.0.2", LOCAL, group))
    configure(rp, "no ip msdp originator-id")
    wait_for_entry(far, (RP, LOCAL, group))


def test_commands_for_both_daemons_are_printed_once(net):
    rp = net["rp"]
    lines = ["ip pim ssm prefix-list ssm", " ip multicast boundary oil scope"]
    rp.configure(lines[0], "interface to-far", lines[1])
    for text in (rp.vtysh("show running-config"),
                 rp.show("show running-config", "pimd"),
                 rp.show("show running-config", "msdpd")):
        assert [text.splitlines().count(line) for line in lines] == [1, 1]
    rp.configure(f"no {lines[0]}", "interface to-far", f"no{lines[1]}")
    assert not set(lines) & set(rp.vtysh("show running-config").splitlines())


def test_every_state_leaf_is_live_and_valid(net, far, top, configured,
                                            tmp_path):
    rp, down, unusable = net["rp"], "10.0.2.99", "10.0.2.98"
    configure(rp, "ip msdp source-sa-limit 1",
              f"ip msdp peer {down} source auto",
              f"ip msdp peer {unusable} source interface absent")
    far.announce(["239.4.0.1"], source="192.0.2.4")
    for group in "239.4.0.2", "239.4.0.3":
        register(net, group, "10.0.1.78")
    rejection(rp, "local", "239.4.0.3")

    second = Listener(net["site"])
    configure(rp, "ip msdp peer 10.0.1.200 source auto")
    net["site"].ip("address add 10.0.1.200/24 dev to-rp")
    second.accept().announce(["239.4.0.4"], rp=FAR)
    rejection(rp, "10.0.1.200", "239.4.0.4")
    rp.show("clear ip msdp peer 10.0.1.200")

    state = tree(rp, "/ietf-routing:routing")
    model = MsdpModel(top, configured("IETF_YANG"))
    model.check("get", state, tmp_path)
    assert model.leaves(config=False) - leaves_in(msdp_of(state)) == set()
    configure(rp, "no ip msdp source-sa-limit",
              *(f"no ip msdp peer {address}"
                for address in (down, unusable, "10.0.1.200")))


ORDERS = [order for count in (1, 2, 3) for order
          in itertools.permutations(["msdpd", "pimd", "zebra"], count)]


@pytest.mark.parametrize("order", ORDERS, ids="-".join)
def test_the_exchange_resumes_after_crashes(net, listener, far, order):
    """These daemons die, and return in this order."""
    rp = net["rp"]
    remote, local, new_remote, new_local = (
        f"239.5.{ORDERS.index(order)}.{number}" for number in range(1, 5))
    Receiver(net["site"], remote)
    far.announce([remote])
    register(net, local)
    wait_for_join(rp, remote)
    wait_for_entry(far, (RP, LOCAL, local))

    for name in order:
        rp.daemons[name].kill()
    for name in order:
        rp.daemons[name].start()
    rp.load()
    if "msdpd" in order:
        far = listener.accept()
        if "pimd" in order:
            far.announce([remote])
        else:
            wait_for_entry(far, (RP, LOCAL, local))
    wait_for_join(rp, remote)

    Receiver(net["site"], new_remote)
    far.announce([new_remote])
    wait_for_join(rp, new_remote)
    register(net, new_local)
    wait_for_entry(far, (RP, LOCAL, new_local))
