#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
#
# unpack.sh PACKAGE DIR: puts the files of a Debian package in DIR.  It uses
# package lists of its own, as the machine's may be absent or out of date.
set -euo pipefail

# shellcheck source=tools/setup/common.sh
. "$(dirname "$0")/../setup/common.sh"

package=$1
dir=$2
apt=$dir/.apt

download() {
	debian_fetch "$apt" deb main download "$1" || die "cannot download $1"
}

download "$package"
if [[ $package == linux-image-amd64 ]]; then
	# This one is empty, and depends on the current kernel.
	package=$(dpkg-deb --field "$apt/$package"_*.deb Depends)
	package=${package%% *}
	download "$package"
fi
dpkg-deb --extract "$apt/$package"_*.deb "$dir"
rm -r "$apt"
