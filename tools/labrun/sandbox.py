# SPDX-License-Identifier: GPL-2.0-or-later
"""Run a command in private network, mount and PID namespaces.

The caller waits for an init process, which waits for the command. When the
command ends so does init, and the kernel then ends every other process and
frees the namespaces: there is no clean-up code that could fail to run.
"""

import contextlib
import fcntl
import os
import pwd
import signal
import socket
import struct

from . import CHECKOUT, EXIT_LAB_FAILED, complain, linux

# Exists only inside the lab. Code that would harm a real host looks for it.
MARKER = "/run/frr-mcast-lab"

SIGNALS = {signal.SIGHUP, signal.SIGINT, signal.SIGQUIT, signal.SIGTERM,
           signal.SIGUSR1, signal.SIGUSR2}

_PRIVATE = {"/run": 0o755, "/var/tmp": 0o1777, "/etc/frr": 0o755,
            "/var/log/frr": 0o755}
_FRR_OWNS = ("/run/frr", "/etc/frr", "/var/log/frr")

_SI_KERNEL = 0x80
_SIOCSIFFLAGS = 0x8914
_IFF_UP = 1
_MRT_INIT = 200
_MRT_PIM = 208


def _unshare() -> None:
    linux.unshare(linux.CLONE_NEWNET | linux.CLONE_NEWNS)
    linux.mount("none", "/", flags=linux.MS_REC | linux.MS_PRIVATE)


def _probe() -> str:
    try:
        _unshare()
        linux.unshare(linux.CLONE_NEWPID)
    except OSError as error:
        return f"cannot make namespaces ({error.strerror})"
    for name, family, protocol, level in (
        ("IPv4", socket.AF_INET, socket.IPPROTO_IGMP, socket.IPPROTO_IP),
        ("IPv6", socket.AF_INET6, socket.IPPROTO_ICMPV6, socket.IPPROTO_IPV6),
    ):
        try:
            with socket.socket(family, socket.SOCK_RAW, protocol) as sock:
                sock.setsockopt(level, _MRT_INIT, 1)
                sock.setsockopt(level, _MRT_PIM, 1)
        except OSError as error:
            return f"does not route {name} multicast ({error.strerror})"
    return ""


def obstacle() -> str:
    """Why the running kernel cannot hold the lab; empty if it can."""
    reader, writer = os.pipe()
    child = os.fork()
    if child == 0:
        os.write(writer, _probe().encode())
        os._exit(0)
    os.close(writer)
    os.waitpid(child, 0)
    with open(reader) as answer:
        return answer.read()


def _mount_private_folders(keep: list[str]) -> None:
    """Cover FRR's folders with empty ones, except for the paths in keep."""
    private = {os.path.realpath(path): mode
               for path, mode in _PRIVATE.items() if os.path.isdir(path)}
    covered = tuple(path + "/" for path in private)
    kept = {path: os.open(path, os.O_PATH) for path in sorted(keep)
            if path.startswith(covered) and os.path.isdir(path)}
    for path, mode in private.items():
        linux.mount("lab", path, "tmpfs", options=f"mode={mode:o}")
    for path, fd in kept.items():
        os.makedirs(path, exist_ok=True)
        linux.mount(f"/proc/self/fd/{fd}", path,
                    flags=linux.MS_BIND | linux.MS_REC)
        os.close(fd)


def _prepare_for_frr() -> None:
    try:
        frr = pwd.getpwnam("frr")
    except KeyError:
        return
    os.makedirs("/run/frr", exist_ok=True)
    for path in filter(os.path.isdir, _FRR_OWNS):
        os.chown(path, frr.pw_uid, frr.pw_gid)
    if os.path.isdir("/etc/frr"):
        with open("/etc/frr/vtysh.conf", "w") as conf:
            conf.write("service integrated-vtysh-config\n")
    os.environ["VTYSH_HISTFILE"] = "/run/frr/history"


