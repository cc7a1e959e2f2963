#!/bin/busybox sh
# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=dash
#
# The virtual machine's first process: mount the host's root, then become
# labrun.guest. A failure panics the kernel, which ends QEMU.
set -e

mount -t devtmpfs dev /dev
for module in /modules/*; do
	insmod "$module"
done

# The loose cache is several times faster than the others. Its price is that
# changes made on the host during a run may go unseen.
options=trans=virtio,version=9p2000.L,cache=loose,msize=512000,access=any
mount -t 9p -o "$options" root /host
mount -t proc proc /host/proc
mount -t sysfs sysfs /host/sys
mount -o move /dev /host/dev
mkdir /host/dev/pts /host/dev/shm /host/dev/.kernel
mount -t devpts -o gid=5,mode=620,ptmxmode=666 devpts /host/dev/pts
mount -t tmpfs shm /host/dev/shm
ln -s /proc/self/fd /host/dev/fd
ln -s fd/0 /host/dev/stdin
ln -s fd/1 /host/dev/stdout
ln -s fd/2 /host/dev/stderr

# Modules load on demand, from a place that needs no folder on the host.
mount -t 9p -o "$options,ro" kernel /host/dev/.kernel
echo /dev/.kernel/modprobe >/host/proc/sys/kernel/modprobe
# Opening this node is what loads its module.
mkdir /host/dev/net
mknod -m 666 /host/dev/net/tun c 10 200

until [ -e /host/dev/vport0p1 ]; do
	sleep 0.01
done
exec 3<>/host/dev/vport0p1
read -r tools <&3
exec switch_root /host /usr/bin/python3 -I -S -X utf8 -c '
import sys
sys.path.append(bytes.fromhex(sys.argv[1]).decode(errors="surrogateescape"))
import labrun.guest
labrun.guest.main()' "$tools"
