// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include <sys/utsname.h>

#include "lib/base/mtype.h"
#include "lib/io/daemon.h"
#include "lib/io/descriptors.h"
#include "lib/io/loop.h"
#include "pimd-ext/io/keeper.h"
#include "pimd-ext/io/mroute.h"
#include "pimd-ext/io/netlink.h"
#include "pimd-ext/io/refusals.h"
#include "pimd-ext/io/sockets.h"

DEFINE_MTYPE_STATIC(MCAST, KERNEL, "Kernel forwarding table");

_Static_assert(MROUTE_VIF_COUNT == KEEPER_VIF_COUNT, "a note has every vif");

#define TABLE_FAULT                                                            \
	"multicast in a VRF needs a table number below 100000000, and a kernel with CONFIG_IP_MROUTE_MULTIPLE_TABLES and CONFIG_IPV6_MROUTE_MULTIPLE_TABLES"

const char kernel_is_full[] = "Linux routes multicast on at most 31 interfaces";

struct kernel {
	int family;
	/* 0 for the default VRF's. */
	uint32_t table;
	const struct mroute_calls *calls;
	int fd;
	int netlink;
	struct watch watch;
	kernel_reporter *report;
	void *context;
	struct refusals refusals;

	/* A vif with an ifindex and no owner is the last pimd's. */
	struct keeper_note *note;
	void *owners[MROUTE_VIF_COUNT];
	int last_vif;
};

static void deliver(struct kernel *kernel, uint8_t *message, size_t length)
{
	struct kernel_report report = {};
	int vif = kernel->calls->parse(message, length, &report);

	if (vif < 0 || vif >= MROUTE_VIF_COUNT)
		return;
	report.owner = kernel->owners[vif];
	if (report.data)
		ip_finish_udp_checksum(message + (report.data - message),
				       report.length);
	if ((report.owner || report.type == KERNEL_TAPPED) &&
	    kernel->report(kernel->context, &report))
		return;
	if (report.type == KERNEL_UNRESOLVED)
		refusals_add(&kernel->refusals, kernel->calls, kernel->fd,
			     &report, vif);
}

static void read_reports(struct watch *watch)
{
	struct kernel *kernel = container_of(watch, struct kernel, watch);
	uint8_t message[UINT16_MAX + 128];

	for (int i = 0; i < READ_BATCH; i++) {
		ssize_t length = recv(kernel->fd, message, sizeof(message), 0);

		if (length < 0)
			return;
		deliver(kernel, message, length);
	}
}

static const char *open_fault(int family, int error)
{
	switch (error) {
	case EPERM:
	case EACCES:
		return "too few privileges to route multicast; start pimd as root, with CAP_NET_ADMIN and CAP_NET_RAW";
	case EADDRINUSE:
		return "another multicast router is running in this network namespace; stop it first";
	case ENOPROTOOPT:
	case EOPNOTSUPP:
	case EAFNOSUPPORT:
	case EINVAL:
		return family == AF_INET
			       ? "this kernel does not route multicast; boot one with CONFIG_IP_MROUTE and CONFIG_IP_PIMSM_V2, or try pimd under tools/lab"
			       : "this kernel does not route IPv6 multicast; boot one with CONFIG_IPV6_MROUTE and CONFIG_IPV6_PIMSM_V2";
	default:
		return descriptor_strerror(error);
	}
}

/* An older kernel takes the request for MRT6MSG_WRMIFWHOLE and ignores it. */
static bool reports_whole_ipv6_strays(void)
{
	struct utsname system;

	return uname(&system) || strtol(system.release, NULL, 10) >= 6;
}

static int open_socket(const struct mroute_calls *calls, uint32_t table)
{
	int fd = -1, error = 0;

	frr_with_privs (&daemon_privs) {
		fd = calls->open(table);
		if (fd >= 0 && !calls->add_vif(fd, VIF_REGISTER, 0))
			fd = socket_abandon(fd);
		error = errno;
	}
	errno = error;
	return fd;
}

/*
 * Linux unwraps every Register onto the register vif's device, where each would
 * be a new flow, whether or not we accept it. A device that is down takes none,
 * and copies for us do not pass through it.
 */
static void stop_unwrapping(const struct kernel *kernel)
{
	struct ifreq device = {};

	snprintfrr(device.ifr_name, sizeof(device.ifr_name), "%s%.0u",
		   kernel->calls->register_device, kernel->table);
	if (ioctl(kernel->fd, SIOCGIFFLAGS, &device))
		return;
	device.ifr_flags &= ~IFF_UP;
	frr_with_privs (&daemon_privs) {
		if (ioctl(kernel->fd, SIOCSIFFLAGS, &device))
			zlog_warn("Cannot set %s down: %s", device.ifr_name,
				  safe_strerror(errno));
	}
}

/* Reports that have waited for us tell of the past. */
static void discard_reports(int fd)
{
	char byte;

	for (int i = 0; i < UINT16_MAX && recv(fd, &byte, 1, 0) >= 0; i++)
		continue;
}

