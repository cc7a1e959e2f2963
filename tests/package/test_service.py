# SPDX-License-Identifier: GPL-2.0-or-later
"""Installing and removing, under FRR's own service script.

These run on the host's kernel, and so forward nothing; see test_streams.py.
"""

import shutil

import pytest

from debian_root import product
from frr_host import FRRINIT, VTYSH, AfterMakeInstall, ForPackage
from netlab import CommandError, wait_for

RP = "ip pim rp 192.0.2.1 224.0.0.0/4"
PEER = "ip msdp peer 192.0.2.2 source 192.0.2.1"
RP6 = "ipv6 pim rp 2001:db8::1 ff00::/8"
CONFIG = f"""\
{RP}
{PEER}
interface lo
 ip address 192.0.2.1/32
 ip pim
exit
router ospf
 network 192.0.2.0/24 area 0
exit
"""

# watchfrr counts its first start as a restart, and would wait a minute.
EAGER = "--min-restart-interval 1 --max-restart-interval 1"

either_way = pytest.mark.parametrize("host", [ForPackage, AfterMakeInstall],
                                     indirect=True)


@pytest.fixture
def host(request, tmp_path, fake_mroute):
    with getattr(request, "param", ForPackage)(tmp_path) as host:
        shutil.copy(fake_mroute["LD_PRELOAD"], host / "usr/lib/fake.so")
        (host / "etc/ld.so.preload").write_text("/usr/lib/fake.so\n")
        host.run("ip link set lo up; install -d -o frr -g frr /run/frr")
        host.write("etc/frr/frr.conf", CONFIG)
        yield host


def start(host, **daemons):
    host.enable(**daemons)
    return host.run(f"{FRRINIT} start")


def stop(host):
    host.run(f"{FRRINIT} stop")
    wait_for("every process of user frr to end", lambda: "frr" not in host.run(
        "stat --format=%U /proc/[0-9]* || true").split(), 10)


def system_files(host):
    return host.run("""
        dpkg-divert --list | sort
        find /etc /usr/bin /usr/sbin /usr/lib/frr /usr/lib/*/frr* \\
            /usr/share/yang /usr/share/frr* /usr/share/man/man8 \\
            -printf '%p %y %M %u %g %l\\n' -type f -exec md5sum {} + |
            sort || true""").splitlines()


@either_way
def test_removal_restores_every_file(host):
    before = system_files(host)
    host.install()
    host.install()
    assert system_files(host) != before
    assert not host.pid("watchfrr")
    host.remove()
    assert system_files(host) == before


@either_way
def test_frr_can_be_upgraded_underneath(host):
    host.install()
    with host.services_forbidden():
        host.run(f"dpkg --install {product('debs')}/frr_*.deb")
    start(host, pimd="yes")
    assert host.runs_our_pimd()
    host.remove()
    assert "/usr/lib/frr/" not in host.run("dpkg --verify frr || true")


@either_way
def test_taking_over_and_handing_back(host):
    """The steps of docs/migrating.md, with /etc/frr/daemons left as it is."""
    start(host, pimd="yes", ospfd="yes")
    host.wait_for_config(RP, PEER, "router ospf")
    host.vtysh("write memory")
    others = host.pid("zebra"), host.pid("ospfd")
    unsaved = "ip route 198.51.100.0/24 blackhole"
    host.vtysh("configure", unsaved)

    assert "frr-mcast:" not in host.install()
    host.wait_for_config(RP, PEER, unsaved)
    assert host.runs_our_pimd()
    assert host.msdp_peers() == {"192.0.2.2"}
    assert "msdpd" in host.vtysh("show watchfrr")

    # It is watchfrr that writes the file, with whatever /usr/bin/vtysh is.
    host.vtysh("write memory")
    assert PEER in (host / "etc/frr/frr.conf").read_text()
    host.vtysh("configure", unsaved := unsaved.replace("/24", "/25"))

    assert "frr-mcast:" not in host.remove()
    host.wait_for_config(RP, PEER, unsaved)
    assert not host.runs_our_pimd()
    assert host.msdp_peers() == {"192.0.2.2"}
    assert "msdpd" not in host.vtysh("show watchfrr")
    assert "msdpd" not in host.run("cat /proc/[0-9]*/comm || true")
    assert (host.pid("zebra"), host.pid("ospfd")) == others


