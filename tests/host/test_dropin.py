# SPDX-License-Identifier: GPL-2.0-or-later
"""What a user of FRR's pimd brings along: commands, files and habits."""

import os
import pty
import re
import select
import subprocess
from pathlib import Path

import pytest

from grammar import commands, example, forms
from netlab import FRR, OURS, CommandError, Network, wait_for

MULTICAST = r"(no )?(ip|ipv6) (pim|igmp|mld|msdp|mroute|multicast boundary)\b"
BLOCKS = {"config": [], "vrf": ["vrf red"], "interface": ["interface eth0"]}
# These serve FRR's own tests.
PRIVATE = r"test pim|debug (show|ipv6) mld"

TIDY = """\
ip pim rp 192.0.2.1 239.0.0.0/8
ipv6 pim rp 2001:db8::a ff0e::/16
ip msdp peer 192.0.2.2 description to the east
ip msdp peer 192.0.2.2 source 192.0.2.1
interface eth0
 description the uplink
 ipv6 mld join ff0e::a
 ipv6 mroute eth1 ff0e::a 2001:db8::a
exit
ip msdp mesh-group last source 192.0.2.1
"""
UNTIDY = {
    "crlf": TIDY.replace("\n", "\r\n"),
    "cr": TIDY.replace("\n", "\r"),
    "bom": "\ufeff" + TIDY,
    "tabs": TIDY.replace(" ", "\t"),
    "blanks": TIDY.replace("\n", " \t \n\n").replace("\nip", "\n ip"),
    "no last newline": TIDY.rstrip(),
    "spelling": TIDY.replace("db8::a", "0DB8:0:0::000A").replace("ff0e",
                                                                 "FF0E"),
}


@pytest.fixture(scope="module")
def shared_router(namespaces):
    with Network() as net:
        net.router("r", daemons=("pimd", "msdpd"))
        net.start()
        yield net["r"]


@pytest.fixture
def router(shared_router):
    yield shared_router
    shared_router.daemons["zebra"].stop()
    shared_router.daemons["zebra"].start()
    restart(shared_router)


def restart(router, **arguments):
    for name in "pimd", "msdpd":
        daemon = router.daemons[name]
        daemon.stop()
        daemon.arguments = arguments.get(name, [])
        daemon.start()


def save(router, text):
    path = Path("/etc/frr", router.name, "test.conf")
    path.write_bytes(text.encode())
    path.chmod(0o666)
    return str(path)


def load(router, text):
    return router.run(*router.vtysh_command("-f", save(router, text)))


def running(router):
    return "".join(router.show("show running-config", name)
                   for name in ("pimd", "msdpd"))


@pytest.fixture(scope="module")
def frrs_lines(run):
    """A line for each form of each command of FRR's pimd and pim6d."""
    kept = {(node, syntax.replace("|msdpd", ""))
            for node, syntax in commands(run, OURS.vtysh)}
    lines = {(node, example(form))
             for node, syntax in commands(run, FRR.vtysh) - kept
             if not re.match(PRIVATE, syntax) for form in forms(syntax)}
    assert len(lines) > 800
    return sorted(lines)


def test_vtysh_knows_frrs_configuration(frrs_lines, shared_router):
    text = "".join(
        "\n".join([*BLOCKS[node], line, *["exit"] * len(BLOCKS[node]), ""])
        for node, line in frrs_lines if node in BLOCKS)
    # The examples' values make no sense, and the daemons say so.
    with pytest.raises(CommandError) as refusal:
        shared_router.run(*shared_router.vtysh_command(
            "--dryrun", "-f", save(shared_router, text)))
    complaints = str(refusal.value).splitlines()[1:]
    assert [line for line in complaints if "% Left out" not in line
            or re.search("(Unknown|Ambiguous|Incomplete) command", line)] == []


def test_frrs_other_commands_work_or_say_why_not(frrs_lines, router):
    unknown = []
    for line in {line for node, line in frrs_lines if node not in BLOCKS}:
        try:
            router.show(line.replace("vrf name", "vrf default"))
        except CommandError as error:
            if re.search("Unknown command|Ambiguous|incomplete", str(error)):
                unknown.append(line)
    assert not sorted(unknown)


def test_frrs_topotests_load(router, configured):
    texts = {path.read_text(errors="replace") for path in
             configured("FRR_SOURCE").glob("tests/topotests/**/pim*.conf")}
    assert len(texts) > 25
    for text in sorted(texts):
        # Files of single daemons name hosts and logs, which are not ours.
        text = re.sub(r"(?m)^(hostname|log|password) .*", "", text)
        assert "%" not in load(router, text), text
        printed = {line.strip() for line in running(router).splitlines()}
        wanted = {" ".join(line.split()) for line in text.splitlines()
                  if re.match(MULTICAST, line.strip())}
        assert wanted <= printed, text
        restart(router)


def test_bfd_with_timers_is_on_and_says_what_it_lacks(router):
    assert "timers are ignored" in load(
        router, "interface eth0\n ip pim bfd 3 300 300\n")
    assert " ip pim bfd\n" in running(router)


