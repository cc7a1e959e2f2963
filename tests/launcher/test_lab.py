# SPDX-License-Identifier: GPL-2.0-or-later
"""tools/lab itself, so these run outside the lab.

Most run twice: in QEMU, and in namespaces of this machine's kernel. The latter
skips the probe for multicast routing, so that it runs on any machine.
"""

import contextlib
import fcntl
import os
import random
import select
import shutil
import signal
import struct
import subprocess
import sys
import termios
from pathlib import Path

import pytest

from labrun import CHECKOUT
from netlab import wait_for

TOOLS = Path(CHECKOUT, "tools")
LAB = str(TOOLS / "lab")
TIMEOUT = 300  # The first boot fetches a kernel.

QEMU = ["env", "FRR_MCAST_KERNEL=qemu", LAB]
NAMESPACES = [sys.executable, "-IB", "-c", f"""
import sys
sys.path.append({str(TOOLS)!r})
from labrun import sandbox
sys.exit(sandbox.run(sys.argv[1:]))"""]

pytestmark = pytest.mark.skipif(os.geteuid() != 0, reason="needs root")


@pytest.fixture(params=["namespaces", "qemu"])
def lab(request):
    if request.param == "qemu":
        return QEMU
    if subprocess.call(["unshare", "--net", "--mount", "true"]):
        pytest.skip("cannot make namespaces here")
    return NAMESPACES


@pytest.fixture(scope="module", autouse=True)
def first_boot():
    """Fills the cache, which adds its progress to standard error."""
    done = run(*QEMU, "--steady", "nproc")
    assert done.returncode == 0, done.stderr
    return done


def run(*command, stdin=b"", **options):
    return subprocess.run(command, input=stdin, capture_output=True,
                          timeout=TIMEOUT, **options)


@contextlib.contextmanager
def started(*command, **options):
    options = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, **options}
    with subprocess.Popen(command, start_new_session=True,
                          **options) as process:
        try:
            yield process
        finally:
            process.kill()


def read_until(fd, text):
    seen = b""
    while text not in seen:
        assert select.select([fd], [], [], TIMEOUT)[0], seen
        piece = os.read(fd, 1)
        assert piece, seen
        seen += piece
    return seen


def descendants(pid):
    found = []
    for stat in Path("/proc").glob("[0-9]*/stat"):
        with contextlib.suppress(OSError):
            if int(stat.read_text().rpartition(")")[2].split()[1]) == pid:
                found.append(int(stat.parent.name))
    return found + [below for child in found for below in descendants(child)]


def is_alive(pid):
    try:
        return ") Z " not in Path(f"/proc/{pid}/stat").read_text()
    except OSError:
        return False


def test_everything_passes_through(lab, tmp_path):
    cwd = tmp_path / "a b,'é"
    cwd.mkdir()
    words = [b"", b"two words", b"'\"$x*\\", b"new\nline", b"\xff", b"--help"]
    data = random.Random(1).randbytes(1 << 20)
    script = r'cat; printf "%s\0" "$@" "$(pwd)" "$NOTE" >&2; echo >f; exit 42'
    done = run(*lab, "sh", "-c", script, "sh", *words, stdin=data, cwd=cwd,
               env={**os.environ, "NOTE": "x=\ny"})
    assert done.stderr.split(b"\0") == [*words, bytes(cwd), b"x=\ny", b""]
    assert done.stdout == data
    assert done.returncode == 42
    assert (cwd / "f").read_text() == "\n"


def test_private_folders_and_namespaces(lab):
    name = f"lab-test-{os.getpid()}"
    files = [Path(folder, name) for folder in
             ("/run", "/run/frr", "/etc/frr", "/var/log/frr", "/var/tmp")]
    done = run(*lab, "sh", "-ec", """
        touch "$@"; ls /etc/frr /sys/class/net; cat /sys/class/net/lo/flags
        echo $$; sleep 1000 &""", "sh", *files)
    assert done.stdout.decode().split() == [
        "/etc/frr:", name, "vtysh.conf", "/sys/class/net:", "lo", "0x9", "2"]
    assert not any(path.exists() for path in files)


def test_checkout_in_a_private_folder_that_only_root_enters(tmp_path):
    home = Path(f"/var/tmp/lab-test-{os.getpid()}")
    home.mkdir(0o700)
    try:
        shutil.copytree(TOOLS, home / "tools")
        done = run(home / "tools/lab", "ls", home / "tools/lab", cwd=tmp_path)
    finally:
        shutil.rmtree(home)
    assert done.returncode == 0, done.stderr


def test_interrupt_arrives_once_though_input_is_unread(lab):
    script = ("trap 'echo caught' INT; echo ready; sleep 1000 & wait; "
              "sleep 0.5; exit 7")
    with (open("/dev/zero") as endless,
          started(*lab, "sh", "-c", script, stdin=endless) as process):
        read_until(process.stdout.fileno(), b"ready\n")
        os.killpg(process.pid, signal.SIGINT)
        assert process.wait(TIMEOUT) == 7
        assert process.stdout.read() == b"caught\n"


def test_closed_output_ends_the_command(lab):
    with started(*lab, "yes") as process:
        read_until(process.stdout.fileno(), b"y\n")
        process.stdout.close()
        assert process.wait(TIMEOUT) == 128 + signal.SIGPIPE


def test_nothing_outlives_a_killed_launcher(lab):
    with started(*lab, "sh", "-c", "sleep 1000 & echo ready; wait") as process:
        read_until(process.stdout.fileno(), b"ready\n")
        processes = descendants(process.pid)
    assert processes
    wait_for("them to end", lambda: not any(map(is_alive, processes)))