@either_way
def test_start_reload_and_stop(host):
    host.install()
    start(host, pimd="yes", msdpd="yes",
          pimd_options="-A 127.0.0.1 -M grpc:50051",
          msdpd_options="-A 127.0.0.1 -M grpc:50052")
    host.wait_for_config(RP, PEER)
    assert "Status of msdpd: running" in host.run(f"{FRRINIT} status")
    for port in 50051, 50052:
        assert host.run(f"ss -Hltn sport = {port}")

    pids = host.pid("pimd"), host.pid("msdpd")
    host.write("etc/frr/frr.conf",
               f"{RP6}\n{PEER.replace('192.0.2.2', '192.0.2.3')}\n")
    host.run(f"{FRRINIT} reload")
    assert host.msdp_peers() == {"192.0.2.3"}
    shown = host.vtysh("show running-config")
    assert RP6 in shown and RP not in shown
    assert (host.pid("pimd"), host.pid("msdpd")) == pids

    host.enable(msdpd="no")
    assert "msdpd is off" in host.run(f"{FRRINIT} reload || true")
    assert not host.pid("msdpd")

    stop(host)


def test_watchfrr_restarts_them_with_their_configuration(host):
    host.install()
    start(host, pimd="yes")
    host.wait_for_config(RP, PEER)
    assert "127.0.0.1:2639" in host.run("ss -Hltn sport = 2639")
    pids = {name: host.pid(name) for name in ("pimd", "msdpd")}
    host.run("kill -KILL {pimd} {msdpd}".format(**pids))
    for name, pid in pids.items():
        host.wait_for_restart(name, pid)
    host.wait_for_config(RP, PEER)

    # A stop just after a crash leaves nothing to hold the kernel's entries.
    host.run(f"kill -KILL {host.pid('pimd')}")
    stop(host)


def test_pim6d_gives_way_to_pimd(host):
    # Debian has none, so FRR's ripngd plays one that its user has built.
    (host / "usr/lib/frr/pim6d").write_text(
        "#!/bin/sh\nexec /usr/lib/frr/ripngd -d -i /run/frr/pim6d.pid\n")
    host.run("chmod +x /usr/lib/frr/pim6d; "
             "ln -s ripngd.vty /run/frr/pim6d.vty")
    host.write("etc/frr/frr.conf", f"{RP6}\n")
    start(host, pim6d="yes")
    assert host.pid("pim6d") and not host.pid("pimd")

    host.install()
    host.wait_for_config(RP6)
    assert host.runs_our_pimd() and not host.pid("pim6d")
    said = host.remove()
    assert "does not route IPv6" in said and "set pimd=yes" in said


def test_a_file_for_each_daemon_holds_the_change_back(host):
    host.run("rm /etc/frr/frr.conf; : >/etc/frr/vtysh.conf")
    host.write("etc/frr/pimd.conf", f"{RP}\n{PEER}\n")
    start(host, pimd="yes")
    old = host.pid("pimd")

    assert 'move the "ip msdp" lines' in host.install()
    assert host.pid("pimd") == old

    host.write("etc/frr/pimd.conf", f"{RP}\n")
    host.write("etc/frr/msdpd.conf", f"{PEER}\n")
    for name in "pimd", "msdpd":
        host.run(f"/usr/lib/frr/{name} -C -f /etc/frr/{name}.conf")
    assert host.run("frr-mcast-service restart") == ""
    host.wait_for_config(RP, PEER)
    assert host.runs_our_pimd()
    assert "move the lines of /etc/frr/msdpd.conf" in host.remove()


def test_removal_names_the_lines_that_frr_lacks(host):
    host.install()
    host.enable(pimd="yes")
    line = "ip pim bsr candidate-bsr source address 192.0.2.1"
    host.write("etc/frr/frr.conf", f"{CONFIG}{line}\n")
    assert line in host.remove()


def test_neither_removal_nor_installation_shows_a_password(host):
    host.enable(pimd="yes")
    host.write("etc/frr/frr.conf", f"{CONFIG}ip msdp peer 192.0.2.2 password "
               "hunter2\nip msdp peer nobody password hunter2\n")
    for said in host.install(), host.remove():
        assert "nobody password" in said and "hunter2" not in said
    assert "192.0.2.2 password" in said


