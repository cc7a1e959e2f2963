// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Sending Joins and Prunes: RFC 7761 4.5.4 to 4.5.7, cell by cell. Periodic
 * Joins may leave up to 5 s early, so that they share messages.
 */
#include <zebra.h>

#include "tests/sim/bench.h"

/* The Join Timer has 40 s left. */
#define IN_J "include $ on down; wait 20;"
#define IN_SG_J "include S on down; wait 20;"

#define QUIET "sent(up) = nothing;"
#define JOINS_A "sent(up) = Join($,G) to A;"
#define T_PERIODIC "await up 55-60;"
#define T_OVERRIDE "await up 0-2.5;"
#define T_SUPPRESSED "await up 61-84;"
#define UNCHANGED "await up 34.9-40;"

static const struct script figures_5_and_6[] = {
	{ "NJ, JoinDesired", "", "include $ on down",
	  "upstream($) = J;" JOINS_A T_PERIODIC JOINS_A },
	{ "NJ, JoinDesired stays false", "E: hello priority 9",
	  "include $ on down; forget $ on down",
	  "upstream($) = NJ; at 100;" QUIET },
	{ "J, JoinDesired stays true", IN_J,
	  "F: Join($,G) to R; forget $ on down",
	  "upstream($) = J;" UNCHANGED JOINS_A },
	{ "J, not JoinDesired", IN_J, "forget $ on down",
	  "upstream($) = NJ; sent(up) = Prune($,G) to A; at 300;" QUIET
	  "routes() = 0" },
	{ "J, not JoinDesired clears the SPT bit",
	  IN_SG_J "A: data; spt() = true", "forget S on down",
	  "spt() = false" },
	{ "J, timer expires", IN_J, UNCHANGED,
	  JOINS_A "mark; await up 59.9-60;" JOINS_A },
	{ "J, see Join", IN_J, "B: Join($,G) to A", T_SUPPRESSED JOINS_A },
	{ "J, see Join with a short holdtime", IN_J, "B: Join($,G) to A for 50",
	  "await up 45-50;" JOINS_A },
	{ "J, see Join that ends before our timer", IN_J,
	  "B: Join($,G) to A for 10", UNCHANGED JOINS_A },
	{ "J, see Join to another", IN_J, "B: Join($,G) to C",
	  UNCHANGED JOINS_A },
	{ "J, see Join on another link", IN_J, "P: Join($,G) to Q",
	  UNCHANGED JOINS_A },
	{ "J, see Prune", IN_J, "B: Prune($,G) to A",
	  T_OVERRIDE JOINS_A "mark;" T_PERIODIC },
	{ "J, see Prune to another", IN_J, "B: Prune($,G) to C",
	  UNCHANGED JOINS_A },
	{ "J, see PruneEcho", IN_J, "A: Prune($,G) to A", T_OVERRIDE JOINS_A },
	{ "J, see Prune and another's override", IN_J,
	  "B: Prune($,G) to A; C: Join($,G) to A", T_SUPPRESSED },
	{ "J, see Prune(S,G,rpt)", IN_SG_J, "B: Prune(S,G,rpt) to A",
	  T_OVERRIDE "sent(up) = Join(S,G) to A" },
	{ "J, see Prune(*,G)", IN_SG_J, "B: Prune(*,G) to A",
	  T_OVERRIDE "sent(up) = Join(S,G) to A" },
	{ "J, see Join(*,G)", IN_SG_J, "B: Join(*,G) to A", UNCHANGED },
	{ "J, RPF' changes by an Assert", IN_J, "B: Assert($,G) 1/1",
	  T_OVERRIDE "sent(up) = Join($,G) to B" },
	{ "J, RPF' changes back by an AssertCancel",
	  IN_J "B: Assert($,G) 1/1; wait 5", "B: AssertCancel($,G)",
	  T_OVERRIDE JOINS_A },
	{ "J, RPF' changes to another link", IN_J, "route $ via P 110/20",
	  "sent(up) = Prune($,G) to A; sent(side) = Join($,G) to P; await side 55-60" },
	{ "J, RPF' changes on the link", IN_J, "route $ via B 110/20",
	  "sent(up) = Prune($,G) to A + Join($,G) to B;" T_PERIODIC },
	{ "J, next hop changes under an Assert",
	  IN_J "B: Assert($,G) 1/1; wait 5", "route $ via C 110/20",
	  "await up 45-60; sent(up) = Join($,G) to B" },
	{ "J, link changes under an Assert", IN_J "B: Assert($,G) 1/1; wait 5",
	  "route $ via P 110/20",
	  "sent(up) = Prune($,G) to B; sent(side) = Join($,G) to P" },
	{ "J, GenID changes", IN_J, "A: hello restarted", T_OVERRIDE JOINS_A },
	{ "J, another's GenID changes", IN_J, "B: hello restarted", UNCHANGED },
	{ "J, RPF' goes and comes", IN_J, "A: hello holdtime 0; at 100",
	  QUIET "A: hello holdtime 105;" JOINS_A },
	{ "J, route goes and comes", IN_J, "route $ via nobody; at 100",
	  "sent(up) = Prune($,G) to A; route $ via A 1/1;" JOINS_A },
	{ "J, RP changes", "include * on down; route RP2 via P 110/20",
	  "rp RP2", "sent(up) = Prune(*,G) to A; sent(side) = Join(*,G) to P" },
	{ "J, RP changes behind the same neighbour", "include * on down",
	  "rp RP2", "sent(up) = Prune(*,G) to A + Join(*,G) to A" },
	{ "J, RP is deleted and restored", "include * on down", "rp none",
	  "sent(up) = Prune(*,G) to A; rp RP; sent(up) = Join(*,G) to A" },
};

