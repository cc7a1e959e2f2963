/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Sockets that grow with the configuration must leave descriptors for vtysh,
 * zebra and files. The kernel hands out the lowest free number, so refusing
 * them the highest numbers keeps those in reserve, with nothing to count.
 */
#ifndef MCAST_IO_DESCRIPTORS_H
#define MCAST_IO_DESCRIPTORS_H

/* How many descriptors each kind of socket leaves to those above it. */
enum descriptor_use {
	FOR_CLIENTS = 32,
	FOR_PROTOCOLS = 64,
	FOR_JOINS = 256,
};

/*
 * Takes the result of socket() or accept(), and returns it. One that is in the
 * reserve is closed, and the result is -1 with EMFILE.
 */
int descriptor_admit(int fd, enum descriptor_use use);

/* As safe_strerror(), but names the limit for EMFILE. */
const char *descriptor_strerror(int error);

#endif