def test_apt_keeps_frr_back_while_the_package_is_there(host):
    def dist_upgrade(version):
        """What apt would do if its archive had only this frr."""
        host.write("srv/Packages", (
            f"Package: frr\nVersion: {version}\nFilename: frr.deb\nSize: 1\n"
            f"Architecture: {host.run('dpkg --print-architecture')}"))
        return host.run("apt-get -qq update; apt-get -s dist-upgrade")

    host.run("rm -f /etc/apt/sources.list.d/*")
    host.write("etc/apt/sources.list", "deb [trusted=yes] file:/srv ./\n")
    host.run("dpkg --remove frr-pythontools")
    host.install()
    plan = dist_upgrade("99.0-1")
    assert "Remv " not in plan and "Inst " not in plan
    plan = dist_upgrade(host.run("dpkg-query -Wf '${Version}' frr") + "+1")
    assert "Remv " not in plan and "Inst frr " in plan
    host.remove()
    assert "Inst frr " in dist_upgrade("99.0-1")


# Stands for a libfrr of another release, as far as lib/abi_check.c can tell.
NEWER_LIBFRR = r"""sed -i 's/8\.4\.4/8.4.9/g' \
    $(realpath /usr/lib/*/frr/libfrr.so.0)"""


@pytest.mark.parametrize("host", [AfterMakeInstall], indirect=True)
@pytest.mark.parametrize("mishap", [
    NEWER_LIBFRR,
    "rm -r /usr/local/{bin/vtysh,sbin/pimd,sbin/msdpd,share/frr-mcast}",
], ids=["newer-libfrr", "missing-files"])
def test_unicast_routing_starts_without_us(host, mishap):
    theirs = "/usr/lib/frr/original/vtysh"
    route = "ip route 198.51.100.0/24 blackhole"
    host.write("etc/frr/frr.conf", f"{RP6}\n{CONFIG}{route}\n")
    host.install()
    host.run(mishap)

    assert "pimd" in start(host, pimd="yes", ospfd="yes")
    host.wait_for_config("router ospf", route, vtysh=theirs)
    wait_for("the route", lambda: "198.51.100.0" in host.run("ip route"))
    with pytest.raises(CommandError, match="pimd cannot run"):
        host.run(f"{FRRINIT} status")

    host.remove()
    host.wait_for_config(RP, route)


def test_a_restart_spares_daemons_that_it_could_not_replace(host):
    host.install()
    start(host, pimd="yes")
    host.wait_for_config(RP, PEER)
    old = host.pid("pimd")
    host.run(NEWER_LIBFRR)
    with pytest.raises(CommandError, match="libfrr has version 8.4.9"):
        host.run("frr-mcast-service restart")
    assert host.pid("pimd") == old


def test_policy_defers_the_change_to_the_next_reload(host):
    start(host, pimd="yes")
    host.wait_for_config(RP, PEER)
    old = host.pid("pimd")
    with host.services_forbidden():
        # Debian does not restart FRR, so the running program has no file.
        host.run(f"dpkg --install {product('debs')}/frr_*.deb")
        assert "frr-mcast-service restart" in host.install()
    assert host.pid("pimd") == old

    host.run(f"{FRRINIT} reload")
    host.wait_for_config(RP, PEER)
    assert host.runs_our_pimd() and host.msdp_peers() == {"192.0.2.2"}


@pytest.mark.parametrize("victim", ["pimd", "zebra"])
def test_a_crash_does_not_make_half_of_a_deferred_change(host, victim):
    start(host, pimd="yes", watchfrr_options=EAGER)
    host.wait_for_config(RP, PEER)
    old = host.pid("pimd")
    with host.services_forbidden():
        host.install()

    host.run(f"kill -KILL {host.pid(victim)}")
    host.wait_for_restart("pimd", old)
    assert not host.runs_our_pimd() and not host.pid("msdpd")
    host.wait_for_config(RP, PEER)
    host.vtysh("write memory")
    assert PEER in (host / "etc/frr/frr.conf").read_text()

    assert host.run("frr-mcast-service restart") == ""
    host.wait_for_config(RP, PEER)
    assert host.runs_our_pimd() and host.msdp_peers() == {"192.0.2.2"}


def test_an_upgrade_says_why_it_is_not_graceful(host):
    host.install()
    start(host, pimd="yes")
    host.wait_for_config(RP, PEER)
    host.vtysh("configure", "graceful-restart pim disable")
    old = host.pid("pimd")
    assert ("restart of pimd is not graceful, and may interrupt multicast: "
            "graceful restart is switched off") in host.install()
    assert host.pid("pimd") not in (None, old)