#define IN_NP "F: Join(*,G) to R for 65535; wait 20;"
#define IN_P "F: Join(*,G) Prune(S,G,rpt) to R for 65535; wait 20;"
#define OVERRIDING IN_NP "B: Prune(S,G,rpt) to A;"
#define JOINS_RPT "sent(up) = Join(S,G,rpt) to A;"
#define PLAIN_JOIN "sent(up) = Join(*,G) to A;"
#define JOIN_AND_PRUNE "sent(up) = Join(*,G) Prune(S,G,rpt) to A;"

static const struct script figure_7[] = {
	{ "NJ, PruneDesired", "", "F: Join(*,G) Prune(S,G,rpt) to R",
	  "upstream_rpt() = P;" JOIN_AND_PRUNE },
	{ "NJ, PruneDesired stays false", "F: Prune(S,G,rpt) to R",
	  "F: Join(S,G,rpt) to R", "upstream_rpt() = NJ; at 70;" QUIET },
	{ "NJ, RPTJoinDesired stays false", "",
	  "F: Prune(*,G) Prune(S,G,rpt) to R",
	  "upstream_rpt() = NJ; at 70;" QUIET },
	{ "NJ, olist fills", "F: Prune(S,G,rpt) to R", "D: Join(*,G) to R",
	  "upstream_rpt() = NP;" PLAIN_JOIN },
	{ "P, PruneDesired stays true", IN_P, "F: Prune(S,G,rpt) to R",
	  "upstream_rpt() = P;" UNCHANGED JOIN_AND_PRUNE },
	{ "P, not PruneDesired", IN_P, "F: Join(S,G,rpt) to R",
	  "upstream_rpt() = NP;" JOINS_RPT UNCHANGED PLAIN_JOIN },
	{ "P, not RPTJoinDesired", IN_P, "F: Prune(*,G) to R",
	  "upstream_rpt() = NJ; at 70; sent(up) = Prune(*,G) to A" },
	{ "P, olist fills off the shared tree",
	  "route S via P 110/30; include * on down; A: data; P: data; wait 5; F: Join(*,G) Prune(S,G,rpt) to R",
	  "F: Join(S,G,rpt) to R", "upstream_rpt() = P;" QUIET },
	{ "P, see Prune(S,G,rpt)", IN_P, "B: Prune(S,G,rpt) to A",
	  UNCHANGED JOIN_AND_PRUNE },
	{ "NP, PruneDesired", IN_NP, "F: Prune(S,G,rpt) to R",
	  "upstream_rpt() = P; sent(up) = Prune(S,G,rpt) to A" },
	{ "NP, PruneDesired cancels OT", OVERRIDING, "F: Prune(S,G,rpt) to R",
	  "at 5; sent(up) = Prune(S,G,rpt) to A" },
	{ "NP, PruneDesired stays false", IN_NP "D: Join(*,G) to R",
	  "F: Prune(S,G,rpt) to R",
	  "upstream_rpt() = NP;" UNCHANGED PLAIN_JOIN },
	{ "NP, not RPTJoinDesired", OVERRIDING, "F: Prune(*,G) to R",
	  "upstream_rpt() = NJ; at 5; sent(up) = Prune(*,G) to A; routes() = 0" },
	{ "NP, olist grows", IN_NP "A: data", "D: Join(*,G) to R",
	  "upstream_rpt() = NP;" UNCHANGED PLAIN_JOIN },
	{ "NP, OT expires", OVERRIDING, T_OVERRIDE,
	  JOINS_RPT "at 30;" QUIET "routes() = 1" },
	{ "NP, see Prune(S,G,rpt)", IN_NP, "B: Join(*,G) Prune(S,G,rpt) to A",
	  T_OVERRIDE JOINS_RPT },
	{ "NP, see Prune(S,G,rpt) to another", IN_NP, "B: Prune(S,G,rpt) to C",
	  "routes() = 1;" UNCHANGED PLAIN_JOIN },
	{ "NP, see Join(S,G,rpt)", OVERRIDING, "C: Join(S,G,rpt) to A",
	  UNCHANGED PLAIN_JOIN },
	{ "NP, see Join(S,G,rpt) to another", OVERRIDING,
	  "C: Join(S,G,rpt) to B", T_OVERRIDE JOINS_RPT },
	{ "NP, see Prune(S,G)", IN_NP, "B: Prune(S,G) to A",
	  T_OVERRIDE JOINS_RPT },
	{ "NP, RPF' becomes RPF'(*,G)", IN_NP "B: Assert(S,G) 1/1; wait 5",
	  "B: AssertCancel(S,G)", T_OVERRIDE JOINS_RPT },
	{ "NP, OT expires while RPF' is another", IN_NP "B: Assert(S,G) 1/1",
	  "C: Prune(S,G,rpt) to B", UNCHANGED JOIN_AND_PRUNE },
};

