# SPDX-License-Identifier: GPL-2.0-or-later
"""Each node of ietf-igmp-mld's draft of 2018-09-15 has one that we serve."""

import re

import pytest

from membership_rig import PROTOCOLS
from pim_model import Model

# The table in docs/membership.md.
RENAMED = {"enable": "enabled", "exclude-lite": "lite-exclude-filter",
           "group-addrss": "group-address"}


def statements(tokens):
    """One block, as (keyword, argument, block)."""
    block, words = [], []
    for token in tokens:
        if token == "}":
            break
        if token in ("{", ";"):
            block.append((words[0], words[-1].strip('"'),
                          statements(tokens) if token == "{" else []))
            words = []
        elif not token.startswith(("/*", "//")):
            words.append(token)
    return block


def leaves(block, groupings, path=""):
    for keyword, name, inner in block:
        if keyword in ("leaf", "leaf-list"):
            yield f"{path}/{RENAMED.get(name, name)}"
        elif keyword in ("container", "list", "rpc"):
            yield from leaves(inner, groupings, f"{path}/{name}")
        elif keyword in ("augment", "input", "uses"):
            yield from leaves(groupings[name] if keyword == "uses" else inner,
                              groupings, path)


@pytest.mark.parametrize("name", ["igmp", "mld"])
def test_every_leaf_has_a_counterpart(top, configured, name):
    path = (top.parent / "shared/standards/yang-draft"
            / "ietf-igmp-mld@2018-09-15.yang")
    if not path.exists():
        pytest.skip("the draft is not here")
    ((_, _, module),) = statements(iter(re.findall(
        r"""(?s)/\*.*?\*/|//[^\n]*|"(?:\\.|[^"\\])*"|'[^']*'"""
        r"|[{};]|[^\s{};]+",
        path.read_text())))
    draft = list(leaves(module, {title: inner for keyword, title, inner
                                 in module if keyword == "grouping"}))

    def below(prefix):
        return {leaf.removeprefix(prefix) for leaf in draft
                if leaf.startswith(prefix + "/")}

    model = Model(top, configured("IETF_YANG"), ours="igmp-mld",
                  features={"ietf-igmp-mld": "*", "ietf-interfaces": ""})
    container = f"{PROTOCOLS}/ietf-igmp-mld:{name}"
    served = model.leaves(True, container) | model.leaves(False, container)
    assert len(below(f"/{name}")) > 60
    assert below(f"/{name}") <= served
    # The inputs that test_membership_wire.py gives to clear-groups.
    assert below(f"/clear-{name}-groups") == {
        "/interface-name", "/group-address", "/source-address"}
