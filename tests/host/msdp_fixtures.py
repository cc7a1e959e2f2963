# SPDX-License-Identifier: GPL-2.0-or-later
"""One msdpd with no pimd, between hosts from which tests peer with it.

    low 10.0.1.1 -- 10.0.1.2 relay 10.0.2.2 -- 10.0.2.3 high
                            10.0.3.2 -- 10.0.3.4 third

So the relay listens for low, and connects to high and third.
"""

import pytest

from msdp_peer import PORT, Listener, Session, configure, wait_state
from netlab import Network, wait_for
from pim_model import Model
from probe import Probe

LOW, HIGH, THIRD = "10.0.1.1", "10.0.2.3", "10.0.3.4"
TO_LOW, TO_HIGH, TO_THIRD = "10.0.1.2", "10.0.2.2", "10.0.3.2"


class MsdpModel(Model):
    def __init__(self, top, ietf):
        super().__init__(top, ietf, ours="msdp", features={
            "ietf-msdp": "*", "ietf-interfaces": "",
            "ietf-key-chain": "independent-send-accept-lifetime"})

    def leaves(self, config):
        return super().leaves(
            config, "/ietf-routing:routing/control-plane-protocols"
                    "/control-plane-protocol/ietf-msdp:msdp")


class Star:
    def __init__(self, net):
        self.low = net.host("low")
        self.relay = net.router("relay", daemons=["msdpd"])
        self.high, self.third = net.host("high"), net.host("third")
        for host in self.low, self.high, self.third:
            net.link(self.relay, host)
        self.msdpd = self.relay.daemons["msdpd"]
        self.probe = Probe(self.msdpd)

    def configure(self, *lines):
        configure(self.relay, *lines)

    def is_listening(self):
        return f":{PORT:04X} 00000000:0000 0A" in self.relay.proc_net("tcp")

    def dial(self, **options):
        wait_state(self.relay, LOW, "listen")
        session = Session.dial(self.low, TO_LOW, **options)
        assert session.message() == (4, b"")
        return session

    def peer_with(self, *hosts):
        """Configure these as peers, and return their ends of the sessions."""
        sessions = []
        for host in hosts:
            listener = None if host is self.low else Listener(host)
            self.configure(f"ip msdp peer {host.address()} "
                           f"source {self.relay[host].address()}")
            sessions.append(listener.accept() if listener else self.dial())
            wait_state(self.relay, host.address(), "established")
        return sessions


@pytest.fixture(scope="module")
def running_star(namespaces):
    with Network() as net:
        star = Star(net)
        net.start()
        yield star


@pytest.fixture
def star(running_star):
    """Each test begins with no configuration."""
    running_star.probe.commit({})
    # msdpd closes its port a moment after the last peer has gone.
    wait_for("the port to close", lambda: not running_star.is_listening())
    return running_star