/* 4.5.6 */
static const struct script periodic_prunes[] = {
	{ "source tree by the same neighbour",
	  "include * on down; A: data; A: data; spt() = true; wait 20",
	  "B: Join(S,G) to A", UNCHANGED PLAIN_JOIN },
	{ "source tree by another neighbour",
	  "route S via P 110/30; include * on down; A: data; P: data; wait 20; spt() = true",
	  UNCHANGED, JOIN_AND_PRUNE },
	{ "source tree not yet complete",
	  "route S via P 110/30; include * on down; A: data; wait 20",
	  UNCHANGED, PLAIN_JOIN },
	{ "members exclude the source",
	  "include * on down; exclude S on down; wait 20", UNCHANGED,
	  JOIN_AND_PRUNE },
	{ "Assert(S,G) moved the source", IN_NP "B: Assert(S,G) 1/1", UNCHANGED,
	  JOIN_AND_PRUNE },
	{ "a new RPF' hears of the Prunes", IN_P, "route RP via P 110/20",
	  "sent(up) = Prune(*,G) to A; sent(side) = Join(*,G) Prune(S,G,rpt) to P" },
	{ "an override keeps the Prunes", IN_P, "B: Prune(*,G) to A",
	  T_OVERRIDE JOIN_AND_PRUNE },
};

int main(void)
{
	return BENCH_RUN(figures_5_and_6) + BENCH_RUN(figure_7) +
		       BENCH_RUN(periodic_prunes) >
	       0;
}
