# SPDX-License-Identifier: GPL-2.0-or-later
"""Lines of a configuration, and how much of each a message may show."""

SECRET = "hunter2"

LINES = {f"{shown}{rest}": shown for shown, rest in [
    ("ip msdp peer 192.0.2.2 password", f" {SECRET} and more"),
    ("ip msdp peer 192.0.2.2 p", f"\t{SECRET}"),
    ("ip msdp peer 192.0.2.2 psasword", f" {SECRET}"),
    ("ip msdp per 192.0.2.2 Passwd", f"\xa0{SECRET}"),
    ("key-string", f" {SECRET}"),
    ("key-s", f" {SECRET}"),
    ("neighbor 192.0.2.2 pass", f" {SECRET}"),
    ("area-password", f" clear {SECRET}"),
    ("ip ospf authentication-key", f" {SECRET}"),
    ("ip ospf message-digest-key 1 md5", f" {SECRET}"),
    ("yang msdp a/peer=192.0.2.2/authentication/key", f" {SECRET}"),
    ("yang msdp a/key=1/key-string/keystring", f" {SECRET}"),
    ("ip msdp peer 192.0.2.2 key-chain name", ""),
    ("ip pim passive now", ""),
]}
