# SPDX-License-Identifier: GPL-2.0-or-later
"""Choose a kernel that routes multicast, and run the command under it."""

import os
import signal
import sys

from . import EXIT_LAB_FAILED, LabError, complain, sandbox

_USAGE = """\
usage: tools/lab [--steady] COMMAND [ARGUMENT...]
       tools/lab --fetch PACKAGE

Runs COMMAND as root in private namespaces, under a kernel that routes
multicast: the host's if it does, else Debian's in QEMU. Set
FRR_MCAST_KERNEL to host or qemu to insist on one.

With --steady, an emulated machine has one processor, and its clock follows
the work done. Programs in it then keep their pace however busy the host is.

The lab has no outside network. --fetch unpacks a Debian package into the
cache for use inside, and prints its folder.
"""


def _run(command: list[str], steady: bool) -> int:
    choice = os.environ.pop("FRR_MCAST_KERNEL", "") or "auto"
    if choice not in ("auto", "host", "qemu"):
        raise LabError(f"FRR_MCAST_KERNEL is {choice!r}; "
                       "set it to auto, host or qemu")
    if os.geteuid() != 0:
        raise LabError("the lab needs root; run it with sudo")
    obstacle = "is not wanted" if choice == "qemu" else sandbox.obstacle()
    if not obstacle:
        return sandbox.run(command)
    if choice == "host":
        raise LabError(f"this kernel {obstacle}; "
                       "unset FRR_MCAST_KERNEL to use QEMU")
    from . import qemu
    if remedy := qemu.obstacle():
        raise LabError(f"this kernel {obstacle}; {remedy}")
    return qemu.run(command, steady)


def main(arguments: list[str], steady: bool = False) -> int:
    match arguments:
        case ["--steady", *rest]:
            return main(rest, steady=True)
        case ["-h" | "--help"]:
            print(_USAGE, end="")
            return 0
        case ["--fetch", package]:
            from . import cache
            print(cache.package(package))
            return 0
        case ["--", first, *rest]:
            return _run([first, *rest], steady)
        case [first, *_] if not first.startswith("-"):
            return _run(arguments, steady)
    print(_USAGE, end="", file=sys.stderr)
    return EXIT_LAB_FAILED


if __name__ == "__main__":
    # Until the command runs, these unwind a fetch or a boot.
    for ending in (signal.SIGHUP, signal.SIGINT, signal.SIGTERM):
        signal.signal(ending, lambda number, _: sys.exit(128 + number))
    try:
        sys.exit(main(sys.argv[1:]))
    except LabError as error:
        complain(error)
        sys.exit(EXIT_LAB_FAILED)
