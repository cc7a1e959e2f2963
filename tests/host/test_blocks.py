# SPDX-License-Identifier: GPL-2.0-or-later
"""A block whose first line is refused costs only itself, in every reader."""

import re
import subprocess
from pathlib import Path

import pytest

from netlab import Network

DAEMONS = ("pimd", "msdpd", "bgpd")

# A file has a good block, a bad one, and AFTER. The bad one's lines are marked
# by a 66, and would be valid in the good one or at the top level.
INTERFACE = ["interface a", " ip pim", "exit"]
PORT_LINES = [" ip pim drpriority 66", " ipv6 pim drpriority 66", "exit"]
VRF = ["vrf blue", " ip pim rp 192.0.2.2 224.0.0.0/4", "exit-vrf"]
VRF_LINES = [" ip pim rp 192.0.2.66", " ipv6 pim rp 2001:db8::66",
             " ip msdp peer 192.0.2.66 source 192.0.2.1", "exit-vrf"]
CHAIN = ["key chain good", " key 1", "  key-string one", " exit", "exit"]
CHAIN_LINES = [" key 1", "  key-string x66", " exit", " key 66", " exit",
               "exit"]
AFTER = ["ip pim rp 192.0.2.9 239.0.0.0/8", "interface z", " ip igmp", "exit",
         "ip msdp peer 192.0.2.8 source 192.0.2.1"]

CASES = {
    "misspelt": (INTERFACE, ["interfce b", *PORT_LINES]),
    "capitals": (INTERFACE, ["INTERFACE b", *PORT_LINES]),
    "no name": (INTERFACE, ["interface", *PORT_LINES]),
    "no space": (INTERFACE, ["interface\u00a0b", *PORT_LINES]),
    "two names": (INTERFACE, ["interface b c", *PORT_LINES]),
    "long name": (INTERFACE, [f"interface {'b' * 20}", *PORT_LINES]),
    "vrf": (VRF, ["vfr red", *VRF_LINES]),
    "vrf after interface": (INTERFACE, ["vrf red x", *VRF_LINES]),
    "long vrf": (VRF, [f"vrf {'r' * 40}", *VRF_LINES]),
    "key chain": (CHAIN, ["key chian bad", *CHAIN_LINES]),
    "route map": (INTERFACE, ["route-map m permit 0", " description x66",
                              "exit"]),
    "router": (INTERFACE, ["router pim", " rp 192.0.2.66", "exit"]),
}


def without_exits(lines):
    return [line for line in lines if "exit" not in line]


def flat(lines):
    return [line.strip() for line in lines]


STYLES = {
    "tidy": lambda lines: [*lines, "!"],
    "no exit": without_exits,
    "flat": flat,
    "flat with !": lambda lines: [*flat(without_exits(lines)), "!"],
    "bare": lambda lines: flat(without_exits(lines)),
}


@pytest.fixture(scope="module")
def router(namespaces):
    with Network(families=(4, 6)) as net:
        net.router("r", "router bgp 64500\n", daemons=DAEMONS)
        net.start()
        yield net["r"]


def save(lines):
    path = Path("/etc/frr/r/frr.conf")
    path.write_text("".join(f"{line}\n" for line in lines))
    return str(path)


def vtysh(router, *arguments, stdin=""):
    return subprocess.run(
        router.vtysh_command("-H", "/dev/null", *arguments), input=stdin,
        text=True, capture_output=True, timeout=60)


def restart(router, *arguments):
    for name in "pimd", "msdpd":
        router.daemons[name].stop()
        router.daemons[name].arguments = list(arguments)
        router.daemons[name].start()


def clear(router):
    for name in "pimd", "msdpd":
        for line in ("configure terminal", "no interface a", "no interface z",
                     "no vrf blue"):
            router.show(line, name)
    for line in "no key chain good", "no ip msdp peer 192.0.2.8", "end":
        router.show(line, "msdpd")
    for line in f"no {AFTER[0]}", "end":
        router.show(line)


def running(router):
    return "".join(router.show("show running-config", name)
                   for name in ("pimd", "msdpd"))


def load(router, lines):
    return vtysh(router, "-f", save(lines))


def boot(router, lines):
    save(lines)
    return vtysh(router, "-b")


def pipe(router, lines):
    return vtysh(router, stdin="\n".join(["configure", *lines, "end", "exit"]))


def files(case, style):
    """The file, and the same without its bad block."""
    good, bad = map(STYLES[style], CASES[case])
    # Nothing else would end a VRF, however it was spelt.
    after = ["interface z"] * (style in ("flat with !", "bare")) + AFTER
    return good + bad + after, [*CASES[case][0], *AFTER]


@pytest.mark.parametrize("read", [load, boot, pipe])
@pytest.mark.parametrize("case", CASES)
def test_vtysh_leaves_out_only_the_block(router, read, case):
    clear(router)
    assert read(router, files(case, "tidy")[1]).returncode == 0
    expected = running(router)
    assert AFTER[0] in expected and AFTER[-1] in expected
    for style in ["tidy"] if read == boot else STYLES:
        clear(router)
        done = read(router, files(case, style)[0])
        assert done.returncode != 0, style
        assert running(router) == expected, (style, done.stderr)
        assert "66\": Its block was refused at line" in done.stderr


