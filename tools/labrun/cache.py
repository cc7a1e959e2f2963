# SPDX-License-Identifier: GPL-2.0-or-later
"""Debian packages that the lab uses without installing them.

Each entry of the cache is made under another name and renamed when whole, so
an interrupted fetch cannot leave half of one.
"""

import fcntl
import hashlib
import lzma
import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path

from . import LabError, complain

_INIT = Path(__file__).with_name("init.sh")
_UNPACK = Path(__file__).with_name("unpack.sh")
_BOOT_MODULES = ("virtio_pci", "virtio_console", "9pnet_virtio", "9p")
_XZ_MAGIC = b"\xfd7zXZ\0"

# Where init.sh mounts the kernel's entry of the cache.
GUEST_KERNEL = "/dev/.kernel"


def _run(*command: str | Path, cwd: Path | None = None,
         stdin: bytes = b"") -> bytes:
    path = os.environ.get("PATH", os.defpath) + ":/usr/sbin:/sbin"
    try:
        done = subprocess.run(
            command, cwd=cwd, input=stdin, capture_output=True,
            env={**os.environ, "PATH": path, "LC_ALL": "C"})
    except FileNotFoundError:
        raise LabError(f"{command[0]} is missing; run "
                       "tools/setup/packages qemu") from None
    if done.returncode:
        reason = done.stderr.decode(errors="replace").strip().split("\n")[-1]
        raise LabError(f"cannot fill the cache ({reason}); check apt's "
                       "sources and the free disk space")
    return done.stdout


def _fill(entry: Path, make: Callable[[Path], None]) -> None:
    with tempfile.TemporaryDirectory(dir=entry.parent) as scratch:
        draft = Path(scratch, entry.name)
        draft.mkdir()
        make(draft)
        draft.rename(entry)


def _entry(name: str, make: Callable[[Path], None]) -> Path:
    entry = Path(os.environ["FRR_MCAST_CACHE"], "lab", name).absolute()
    if entry.exists():
        return entry
    try:
        entry.parent.mkdir(parents=True, exist_ok=True)
        with open(entry.with_name(f"{name}.lock"), "w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            if not entry.exists():
                _fill(entry, make)
    except OSError as error:
        raise LabError(f"cannot write {entry} ({error.strerror}); set "
                       "FRR_MCAST_CACHE to another folder") from None
    return entry


def _unpack(package: str, folder: Path) -> None:
    complain(f"fetching Debian's {package} into the cache")
    _run(_UNPACK, package, folder)


def package(name: str) -> Path:
    """The folder that holds a package's files."""
    return _entry(name, lambda folder: _unpack(name, folder))


def _make_kernel(folder: Path) -> None:
    _unpack("linux-image-amd64", folder)
    (modules,) = (folder / "lib/modules").iterdir()
    release = modules.name

    # Unpacking itself would take the emulated kernel seconds at each boot.
    image = (folder / f"boot/vmlinuz-{release}").read_bytes()
    (folder / "vmlinux").write_bytes(
        lzma.LZMADecompressor().decompress(image[image.index(_XZ_MAGIC):]))

    for unused in (folder / "boot", folder / "usr", modules / "kernel/sound",
                   *(modules / "kernel/drivers" / name for name in (
                       "gpu", "media", "scsi", "net/ethernet",
                       "net/wireless"))):
        shutil.rmtree(unused, ignore_errors=True)
    _run("depmod", "--basedir", folder, release)
    (folder / "modprobe").write_text(
        '#!/bin/sh\n'
        f'exec /sbin/modprobe -C /dev/null -d {GUEST_KERNEL} "$@"\n')
    (folder / "modprobe").chmod(0o755)


def kernel() -> Path:
    """A folder with vmlinux, lib/modules and a modprobe that uses them."""
    return _entry("kernel", _make_kernel)


def _make_initramfs(folder: Path) -> None:
    root = folder / "root"
    for name in ("bin", "dev", "host", "modules"):
        (root / name).mkdir(parents=True)
    shutil.copy(package("busybox-static") / "bin/busybox", root / "bin")
    for applet in ("insmod", "ln", "mkdir", "mknod", "mount", "sleep",
                   "switch_root"):
        (root / "bin" / applet).symlink_to("busybox")
    shutil.copy(_INIT, root / "init")
    (root / "init").chmod(0o755)

    (release,) = (kernel() / "lib/modules").iterdir()
    plan = _run("modprobe", "-C", "/dev/null", "-d", kernel(), "-S",
                release.name, "--show-depends", "--all", *_BOOT_MODULES)
    paths = dict.fromkeys(re.findall(r"insmod (.*\.ko)", os.fsdecode(plan)))
    for order, path in enumerate(paths):
        shutil.copy(path, root / f"modules/{order:02}.ko")

    names = sorted(str(path.relative_to(root)) for path in root.rglob("*"))
    (folder / "cpio").write_bytes(_run(
        "cpio", "--create", "--format=newc", cwd=root,
        stdin="\n".join(names).encode()))
    shutil.rmtree(root)


def initramfs() -> Path:
    """Named after its inputs, as checkouts of any age share the cache."""
    (release,) = (kernel() / "lib/modules").iterdir()
    digest = hashlib.sha256(release.name.encode() + _INIT.read_bytes())
    name = f"initramfs-{digest.hexdigest()[:12]}"
    return _entry(name, _make_initramfs) / "cpio"
