# SPDX-License-Identifier: GPL-2.0-or-later
"""Walks each daemon's own schema, and sets each node by gRPC alone.

Whatever commits must come back from the lines of `show running-config`. A new
node is tested as soon as it is in a model. If no sample of it commits, give it
a value in POOL or what it depends on in COMPANIONS.
"""

import itertools
import re

import grpc
import pytest

from netlab import CommandError
from service import bare, leaves, meaning

WORDS = ["eth0", "eth1", "a'%41,/=?é", ' a  "b"| c', "", "x" * 480]
POOL = [
    *WORDS, "true", "false", "0", "2", "3", "24", "100", "255", "1500",
    "65535", "4294967295", "192.0.2.1", "239.1.1.1", "2001:db8::1", "ff0e::1",
    "192.0.2.2", "2001:db8::2", "239.0.0.0/8", "ff0e::/16",
    "02:00:00:00:00:01", "2030-01-01T00:00:00+00:00",
]

UNSUPPORTED = re.compile("not supported|networks only")

INTERFACE = "/ietf-interfaces:interfaces/interface[name='{}']"
BASE = {f"{INTERFACE.format(name)}/{node}": value for name in WORDS[:2]
        for node, value in (("type", "iana-if-type:other"),
                            ("ietf-ip:ipv4", ""), ("ietf-ip:ipv6", ""))}

# By how a node's path ends, without modules: what it needs, relative to it.
COMPANIONS = {
    "^/interfaces/interface": {"type": "iana-if-type:ethernetCsmacd"},
    "^/interfaces/.*/address": {"prefix-length": "24"},
    "^/interfaces/.*/neighbor": {"link-layer-address": "02:00:00:00:00:01"},
    "-list/entry": {"action": "permit", "any": ""},
    "entry/ipv4-(exact-match|prefix-.*)": {"../ipv4-prefix": "239.0.0.0/8"},
    "entry/ipv6-(exact-match|prefix-.*)": {"../ipv6-prefix": "ff0e::/16"},
    "entry/(destination-)?network": {"address": "10.0.0.0",
                                     "mask": "0.0.0.255"},
    "entry/source-any": {"../destination-any": ""},
    "entry/destination-[a-z]*": {"../source-any": ""},
    "igmp/.*/(max-group-sources|source-policy|explicit-tracking|lite-.*|"
    "join-source-group)": {"../version": "3"},
    "global/default-peer": {"../../peers/peer[address='192.0.2.1']": ""},
    "/ace": {"actions/forwarding": "accept"},
    "matches/ipv4": {"../../../../type": "ipv4-acl-type"},
    "matches/ipv6": {"../../../../type": "ipv6-acl-type"},
    "key-chain/key": {"crypto-algorithm": "md5"},
    "-lifetime/(no-end-time|duration|end-date-time)": {
        "../start-date-time": "2029-12-31T00:00:00+00:00"},
    "authentication/key": {"../crypto-algorithm": "ietf-key-chain:md5"},
    "authentication/crypto-algorithm": {"../key": "secret"},
    "global/mesh-group": {"source": "192.0.2.9"},
    "peer/incomplete": {"../sa-limit": "2"},
    "bsr/(bsr|scoped)-candidate": {"interface": "eth0",
                                   "hash-mask-length": "24"},
    "register/probe-time": {"../suppression-time": "100"},
    "bfd/profile": {"../enabled": "true"},
    "/rib": {"address-family": "ietf-routing:ipv4"},
    "pim/address-family/rp/static-rp/ipv.-rp": {"ietf-pim-sm:sm": ""},
    "vrf/address-family/rp/static-rp/ipv.-rp": {"sm": ""},
}


def samples(node, most):
    """A string takes the whole pool; its words are enough."""
    found = node["samples"]
    if WORDS[0] in found and "true" in found:
        found = [value for value in found
                 if value in WORDS or value not in POOL]
        return found if most else [value for value in found
                                   if value not in WORDS[1:]]
    if not most and found[0].isdigit():
        return found[:1]
    return [value for value in found if "iana-if-type" not in value
            or value.endswith(":ethernetCsmacd")]


def predicates(schema, path, target):
    """The ways to name an entry of the list at path, on the way to target."""
    keys = {name.rpartition("/")[2]: samples(node, path == target)
            for name, node in schema.items()
            if node["kind"] == "key" and name.rpartition("/")[0] == path}
    below = re.match(r"/([\w-]+:[\w-]+)", target[len(path):])
    if (path.endswith("/control-plane-protocol") and below
            and schema[path + below[0]]["kind"] == "container"):
        keys = {"type": [below[1]], "name": ["default"]}
    # What lies below a name must not depend on its being a plain word.
    if path != target and re.search("/(key-chain|acl|ace|mesh-group)$",
                                    bare(path)):
        keys = {key: [WORDS[3]] for key in keys}
    if "next-hop" in keys and target.endswith("/interface"):
        keys["next-hop"] = ["fe80::1"]
    for values in itertools.product(*keys.values()):
        yield "".join(f'[{key}="{value}"]' if "'" in value
                      else f"[{key}='{value}']"
                      for key, value in zip(keys, values))


def companions(path, steps):
    for ending, needs in COMPANIONS.items():
        if re.search(f"(?:{ending})$", bare(path)):
            for relative, value in needs.items():
                up = relative.count("../")
                yield ("/".join([*steps[:len(steps) - up], relative[3 * up:]]),
                       value)


def edits(schema, target):
    """Each edit that sets the node: for every sample of it and its keys."""
    names = target.split("/")
    paths = ["/".join(names[:count + 1]) for count in range(len(names))]
    choices = [[name + predicate
                for predicate in predicates(schema, path, target)]
               for name, path in zip(names, paths)]
    node = schema[target]
    for steps in itertools.product(*choices):
        needs = {need: value for count, path in enumerate(paths)
                 for need, value in companions(path, steps[:count + 1])}
        for value in samples(node, True) if "leaf" in node["kind"] else [""]:
            yield BASE | needs | {"/".join(steps): value}


def lost(service):
    """What goes wrong when the printed lines are read into an empty daemon."""
    before, lines = set(leaves(meaning(service.config()))), service.lines()
    service.load({})
    try:
        service.type("XFRR_start_configuration", *lines,
                     "XFRR_end_configuration")
    except CommandError as error:
        return str(error)
    after = set(leaves(meaning(service.config())))
    if after != before:
        return f"{lines} loses {before - after} and adds {after - before}"


def examine(service, schema, target):
    committed, refusals = False, set()
    for edit in edits(schema, target):
        try:
            service.set(edit)
        except grpc.RpcError as error:
            assert error.code().name == "INVALID_ARGUMENT"
            refusals.add(error.details())
            continue
        committed, problem = True, lost(service)
        service.load({})
        if problem:
            return problem
    if not committed and not any(map(UNSUPPORTED.search, refusals)):
        return f"nothing commits: {sorted(refusals)[:3]}"


# What both daemons have comes from the same code, and is walked in msdpd.
@pytest.mark.parametrize("daemon, part", [("pimd", "/ietf-routing:"),
                                          ("msdpd", "/")])
def test_every_setting_has_a_command(request, daemon, part):
    service = request.getfixturevalue(daemon)
    schema = service.probe.schema(POOL)
    settings = [path for path, node in schema.items()
                if node["config"] and path.startswith(part)
                and node["kind"] in ("leaf", "leaf-list", "list", "presence")]
    assert len(settings) > 100
    problems = [f"{bare(path)}: {problem}" for path in settings
                if (problem := examine(service, schema, path))]
    assert not problems, "\n".join(problems)
