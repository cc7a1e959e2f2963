# SPDX-License-Identifier: GPL-2.0-or-later
"""Drives probe.c, a module that either daemon can load.

    probe = Probe(router.daemons["msdpd"])      # before the daemon starts
    net.start()
    probe.commit({"ietf-routing:routing": ...})

A refusal raises netlab.CommandError.
"""

import json
from pathlib import Path

from netlab import wait_for
from netlab.daemon import BUILD


class Probe:
    def __init__(self, daemon):
        daemon.arguments += ["-M", str(BUILD / "tests/host/probe.so")]
        self.daemon = daemon
        self.events = []

    def _send(self, verb, document):
        path = Path("/run/frr", self.daemon.node.name, "probe.json")
        path.write_text(json.dumps(document))
        path.chmod(0o644)
        return self.daemon.command(f"probe {verb} {path}")

    def commit(self, document):
        """Replace the whole configuration."""
        self._send("commit", document)

    def action(self, document):
        self._send("action", document)

    def schema(self, pool):
        """Each node by its path, with the values of the pool that it takes."""
        return json.loads(self._send("schema", pool))

    def configuration(self):
        return json.loads(
            self.daemon.command("show configuration running json"))

    def heard(self, kind=None):
        """The events of one kind or of all, from the start."""
        self.events += json.loads(self.daemon.command("probe events"))
        return [event for event in self.events
                if kind in (None, event["event"])]

    def interfaces(self):
        """As a listener would know them, by name."""
        known = {}
        for event in self.heard():
            if event["event"] == "changed":
                known[event["name"]] = event
            elif event["event"] == "removed":
                known.pop(event["name"], None)
        return known

    def routes(self, address):
        """Each set of hops that was reported for a watched address."""
        return [event["hops"] for event in self.heard("route")
                if event["address"] == address]

    def wait_for_connection(self, count=1):
        wait_for("zebra", lambda: len(self.heard("connected")) == count)
