# SPDX-License-Identifier: GPL-2.0-or-later
"""After churn, and with their tables full, the daemons free all as they exit.

They run under ASan. libfrr's accounts show what LeakSanitizer would excuse for
being still reachable.
"""

import contextlib
import dataclasses
import re
import struct

import pytest

from checks import project
from flooding import Speaker, allocations, encoded
from membership_rig import ALLOW, BLOCK, TO_EX, TO_IN
from msdp_peer import Session, configure, packet, source_active, wait_state
from netlab import OURS, Daemon, Network, wait_for, wire

BOOTSTRAP = 4
ROUNDS = 4


@pytest.fixture(scope="session")
def programs(top):
    """Mostly a matter of linking, as other layers compile the same files."""
    with contextlib.chdir(top):
        project.build_sanitized("pimd-ext/pimd", "msdpd/msdpd")
    return dataclasses.replace(OURS, pimd=project.SANITIZED / "pimd-ext/pimd",
                               msdpd=project.SANITIZED / "msdpd/msdpd")


@pytest.fixture
def sanitized(programs, namespaces, monkeypatch):
    for name in "pimd", "msdpd":
        monkeypatch.setitem(Daemon.environments, name, {
            **Daemon.environments.get(name, {}),
            "LSAN_OPTIONS": "log_threads=1"})
    return programs


def assert_exits_clean(daemon):
    for line in "configure terminal", "debug memstats-at-exit", "end":
        daemon.command(line)
    daemon.stop()
    log = daemon.log()
    assert "Processing thread" in log, "LeakSanitizer did not run"
    assert "Sanitizer" not in log and "runtime error" not in log, log
    accounts = dict(re.findall(
        r"allocations in memory group (.*)\n((?:.*memstats:.*\n)*)", log))
    # The log outlives the report, which shows that we can read one.
    assert accounts["logging subsystem"] and not accounts["frr-mcast"]


def churn_pim(speaker, number):
    sources = speaker.sources(40, 20 * number)
    rp = speaker.host.address(speaker.family)
    group = f"239.1.1.{number}" if speaker.family == 4 else f"ff0e::1{number}"
    speaker.hello(holdtime=0)
    speaker.hello(generation=number)
    speaker.join_prune(sources)
    speaker.join_prune(prunes=sources[:10])
    speaker.send(BOOTSTRAP, b"".join([
        struct.pack("!HBB", number, 30, 64), encoded(rp),
        encoded(group, 0), struct.pack("!BB2x", 1, 1),
        encoded(sources[0]), struct.pack("!HBx", 900, 0)]))
    speaker.send(wire.ASSERT, encoded(speaker.ssm_group, 0)
                 + encoded(sources[-1]) + bytes(8))
    speaker.send(wire.JOIN_PRUNE, b"truncated")
    speaker.wait_for_route(sources[-1])


def churn_hosts(speaker, number):
    group, sources = f"239.2.1.{number}", speaker.sources(10, number)
    speaker.report(TO_EX, group, sources[:3])
    speaker.report(ALLOW, speaker.ssm_group, sources)
    speaker.report(BLOCK, speaker.ssm_group, sources[:5])
    speaker.report(TO_IN, f"239.2.1.{number - 1}")
    speaker.register(sources[5], group)
    speaker.wait_for_route(sources[5], group)


def test_pimd(sanitized):
    with Network(families=(4, 6)) as net:
        host, router = net.host("h"), net.router("r", suite=sanitized)
        net.link(host, router)
        router.config = (
            "interface to-h\n ip pim\n ip igmp\n ip igmp explicit-tracking\n"
            " ip pim drpriority 9\n ipv6 pim\n ipv6 mld\nexit\n"
            f"ip pim rp {router[host].address()} 239.2.0.0/16\n")
        net.start(wait=False)
        pimd = router.daemons["pimd"]
        speakers = [Speaker(host, router, family) for family in (4, 6)]

        for number in range(1, ROUNDS + 1):
            router.tune("interface to-h", "no ipv6 pim", "ipv6 pim",
                        f"ipv6 mld join ff0e::{number}",
                        f"ip igmp static-group 239.3.0.{number}")
            router.ip(f"address add 10.9.{number}.1/24 dev to-h")
            if number == 2:
                router.daemons["zebra"].kill()
                router.daemons["zebra"].start()
            for speaker in speakers:
                speaker.meet()
                churn_pim(speaker, number)
            churn_hosts(speakers[0], number)
        for what in ("ip mroute", "ipv6 pim upstream json", "ip pim bsr",
                     "ip igmp sources", "running-config",
                     "yang operational-data /ietf-routing:routing"):
            router.show(f"show {what}")

        for kind in "PIM source", "PIM neighbor", "PIM Bootstrap message":
            wait_for(kind, lambda: allocations(pimd, kind))
        assert_exits_clean(pimd)


def churn_msdp(session, number):
    groups = [f"239.1.{number}.{n}" for n in range(100)]
    session.announce(groups)
    session.announce(groups, rp=f"203.0.113.{number}")
    session.socket.sendall(source_active(
        session.address, groups[:1], data=packet("192.0.2.1", groups[0], 9)))


def test_msdpd(sanitized):
    with Network() as net:
        low, other = net.host("low"), net.host("other")
        router = net.router("r", suite=sanitized, daemons=["msdpd"])
        net.chain(low, router, other)
        net.start()
        msdpd = router.daemons["msdpd"]

        def dial(host):
            local = router[host].address()
            configure(router, f"ip msdp peer {host.address()} source {local}")
            wait_state(router, host.address(), "listen")
            wait_for("the port", lambda: ":027F 00000000:0000 0A"
                     in router.proc_net("tcp"))
            return Session.dial(host, local)

        reader = dial(other)
        for number in range(ROUNDS):
            session = dial(low)
            churn_msdp(session, number)
            while f"239.1.{number}.99" not in reader.groups(1):
                continue
            if number == ROUNDS - 1:
                break
            session.socket.sendall(b"\1\0\2")
            session.wait_closed()
            if number % 2:
                configure(router, f"no ip msdp peer {low.address()}")
        for what in ("ip msdp sa detail", "ip msdp peer json",
                     "ip msdp rejected-sa", "running-config",
                     "yang operational-data /ietf-routing:routing"):
            router.show(f"show {what}", "msdpd")

        assert allocations(msdpd, "MSDP tracked RP")
        assert_exits_clean(msdpd)
