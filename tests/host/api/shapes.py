# SPDX-License-Identifier: GPL-2.0-or-later
"""Configurations that are large in one way each."""

from ipaddress import IPv4Address


def _addresses(first, count):
    return [IPv4Address(first) + number for number in range(count)]


def interfaces(size):
    return [line for number in range(size // 4) for line in (
        f"interface e{number}", " ip pim", " ip igmp", "exit")]


def static_groups(size):
    return ["interface e0", " ip igmp",
            *(f" ip igmp static-group {group}"
              for group in _addresses("239.1.0.1", size - 3)), "exit"]


def rps(size):
    return [f"ip pim rp {rp} {group}/32" for rp, group in zip(
        _addresses("10.1.0.1", size), _addresses("239.1.0.1", size))]


def peers(size):
    return [f"ip msdp peer {address} source interface absent"
            for address in _addresses("10.1.0.1", size)]


def default_peers(size):
    return [line for address in _addresses("10.1.0.1", size // 2) for line in (
        f"ip msdp peer {address} default-peer rp-policy p",
        f"ip msdp peer {address} source interface absent")]


def vrfs(size):
    return [line for number in range(size // 5) for line in (
        f"vrf v{number}", " ip pim rp 10.1.0.1 239.0.0.0/8",
        " ip pim join-prune-interval 9", " ip igmp watermark-warn 9",
        "exit-vrf")]


def acls(size):
    return [f"acl a{number} ipv4 rule 1 accept group {group}/32"
            for number, group in enumerate(_addresses("239.1.0.1", size))]


def acl_rules(size):
    return [f"acl a ipv4 rule {number} accept group {group}/32"
            for number, group in enumerate(_addresses("239.1.0.1", size))]


def named_acl_rules(size):
    return [f"acl a ipv4 rule r{place} position {place} accept"
            for place in range(1, size + 1)]


def prefix_lists(size):
    return [f"ip prefix-list p{number} seq 5 permit {group}/32"
            for number, group in enumerate(_addresses("239.1.0.1", size))]


def prefix_list_entries(size):
    return [f"ip prefix-list p permit {group}/32"
            for group in _addresses("239.1.0.1", size)]


def access_list_entries(size):
    return [f"access-list a permit ip any host {group}"
            for group in _addresses("239.1.0.1", size)]


# Each makes about as many lines as it is asked for, for this daemon.
SHAPES = {
    interfaces: "pimd", static_groups: "pimd", rps: "pimd", vrfs: "pimd",
    peers: "msdpd", default_peers: "msdpd", acls: "msdpd", acl_rules: "msdpd",
    prefix_lists: "msdpd", prefix_list_entries: "msdpd",
    access_list_entries: "msdpd", named_acl_rules: "msdpd",
}