/* Returns the socket, or -1. */
static int take_table(const struct mroute_calls *calls, int family,
		      uint32_t table, struct keeper_note **note)
{
	int fd;

	*note = keeper_claim(family, table, &fd);
	if (*note) {
		/* The crash may have come between adding and noting one. */
		for (int vif = VIF_REGISTER + 1; vif < MROUTE_VIF_COUNT; vif++)
			if (!(*note)->ifindexes[vif])
				calls->remove_vif(fd, vif);
		discard_reports(fd);
		return fd;
	}
	fd = open_socket(calls, table);
	if (fd >= 0)
		*note = keeper_hold_table(fd, family, table);
	return *note ? fd : socket_abandon(fd);
}

struct kernel *kernel_open(int family, uint32_t table, kernel_reporter *report,
			   void *context, const char **fault)
{
	const struct mroute_calls *calls = family == AF_INET ? &mroute_ipv4
							     : &mroute_ipv6;
	struct keeper_note *note;
	struct kernel *kernel;
	int fd, netlink;

	if (family == AF_INET6 && !reports_whole_ipv6_strays()) {
		*fault = "routing IPv6 multicast needs Linux 6.0 or later";
		return NULL;
	}
	netlink = netlink_open();
	fd = netlink < 0 ? -1 : take_table(calls, family, table, &note);
	if (fd < 0) {
		socket_abandon(netlink);
		*fault = table && (errno == ENOPROTOOPT || errno == EINVAL)
				 ? TABLE_FAULT
				 : open_fault(family, errno);
		return NULL;
	}

	kernel = XCALLOC(MTYPE_KERNEL, sizeof(*kernel));
	kernel->family = family;
	kernel->table = table;
	kernel->calls = calls;
	kernel->fd = fd;
	kernel->note = note;
	kernel->netlink = netlink;
	kernel->report = report;
	kernel->context = context;
	stop_unwrapping(kernel);
	watch_read(&kernel->watch, fd, read_reports);
	return kernel;
}

void kernel_close(struct kernel *kernel)
{
	watch_stop(&kernel->watch);
	kernel->calls->resign(kernel->fd);
	keeper_drop(kernel->fd);
	close(kernel->fd);
	close(kernel->netlink);
	XFREE(MTYPE_KERNEL, kernel);
}

void kernel_set_lifetime(struct kernel *kernel, msec_t lifetime)
{
	kernel->note->seconds = lifetime / SECONDS(1);
}

static int vif_with(const struct kernel *kernel, int ifindex)
{
	for (int vif = VIF_REGISTER + 1; vif < MROUTE_VIF_COUNT; vif++)
		if (ifindex && kernel->note->ifindexes[vif] == ifindex)
			return vif;
	return VIF_NONE;
}

/* In rotation, since entries may name a freed number for a moment longer. */
static int next_free_vif(const struct kernel *kernel)
{
	for (int step = 1; step <= MROUTE_VIF_COUNT; step++) {
		int vif = (kernel->last_vif + step) % MROUTE_VIF_COUNT;

		if (vif != VIF_REGISTER && !kernel->note->ifindexes[vif])
			return vif;
	}
	return VIF_NONE;
}

/* The one that the last pimd had for the interface, or else a free one. */
static int vif_for(const struct kernel *kernel, int ifindex)
{
	int vif = vif_with(kernel, ifindex);

	return vif != VIF_NONE && !kernel->owners[vif] ? vif
						       : next_free_vif(kernel);
}

bool kernel_has_room(const struct kernel *kernel, int ifindex)
{
	return vif_for(kernel, ifindex) != VIF_NONE;
}

int kernel_add_vif(struct kernel *kernel, int ifindex, void *owner,
		   const char **fault)
{
	int vif = vif_for(kernel, ifindex);

	if (vif == VIF_NONE) {
		*fault = kernel_is_full;
		return VIF_NONE;
	}
	if (!kernel->calls->add_vif(kernel->fd, vif, ifindex) &&
	    !(kernel->note->ifindexes[vif] && errno == EADDRINUSE)) {
		*fault =
			errno == ERANGE
				? "Linux routes IPv6 multicast only on interfaces with an index below 65536"
				: safe_strerror(errno);
		return VIF_NONE;
	}
	kernel->note->ifindexes[vif] = ifindex;
	kernel->owners[vif] = owner;
	kernel->last_vif = vif;
	return vif;
}

void kernel_remove_vif(struct kernel *kernel, int vif)
{
	/* It fails only if the vif has gone with its interface. */
	kernel->calls->remove_vif(kernel->fd, vif);
	kernel->note->ifindexes[vif] = 0;
	kernel->owners[vif] = NULL;
}

void kernel_sweep_vifs(struct kernel *kernel)
{
	for (int vif = 0; vif < MROUTE_VIF_COUNT; vif++)
		if (kernel->note->ifindexes[vif] && !kernel->owners[vif])
			kernel_remove_vif(kernel, vif);
}

