#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck disable=SC2034,SC2154 # shares variables with frrcommon.sh
#
# Puts our daemons into FRR's service, and takes them out again.

readonly frr=/usr/lib/frr
readonly original=$frr/original

# What `link` makes, and what each link leads to.  The package has files there.
# frrcommon.sh is copied instead: without it, none of FRR would start.
declare -rA replaced=(
	[$frr/pimd]='@sbindir@/pimd'
	[$frr/frrcommon.sh]='@pkgdatadir@/frrcommon.sh'
	[/usr/bin/vtysh]='@bindir@/vtysh'
)
declare -rA added=(
	[$frr/msdpd]='@sbindir@/msdpd'
	['@FRR_LIBDIR@/modules/pimd_grpc.so']='@moduledir@/grpc.so'
	['@FRR_LIBDIR@/modules/msdpd_grpc.so']='@moduledir@/grpc.so'
)

usage() {
	cat <<-END
		Usage: frr-mcast-service COMMAND

		  restart    restart pimd and msdpd gracefully, and no other daemon
		  link       after "make install": have FRR's service run them
		  unlink     undo link
		  hand-back  run FRR's pimd again; the package's removal does this
	END
}

warn() {
	echo "frr-mcast: $*" >&2
}

die() {
	warn "$@"
	exit 1
}

# FRR's scripts expect these.
log_success_msg() { :; }
log_warning_msg() { warn "$@"; }
log_failure_msg() { warn "$@"; }

# LOCAL after `link`, frr-mcast with the package, and otherwise nothing.
owner() {
	dpkg-divert --listpackage "$frr/pimd"
}

