/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The kernel's multicast forwarding table, for one family. Only this back end
 * knows the system calls, and Linux's limit on interfaces.
 */
#ifndef MCAST_IO_KERNEL_H
#define MCAST_IO_KERNEL_H

#include "pimd-ext/pim/pim.h"

/* Virtual interface numbers. */
#define VIF_NONE (-1)
#define VIF_REGISTER 0
/* The vifs that are left for interfaces. */
#define KERNEL_SLOTS 31

enum kernel_report_type {
	KERNEL_UNRESOLVED,
	KERNEL_STRAY,
	KERNEL_TAPPED,
};

struct kernel_report {
	enum kernel_report_type type;
	/* Of the interface that the packet came in by; NULL if it was tapped.
	 */
	void *owner;
	struct addr source;
	struct addr group;
	/* The packet, or NULL. */
	const uint8_t *data;
	size_t length;
};

/* Returns false for an unresolved flow that is not going to get an entry. */
typedef bool kernel_reporter(void *context, const struct kernel_report *report);

struct port_traffic {
	uint64_t packets_in;
	uint64_t packets_out;
	uint64_t bytes_in;
	uint64_t bytes_out;
};

struct kernel;

/*
 * Takes the table as the last pimd left it, if its keeper had it. On failure,
 * returns NULL and a sentence that names the remedy.
 */
struct kernel *kernel_open(int family, uint32_t table, kernel_reporter *report,
			   void *context, const char **fault);

/* Removes all interfaces and entries. */
void kernel_close(struct kernel *kernel);

/* How long the table is to outlive a crash. */
void kernel_set_lifetime(struct kernel *kernel, msec_t lifetime);

/* Hands the last pimd's entries to the engine. */
void kernel_adopt(struct kernel *kernel, struct pim *pim);

/* Removes the last pimd's interfaces that kernel_add_vif() has not named. */
void kernel_sweep_vifs(struct kernel *kernel);

bool kernel_has_room(const struct kernel *kernel, int ifindex);

extern const char kernel_is_full[];

/* On failure, returns VIF_NONE and the reason, such as kernel_is_full. */
int kernel_add_vif(struct kernel *kernel, int ifindex, void *owner,
		   const char **fault);
void kernel_remove_vif(struct kernel *kernel, int vif);

/* All zeroes if the kernel does not say. */
struct port_traffic kernel_traffic(struct kernel *kernel, int vif);

/* These set errno when they fail. */
bool kernel_install(struct kernel *kernel, struct addr source,
		    struct addr group, int iif, const int *oifs, size_t count);
bool kernel_remove(struct kernel *kernel, struct addr source,
		   struct addr group);
bool kernel_usage(struct kernel *kernel, struct addr source, struct addr group,
		  struct pim_usage *usage);

/* Zero if the kernel does not say. Changing the entry starts it afresh. */
msec_t kernel_idle_time(struct kernel *kernel, struct addr source,
			struct addr group);

#endif