@pytest.mark.parametrize("daemon", ["pimd", "msdpd"])
def test_a_restart_fails_if_a_daemon_does_not_start(host, daemon):
    host.install()
    start(host, pimd="yes")
    host.wait_for_config(RP, PEER)
    host.enable(**{f"{daemon}_options": "--no-such-option"})
    with pytest.raises(CommandError, match=f" {daemon} of frr did not start"):
        host.run("frr-mcast-service restart")


@either_way
def test_a_restart_leaves_a_stopped_service_stopped(host):
    host.enable(pimd="yes")
    assert "is stopped" in host.install()
    with pytest.raises(CommandError, match="is stopped"):
        host.run("frr-mcast-service restart")
    assert not host.pid("watchfrr") and not host.pid("pimd")


def test_ospfd_cannot_prepare_without_zebra(host):
    """Which is why the service does not ask it to."""
    lines = " capability opaque\n graceful-restart\n"
    host.write("etc/frr/frr.conf", "log file /run/frr/log\n" + CONFIG.replace(
        "router ospf\n", f"router ospf\n{lines}"))
    host.install()
    start(host, ospfd="yes", watchfrr_options="--interval 3600")
    host.wait_for_config("capability opaque")
    zebra = host.pid("zebra")
    host.run(f"kill -KILL {zebra}")
    wait_for("zebra to end", lambda: not (host / f"proc/{zebra}").exists())
    host.vtysh("graceful-restart prepare ip ospf")
    wait_for("ospfd to refuse", lambda: "restart: not connected to zebra"
             in (host / "run/frr/log").read_text())


def test_a_pimd_started_by_hand_is_left_running(host):
    start(host)
    host.run("/usr/lib/frr/pimd -d")
    old = host.pid("pimd")
    assert "set pimd=yes" in host.install()
    assert old and host.pid("pimd") == old

    host.run(f"kill {old}")
    wait_for("pimd to end", lambda: not host.pid("pimd"))
    host.enable(pimd="yes")
    assert host.run("frr-mcast-service restart") == ""
    host.wait_for_config(RP, PEER)
    assert host.runs_our_pimd() and host.msdp_peers() == {"192.0.2.2"}


def test_daemons_outside_the_service_are_named(host):
    host.run("/usr/lib/frr/zebra -d; /usr/lib/frr/pimd -d")
    assert "restart them yourself" in host.install()
    host.run("/usr/lib/frr/watchfrr.sh restart pimd")
    assert host.runs_our_pimd()
    assert "stop them yourself" in host.remove()


def test_removal_while_the_daemons_are_down(host):
    host.install()
    start(host, pimd="yes", watchfrr_options="--interval 3600")
    host.wait_for_config(RP, PEER)
    keeper = wait_for("the keeper", lambda: host.pid("mroute-keeper"))
    host.run(f"kill -KILL {host.pid('pimd')} {host.pid('msdpd')}")

    assert "frr-mcast:" not in host.remove()
    assert not (host / f"proc/{keeper}").exists()
    host.wait_for_config(RP, PEER)
    assert "msdpd" not in host.vtysh("show watchfrr")


def test_pathspace(host):
    host.run("cp -a /etc/frr /tmp/blue; mv /tmp/blue /etc/frr")
    host.enable("etc/frr/blue", pimd="yes")
    host.run(f"{FRRINIT} start blue")
    for change, ours in (host.install, True), (host.remove, False):
        assert "frr-mcast:" not in change()
        host.wait_for_config(RP, PEER, vtysh=f"{VTYSH} -N blue")
        assert host.runs_our_pimd("blue/pimd") == ours
    assert not host.pid("watchfrr")


@pytest.mark.parametrize("host", [AfterMakeInstall], indirect=True)
def test_the_two_ways_exclude_each_other(host):
    package = f"dpkg --install {product('debs')}/frr-mcast_*.deb"
    host.install()
    before = system_files(host)
    with pytest.raises(CommandError, match="frr-mcast-service unlink"):
        host.run(package)
    assert system_files(host) == before

    host.remove()
    host.run(package)
    with pytest.raises(CommandError, match="needs no link"):
        host.install()
    with pytest.raises(CommandError, match="apt remove"):
        host.remove()
