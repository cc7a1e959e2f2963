# SPDX-License-Identifier: GPL-2.0-or-later
"""A Debian system with FRR, as its operator sees it."""

import json
import re

from debian_root import SLOW, Root, product, with_build_tools, with_frr
from netlab import CommandError, wait_for

FRRINIT = "/usr/lib/frr/frrinit.sh"
# After "make install", ours comes first in PATH even if it is not linked.
VTYSH = "/usr/bin/vtysh"


class FrrHost(Root):
    def enable(self, folder="etc/frr", **settings):
        """Edits Debian's file of daemons."""
        text = (self / "etc/frr/daemons").read_text()
        for name, value in settings.items():
            line = f"{name}='{value}'"
            text, count = re.subn(rf"(?m)^{name}=.*", line, text)
            text += "" if count else f"{line}\n"
        (self / folder / "daemons").write_text(text)

    def write(self, path, text):
        (self / path).write_text(text)
        self.run(f"chown frr:frr /{path}")

    def pid(self, daemon):
        """None unless it is running.  A pathspace is given as NAME/DAEMON."""
        try:
            pid = int((self / f"run/frr/{daemon}.pid").read_text())
            return pid if (self / f"proc/{pid}/exe").readlink() else None
        except (FileNotFoundError, ProcessLookupError, ValueError):
            return None

    def runs_our_pimd(self, daemon="pimd"):
        program = self / f"proc/{self.pid(daemon)}/exe"
        return b"frr-mcast-pim" in program.read_bytes()

    def vtysh(self, *commands):
        return self.run(VTYSH + "".join(f" -c '{line}'" for line in commands))

    def wait_for_config(self, *lines, vtysh=VTYSH):
        """The service loads it after it has reported success."""
        def loaded():
            try:
                shown = self.run(f"{vtysh} -c 'show running-config'")
            except CommandError:
                return False
            return set(lines) <= set(map(str.strip, shown.splitlines()))

        wait_for(f"the running configuration to have {lines}", loaded)

    def wait_for_restart(self, daemon, old_pid):
        wait_for(f"a new {daemon}",
                 lambda: self.pid(daemon) not in (None, old_pid), SLOW)

    def msdp_peers(self):
        return set(json.loads(self.vtysh("show ip msdp peer json")))


class ForPackage(FrrHost):
    """Has what the package depends on, and nothing to build with."""

    def __init__(self, folder, **options):
        super().__init__([product("dependencies/upper"), *with_frr()], folder,
                         shared=[product("debs")], **options)

    def install(self):
        return self.run(f"dpkg --install {product('debs')}/frr-mcast_*.deb")

    def remove(self):
        return self.run("dpkg --remove frr-mcast")


class AfterMakeInstall(FrrHost):
    def __init__(self, folder, **options):
        super().__init__([product("installed/upper"), *with_build_tools()],
                         folder, shared=[product("debs")], **options)

    def install(self):
        return self.run("frr-mcast-service link")

    def remove(self):
        return self.run("frr-mcast-service unlink")
