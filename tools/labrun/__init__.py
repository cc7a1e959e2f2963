# SPDX-License-Identifier: GPL-2.0-or-later
"""The launcher behind tools/lab.

    __main__  chooses between the host's kernel and QEMU
    sandbox   the private namespaces, the same under either kernel
    cache     fetches Debian packages and makes a bootable kernel of them
    qemu      the host's end of a virtual machine
    init.sh   the machine's first process, which hands over to
    guest     the machine's end
    relay     the one byte stream between those two ends
    linux     system calls that Python 3.11 lacks

What the guest imports is paid for at every boot, twenty times over under
emulation, so guest, relay, sandbox and linux use few standard modules.
"""

import os

# As with env(1) and timeout(1): the launcher failed, not the command.
EXIT_LAB_FAILED = 125

CHECKOUT = os.path.realpath(os.path.join(__file__, "../../.."))


class LabError(Exception):
    """The lab cannot start. The text is one line and names the remedy."""


def complain(problem: object) -> None:
    os.write(2, os.fsencode(f"tools/lab: {problem}\n"))
