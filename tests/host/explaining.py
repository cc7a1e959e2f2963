# SPDX-License-Identifier: GPL-2.0-or-later
"""Breaking a router, and hearing what `show ip mroute explain` makes of it."""

import contextlib

from netlab import wait_for
from netlab.node import family_of
from netlab.router import ip_word


def expect(router, code, group, source="", *, saying=""):
    """Waits for a verdict; a code of None is that all is well."""
    command = (f"show {ip_word(family_of(group))} mroute explain "
               f"{group} {source} json")
    last = {}

    def reached():
        last.update({"problem": {}}, **router.json(command))
        return (last["problem"].get("code") == code
                and saying in last["problem"].get("text", ""))

    try:
        wait_for(f"{router} to say {code}", reached)
    except AssertionError as error:
        raise AssertionError(f"{error}, not {last}") from None
    assert last["working"] == (code is None)
    if code:
        assert last["problem"]["remedy"]


@contextlib.contextmanager
def broken(router, *lines):
    """The last line is the damage, and is undone afterwards."""
    *context, line = lines
    router.tune(*lines)
    try:
        yield
    finally:
        router.tune(*context,
                    line[3:] if line.startswith("no ") else f"no {line}")