@pytest.mark.parametrize("case", ["misspelt", "long name", "vrf", "key chain",
                                  "route map"])
def test_a_daemon_leaves_out_only_the_block(router, case):
    def result(lines):
        path = Path("/etc/frr/r/own.conf")
        path.write_text("\n".join(lines))
        restart(router, "-f", str(path))
        return running(router)

    try:
        expected = result(files(case, "tidy")[1])
        for style in "tidy", "flat", "bare":
            assert result(files(case, style)[0]) == expected, style
    finally:
        restart(router)


@pytest.mark.parametrize("option", ["-C", "-m"])
@pytest.mark.parametrize("case", ["misspelt", "long name", "vrf"])
def test_a_trial_names_the_block_and_reads_on(router, option, case):
    good, bad = CASES[case]
    lines = [*good, *bad, *AFTER, "ip pim rp 239.1.1.1"]
    done = vtysh(router, option, "-f", save(lines))
    assert done.returncode != 0
    assert set(map(int, re.findall(r"(?m)^line (\d+)", done.stderr))) == {
        *range(len(good) + 1, len(good + bad)), len(lines)}
    assert "66" not in done.stdout
    assert (AFTER[0] in done.stdout) == (option == "-m")


@pytest.mark.parametrize("style", STYLES)
def test_blocks_that_bgpd_or_its_grammar_refuses(router, style):
    done = load(router, STYLES[style]([
        "router bgp 64566", " bgp graceful-shutdown", "exit",
        "router bgp 64500", " address-family ipv4 multicast",
        "  network 10.1.0.0/16", " exit-address-family",
        " address-family ipv4 unicst", "  network 10.66.0.0/16",
        " exit-address-family", " neighbor 192.0.2.7 remote-as 7", "exit"]))
    shown = router.show("show running-config", "bgpd")
    router.configure("no router bgp 64500", "router bgp 64500")
    assert done.returncode != 0
    assert "10.1.0.0/16" in shown and "remote-as 7" in shown
    assert "66" not in shown and "graceful-shutdown" not in shown


@pytest.mark.parametrize("style", STYLES)
def test_a_refused_key_spares_the_chain(router, style):
    clear(router)
    assert load(router, STYLES[style]([
        *CHAIN[:-1], " key 99999999999", "  key-string x66", " exit",
        " key 2", "  key-string two", " exit", "exit"])).returncode != 0
    assert re.findall(r"key-string (.*)", running(router)) == ["one", "two"]


@pytest.mark.parametrize("lines", [
    ["port b", " ip pim drpriority 66"],
    ["!", "port b", "ip pim drpriority 66"]])
def test_a_block_like_no_other(router, lines):
    clear(router)
    assert load(router, [*INTERFACE[:-1], *lines, *AFTER]).returncode != 0
    assert "66" not in running(router) and AFTER[0] in running(router)


@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize("wrong", ["ip pmi", "descripton x", "vrrp x",
                                   "ip pim drpriority -1", "x" * 5000])
def test_any_other_line_costs_only_itself(router, style, wrong):
    clear(router)
    done = load(router, STYLES[style](["interface a", f" {wrong}", " ip pim"]))
    assert done.returncode != 0 and "Left out" not in done.stderr
    assert "interface a\n ip pim\n" in running(router)


@pytest.mark.parametrize("ending", [["exit", "exit", "quit"], ["end"],
                                    ["router bgp 64500"], ["hostname r"]])
def test_what_follows_a_vrf_is_at_the_top_level(router, ending):
    clear(router)
    assert load(router, [*VRF[:-1], *ending, *AFTER]).returncode == 0
    assert f"\n{AFTER[0]}\n" in running(router)
    assert f"\n{AFTER[-1]}\n" in running(router)


@pytest.mark.parametrize("between, status", [(["end"], 0),
                                             (["!", "auto-summary"], 2)])
def test_bgp_goes_on_after_a_stray_line(router, between, status):
    done = load(router, [
        "router bgp 64500", "address-family ipv4 multicast", *between,
        "network 10.1.0.0/16", "exit-address-family", *between,
        "neighbor 192.0.2.7 remote-as 7"])
    shown = router.show("show running-config", "bgpd")
    router.configure("no router bgp 64500", "router bgp 64500")
    assert done.returncode == status
    assert "multicast\n  network 10.1.0.0/16" in shown
    assert "remote-as 7" in shown


def test_do_leaves_no_block(router):
    clear(router)
    assert pipe(router, ["interface a", "do write", "ip pim"]).returncode == 0
    assert "interface a\n ip pim\n" in running(router)


def test_piped_lines_are_not_edited_as_typed_ones_are(router):
    clear(router)
    done = pipe(router, ["interface\ta", "\tdescription why? or ? why?",
                         "\tip pim dr ?"])
    assert done.returncode == 0 and "The highest wins" in done.stdout
    assert "interface a\n description why? or ? why?\n" in running(router)