def test_an_old_pimd_conf_names_each_line_that_is_msdpds(router):
    path = save(router, "interface lo\n ip pim\n"
                "ip msdp peer 192.0.2.2 source 192.0.2.1\n"
                "vrf red\n ip msdp timers 10 20\nexit-vrf\n"
                "debug msdp events\nip pim rp 192.0.2.1\n")
    restart(router, pimd=["-f", path])
    assert set(re.findall(r"conf:(\d+): Left out .*move this line to msdpd",
                          router.daemons["pimd"].log())) == {"3", "5", "7"}
    assert "ip pim rp 192.0.2.1" in running(router)


def test_vtysh_says_when_msdp_lines_reach_nobody(router):
    assert load(router, TIDY) == ""
    router.daemons["msdpd"].stop()
    assert load(router, "ip prefix-list p permit any\n"
                "ip pim ssm prefix-list p\n") == ""
    assert router.run(*router.vtysh_command(
        "-d", "pimd", "-f", save(router, TIDY))) == ""
    warning, = load(router, TIDY).splitlines()
    assert warning.startswith("line 3: % Not connected to msdpd")


@pytest.mark.parametrize("through_vtysh", [True, False])
def test_untidy_files_load_the_same(router, through_vtysh):
    def result(text):
        if through_vtysh:
            restart(router)
            load(router, text)
        else:
            path = save(router, text)
            restart(router, pimd=["-f", path], msdpd=["-f", path])
        return running(router)

    expected = result(TIDY)
    assert set(TIDY.splitlines()) <= set(expected.splitlines())
    for name, text in UNTIDY.items():
        assert result(text) == expected, name


@pytest.mark.parametrize("stray, cause", [("\u00a0", "no-break spaces"),
                                          ("\033[32m", "colour codes")])
def test_what_copying_leaves_is_named(router, stray, cause):
    with pytest.raises(CommandError, match=f"line 2: .*{cause}"):
        load(router, f"!{stray}a comment\n{stray}ip pim rp 192.0.2.1\n")


@pytest.mark.parametrize("text", [
    "it's \"both\" ']/../*[name='x", "; no ip pim", "%n%s $(id) `id` \\n",
    "a ! b # c", "a\u2028exit\u00a0🎥"])
def test_a_description_stays_text(router, text):
    lines = [f"ip msdp peer 192.0.2.2 description {text}",
             "interface eth0", f" description {text}", " ip pim"]
    load(router, "\n".join(lines))
    before = running(router)
    assert set(lines) <= set(before.split("\n"))
    router.vtysh("write memory")
    restart(router)
    router.load()
    assert running(router) == before


def test_help_and_completion(router):
    def offered(*lines):
        return dict(re.findall(r"(?m)^  (\S+) +(.*)", router.vtysh(*lines)))

    assert {"pim", "igmp", "msdp", "mroute"} <= set(offered("show ip ?"))
    assert set(offered("show ip pim nei?")) == {"neighbor"}
    assert offered("configure", "ip msdp peer 192.0.2.1 sa-?").keys() == {
        "sa-filter", "sa-limit"}
    words = offered("configure", "interface lo", "ip pim ?")
    assert "designated router" in words["drpriority"]
    assert "active-active" not in words
    assert "lo" in router.vtysh("show ip pim interface ?").split()
    assert router.vtysh("sh ip pim nei j").strip() == "{\n}"
    for name in "pimd", "msdpd":
        assert not re.search("docstring|syntax error",
                             router.daemons[name].log())


@pytest.mark.parametrize("words, error", [
    ("msdp peer 192.0.2.9", "192.0.2.9 is not an MSDP peer"),
    ("pim group-type 192.0.2.9", "192.0.2.9 is not a group$")])
def test_a_wrong_argument_is_named(shared_router, words, error):
    with pytest.raises(CommandError, match=error):
        shared_router.show(f"show ip {words}")


def test_tab_and_question_mark_at_a_terminal(router):
    terminal, line = pty.openpty()
    vtysh = subprocess.Popen(
        router.vtysh_command(), stdin=line, stdout=line, stderr=line,
        env=os.environ | {"TERM": "dumb", "VTYSH_PAGER": "cat",
                          "VTYSH_HISTFILE": os.devnull, "INPUTRC": os.devnull})
    os.close(line)

    def press(keys, pattern):
        screen = bytearray()

        def appears():
            while select.select([terminal], [], [], 0)[0]:
                screen.extend(os.read(terminal, 4096))
            return re.search(pattern, screen.decode(), re.DOTALL)

        os.write(terminal, keys.encode())
        wait_for(f"{pattern!r} after {keys!r}", appears)

    try:
        press("", "r# $")
        press("show ip ms\t", "msdp $")
        press("?", r"mesh-group +Mesh groups.*peer +Peers.*r# show ip msdp $")
        press("su\tj\t\n", r'"learnedSaCount":0.*r# $')
        press("show ipv6 mroute ex\t", "explain $")
        press("ff02::1\n", "Problem: .*r# $")
        press("configure\n", r"\(config\)# $")
        # These names come from the daemons.
        press("interface l\t", "lo $")
        press("\n", r"\(config-if\)# $")
        press("ip pim dr\t?", r"\(0-4294967295\) +The highest wins.*ority $")
        press("7\ndo show ip pim vrf def\t", "vrf default $")
        assert " ip pim drpriority 7\n" in running(router)
    finally:
        vtysh.kill()
        vtysh.wait()
        os.close(terminal)


def test_the_reference_is_current(top, build):
    assert ((top / "docs/commands.md").read_text()
            == (build / "vtysh/commands.md").read_text()), \
        "run make -C build reference"
