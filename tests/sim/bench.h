/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * One real router, R, among neighbours that say only what a script tells them.
 *
 *           A   B   C       P   Q
 *      up --+---+---+-+   +-+---+-- side
 *                     +-R-+
 *    down --+---+-----+   +-+------ far
 *           D   E           F
 *
 * R is the DR everywhere. Of its neighbours, only E and F have higher
 * addresses. The source S and the RP lie beyond A, with metrics 110/30 and
 * 110/20. G is a group of that RP, and SSM is a source-specific group.
 *
 * A script is a list of steps with semicolons between them. These make things
 * happen, and each takes 10 ms:
 *
 *   D: Join(*,G) Prune(S,G,rpt) to R [for SECONDS] [naming RP2]
 *   D: Assert(S,G) 110/20          also (*,G), (S,G,rpt) and AssertCancel
 *   A: Register(S,G) to R          also Null-Register
 *   A: Register-Stop(S,G) from RP
 *   D: data                        one packet from S to G
 *   D: hello [restarted | holdtime SECONDS | priority NUMBER]
 *   include S on down              also exclude and forget; S may be *
 *   route S via P 110/30           also RP or *, and "via nobody"
 *   rp RP2                         also R and "none"
 *   source on side                 S becomes a host of that link
 *
 * These pass time, in seconds:
 *
 *   wait 10
 *   mark                           starts the stopwatch, and clears the log
 *   at 10                          until the stopwatch reads this
 *   await up 55-60                 R's next message there comes in this span
 *
 * These compare:
 *
 *   sent(up) = Join(*,G) to A      see sim_transcript(); also sent(unicast)
 *   reach(A) = down far            where R forwards a packet from there
 *   join(S,down) = PP              4.5.1, 4.5.2
 *   rpt(down) = P                  4.5.3
 *   upstream(S) = J                4.5.4, 4.5.5
 *   upstream_rpt() = NP            4.5.7
 *   assert(S,down) = L to D        4.6
 *   register() = JP                4.4.1
 *   spt() = true
 *   keepalive() = 210              seconds left, or "off"
 *   dr(down) = R
 *   neighbors(down) = D E
 *   routes() = 0
 */
#ifndef MCAST_SIM_BENCH_H
#define MCAST_SIM_BENCH_H

#include "tests/sim/testing.h"

struct bench {
	struct sim *sim;
	struct sim_router *router;
	struct sim_link *up;
	struct sim_link *side;
	struct sim_link *down;
	struct sim_link *far;
	struct addr source;
	struct addr group;
	struct addr rp;
	msec_t mark;
};

/*
 * The stopwatch starts between @given and @when. A script that has a $ runs
 * twice: with * in its place, and with S.
 */
struct script {
	const char *name;
	const char *given;
	const char *when;
	const char *then;
};

struct bench bench_new(struct sim *sim);
void bench_play(struct bench *bench, const char *steps);

/* Runs each script as a cmocka test, on a new bench, in both families. */
int bench_run(const char *title, const struct script *scripts, size_t count);
#define BENCH_RUN(scripts) bench_run(#scripts, scripts, array_size(scripts))

struct sim_link *bench_link(struct bench *bench, const char *name);
struct sim_host *bench_peer(struct bench *bench, const char *name);
/* A neighbour or R stands for its primary address on @link, if that is set. */
struct addr bench_address(struct bench *bench, const char *name,
			  struct sim_link *link);

/* bench_peer.c. A new peer has sent a Hello that never expires. */
struct sim_host *peer_new(struct sim_link *link, const char *name);
void peer_hello(struct sim_host *peer, const struct addr *secondaries,
		size_t count);
/* Seals the message, and sends it to all routers on the link. */
void peer_multicast(struct sim_host *peer, struct wire_writer *message);
void peer_unicast(struct sim_host *peer, struct addr source,
		  struct addr destination, uint8_t traffic_class,
		  struct wire_writer *message);
/* The steps that begin with a neighbour's name. */
void peer_act(struct bench *bench, struct sim_host *peer, char *words);

/* bench_probe.c: the left side of a comparison, valid until the next. */
const char *bench_probe(struct bench *bench, const char *name, char *arguments);

/* Takes the next word off @text; "" at the end. */
const char *bench_word(char **text);
double bench_number(char **text);

#endif
