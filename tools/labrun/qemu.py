# SPDX-License-Identifier: GPL-2.0-or-later
"""Run a command under Debian's kernel in QEMU, on the host's file system.

The machine has no network device and no disk, and QEMU gets descriptors
rather than files, so nothing is left even if this process is killed.
"""

import contextlib
import fcntl
import marshal
import os
import signal
import socket
import subprocess
import termios
import threading
import time
import tty
from collections.abc import Iterator
from pathlib import Path

from . import CHECKOUT, EXIT_LAB_FAILED, LabError, cache, linux, relay, sandbox

_QEMU = "qemu-system-x86_64"
# The time that each attempt has. An emulated boot can hang, however rarely.
_BOOT_SECONDS = (60, 200)
_KVM_BOOT_SECONDS = (15,)
_GRACE_SECONDS = 10

# Hardening and self-tests cost time, and protect nothing here.
_KERNEL_OPTIONS = (
    "console=ttyS0 quiet oops=panic panic=-1 mitigations=off init_on_alloc=0 "
    "randomize_kstack_offset=off cryptomgr.notests no_timer_check "
    "tsc=reliable nosoftlockup audit=0 lsm=capability "
    "rcupdate.rcu_expedited=1")


def _memory_mib() -> int:
    total = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    return min(total >> 21, 4096)


def _share(tag: str, path: Path) -> list[str]:
    quoted = str(path).replace(",", ",,")
    return ["-virtfs", f"local,mount_tag={tag},path={quoted},"
            "security_model=none,multidevs=remap"]


def _processors(kvm: bool, steady: bool) -> list[str]:
    count = str(min(len(os.sched_getaffinity(0)), 8))
    if kvm:
        return ["-accel", "kvm", "-cpu", "host", "-smp", count]
    # With icount, an instruction takes one nanosecond of the guest's time.
    return ["-accel", "tcg", "-cpu", "qemu64,+rdrand",
            *(("-icount", "shift=0") if steady else ("-smp", count))]


def _qemu_command(port: int, processors: list[str]) -> list[str]:
    kernel = cache.kernel()
    return [
        _QEMU, "-nodefaults", "-no-user-config", "-no-reboot",
        "-display", "none", "-serial", "stdio",
        *processors, "-m", str(_memory_mib()),
        "-kernel", str(kernel / "vmlinux"), "-initrd", str(cache.initramfs()),
        "-append", _KERNEL_OPTIONS,
        "-chardev", f"socket,id=relay,fd={port}",
        "-device", "virtio-serial-pci,max_ports=2",
        "-device", "virtserialport,chardev=relay,nr=1",
        *_share("root", Path("/")), *_share("kernel", kernel),
    ]


class Machine:
    """A QEMU process and the relay to the guest in it."""

    def __init__(self, processors: list[str]) -> None:
        self._socket, port = socket.socketpair()
        self._console = open(os.memfd_create("console"), errors="replace")
        self.guest = relay.Relay(self._socket.fileno())
        with port:
            self._process = subprocess.Popen(
                _qemu_command(port.fileno(), processors),
                pass_fds=[port.fileno()], stdin=subprocess.DEVNULL,
                stdout=self._console, stderr=self._console, process_group=0,
                preexec_fn=linux.die_with_parent)

    def boot(self, seconds: int) -> bool:
        tools = os.fsencode(os.path.join(CHECKOUT, "tools"))
        self.kill_after(seconds)
        try:
            self._socket.sendall(tools.hex().encode() + b"\n")
            return self.guest.receive()[0] == relay.READY
        except (EOFError, ConnectionError):
            return False
        finally:
            signal.alarm(0)

    def kill_after(self, seconds: int) -> None:
        signal.signal(signal.SIGALRM, lambda *_: self._process.kill())
        signal.alarm(seconds)

    def last_words(self) -> str:
        """The line of the console that best tells why the machine ended."""
        self._console.seek(0)
        lines = self._console.read().strip().splitlines() or ["no output"]
        for index, line in enumerate(lines):
            if "Kernel panic" in line:
                blame_init = index and "kill init" in line
                return lines[index - 1] if blame_init else line
        return lines[-1]

    def close(self) -> None:
        self._process.kill()
        self._process.wait()
        self._socket.close()
        self._console.close()


def _boot_with(kvm: bool, steady: bool) -> Machine:
    for seconds in _KVM_BOOT_SECONDS if kvm else _BOOT_SECONDS:
        machine = Machine(_processors(kvm, steady))
        with contextlib.ExitStack() as failure:
            failure.callback(machine.close)
            if machine.boot(seconds):
                failure.pop_all()
                return machine
            cause = machine.last_words()
    raise LabError(f"QEMU did not boot ({cause}); "
                   f"remove {cache.kernel().parent} and retry")


