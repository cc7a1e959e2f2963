# SPDX-License-Identifier: GPL-2.0-or-later
"""What the prompt and the log say of doubtful and of wrong settings."""

from pathlib import Path

import pytest

from netlab import Network

PEER = "ip msdp peer 10.0.0.9"
RP = {"ip": "10.0.0.1", "ipv6": "2001:db8::1"}
FAMILY = {"ip": "IPv4", "ipv6": "IPv6"}

PIM_POLICIES = [
    "pim rp {rp} prefix-list {}", "pim ssm prefix-list {}",
    "pim register-accept-list {}", "pim bsr rp-accept-list {}",
    "pim spt-switchover infinity-and-beyond prefix-list {}",
    "pim bsr candidate-rp source address {rp} prefix-list {}"]
PORT_POLICIES = [
    "pim allowed-neighbors prefix-list {}", "multicast boundary {}",
    "multicast boundary oil {}", "{members} group-policy {}",
    "{members} source-policy {}", "{members} ssm-map {}"]
MSDP_POLICIES = [
    "ip msdp sa-filter {} in", "ip msdp sa-filter {} out",
    PEER + " sa-filter {} in", PEER + " sa-filter {} out",
    PEER + " default-peer rp-policy {}", "ip pim ssm prefix-list {}"]


@pytest.fixture(scope="module")
def router(namespaces):
    with Network() as net:
        net.router("both", daemons=["pimd", "msdpd"])
        net.start()
        yield net["both"]


def warnings(output):
    return [line.removeprefix("% Warning: ") for line in output.splitlines()
            if line.startswith("% Warning: ")]


def say(router, *lines, daemon="pimd"):
    """Types the lines, and returns their warnings."""
    return warnings("".join(
        router.daemons[daemon].command(line)
        for line in ("configure terminal", *lines, "end")))


def undefined(name, ip="ip"):
    return (f"Policy {name} denies everything, because no {FAMILY[ip]} ACL, "
            "access-list or prefix-list has that name")


@pytest.mark.parametrize("ip", ["ip", "ipv6"])
@pytest.mark.parametrize("block", ["", "vrf absent", "interface absent"])
def test_each_policy_of_pimd_must_be_defined(router, ip, block):
    lines = PORT_POLICIES if "interface" in block else PIM_POLICIES + [
        "pim embedded-rp group-list {}"] * (ip == "ipv6")
    for line in lines:
        line = f"{ip} " + line.format(
            "typo%s", rp=RP[ip], members="igmp" if ip == "ip" else "mld")
        assert say(router, block, line) == [undefined("typo%s", ip)], line
        assert line in router.show("show running-config")
        assert not say(router, block, f"no {line}")


def test_each_policy_of_msdpd_must_be_defined(router):
    for block, line in (*((block, line) for block in ("", "vrf absent")
                          for line in MSDP_POLICIES),
                        ("interface e", "ip multicast boundary {}"),
                        ("interface e", "ip multicast boundary oil {}")):
        line = line.format("typo")
        assert say(router, block, line, daemon="msdpd") == [undefined("typo")]
        assert not say(router, block, f"no {line}", daemon="msdpd")


def test_a_warning_comes_when_it_is_news(router):
    use = "ip igmp group-policy tv"
    assert say(router, "interface a", use) == [undefined("tv")]
    assert not say(router, "interface a", "ip igmp immediate-leave")
    assert say(router, "interface b", use) == [undefined("tv")]
    assert not say(router, "ipv6 prefix-list tv permit ff00::/8")
    assert not say(router, "ip prefix-list tv permit 239.0.0.0/8")
    assert not say(router, "interface c", use)
    assert say(router, "no ip prefix-list tv") == [undefined("tv")]


def test_vtysh_shows_warnings_and_succeeds(router, tmp_path):
    assert warnings(router.configure("ip pim register-accept-list one")) == [
        undefined("one")]
    path = tmp_path / "lines"
    path.write_text("ip pim bsr rp-accept-list two\n"
                    "ip msdp sa-filter three in\n"
                    "ip msdp sa-filter later out\n"
                    "access-list later permit any\n")
    output = router.run(*router.vtysh_command("-f", str(path)))
    assert sorted(warnings(output)) == [undefined("three"), undefined("two")]


def test_a_document_s_warning_is_logged_with_its_place(lan):
    lan.probe.commit(lan.document({"interfaces": {"interface": [
        {"interface-name": "lan", "group-policy": "unseen"}]}}))
    [line] = [line for line in lan.router.daemons["pimd"].log().splitlines()
              if undefined("unseen", lan.ip) in line]
    assert line.endswith("[interface-name='lan']/group-policy)")
    assert not say(lan.router, f"{lan.words} watermark-warn 5")


