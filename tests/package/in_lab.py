# SPDX-License-Identifier: GPL-2.0-or-later
"""A Debian system under systemd routes a stream; test_streams.py runs these.

    source - far ==MSDP== router - viewer

far runs FRR's pimd.  Each is the RP of its own domain, so the stream needs
both pimd and msdpd on the router.
"""

import contextlib
import subprocess

from debian_root import SLOW
from frr_host import AfterMakeInstall, ForPackage
from netlab import FRR, Network, Receiver, Sender, wait_for, wait_for_delivery

# The lab has no static routes to these addresses.
OSPF_ONLY = "198.51.100."


def configure(router, peer):
    here, there = router[peer].address(), peer[router].address()
    router.config = (f"ip pim rp {here} 224.0.0.0/4\n"
                     f"ip msdp peer {there} source {here}\n")
    for name in router.interfaces:
        router.config += (f"interface {name}\n ip pim\n ip pim hello 1 100\n"
                          " ip igmp\nexit\n")


def add_ospf(router, peer):
    router.config += f"""\
interface lo
 ip address {OSPF_ONLY}{router.number}/32
 ip ospf area 0
exit
interface {router[peer].name}
 ip ospf area 0
 ip ospf network point-to-point
 ip ospf hello-interval 1
 ip ospf dead-interval 300
exit
router ospf
 ospf router-id {router.address()}
 capability opaque
 graceful-restart
 graceful-restart helper enable
exit
"""


@contextlib.contextmanager
def keeping_ospf_routes(*routers):
    monitors = []
    for router in routers:
        wait_for(f"{router}'s route from OSPF", lambda: OSPF_ONLY in router.ip(
            "route show proto ospf"), SLOW)
        with router.entered():
            monitors.append(subprocess.Popen(
                ["ip", "monitor", "route"], stdout=subprocess.PIPE, text=True))
    yield
    for router, monitor in zip(routers, monitors):
        monitor.terminate()
        assert f"Deleted {OSPF_ONLY}" not in monitor.communicate()[0], router


class Scene:
    def __init__(self, net, host):
        self.net, self.host = net, host
        self.streams = []

    def add_stream(self):
        """A new one, which only daemons at work can deliver."""
        group = f"239.1.1.{len(self.streams) + 1}"
        receiver = Receiver(self.net["viewer"], group)
        self.streams.append((Sender(self.net["source"], group, rate=10),
                             receiver))
        wait_for_delivery(*self.streams[-1], count=5, timeout=SLOW)

    @contextlib.contextmanager
    def losing_nothing(self):
        sender, receiver = self.streams[-1]
        first = sender.sent
        yield
        self.add_stream()
        tally = receiver.tally(sender, range(first, sender.sent - 10))
        assert tally.perfect, tally

    def is_in_service(self, daemon):
        cgroup = self.host / f"proc/{self.host.pid(daemon)}/cgroup"
        return cgroup.read_text().endswith("/frr.service\n")


@contextlib.contextmanager
def scene_with(kind, folder, ospf=False):
    with Network() as net:
        far = net.router("far", suite=FRR,
                         daemons=["pimd", "ospfd"] if ospf else ["pimd"])
        router = net.router("router")
        net.chain(net.host("source"), far, router, net.host("viewer"))
        configure(router, far)
        configure(far, router)
        if ospf:
            add_ospf(router, far)
            add_ospf(far, router)
        # It has the lower address, so it is the one that connects.
        far.config = "ip msdp timers 30 75 1\n" + far.config
        net.build()
        far.start()
        with router.entered():
            host = kind(folder, network="caller", init="systemd")
        with host:
            host.write("etc/frr/frr.conf", router.config)
            # Or it would take a slow start for a failed one.
            host.enable(watchfrr_options="--interval 15 --restart-timeout 120")
            wait_for("systemd", (host / "run/systemd/private").exists, SLOW)
            try:
                yield Scene(net, host)
            except Exception:
                print(host.run("journalctl --no-pager --lines=100"))
                raise


def test_package_takes_over_and_hands_back(tmp_path):
    with scene_with(ForPackage, tmp_path) as scene:
        host = scene.host
        host.enable(pimd="yes")
        host.run("systemctl start frr")
        scene.add_stream()
        zebra = host.pid("zebra")

        assert "frr-mcast:" not in host.install()
        assert host.runs_our_pimd()
        assert scene.is_in_service("pimd") and scene.is_in_service("msdpd")
        scene.add_stream()

        assert "frr-mcast:" not in host.remove()
        assert not host.runs_our_pimd() and scene.is_in_service("pimd")
        scene.add_stream()
        assert host.pid("zebra") == zebra
        host.run("systemctl is-active frr")


def test_upgrade_and_crash_lose_nothing(tmp_path):
    with scene_with(ForPackage, tmp_path) as scene:
        host = scene.host
        host.install()
        host.enable(pimd="yes", msdpd="yes")
        host.run("systemctl start frr")
        scene.add_stream()

        old = {name: host.pid(name) for name in ("pimd", "msdpd")}
        with scene.losing_nothing():
            host.run("kill -KILL {pimd} {msdpd}".format(**old))
            for name, pid in old.items():
                host.wait_for_restart(name, pid)

        old = {name: host.pid(name) for name in old}
        with scene.losing_nothing():
            assert "frr-mcast:" not in host.install()
            assert all(host.pid(name) not in (None, old[name]) for name in old)

        # watchfrr answers zebra's death by restarting every daemon.
        pimd = host.pid("pimd")
        with scene.losing_nothing():
            host.run(f"kill -KILL {host.pid('zebra')}")
            host.wait_for_restart("pimd", pimd)

        host.run("systemctl stop frr")
        assert not scene.net["router"].kernel_interfaces()
        assert not scene.net["router"].kernel_routes()


def test_a_prepared_restart_of_the_service_loses_nothing(tmp_path):
    with scene_with(ForPackage, tmp_path, ospf=True) as scene:
        host, router = scene.host, scene.net["router"]
        host.install()
        host.enable(pimd="yes", ospfd="yes", zebra_options="-K 60 --retain")
        host.run("systemctl start frr")
        scene.add_stream()

        pimd = host.pid("pimd")
        with (keeping_ospf_routes(router, scene.net["far"]),
              scene.losing_nothing()):
            host.vtysh("graceful-restart prepare ip ospf",
                       "graceful-restart prepare")
            host.run("systemctl restart frr")
            wait_for("ospfd's route to return", lambda: "O>*" in host.vtysh(
                "show ip route ospf"), SLOW)
        assert host.pid("pimd") != pimd
        assert scene.is_in_service("mroute-keeper")
        wait_for("the last keeper's scope to end", lambda: not host.run(
            "systemctl list-units --all --no-legend 'run-*.scope'"))

        # The refusal has to come back from within the unit.
        host.vtysh("configure", "graceful-restart pim disable")
        assert "switched off" in host.run("frr-mcast-service restart")

        host.run("systemctl stop frr")
        assert not router.kernel_interfaces() and not router.kernel_routes()


def test_make_install_routes_and_reloads(tmp_path):
    with scene_with(AfterMakeInstall, tmp_path) as scene:
        scene.host.install()
        scene.host.enable(pimd="yes", msdpd="yes")
        scene.host.run("systemctl start frr")
        assert scene.host.runs_our_pimd()
        scene.add_stream()
        with scene.losing_nothing():
            scene.host.run("systemctl reload frr")
