# SPDX-License-Identifier: GPL-2.0-or-later
"""Turns the syntax of FRR's commands into lines that could be typed."""

import itertools
import re

TOKEN = re.compile(r"[<\[{|}\]>]|[^\s<\[{|}\]>]+")
CLOSERS = {"<": ">", "[": "]", "{": "}"}


def _alternatives(tokens, closer):
    done, forms = [], [()]
    for token in tokens:
        if token == closer:
            break
        if token == "|":
            done, forms = done + forms, [()]
            continue
        parts = [(token,)]
        if token in CLOSERS:
            parts = _alternatives(tokens, CLOSERS[token])
        if token == "[":
            parts.append(())
        forms = [a + b for a, b in itertools.product(forms, parts)]
    return done + forms


def forms(syntax):
    """Each way through a command, taking one member of a {set} at a time."""
    plain = re.sub(r"\$\w+|!(?=\[)", "", syntax)
    return _alternatives(iter(TOKEN.findall(plain)), None)


def commands(run, vtysh):
    """The (node, syntax) of each visible command that a vtysh knows."""
    listing = run(vtysh, "--dryrun", "-c", "find .").stdout
    return {(node, " ".join(syntax.split())) for node, syntax
            in re.findall(r"(?m)^\s*\((.*?)\)\s+(.*)", listing)}


def example(form):
    """A line of this form that parses, though it may make no sense."""
    values = {"A.B.C.D": "192.0.2.1", "A.B.C.D/M": "239.0.0.0/8",
              "X:X::X:X": "2001:db8::1", "X:X::X:X/M": "ff0e::/16"}

    def fill(word):
        if limits := re.fullmatch(r"\(\d+-(\d+)\)", word):
            return str(min(int(limits[1]), 255))
        return values.get(word, "name" if word.isupper() else word)
    return " ".join(map(fill, form))