def test_terminal(lab):
    master, slave = os.openpty()
    modes = termios.tcgetattr(slave)

    def resize(rows):
        fcntl.ioctl(master, termios.TIOCSWINSZ, struct.pack("HH4x", rows, 99))

    resize(33)
    script = """stty size; read line; echo "got $line"
        until [ "$(stty size)" = "44 99" ]; do sleep 0.1; done
        echo resized; exec sleep 1000"""
    with started(*lab, "bash", "-c", script, stdin=slave, stdout=slave,
                 stderr=slave, preexec_fn=lambda: fcntl.ioctl(
                     0, termios.TIOCSCTTY, 0)) as process:
        read_until(master, b"33 99\r\n")
        os.write(master, b"hellp\x7fo\r")
        read_until(master, b"got hello\r\n")
        resize(44)
        read_until(master, b"resized\r\n")
        os.write(master, b"\x03")
        assert process.wait(TIMEOUT) == 128 + signal.SIGINT
    assert termios.tcgetattr(slave) == modes
    os.close(master)
    os.close(slave)


def test_qemu_loads_modules_and_holds_a_lab_of_its_own():
    """The inner lab is the only use of the host path on some machines."""
    done = run(*QEMU, "env", "FRR_MCAST_KERNEL=host", LAB, "sh", "-ec", """
        for kind in veth bridge dummy 'vrf table 9'; do
            ip link add type $kind
        done
        ip tuntap add mode tun; /sbin/modprobe sch_netem
        ls /sys/class/net /proc/net/ip6_mr_vif""")
    assert done.stdout.decode().split() == [
        "/proc/net/ip6_mr_vif", "/sys/class/net:", "bridge0", "dummy0", "lo",
        "tun0", "veth0", "veth1", "vrf0"], done.stderr


def assert_one_line(done, status, *words):
    (line,) = done.stderr.decode().splitlines()
    assert line.startswith("tools/lab: ")
    assert all(word in line for word in words), line
    assert (done.returncode, done.stdout) == (status, b"")


def test_steady_machine_has_one_processor(first_boot):
    if os.access("/dev/kvm", os.W_OK) and first_boot.stdout != b"1\n":
        pytest.skip("KVM needs no steadying")
    assert first_boot.stdout == b"1\n"


def test_unknown_command():
    assert_one_line(run(LAB, "no-such-command"), 127, "no-such-command")


def test_not_root():
    # A user namespace makes us nobody, yet leaves the checkout readable.
    if subprocess.call(["unshare", "--user", "true"]):
        pytest.skip("cannot make a user namespace here")
    assert_one_line(run("unshare", "--user", LAB, "true"), 125, "sudo")


def test_host_kernel_without_the_right_to_make_namespaces():
    done = run("env", "FRR_MCAST_KERNEL=host", "setpriv",
               "--bounding-set=-sys_admin", LAB, "true")
    assert_one_line(done, 125, "cannot make namespaces", "unset FRR_MCAST")


@pytest.mark.skipif(Path("/proc/net/ip_mr_vif").exists(),
                    reason="this kernel routes multicast")
def test_host_kernel_without_multicast_routing():
    done = run("env", "FRR_MCAST_KERNEL=host", LAB, "true")
    assert_one_line(done, 125, "this kernel", "unset FRR_MCAST_KERNEL")


def test_no_usable_kernel():
    done = run("setarch", "i686", "setpriv", "--bounding-set=-sys_admin", LAB,
               "true")
    assert_one_line(done, 125, "boot a kernel with CONFIG_IP_PIMSM_V2")


def test_qemu_that_fails(tmp_path):
    fake = tmp_path / "qemu-system-x86_64"
    fake.write_text("#!/bin/sh\necho out of order >&2\nexit 1\n")
    fake.chmod(0o755)
    done = run("env", f"PATH={tmp_path}:{os.environ['PATH']}", *QEMU, "true")
    assert_one_line(done, 125, "did not boot (out of order)", "retry")


def test_a_failed_boot_is_tried_again(tmp_path):
    fake = tmp_path / "qemu-system-x86_64"
    fake.write_text(f"""#!/bin/sh
        case "$*" in *"-accel kvm"*) exec {shutil.which(fake.name)} "$@"; esac
        mkdir "$0.tried" && exit 1
        exec {shutil.which(fake.name)} "$@"\n""")
    fake.chmod(0o755)
    done = run("env", f"PATH={tmp_path}:{os.environ['PATH']}", *QEMU, "true")
    assert (done.returncode, done.stderr) == (0, b"")


@pytest.mark.skipif(not os.access("/dev/kvm", os.W_OK), reason="has no KVM")
def test_kvm_that_fails_is_tried_once(tmp_path):
    cache = Path(run(LAB, "--fetch", "busybox-static").stdout.decode()).parent
    (tmp_path / "lab").mkdir()
    for entry in filter(Path.is_dir, cache.iterdir()):
        (tmp_path / "lab" / entry.name).symlink_to(entry)
    fake = tmp_path / "qemu-system-x86_64"
    fake.write_text(f"""#!/bin/sh
        case "$*" in *"-accel kvm"*) echo tried >>"$0.log"; exit 1; esac
        exec {shutil.which(fake.name)} "$@"\n""")
    fake.chmod(0o755)
    for _ in range(2):
        done = run("env", f"PATH={tmp_path}:{os.environ['PATH']}",
                   f"FRR_MCAST_CACHE={tmp_path}", *QEMU, "true")
        assert (done.returncode, done.stderr) == (0, b"")
    assert fake.with_suffix(".log").read_text() == "tried\n"


def test_unknown_kernel_choice():
    done = run("env", "FRR_MCAST_KERNEL=xen", LAB, "true")
    assert_one_line(done, 125, "'xen'", "auto, host or qemu")
