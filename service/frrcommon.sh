# SPDX-License-Identifier: GPL-2.0-or-later
# shellcheck shell=bash disable=SC2034,SC2153,SC2154 # shares FRR's variables
#
# Stands in for FRR's /usr/lib/frr/frrcommon.sh, which its service and watchfrr
# read, and extends it: msdpd joins the daemons, pimd stands for pim6d, and
# restarts are graceful.  /etc/frr/daemons needs no edit for any of this.
#
# Unicast routing starts even if none of our programs can run.  The start then
# complains but succeeds, as systemd would answer a failure by ending them all.

mcast_original=${BASH_SOURCE[0]%/*}/original
# shellcheck source=/dev/null
. "$mcast_original/frrcommon.sh"

# frr-mcast-service writes "PID ORDER" here while it reloads the service, and
# shows any lines that are added.
mcast_order_file=${V_PATH%"$suffix"}-mcast.order

mcast_enabled() {
	[[ $1 && $1 != no && $1 != 0 ]]
}

mcast_read_order() {
	local pid order
	[[ -e $mcast_order_file ]] && read -r pid order <"$mcast_order_file" &&
		[[ -d /proc/$pid ]] && echo "$order"
}

# Under systemd, frr-mcast-service does not see what the service prints.
mcast_warn() {
	log_warning_msg "$1"
	[[ ! $mcast_order ]] || echo "$1" >>"$mcast_order_file"
}

# FRR's vtysh repeats the lines that it refuses.  lib/mgmt/lines.c has the same
# pattern.
mcast_cut_secrets() {
	local before='pas+w[a-z]*|pass?|peer[[:blank:]]+[0-9.]+[[:blank:]]+p[a-z]*'

	before+='|key-(s[a-z]*)?|keystring|md5|authentication(.key)?'
	LC_ALL=C sed -E "s,((^|[^a-z0-9])($before))[^a-z0-9/-].*,\1,I"
}

# mcast_can_run NAME: or else says why not, such as that libfrr has changed.
mcast_can_run() {
	local trial=("$D_PATH/$1" --version) said="it is missing or empty"

	[[ $1 != vtysh ]] || trial=("$VTYSH" --dryrun -f /dev/null)
	[[ -s ${trial[0]} ]] && said=$("${trial[@]}" 2>&1 </dev/null) && return
	log_failure_msg "frr-mcast's $1 cannot run: ${said:-it fails without a word}"
	return 1
}

# Tries all that the service needs.
mcast_all_can_run() {
	local name status=0

	for name in vtysh pimd msdpd; do
		if [[ $name == vtysh ]] || mcast_enabled "${!name}"; then
			mcast_can_run "$name" || status=1
		fi
	done
	return $status
}

# Whether the running watchfrr was started for FRR's pimd, and so has no msdpd.
mcast_change_is_pending() {
	local process

	daemon_status watchfrr || return
	process=/proc/$(<"$V_PATH/watchfrr.pid")
	grep -qszxE 'pim6?d' "$process/cmdline" || return
	grep -qszx FRR_MCAST_WATCHED=yes "$process/environ"
	(($? == 1))
}

# FRR's pimd speaks MSDP, so whoever runs it gets msdpd unless they say no.
mcast_choose_daemons() {
	mcast_pimd_as_set=$pimd
	if mcast_enabled "$pim6d"; then
		pimd=yes
	fi
	pim6d=no
	: "${msdpd:=$pimd}" "${msdpd_options=-A 127.0.0.1}"
	[[ " $DAEMONS " == *" msdpd "* ]] || DAEMONS+=" msdpd"
}

# Prints a line for each part of the configuration that no daemon will serve.
mcast_losses() {
	local msdp='^[[:blank:]]*ip msdp ' file=$C_PATH/frr.conf

	mcast_enabled "$pimd" || return 0
	if [[ ! -r $file ]]; then
		file=$C_PATH/msdpd.conf
		if grep -qs "$msdp" "$C_PATH/pimd.conf"; then
			echo "pimd does not speak MSDP; move the \"ip msdp\" lines of $C_PATH/pimd.conf to $file"
		fi
		if grep -qsE '^[[:blank:]]*ipv6 (pim|mld|mroute)' "$C_PATH/pim6d.conf"; then
			echo "pimd replaces pim6d; move the lines of $C_PATH/pim6d.conf to $C_PATH/pimd.conf"
		fi
	fi
	if ! mcast_enabled "$msdpd" && grep -qs "$msdp" "$file"; then
		echo "$file has \"ip msdp\" lines, but msdpd is off; set msdpd=yes in $C_PATH/daemons"
	fi
}

# Whether FRR's own pimd or pim6d is still running.  The program's file may be
# gone, so it is known by a YANG module that only FRR's has.
mcast_original_runs() {
	daemon_status pim6d && return
	daemon_status pimd &&
		grep -qsF frr-pim-rp "/proc/$(<"$V_PATH/pimd.pid")/exe"
}

mcast_stop_daemons() {
	local name
	for name in msdpd pimd pim6d; do
		if daemon_status "$name"; then
			daemon_stop "$name"
		fi
	done
}

# A daemon that hangs must still be stopped before watchfrr's patience ends.
# Not for ospfd or ospf6d: they cannot prepare once zebra is dead.
mcast_prepare() {
	local answer

	[[ $1 == pimd || $1 == msdpd ]] && daemon_status "$1" || return 0
	# shellcheck disable=SC2086 # nsopt is two words or none
	answer=$(timeout 10 "$VTYSH" $nsopt -d "$1" -c 'graceful-restart prepare' 2>&1) &&
		return
	answer=${answer##*cannot restart gracefully: }
	mcast_warn "the restart of $1 is not graceful, and may interrupt multicast: ${answer:-it does not answer}"
}

# After a crash, this process goes on holding the kernel's entries.  Its pid
# file may be stale, and is user frr's to write.
mcast_stop_keeper() {
	if daemon_status mroute-keeper &&
		[[ $(<"/proc/$(<"$V_PATH/mroute-keeper.pid")/comm") == mroute-keeper ]]; then
		frr_daemon_stop mroute-keeper
	fi
}

# systemd is about to kill what is left in the unit's cgroup.  A keeper is left
# only if pimd was prepared; it gets a scope of its own, which ends with it.
mcast_spare_keeper() {
	local pid

	[[ $INVOCATION_ID && -d /run/systemd/system ]] &&
		daemon_status mroute-keeper || return 0
	pid=$(<"$V_PATH/mroute-keeper.pid")
	[[ $(<"/proc/$pid/cgroup") == "$(</proc/$$/cgroup)" ]] || return 0
	# Read from standard input, where systemd-run expands no variables.
	systemd-run --quiet --scope --collect --property=Delegate=yes \
		--description="Multicast forwarding while FRR restarts" \
		sh -s "$pid" <<-'END' && return
			echo "$1" >"/sys/fs/cgroup$(sed -n 's/^0:://p' /proc/self/cgroup)/cgroup.procs"
		END
	mcast_warn "mroute-keeper cannot leave the service's cgroup, so multicast stops"
}

# FRR's functions stay at hand, as frr_daemon_start and so on.
eval "frr_$(declare -f daemon_prep)"
eval "frr_$(declare -f daemon_start)"
eval "frr_$(declare -f daemon_stop)"
eval "frr_$(declare -f all_status)"
eval "frr_$(declare -f vtysh_b)"

# FRR's pimd can return even if ours is missing.
daemon_prep() {
	local D_PATH=$D_PATH

	[[ $mcast_ours || $1 != pimd ]] || D_PATH=$mcast_original
	frr_daemon_prep "$@"
}

all_status() {
	local status=0

	frr_all_status || status=1
	mcast_all_can_run || status=1
	return $status
}

mcast_load_with_original() {
	local VTYSH=$mcast_original/vtysh said status

	said=$(frr_vtysh_b "$@" 2>&1)
	status=$?
	[[ ! $said ]] || mcast_cut_secrets <<<"$said"
	return $status
}

# Loads frr.conf into one daemon or all.  A refused line is no failure of
# vtysh's, but a status from 126 up is: it did not start, or has crashed.
vtysh_b() {
	local status=127

	[[ $1 != watchfrr ]] || return 0
	if [[ $mcast_ours ]]; then
		if [[ -s $VTYSH ]]; then
			frr_vtysh_b "$@" && return
			status=$?
		fi
		mcast_can_run vtysh && ((status < 126)) && return $status
		log_failure_msg "frr-mcast's vtysh has failed, so $mcast_original/vtysh loads the configuration; it passes over the multicast lines that FRR lacks"
	fi
	mcast_load_with_original "$@"
}

daemon_stop() {
	if [[ $mcast_graceful ]]; then
		mcast_prepare "$1"
	elif [[ $1 == pimd ]] && ! daemon_status pimd; then
		mcast_stop_keeper
	fi
	frr_daemon_stop "$@" || return
	if [[ $1 == pimd && $mcast_service_ends ]]; then
		mcast_spare_keeper
	fi
}

# watchfrr would hold up the boot for 55 s, waiting for one that cannot start.
mcast_watch_only_what_can_run() {
	local name

	for name in pimd msdpd; do
		if [[ "$watchfrr_options " == *" $name "* ]] && ! mcast_can_run "$name"; then
			watchfrr_options=$(sed -E "s/ $name( |$)/\1/" <<<"$watchfrr_options")
			log_failure_msg "going on without $name; rebuild or reinstall frr-mcast, then run frr-mcast-service restart"
		fi
	done
}

# Daemons are replaced while no watchfrr runs, so none is started twice.  The
# new watchfrr starts them at once, with the service's limits and cgroup.
mcast_before_watchfrr() {
	local line

	if mcast_original_runs || [[ $mcast_order == leave ]]; then
		mcast_stop_daemons
		mcast_stop_keeper
	elif [[ $mcast_order == restart ]]; then
		mcast_enabled "$pimd" && mcast_graceful=yes
		mcast_stop_daemons
	fi
	[[ $mcast_order ]] || mcast_losses | while read -r line; do
		log_warning_msg "$line"
	done
}

daemon_start() {
	local D_PATH=$D_PATH

	if [[ $1 == watchfrr ]]; then
		mcast_before_watchfrr
		[[ ! $mcast_ours ]] || mcast_watch_only_what_can_run
		local -x FRR_MCAST_WATCHED=$mcast_ours
	elif [[ ! $mcast_ours && ${!#} == pimd ]]; then
		D_PATH=$mcast_original
		[[ $mcast_order ]] ||
			log_warning_msg "starting FRR's own pimd again; frr-mcast-service restart replaces it"
	fi
	frr_daemon_start "$@"
}

mcast_order=$(mcast_read_order)
mcast_graceful=
mcast_service_ends=
mcast_ours=yes

# A crash must not make half of a change that was put off.
if [[ $mcast_order == leave ]] ||
	{ [[ ${0##*/} == watchfrr.sh ]] && mcast_change_is_pending; }; then
	mcast_ours=
	VTYSH=$mcast_original/vtysh
else
	mcast_choose_daemons
fi

case ${0##*/}:$1 in
watchfrr.sh:restart)
	# When zebra dies, watchfrr restarts every daemon.
	mcast_graceful=$mcast_ours
	;;
frrinit.sh:stop)
	mcast_service_ends=yes
	;;
*:reload)
	# An order only wants a new watchfrr.  frr-reload.py would also undo
	# whatever is unsaved in the other daemons.
	if [[ $mcast_order ]]; then
		RELOAD_SCRIPT=/bin/true
		set -- reload /dev/null
	fi
	;;
esac
