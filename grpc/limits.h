/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Every bound on what clients can cost. docs/grpc.md lists them too. */
#ifndef MCAST_GRPC_LIMITS_H
#define MCAST_GRPC_LIMITS_H

#include "lib/base/timer.h"

#define KIB(count) ((size_t)(count) << 10)
#define MIB(count) ((size_t)(count) << 20)

#define MAX_CONNECTIONS 64
#define MAX_CALLS_PER_CONNECTION 16
#define MAX_UNSENT_FRAMES 1024
#define MAX_REQUEST_SIZE MIB(4)
#define MAX_UNKNOWN_FIELDS 64
#define MAX_PATH_SIZE 1024
#define MAX_PATHS 256
/* In a document. */
#define MAX_NAME_SIZE 128
#define MAX_NAMESPACES 64
#define MAX_COMMENT_SIZE 1024
#define MAX_CANDIDATES 16
/* Nodes, beyond the number in the running configuration. */
#define MAX_CANDIDATE_GROWTH 250000
#define MAX_TRANSACTIONS 20
/* Configurations that have been replaced while a Get still reads them. */
#define MAX_OLD_SNAPSHOTS 4

/* Leaves room for one more slice below the 4 MiB that clients accept. */
#define DOCUMENT_SIZE MIB(3)

/* Requests and answers in transit. A small call is served even past it. */
#define TRANSIT_BUDGET MIB(32)
#define SMALL_CALL_SIZE KIB(64)

#define GREETING_TIME SECONDS(10)
/* A silent client is pinged, and then has this long to show life. */
#define PING_AFTER SECONDS(5)
#define PING_PATIENCE SECONDS(15)
/* For the rest of a request, or for an answer to be read. */
#define STALL_TIME SECONDS(60)

#endif
