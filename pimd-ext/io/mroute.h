/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Linux's multicast routing socket, whose calls differ by family. */
#ifndef MCAST_IO_MROUTE_H
#define MCAST_IO_MROUTE_H

#include "pimd-ext/io/kernel.h"

/* MAXVIFS and MAXMIFS. */
#define MROUTE_VIF_COUNT 32

/* A call that fails sets errno. */
struct mroute_calls {
	/* The register vif's device. A VRF's has its table's number too. */
	const char *register_device;
	/* Returns the socket, or -1. Table 0 is the default one. */
	int (*open)(uint32_t table);
	/* Empties the table and gives it up, whoever else has the socket. */
	bool (*resign)(int fd);
	bool (*remove_all)(int fd);
	bool (*add_vif)(int fd, int vif, int ifindex);
	bool (*remove_vif)(int fd, int vif);
	struct port_traffic (*traffic)(int fd, int vif);
	/* @oifs has a bit for each vif. */
	bool (*install)(int fd, struct addr source, struct addr group, int iif,
			uint32_t oifs);
	bool (*remove)(int fd, struct addr source, struct addr group);
	bool (*usage)(int fd, struct addr source, struct addr group,
		      struct pim_usage *usage);
	/* Returns the vif that a message is about, or VIF_NONE to ignore it. */
	int (*parse)(const uint8_t *message, size_t length,
		     struct kernel_report *report);
};

extern const struct mroute_calls mroute_ipv4;
extern const struct mroute_calls mroute_ipv6;

#endif