def _furnish() -> None:
    cwd = os.getcwd()
    umask = os.umask(0o022)
    linux.mount("sysfs", "/sys", "sysfs")
    _mount_private_folders([cwd, CHECKOUT, os.path.realpath(
        os.environ.get("FRR_MCAST_CACHE", "/"))])
    _prepare_for_frr()
    os.mkdir(MARKER)
    # Temporary files then go with the lab, and stay off 9p, where an open
    # file is unusable once it has been removed.
    os.environ["TMPDIR"] = "/var/tmp"
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as sock:
        fcntl.ioctl(sock, _SIOCSIFFLAGS,
                    struct.pack("16sH22x", b"lo", _IFF_UP))
    os.umask(umask)
    os.chdir(cwd)


class Visit:
    """Moves the calling thread into a lab until the block ends.

    It has the running kernel, whether that routes multicast or not, and no
    PID namespace: the caller must end the threads and processes it starts.
    """

    def __enter__(self) -> None:
        with contextlib.ExitStack() as undo:
            undo.callback(os.environ.update, dict(os.environ))
            undo.callback(os.environ.clear)
            undo.callback(os.chdir, os.getcwd())
            homes = {kind: undo.enter_context(
                open(f"/proc/thread-self/ns/{name}", "rb", 0))
                for name, kind in (("net", linux.CLONE_NEWNET),
                                   ("mnt", linux.CLONE_NEWNS))}
            _unshare()
            for kind, home in homes.items():
                undo.callback(linux.setns, home.fileno(), kind)
            # Threads share their root, and setns wants it to itself.
            undo.callback(linux.unshare, linux.CLONE_FS)
            _furnish()
            self._undo = undo.pop_all()

    def __exit__(self, *_: object) -> None:
        self._undo.close()


def _execute(command: list[str]) -> int:
    # Python ignores the last two, and that would outlive the exec.
    for number in (*SIGNALS, signal.SIGPIPE, signal.SIGXFSZ):
        signal.signal(number, signal.SIG_DFL)
    signal.pthread_sigmask(signal.SIG_SETMASK, ())
    try:
        os.execvp(command[0], command)
    except OSError as error:
        complain(f"{command[0]}: {error.strerror}")
        return 127 if isinstance(error, FileNotFoundError) else 126


def exit_status(wait_status: int) -> int:
    """A status from wait(2) as a shell reports it."""
    code = os.waitstatus_to_exitcode(wait_status)
    return code if code >= 0 else 128 - code


def _supervise(child: int, signal_to: int) -> int:
    """Pass signals on and reap orphans until child ends."""
    while True:
        info = signal.sigwaitinfo({signal.SIGCHLD, *SIGNALS})
        if info.si_signo == signal.SIGCHLD:
            while (ended := os.waitpid(-1, os.WNOHANG))[0]:
                if ended[0] == child:
                    return exit_status(ended[1])
        # The terminal's own signals have reached the command already.
        elif info.si_code != _SI_KERNEL or not _has_terminal():
            os.kill(signal_to, info.si_signo)


def _has_terminal() -> bool:
    return any(os.isatty(fd) for fd in range(3))


def _init(command: list[str]) -> int:
    linux.die_with_parent()
    linux.mount("proc", "/proc", "proc")
    _furnish()
    if _has_terminal():
        child = os.fork()
        return _supervise(child, child) if child else _execute(command)
    # Process groups of their own, or a signal to the caller's whole group
    # would reach the command three times.
    os.setpgid(0, 0)
    child = os.fork()
    # Both make the call, since either may run first.
    with contextlib.suppress(PermissionError):
        os.setpgid(child, child)
    return _supervise(child, -child) if child else _execute(command)


def run(command: list[str]) -> int:
    """Return the command's exit status. The caller should then exit."""
    signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGCHLD, *SIGNALS})
    _unshare()
    linux.unshare(linux.CLONE_NEWPID)
    init = os.fork()
    if init:
        return _supervise(init, init)
    status = EXIT_LAB_FAILED
    try:
        status = _init(command)
    except OSError as error:
        complain(f"cannot set up the namespaces: {error}")
    finally:
        os._exit(status)
