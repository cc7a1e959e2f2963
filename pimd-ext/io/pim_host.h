/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The system as the PIM engine's host: what the engine asks for, and what it is
 * told. The host and each context are a struct router.
 */
#ifndef MCAST_IO_PIM_HOST_H
#define MCAST_IO_PIM_HOST_H

#include "lib/channel/channel.h"
#include "pimd-ext/io/kernel.h"

extern const struct pim_ops pim_host_ops;
extern const struct channel_ops pim_host_channel_ops;

void pim_host_receive(void *context, int ifindex,
		      const struct pim_packet *packet);
bool pim_host_report(void *context, const struct kernel_report *report);

#endif