# for_each_instance FUNCTION: with the settings of /etc/frr, and then of each
# pathspace below it.
for_each_instance() {
	local action=$1 file status=0

	for file in /etc/frr/daemons /etc/frr/*/daemons; do
		[[ -e $file ]] || continue
		FRR_PATHSPACE=${file%/daemons}
		FRR_PATHSPACE=${FRR_PATHSPACE#/etc/frr}
		FRR_PATHSPACE=${FRR_PATHSPACE#/}
		(
			# shellcheck source=/dev/null
			. "$frr/frrcommon.sh"
			"$action"
		) || status=1
	done
	return $status
}

a_daemon_runs() {
	daemon_status pimd || daemon_status msdpd || daemon_status pim6d
}

# Also while the daemons have crashed, or cannot run.
service_routes_multicast() {
	daemon_status watchfrr || return
	mcast_enabled "$pimd" || a_daemon_runs ||
		grep -qszxE 'pim6?d|msdpd' "/proc/$(<"$V_PATH/watchfrr.pid")/cmdline"
}

uses_multicast() {
	mcast_enabled "$pimd" || mcast_enabled "$msdpd" || a_daemon_runs ||
		service_routes_multicast
}

# missing_daemons ORDER: watchfrr reports success even if some did not start.
missing_daemons() {
	if mcast_enabled "$pimd" && ! daemon_status pimd && ! daemon_status pim6d; then
		echo pimd
	fi
	if [[ $1 == restart ]] && mcast_enabled "$msdpd" && ! daemon_status msdpd; then
		echo msdpd
	fi
}

# order ORDER: reloads the service, in which frrcommon.sh carries it out.
order() {
	local unit=frr${FRR_PATHSPACE:+@$FRR_PATHSPACE} status output line name

	echo "$$ $1" >"$mcast_order_file" || return
	output=$(mktemp) || return
	if [[ -d /run/systemd/system ]] && systemctl --quiet is-active "$unit"; then
		systemctl reload "$unit"
	else
		"$frr/frrinit.sh" reload ${FRR_PATHSPACE:+"$FRR_PATHSPACE"}
	fi </dev/null >"$output" 2>&1
	status=$?
	if ((status)); then
		mcast_cut_secrets <"$output" >&2
		warn "the multicast daemons of $unit did not restart; see FRR's log"
	fi
	tail -n +2 "$mcast_order_file" | while read -r line; do
		warn "$line"
	done
	for name in $(missing_daemons "$1"); do
		((status)) || mcast_cut_secrets <"$output" >&2
		warn "$name of $unit did not start; see FRR's log"
		status=1
	done
	rm -f "$mcast_order_file" "$output"
	return $status
}

# show_unknown_lines VTYSH WHOSE
show_unknown_lines() {
	local file=$C_PATH/frr.conf output

	[[ -r $file ]] || return 0
	output=$("$1" --dryrun -f "$file" 2>&1) && return
	warn "$2 does not know these lines of $file, and will pass over them:"
	mcast_cut_secrets <<<"$output" | grep -a '^line ' >&2
}

restart_instance() {
	local losses line

	uses_multicast || return 0
	if ! mcast_all_can_run; then
		warn "so the daemons of $C_PATH are left as they are"
		return 1
	fi
	show_unknown_lines "$VTYSH" "the new vtysh"
	mapfile -t losses < <(mcast_losses)
	for line in "${losses[@]}"; do
		warn "$line"
	done

	if ! daemon_status watchfrr; then
		if a_daemon_runs; then
			warn "the multicast daemons of $C_PATH run outside FRR's service; restart them yourself, and mind that MSDP needs msdpd"
			return 1
		fi
		warn "FRR's service for $C_PATH is stopped; the multicast daemons will start with it"
		[[ $command == link ]]
		return
	fi
	if ! mcast_enabled "$pimd" && daemon_status pimd; then
		warn "a pimd is running that the service would not start again; set pimd=yes in $C_PATH/daemons, then run frr-mcast-service restart"
		return 1
	fi
	if ((${#losses[@]})) && mcast_original_runs; then
		warn "so FRR's pimd keeps running; afterwards, run frr-mcast-service restart"
		return 1
	fi
	order restart
}

hand_back_instance() {
	local files=("$C_PATH/frr.conf")

	uses_multicast || return 0
	show_unknown_lines "$original/vtysh" "FRR's vtysh"
	if [[ ! -r ${files[0]} ]]; then
		files=("$C_PATH/pimd.conf")
		if grep -qs 'ip msdp ' "$C_PATH/msdpd.conf"; then
			warn "FRR has no msdpd; move the lines of $C_PATH/msdpd.conf to ${files[0]}"
		fi
	fi
	if grep -qsE '^[[:blank:]]*ipv6 (pim|mld)' "${files[@]}"; then
		warn "FRR's pimd does not route IPv6, which ${files[0]} asks for"
	fi
	if [[ $pimd_options == *grpc* ]]; then
		warn "FRR's pimd cannot start without a gRPC module; take -M grpc out of pimd_options in $C_PATH/daemons"
	fi
	if ! mcast_enabled "$mcast_pimd_as_set"; then
		warn "FRR's pimd is off; for IPv4 multicast or MSDP, set pimd=yes in $C_PATH/daemons and reload FRR"
	fi

	if mcast_original_runs; then
		return 0
	elif service_routes_multicast; then
		order leave
	elif a_daemon_runs; then
		warn "the multicast daemons of $C_PATH run outside FRR's service; stop them yourself"
	else
		# FRR's pimd could not start beside it.
		mcast_stop_keeper
	fi
}

# In one step, since watchfrr may read it at any moment.
copy_frrcommon() {
	install -m 644 "${replaced[$frr/frrcommon.sh]}" "$frr/frrcommon.sh.new" &&
		mv "$frr/frrcommon.sh.new" "$frr/frrcommon.sh"
}

link() {
	local path

	[[ $(owner) != frr-mcast ]] ||
		die "the package frr-mcast is installed; it needs no link, and leaves no room for one"
	for path in "${replaced[@]}" "${added[@]}"; do
		[[ -e $path ]] || die "$path is missing; run make install"
	done
	"${replaced[/usr/bin/vtysh]}" --help >/dev/null ||
		die "the new vtysh cannot run, so nothing is linked"

	mkdir -p "$original" || exit
	for path in "${!replaced[@]}"; do
		dpkg-divert --quiet --local --rename \
			--divert "$original/${path##*/}" --add "$path" || exit
		ln -sf "${replaced[$path]}" "$path" || exit
	done
	for path in "${!added[@]}"; do
		ln -sf "${added[$path]}" "$path" || exit
	done
	copy_frrcommon || exit
	for_each_instance restart_instance
}

unlink() {
	local path

	[[ $(owner) == LOCAL ]] ||
		die "nothing is linked; the package is removed with: apt remove frr-mcast"
	for_each_instance hand_back_instance
	for path in "${!added[@]}" "${!replaced[@]}"; do
		[[ ! -L $path ]] || rm "$path" || exit
	done
	[[ ! -e $original/frrcommon.sh ]] || rm -f "$frr/frrcommon.sh" || exit
	for path in "${!replaced[@]}"; do
		dpkg-divert --quiet --local --rename --remove "$path" || exit
	done
	rmdir "$original"
}

case $#:$1 in
1:-h | 1:--help)
	usage
	exit
	;;
1:link | 1:unlink | 1:restart | 1:hand-back) ;;
*)
	usage >&2
	exit 2
	;;
esac

((EUID == 0)) || die "only root can change FRR's service"
umask 022
readonly command=$1
case $1 in
link | unlink) "$1" ;;
*)
	[[ $(owner) ]] ||
		die "FRR's service does not run these daemons; run frr-mcast-service link"
	[[ $1:$(owner) != restart:LOCAL ]] || copy_frrcommon || exit
	for_each_instance "${1/-/_}_instance"
	;;
esac