struct port_traffic kernel_traffic(struct kernel *kernel, int vif)
{
	return kernel->calls->traffic(kernel->fd, vif);
}

bool kernel_install(struct kernel *kernel, struct addr source,
		    struct addr group, int iif, const int *oifs, size_t count)
{
	uint32_t mask = 0;

	for (size_t i = 0; i < count; i++)
		mask |= UINT32_C(1) << oifs[i];
	return kernel->calls->install(kernel->fd, source, group, iif, mask);
}

bool kernel_remove(struct kernel *kernel, struct addr source, struct addr group)
{
	return kernel->calls->remove(kernel->fd, source, group);
}

bool kernel_usage(struct kernel *kernel, struct addr source, struct addr group,
		  struct pim_usage *usage)
{
	return kernel->calls->usage(kernel->fd, source, group, usage);
}

static int netlink_family(const struct kernel *kernel)
{
	return kernel->family == AF_INET ? RTNL_FAMILY_IPMR : RTNL_FAMILY_IP6MR;
}

/* Left to itself, the kernel would look for IPv6 in IPv4's default. */
static uint32_t netlink_table(const struct kernel *kernel)
{
	if (kernel->table)
		return kernel->table;
	return kernel->family == AF_INET ? RT_TABLE_DEFAULT : RT_TABLE_MAIN;
}

/* For a multicast entry, RTA_EXPIRES is the time since its last use. */
static msec_t read_idle_time(struct netlink_route *entry)
{
	uint64_t ticks = 0;

	netlink_get(entry, RTA_EXPIRES, &ticks, sizeof(ticks));
	return SECONDS(ticks) / sysconf(_SC_CLK_TCK);
}

msec_t kernel_idle_time(struct kernel *kernel, struct addr source,
			struct addr group)
{
	uint32_t table = netlink_table(kernel);
	struct netlink_route message;

	netlink_begin(&message, netlink_family(kernel), source, group);
	netlink_add(&message.header, RTA_TABLE, &table, sizeof(table));
	if (netlink_ask(kernel->netlink, &message))
		return 0;
	return read_idle_time(&message);
}

static struct addr read_address(const struct kernel *kernel,
				struct netlink_route *entry, int type)
{
	struct prefix host = { .family = kernel->family };

	netlink_get(entry, type, host.u.val, addr_size(kernel->family));
	return addr_from_prefix(&host);
}

static size_t read_outputs(const struct kernel *kernel,
			   struct netlink_route *entry,
			   int outputs[MROUTE_VIF_COUNT])
{
	const struct rtattr *list = netlink_find(entry, RTA_MULTIPATH);
	const struct rtnexthop *hops = list ? RTA_DATA(list) : NULL;
	size_t total = list ? RTA_PAYLOAD(list) / sizeof(*hops) : 0, count = 0;

	for (size_t i = 0; i < MIN(total, MROUTE_VIF_COUNT); i++)
		if (vif_with(kernel, hops[i].rtnh_ifindex) != VIF_NONE)
			outputs[count++] = hops[i].rtnh_ifindex;
	return count;
}

struct adoption {
	const struct kernel *kernel;
	struct pim *pim;
};

static void adopt_entry(void *context, struct netlink_route *entry)
{
	const struct adoption *adoption = context;
	const struct kernel *kernel = adoption->kernel;
	int outputs[MROUTE_VIF_COUNT];
	struct rta_mfc_stats counters;
	uint32_t table = 0;
	struct pim_leftover leftover = {
		.source = read_address(kernel, entry, RTA_SRC),
		.group = read_address(kernel, entry, RTA_DST),
		.outputs = outputs,
		.idle_time = read_idle_time(entry),
	};

	/* Static entries are not ours, and unresolved ones have no counters. */
	netlink_get(entry, RTA_TABLE, &table, sizeof(table));
	if (table != netlink_table(kernel) ||
	    entry->route.rtm_protocol != RTPROT_MROUTED ||
	    !addr_is_unicast(leftover.source) ||
	    !netlink_get(entry, RTA_MFC_STATS, &counters, sizeof(counters)))
		return;
	leftover.usage = (struct pim_usage){
		counters.mfcs_packets - counters.mfcs_wrong_if,
		counters.mfcs_wrong_if,
		counters.mfcs_bytes,
	};
	netlink_get(entry, RTA_IIF, &leftover.input, sizeof(leftover.input));
	if (vif_with(kernel, leftover.input) != VIF_NONE)
		leftover.output_count = read_outputs(kernel, entry, outputs);
	pim_adopt(adoption->pim, &leftover);
}

void kernel_adopt(struct kernel *kernel, struct pim *pim)
{
	int error = netlink_list(kernel->netlink, netlink_family(kernel),
				 adopt_entry,
				 &(struct adoption){ kernel, pim });

	if (!error)
		return;
	zlog_warn(
		"Cannot read the last pimd's %s entries, so they are removed: %s",
		family2str(kernel->family), safe_strerror(error));
	kernel->calls->remove_all(kernel->fd);
	pim_clear_routes(pim);
}
