# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash
#
# Shared by the set-up scripts: errors, the cache and a private view of apt.

# A failure inside $(...) must stop it too, or half a cache entry would count.
shopt -s inherit_errexit

# Prints one line, which names the cause and the remedy, and stops.
die() {
	echo "${0##*/}: $*" >&2
	exit 1
}

say() {
	echo "==> $*" >&2
}

# logged LOG COMMAND...: shows the end of the output only on failure.
logged() {
	local log=$1
	shift
	"$@" >>"$log" 2>&1 </dev/null && return
	tail -n 20 "$log" >&2
	return 1
}

cache_dir() {
	local home=~ # works without $HOME too
	realpath -m "${FRR_MCAST_CACHE:-${XDG_CACHE_HOME:-$home/.cache}/frr-mcast}"
}

# cache_entry NAME FUNCTION: prints the directory of a cache entry, after
# running "FUNCTION DIR" to fill it unless it is complete.  The entry is
# locked meanwhile and counts only once its marker exists, so an interrupted
# run is started afresh.  (Renaming it into place would break the absolute
# paths in a configured source tree.)
cache_entry() {
	local cache dir lock
	cache=$(cache_dir)
	dir=$cache/$1

	if [[ ! -e $dir/.complete ]]; then
		if ! mkdir -p "$cache" 2>/dev/null || [[ ! -w $cache ]]; then
			die "cannot write to $cache; set FRR_MCAST_CACHE to a directory that you own"
		fi
		exec {lock}>"$dir.lock"
		if ! flock -n "$lock"; then
			say "waiting for another build to prepare $dir"
			flock "$lock"
		fi
		if [[ ! -e $dir/.complete ]]; then
			rm -rf "$dir"
			mkdir "$dir"
			"$2" "$dir" >&2
			touch "$dir/.complete"
		fi
		exec {lock}>&-
	fi
	echo "$dir"
}

# Prints "URI SUITE" for each Debian archive in the machine's apt settings.
# apt does the parsing, so one-line and deb822 sources both work.  The Release
# files are not needed, as they may not have been fetched yet.
debian_archives() {
	# shellcheck disable=SC2016 # these are apt's variables
	apt-get indextargets --no-release-info \
		--format '$(REPO_URI) $(RELEASE)' 'Component: main' |
		grep -E " ($(sed -n 's/^VERSION_CODENAME=//p' /etc/os-release)|(old)*stable)(-security|-updates)?\$" |
		sort -u -k2,2 -k1,1
}

# private_apt DIR ARGUMENT...: apt-get with the sources and state in DIR.  It
# needs no privileges and leaves the machine's own lists alone.
private_apt() {
	local dir=$1
	shift
	apt-get -o Dir::Etc::SourceList="$dir/sources.list" \
		-o Dir::Etc::SourceParts=- \
		-o Dir::State::Lists="$dir/lists" \
		-o Dir::Cache="$dir/cache" \
		-o APT::Sandbox::User="$(id -un)" \
		-o APT::Update::Post-Invoke::= \
		-o Acquire::Languages=none -o Acquire::Retries=3 "$@"
}

# debian_fetch DIR TYPE COMPONENT ARGUMENT...: runs "apt-get ARGUMENT..." in
# DIR against each Debian archive in turn, until one has the files.
debian_fetch() {
	local dir=$1 type=$2 component=$3 archives archive
	shift 3

	archives=$(debian_archives) ||
		die "apt's settings name no Debian archive; add one to /etc/apt/sources.list"
	mkdir -p "$dir/lists/partial" "$dir/cache/archives/partial"
	while read -r archive; do
		echo "$type $archive $component" >"$dir/sources.list"
		(cd "$dir" && private_apt "$dir" update && private_apt "$dir" "$@") \
			>>"$dir/log" 2>&1 </dev/null && return
	done <<<"$archives"
	return 1
}
