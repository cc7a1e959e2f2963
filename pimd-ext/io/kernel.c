// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include <sys/utsname.h>

#include "lib/base/mtype.h"
#include "lib/io/daemon.h"
#include "lib/io/loop.h"
#include "pimd-ext/io/mroute.h"
#include "pimd-ext/io/netlink.h"
#include "pimd-ext/io/sockets.h"

DEFINE_MTYPE_STATIC(MCAST, KERNEL, "Kernel forwarding table");

#define TABLE_FAULT                                                            \
	"multicast in a VRF needs a table number below 100000000, and a kernel with CONFIG_IP_MROUTE_MULTIPLE_TABLES and CONFIG_IPV6_MROUTE_MULTIPLE_TABLES"

struct kernel {
	int family;
	/* 0 for the default VRF's. */
	uint32_t table;
	const struct mroute_calls *calls;
	int fd;
	int netlink;
	struct watch watch;
	void (*report)(void *context, const struct kernel_report *report);
	void *context;

	void *owners[MROUTE_VIF_COUNT];
	int last_vif;
};

static void deliver(struct kernel *kernel, uint8_t *message, size_t length)
{
	struct kernel_report report = {};
	int vif = kernel->calls->parse(message, length, &report);

	if (vif < 0 || vif >= MROUTE_VIF_COUNT)
		return;
	/* The kernel's own unwrapping of Registers is of no use to us. */
	report.owner = kernel->owners[vif];
	if (!report.owner && report.type != KERNEL_TAPPED)
		return;
	if (report.data)
		ip_finish_udp_checksum(message + (report.data - message),
				       report.length);
	kernel->report(kernel->context, &report);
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
		return safe_strerror(error);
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

struct kernel *kernel_open(int family, uint32_t table,
			   void (*report)(void *context,
					  const struct kernel_report *report),
			   void *context, const char **fault)
{
	const struct mroute_calls *calls = family == AF_INET ? &mroute_ipv4
							     : &mroute_ipv6;
	struct kernel *kernel;
	int fd;

	if (family == AF_INET6 && !reports_whole_ipv6_strays()) {
		*fault = "routing IPv6 multicast needs Linux 6.0 or later";
		return NULL;
	}
	fd = open_socket(calls, table);
	if (fd < 0) {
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
	kernel->netlink = netlink_open();
	kernel->report = report;
	kernel->context = context;
	watch_read(&kernel->watch, fd, read_reports);
	return kernel;
}

void kernel_close(struct kernel *kernel)
{
	watch_stop(&kernel->watch);
	close(kernel->fd);
	if (kernel->netlink >= 0)
		close(kernel->netlink);
	XFREE(MTYPE_KERNEL, kernel);
}

/* In rotation, since entries may name a freed number for a moment longer. */
static int next_free_vif(const struct kernel *kernel)
{
	for (int step = 1; step <= MROUTE_VIF_COUNT; step++) {
		int vif = (kernel->last_vif + step) % MROUTE_VIF_COUNT;

		if (vif != VIF_REGISTER && !kernel->owners[vif])
			return vif;
	}
	return VIF_NONE;
}

int kernel_add_vif(struct kernel *kernel, int ifindex, void *owner,
		   const char **fault)
{
	int vif = next_free_vif(kernel);

	if (vif == VIF_NONE) {
		*fault = "Linux routes multicast on at most 31 interfaces";
		return VIF_NONE;
	}
	if (!kernel->calls->add_vif(kernel->fd, vif, ifindex)) {
		*fault =
			errno == ERANGE
				? "Linux routes IPv6 multicast only on interfaces with an index below 65536"
				: safe_strerror(errno);
		return VIF_NONE;
	}
	kernel->owners[vif] = owner;
	kernel->last_vif = vif;
	return vif;
}

void kernel_remove_vif(struct kernel *kernel, int vif)
{
	/* It fails only if the vif has gone with its interface. */
	kernel->calls->remove_vif(kernel->fd, vif);
	kernel->owners[vif] = NULL;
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

/* For a multicast entry, RTA_EXPIRES is the time since its last use. */
msec_t kernel_idle_time(struct kernel *kernel, struct addr source,
			struct addr group)
{
	bool ipv4 = kernel->family == AF_INET;
	/* Left to itself, the kernel would look for IPv6 in IPv4's default. */
	uint32_t table = kernel->table
				 ?: ipv4 ? RT_TABLE_DEFAULT
					 : RT_TABLE_MAIN;
	struct netlink_route message;
	uint64_t ticks;

	netlink_begin(&message, ipv4 ? RTNL_FAMILY_IPMR : RTNL_FAMILY_IP6MR,
		      source, group);
	netlink_add(&message, RTA_TABLE, &table, sizeof(table));
	if (netlink_ask(kernel->netlink, &message) ||
	    !netlink_get(&message, RTA_EXPIRES, &ticks, sizeof(ticks)))
		return 0;
	return SECONDS(ticks) / sysconf(_SC_CLK_TCK);
}
