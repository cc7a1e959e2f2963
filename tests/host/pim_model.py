# SPDX-License-Identifier: GPL-2.0-or-later
"""PIM's YANG modules as yanglint sees them, apart from any daemon."""

import json
import re
import subprocess

FEATURES = {
    "ietf-pim-base": "bfd,global-graceful-restart,intf-dr-priority,"
    "intf-hello-holdtime,intf-hello-interval,intf-hello-multiplier,"
    "intf-jp-holdtime,intf-jp-interval,intf-jp-multiplier,"
    "intf-override-interval,intf-propagation-delay,per-af-graceful-restart",
    "ietf-bfd-types": "",
    "ietf-pim-rp": "bsr,bsr-election-state,candidate-interface,"
    "candidate-ipv4,candidate-ipv6,static-rp-override",
    "ietf-pim-sm": "spt-switch-infinity,spt-switch-policy",
    "ietf-interfaces": "",
}
PIM = "/ietf-routing:routing/control-plane-protocols/ietf-pim-base:pim"


def pim_of(document):
    return document["ietf-routing:routing"]["control-plane-protocols"][
        "ietf-pim-base:pim"]


def leaves_in(value, path=""):
    """The paths of a JSON tree's leaves, without keys or module names."""
    if isinstance(value, list):
        return set().union(*(leaves_in(item, path) for item in value))
    if isinstance(value, dict):
        return set().union(*(
            leaves_in(item, f"{path}/{name.rpartition(':')[2]}")
            for name, item in value.items()))
    return {path}


class Model:
    """PIM's, unless told of other modules: the IETF's, and ours by name."""

    def __init__(self, top, ietf, features=FEATURES, ours="pim"):
        self.command = [
            "yanglint", "-p", ietf, "-p", top / "yang", "--present",
            *(f"-F{name}:{words}" for name, words in features.items()),
            *(ietf / f"{name}.yang" for name in
              ("ietf-routing", "ietf-ip", "iana-if-type", *features)),
            *sorted(top.glob(f"yang/frr-mcast-{ours}*.yang"))]

    def _run(self, *arguments):
        done = subprocess.run([*self.command, *arguments], text=True,
                              capture_output=True)
        assert done.returncode == 0 and "err" not in done.stderr, done.stderr
        return done.stdout

    def check(self, kind, document, folder, state=None):
        """Fails unless it is valid. A notification refers to state."""
        files = {"document.json": document, "state.json": state}
        for name, content in files.items():
            (folder / name).write_text(json.dumps(content))
        self._run("-t", kind, *(["-O", folder / "state.json"] * bool(state)),
                  folder / "document.json")

    def leaves(self, config, container=PIM):
        """The paths below a container, of configuration, or of state."""
        found, path = set(), {}
        text = self._run("-f", "info", "-P", container)
        for indent, keyword, word in re.findall(
                r"(?m)^( *)(container|list|leaf-list|leaf|choice|case|config) "
                r"([\w-]+)(?: {|;)$", text):
            path = {depth: node for depth, node in path.items()
                    if depth < len(indent)}
            if keyword != "config":
                path[len(indent)] = keyword, word
            elif (path[max(path)][0].startswith("leaf")
                  and (word == "true") == config):
                names = [name for kind, name in path.values()
                         if kind not in ("choice", "case")]
                found.add("/" + "/".join(names[1:]))
        assert found
        return found
