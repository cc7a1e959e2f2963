/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What follows "-M grpc:" on the command line. */
#ifndef MCAST_GRPC_OPTIONS_H
#define MCAST_GRPC_OPTIONS_H

#include <zebra.h>

#include <sys/un.h>

union endpoint {
	struct sockaddr any;
	struct sockaddr_in ipv4;
	struct sockaddr_in6 ipv6;
	struct sockaddr_un local;
};

struct options {
	union endpoint endpoint;
	/* PEM files: all three, or none. */
	const char *certificate;
	const char *key;
	const char *authority;
	bool insecure;
};

/* The result points into @text, which may be NULL. An error ends the daemon. */
void options_parse(struct options *options, char *text);

#define ENDPOINT_TEXT_SIZE 128

void endpoint_format(const union endpoint *endpoint,
		     char text[ENDPOINT_TEXT_SIZE]);

#endif
