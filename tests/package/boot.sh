#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
#
# Usage: boot.sh DIR OVERLAY-OPTIONS INIT [FOLDER...]
# The first process of a Root: mounts it on DIR, with these folders of the
# host's, and becomes its init.  It must have namespaces of its own.

set -euo pipefail
root=$1 options=$2 init=$3
shift 3

(($$ == 1))
mount -t overlay -o "$options" root "$root"
cd "$root"
mount -t proc proc proc
mount -t sysfs -o ro sysfs sys
mount -t tmpfs -o mode=755 run run
mount -t tmpfs -o mode=755 dev dev
cp -a /dev/{null,zero,full,random,urandom,tty,fd,stdin,stdout,stderr} dev
mkdir dev/pts dev/shm
mount -t devpts -o newinstance,ptmxmode=666 devpts dev/pts
ln -s pts/ptmx dev/ptmx
for folder; do
	mount --bind --mkdir "$folder" ".$folder"
done
pivot_root . mnt
umount --lazy /mnt

if [[ $init == systemd ]]; then
	mount -t cgroup2 cgroup /sys/fs/cgroup
	# The rest of a boot would take a minute under emulation.
	mkdir -p /run/systemd/system/frr.service.d
	printf '[Unit]\nDefaultDependencies=no\n' >/run/systemd/system/frr.service.d/lab.conf
	touch /run/booted
	exec env -i container=lab SYSTEMD_GENERATOR_PATH=/none \
		/lib/systemd/systemd --unit=systemd-journald.service
fi

# The shell reaps orphans while it waits.
touch /run/booted
sleep infinity &
wait