def test_an_ssm_group_needs_a_source(lan):
    group, source = lan.ssm_group(), lan.source()

    def on_lan(line):
        return say(lan.router, "interface lan", f"{lan.words} {line}")

    def needs_source(command, group):
        return [f"{command} {group} on lan forwards nothing: the group is in "
                "the SSM range, so it needs a source"]

    assert not on_lan(f"static-group {group} {source}")
    assert not on_lan(f"static-group {lan.group()}")
    for command in "static-group", "join":
        assert on_lan(f"{command} {group}") == needs_source(command, group)

    # A map serves reports, and so a join, but no static group.
    lan.configure(f"no ~ join {group}", f"no ~ static-group {group}")
    lan.run(f"{lan.ip} prefix-list all permit any")
    assert not on_lan(f"ssm-map all {source}")
    assert not on_lan(f"join {group}")
    assert say(lan.router, f"{lan.ip} pim ssm prefix-list all") == (
        needs_source("static-group", lan.group()))


def test_a_response_time_must_fit_the_interval(lan):
    [text] = say(lan.router, "interface lan", f"{lan.words} query-interval 10")
    assert "on lan: the response time should be shorter" in text


@pytest.mark.parametrize("start", ["ip msdp", PEER])
def test_an_sa_limit_has_a_ceiling(router, start):
    assert not say(router, f"{start} sa-limit 2000000", daemon="msdpd")
    assert say(router, f"{start} sa-limit 2000001", daemon="msdpd") == [
        "sa-limit 2000001 is above the ceiling: no more than 2000000 SAs are "
        "learned"]


def test_a_key_chain_must_be_defined(router):
    assert say(router, f"{PEER} key-chain typo", daemon="msdpd") == [
        "Key chain typo is not defined, so a peer that needs it stays down"]


@pytest.mark.parametrize("space", ["\u00a0", "\u202f", "\u200b"])
@pytest.mark.parametrize("lines", [
    ["ip prefix-list {} permit any"], ["acl {} rule 1 accept"],
    ["interface {}", "ip multicast boundary oil {}"], ["key chain {}"],
    ["ip msdp mesh-group {} source 10.0.0.1"]])
def test_a_no_break_space_in_a_name(router, lines, space):
    name = f"{lines[0].split()[0][0]}{len(lines[0])}{space}"
    said = say(router, *(line.format(name) for line in lines), daemon="msdpd")
    assert (f'"{name}" has a no-break space, which counts as part of the name'
            in said)
    assert name in router.show("show running-config", "msdpd")


@pytest.mark.parametrize("lines", [[f"{PEER} password"],
                                   ["key chain c", "key 1", "key-string"]])
def test_a_no_break_space_in_a_secret(router, lines):
    said = router.configure(*lines[:-1], f"{lines[-1]} hunter2\u00a0")
    assert warnings(said) == [
        "A password or key has a no-break space, which counts as part of it"]
    assert "hunter2" not in said + router.daemons["msdpd"].log()


def test_a_description_may_have_one(router):
    assert not router.configure(f"{PEER} description 10\u00a0Gb/s",
                                "interface d", "description 10\u00a0Gb/s")


@pytest.mark.parametrize("block, line, cause", [
    ("", "ip pim keep-alive-timer 0", "0 is out of range (1-65535)"),
    ("vrf red", "ipv6 pim rp 2001:db8::1 priority 256 override",
     "256 is out of range (0-255)"),
    ("interface a", "ip pim drpriority -1", "-1 is out of range (0-42949"),
    ("interface a", "ip pim packets 1,000", "1,000 is not a whole number in"),
    ("", "ip msdp timers 10 1", "holdtime-interval 1 is out of range (3-"),
    ("", "ip pim rp\u00a010.0.0.1", "has no-break spaces"),
    ("vrf red\u00a0", "ip msdp timers 10 20", "it has a no-break space"),
])
def test_a_refusal_names_its_cause(router, run, block, line, cause):
    path = Path("/etc/frr/both/wrong.conf")
    path.write_text(f"{block}\n {line}\n")
    for arguments in (["-c", f"configure\n{block}\n{line}"],
                      ["-f", path], ["-C", "-f", path], ["-m", "-f", path]):
        done = run(*router.vtysh_command(*arguments))
        assert done.returncode and cause in done.stdout + done.stderr
    done = run(router.daemons["msdpd" if "msdp" in line else "pimd"].program,
               "-C", "-f", path)
    assert done.returncode and cause in done.stderr
