# SPDX-License-Identifier: GPL-2.0-or-later
"""The router's own joins.

They have a network to themselves: after one query of an older version, the
router's host stack names no sources for minutes.
"""

from netlab import wait_for


def test_our_own_joins_answer_our_queries(lan):
    group = lan.group()
    sources = [lan.source(number) for number in range(1, 81)]
    lan.configure("~ query-max-response-time 2", f"~ join {lan.group(2)}",
                  *(f"~ join {group} {source}" for source in sources))
    channels = [("*", lan.group(2)), *((source, group) for source in sources)]
    lan.wait_for_served(*channels)
    lan.configure("~ last-member-query-interval 1",
                  f"no ~ join {group} {channels.pop()[0]}")
    lan.wait_for_served(*channels)
    lan.router.show(f"clear {lan.words} interfaces")
    lan.wait_for_served(*channels)


def test_joins_follow_a_link_that_is_made_again(lan):
    def groups():
        return lan.show("groups")["totalGroups"]

    lan.run("interface fickle", f"~ join {lan.group()}",
            f"~ join {lan.group(2)} {lan.source()}")
    address = lan.pick("10.9.0.1/24", "fe80::9/64")
    for _ in range(3):
        lan.router.ip("link add fickle up type veth peer name far",
                      "link set far up", f"address add {address} dev fickle")
        wait_for("the joins", lambda: groups() == 2)
        lan.router.ip("link delete fickle")
        wait_for("them to go", lambda: groups() == 0)


def test_an_older_version_joins_a_source_all_the_same(lan):
    """Last, since it makes the host stack an older one."""
    asm, ssm, source = lan.group(), lan.ssm_group(), lan.source()
    older = lan.newest - 1
    lines = [f"{lan.words} version {older}",
             f"{lan.words} query-max-response-time 2",
             *(f"{lan.words} join {group} {source}" for group in (ssm, asm))]
    output = lan.router.configure("interface lan", *lines)
    assert (f"version {older} cannot name a source: lan gets ({source},{ssm})"
            in output)
    saved = lan.router.vtysh("show running-config").splitlines()
    assert {f" {line}" for line in lines} <= set(saved)
    lan.router.show(f"clear {lan.words} interfaces")
    lan.wait_for_served((source, ssm), (source, asm), ("*", asm))
    lan.configure("~ last-member-query-interval 1",
                  f"no ~ join {ssm} {source}", f"no ~ join {asm} {source}")
    lan.wait_for_served()
