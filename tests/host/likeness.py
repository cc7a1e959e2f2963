# SPDX-License-Identifier: GPL-2.0-or-later
"""Comparing our JSON with FRR's: its keys, their nesting and their types."""

import re

# What tells of FRR's own workings, or of features that we lack.
NOT_OURS = set("""
    pimreg refCount RefCount oilRescan OilRescan oilInheritedRescan
    OilInheritedRescan drJoinDesiredUpdated disableKATExpiry
    staticIncomingInterface allowIncomingInterfaceinOil noPimRegistrationData
    forcePimRegistration sourceVxlanOrigination sourceVxlanTermination
    mlagVxlan mlagNonDesignatedForwarder
    rpfCacheRefreshDelayMsecs rpfCacheRefreshTimer rpfCacheRefreshRequests
    rpfCacheRefreshEvents rpfCacheRefreshLast nexthopLookups
    nexthopLookupsAvoided mtraceRequest mtraceResponse""".split())

_C_TYPES = {"string": "str", "int": "int", "boolean": "bool", "object": "dict"}


def shape(value, path=()):
    """The path to each node, with the node's type at its end."""
    found = {(*path, type(value).__name__)}
    if isinstance(value, dict):
        found.update(*(shape(value[key], (*path, key))
                       for key in value.keys() - NOT_OURS))
    elif isinstance(value, list):
        found.update(*(shape(item, (*path, "[]")) for item in value))
    return found


def shapes(router, views, word="ip"):
    return {node for view in views for node in
            shape(router.json(f"show {word} {view} json"), (view,))}


def without_addresses(nodes):
    return {tuple(re.sub(r"^[\da-f]+[.:].*", "ADDRESS", step) for step in node)
            for node in nodes}


def assert_covers(ours, theirs):
    assert not theirs - ours, "\n".join(map(" ".join, sorted(theirs - ours)))


def keys_in(code):
    """Each key that a piece of FRR's source adds by name, with its type."""
    return {(key, _C_TYPES[kind]) for kind, key in re.findall(
        r'json_object_([a-z]+)\w*_addf?\(\s*\w+,\s*"(\w+)"', code)}
