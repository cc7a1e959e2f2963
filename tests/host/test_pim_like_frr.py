# SPDX-License-Identifier: GPL-2.0-or-later
"""PIM's JSON beside that of FRR's pimd, in the same place and state.

    source - first - last - viewer          first is the RP
"""

from netlab import FRR, Network, Receiver, wait_for

GROUP, SSM = "239.1.1.1", "232.1.1.1"

VIEWS = [
    "mroute", "mroute count", "mroute summary", "multicast count",
    *(f"pim {view}" for view in (
        "interface", "interface detail", "interface traffic", "neighbor",
        "neighbor detail", "rp-info", "group-type", "nexthop", "upstream",
        "upstream-join-desired", "upstream-rpf", "rpf", "join",
        "local-membership", "channel", "state"))]

# What tells of FRR's own workings, or of features that we lack.
NOT_OURS = set("""
    pimreg refCount RefCount oilRescan OilRescan oilInheritedRescan
    OilInheritedRescan drJoinDesiredUpdated disableKATExpiry
    staticIncomingInterface allowIncomingInterfaceinOil noPimRegistrationData
    forcePimRegistration sourceVxlanOrigination sourceVxlanTermination
    mlagVxlan mlagNonDesignatedForwarder
    rpfCacheRefreshDelayMsecs rpfCacheRefreshTimer rpfCacheRefreshRequests
    rpfCacheRefreshEvents rpfCacheRefreshLast nexthopLookups
    nexthopLookupsAvoided drElections hellosendFailed""".split())


def is_left_out(router, view, *path):
    """The kernel counts no (*,G); `upstream` tells of first-hop routes."""
    return ((view == "mroute count" and "*" in path)
            or (view == "pim interface detail" and "firstHopRouter" in path))


def shape(value, path=()):
    """Each path to a leaf, with the leaf's type."""
    if isinstance(value, dict):
        return {leaf for key, item in value.items() if key not in NOT_OURS
                for leaf in shape(item, (*path, key))}
    if isinstance(value, list):
        return {leaf for item in value for leaf in shape(item, (*path, "[]"))}
    return {(*path, type(value).__name__)}


def shapes(net):
    source = net["source"].address()
    net.wait_for_neighbors()
    Receiver(net["viewer"], GROUP)
    Receiver(net["viewer"], SSM, include=[source])
    wait_for("the Joins", lambda: {GROUP, SSM} <= set(net["first"].json(
        "show ip pim join json").get("to-last", {})))
    found = {(name, view, *leaf) for name in ("first", "last")
             for view in VIEWS
             for leaf in shape(net[name].json(f"show ip {view} json"))}
    net.quiesce()
    return found


def test_json_has_the_keys_and_types_of_frr(namespaces):
    with Network() as net:
        first, last = net.router("first"), net.router("last")
        net.chain(net.host("source"), first, last, net.host("viewer"))
        net.enable_pim(rp=first)
        net.start()
        ours = shapes(net)
        for router in first, last:
            router.switch_to(FRR)
        missing = {leaf for leaf in shapes(net) - ours
                   if not is_left_out(*leaf)}
    assert not missing, "\n".join(map(" ".join, sorted(missing)))
