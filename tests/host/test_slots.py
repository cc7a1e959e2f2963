# SPDX-License-Identifier: GPL-2.0-or-later
"""More interfaces than the kernel has slots for."""

from pathlib import Path

import pytest

from netlab import Network, wait_for
from netlab.router import ip_word

SLOTS = 31
LINKS = [f"e{number:02}" for number in range(SLOTS + 3)]
# Neither the first by name nor the first in the configuration.
HOLDERS = set(LINKS[-SLOTS:])


def enabling(names, no=""):
    return [line for name in names for line in (
        f"interface {name}", f"{no}ip pim", f"{no}ipv6 mld", "exit")]


@pytest.fixture(scope="module")
def net(namespaces):
    with Network(families=(4, 6)) as net:
        router, far = net.router("r"), net.host("far")
        for name in LINKS:
            net.link(router, far, name=name)
        net.build()
        router.sysctl("net.ipv6.conf.all.keep_addr_on_down", 1)
        net.start()
        yield net


def say(router, lines):
    output = "".join(router.daemons["pimd"].command(line)
                     for line in ("configure terminal", *lines, "end"))
    return [line.removeprefix("% Warning: ") for line in output.splitlines()]


def wait_for_holders(router, names):
    def holders(family):
        protocol = "pim" if family == 4 else "mld"
        table = router.json(
            f"show {ip_word(family)} {protocol} interface json")
        return {name for name, row in table.get("default", table).items()
                if row["state"] == "up"}

    wait_for("the slots", lambda: holders(4) == holders(6) == names)


@pytest.fixture
def router(net):
    router = net["r"]
    assert not say(router, enabling(sorted(HOLDERS)))
    wait_for_holders(router, HOLDERS)
    yield router
    say(router, enabling(LINKS, "no "))


def test_the_prompt_names_the_excess(router):
    def waits(name, family):
        return (f"{name} routes no IPv{family} multicast until one of the "
                "31 slots is free")

    assert say(router, enabling(LINKS[:1])) == [
        line for family in (4, 6) for line in (
            f"IPv{family} multicast is enabled on more interfaces in VRF "
            "default than the 31 that Linux has slots for",
            waits("e00", family))]
    assert say(router, enabling(LINKS[1:2])) == [waits("e01", 4),
                                                 waits("e01", 6)]
    assert not say(router, enabling(["absent"]) + enabling(["absent"], "no "))


def test_a_flap_costs_no_slot(router):
    say(router, enabling(LINKS[:1]))
    router.ip("link set e10 down")
    wait_for_holders(router, HOLDERS - {"e10"} | {"e00"})
    router.ip("link set e10 up",
              f"address replace {router['e10'].link_local}/64 dev e10")
    wait_for_holders(router, HOLDERS)


@pytest.mark.parametrize("ending", ["stop", "crash", "kill"])
def test_a_restart_costs_no_slot(router, ending):
    say(router, enabling(LINKS))
    router.config = "\n".join([*enabling(LINKS), ""])
    getattr(router.daemons["pimd"], ending)()
    router.start()
    wait_for_holders(router, HOLDERS)

    # Those who have got one since are remembered too.
    say(router, enabling(["e10"], "no ") + enabling(["e10"]))
    wait_for_holders(router, HOLDERS - {"e10"} | {"e00"})
    router.daemons["pimd"].stop()
    router.start()
    wait_for_holders(router, HOLDERS - {"e10"} | {"e00"})


def test_no_file_is_kept_while_there_is_room(router):
    def files():
        return list(Path("/run/frr/r").glob("pimd.slots.*"))

    say(router, enabling(LINKS[:1]))
    wait_for("the files", lambda: len(files()) == 2)
    say(router, enabling(LINKS[:1], "no "))
    wait_for("them to go", lambda: not files())