def _boot(steady: bool) -> Machine:
    """In some nested machines /dev/kvm opens, but its guests hang. Finding
    that out is slow, so it is remembered until the host restarts."""
    host_boot = Path("/proc/sys/kernel/random/boot_id").read_text().strip()
    useless_kvm = cache.kernel().with_name(f"no-kvm-{host_boot}")
    if not os.access("/dev/kvm", os.R_OK | os.W_OK) or useless_kvm.exists():
        return _boot_with(kvm=False, steady=steady)
    with contextlib.suppress(LabError):
        return _boot_with(kvm=True, steady=steady)
    machine = _boot_with(kvm=False, steady=steady)
    with contextlib.suppress(OSError):
        useless_kvm.touch()
    return machine


def _is_interactive() -> bool:
    try:
        return os.isatty(1) and os.tcgetpgrp(0) == os.getpgrp()
    except OSError:
        return False


def _window_size(fd: int) -> bytes:
    return fcntl.ioctl(fd, termios.TIOCGWINSZ, bytes(8))


@contextlib.contextmanager
def _raw_terminal() -> Iterator[None]:
    """Leave line editing and Ctrl-C to the guest's terminal."""
    saved = termios.tcgetattr(0)
    tty.setraw(0, termios.TCSADRAIN)
    try:
        yield
    finally:
        with contextlib.suppress(termios.error):
            termios.tcsetattr(0, termios.TCSADRAIN, saved)


class Session:
    """Joins this process's streams and signals to a command in the guest."""

    def __init__(self, machine: Machine) -> None:
        self._machine = machine
        self._guest = machine.guest
        self._interactive = _is_interactive()
        self._terminals = [fd for fd in range(3)
                           if os.isatty(fd) and (fd or self._interactive)]
        self._may_send = threading.Semaphore(0)
        self._ended_by = 0

    def _job(self, command: list[str]) -> dict[str, object]:
        umask = os.umask(0)
        os.umask(umask)
        job: dict[str, object] = {
            "command": [os.fsencode(word) for word in command],
            "environment": {
                **os.environb,
                b"MODPROBE_OPTIONS": f"-d {cache.GUEST_KERNEL}".encode()},
            "cwd": os.getcwdb(),
            "umask": umask,
            "hostname": socket.gethostname(),
            "time": time.time(),
            "same_output": os.path.sameopenfile(1, 2),
            "terminals": self._terminals,
        }
        if self._terminals:
            modes = termios.tcgetattr(self._terminals[0])
            if not self._interactive:
                modes[tty.OFLAG] &= ~termios.OPOST  # Our terminal does it.
            job.update(modes=modes, size=_window_size(self._terminals[0]))
        return job

    def _send_input(self) -> None:
        data = b"-"
        while data:
            self._may_send.acquire()
            data = relay.read_some(0)
            self._guest.send(relay.DATA, 0, data)

    def _send_signals(self, wanted: set[signal.Signals]) -> None:
        while True:
            number = signal.sigwait(wanted)
            if number != signal.SIGWINCH:
                if number in (signal.SIGTERM, signal.SIGHUP):
                    self._ended_by = number
                    signal.alarm(_GRACE_SECONDS)
                self._guest.send(relay.SIGNAL, number)
            elif self._terminals:
                self._guest.send(relay.RESIZE, 0,
                                 _window_size(self._terminals[0]))

    def _receive(self) -> int:
        while True:
            kind, number, payload = self._guest.receive()
            if kind == relay.EXIT:
                return number
            if kind == relay.MORE:
                self._may_send.release()
                continue
            try:
                relay.write_all(number, payload)
            except OSError:
                self._guest.send(relay.CLOSE, number)

    def run(self, command: list[str]) -> int:
        wanted = {signal.SIGWINCH, *sandbox.SIGNALS}
        signal.pthread_sigmask(signal.SIG_BLOCK, wanted)
        # In the background, see the end of input rather than be stopped.
        signal.signal(signal.SIGTTIN, signal.SIG_IGN)
        self._guest.send(relay.JOB, 0, marshal.dumps(self._job(command)))
        threading.Thread(target=self._send_input, daemon=True).start()
        threading.Thread(target=self._send_signals, args=[wanted],
                         daemon=True).start()
        try:
            with (_raw_terminal() if self._interactive
                  else contextlib.nullcontext()):
                return self._receive()
        except EOFError:
            if self._ended_by:
                return 128 + self._ended_by
            raise LabError("the virtual machine stopped: "
                           + self._machine.last_words()) from None


def obstacle() -> str:
    """The remedy that QEMU needs on this host; empty if there is none."""
    if os.uname().machine != "x86_64":
        return ("boot a kernel with CONFIG_IP_PIMSM_V2 and "
                "CONFIG_IPV6_PIMSM_V2, as the QEMU lab is for amd64 only")
    return ""


def run(command: list[str], steady: bool) -> int:
    """Return the command's exit status."""
    # If this fails, it has said why.
    if subprocess.call([Path(CHECKOUT, "tools/setup/packages"), "qemu"],
                       stdin=subprocess.DEVNULL, stdout=2):
        return EXIT_LAB_FAILED
    with contextlib.closing(_boot(steady)) as machine:
        return Session(machine).run(command)
