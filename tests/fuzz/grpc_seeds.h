/* SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCAST_FUZZ_GRPC_SEEDS_H
#define MCAST_FUZZ_GRPC_SEEDS_H

#include "tests/fuzz/grpc_client.h"

/* A step is one of these, a user, an option, and then text or bytes. */
enum verb {
	VERB_EDIT,
	VERB_LOAD,
	VERB_COMMIT,
	VERB_UPDATE,
	VERB_GET,
	VERB_EXECUTE,
	VERB_BYTES,
	VERB_RAW,
	VERB_RECONNECT,
	VERB_COUNT,
};

void grpc_seed(struct wire_writer *out, struct rng *rng);

#endif
