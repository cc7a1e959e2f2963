// SPDX-License-Identifier: GPL-2.0-or-later
/* Receiving Joins and Prunes: RFC 7761 4.5.1 to 4.5.3, cell by cell. */
#include <zebra.h>

#include "tests/sim/bench.h"

#define JOIN "D: Join($,G) to R;"
#define PRUNE "D: Prune($,G) to R;"

/* In J and PP, the Expiry Timer has 90 s left. */
#define IN_NI ""
#define IN_J "D: Join($,G) to R for 100; wait 10"
#define IN_PP "D: Join($,G) to R for 100; wait 9;" PRUNE "wait 1"

#define IS_NI "join($,down) = NI; reach(A) = nothing;"
#define IS_J "join($,down) = J; reach(A) = down;"
#define IS_PP "join($,down) = PP; reach(A) = down;"
#define QUIET "sent(down) = nothing;"
#define ECHO "sent(down) = Prune($,G) to R;"

/* A timer that a state lacks is shown not to fire by waiting. */
static const struct script figures_2_and_3[] = {
	{ "NI, Join", IN_NI, JOIN,
	  IS_J "at 209.9;" IS_J "at 210.1;" IS_NI QUIET },
	{ "NI, Prune", IN_NI, PRUNE, "routes() = 0; at 5;" IS_NI QUIET },
	{ "NI, no PPT", IN_PP "; wait 3", "wait 10", IS_NI QUIET },
	{ "NI, no ET", IN_PP "; wait 3", "wait 300",
	  "routes() = 0;" IS_NI QUIET },
	{ "J, Join", IN_J, JOIN, "at 209.9;" IS_J "at 210.1;" IS_NI },
	{ "J, Join with less holdtime", IN_J, "D: Join($,G) to R for 5",
	  "at 89.9;" IS_J "at 90.1;" IS_NI },
	{ "J, Prune", IN_J, PRUNE,
	  IS_PP "at 2.9;" IS_PP QUIET "at 3.1;" IS_NI },
	{ "J, no PPT", IN_PP ";" JOIN, "wait 10", IS_J QUIET },
	{ "J, ET expires", IN_J, "at 89.9;" IS_J "at 90.1", IS_NI QUIET },
	{ "PP, Join", IN_PP, "E: Join($,G) to R",
	  IS_J "at 209.9;" IS_J "at 210.1;" IS_NI QUIET },
	{ "PP, Join with less holdtime", IN_PP, "E: Join($,G) to R for 5",
	  "at 89.9;" IS_J "at 90.1;" IS_NI },
	{ "PP, Prune", IN_PP, PRUNE, "at 1.9;" IS_PP "at 2.1;" IS_NI },
	{ "PP, PPT expires", IN_PP, "at 1.9;" QUIET "at 2.1", IS_NI ECHO },
	{ "PP, ET expires", "D: Join($,G) to R for 2;" PRUNE,
	  "at 1.9;" IS_PP "at 2.1", IS_NI "at 5;" QUIET },
};

#define RPT_JOIN "D: Join(S,G,rpt) to R;"
#define RPT_PRUNE "D: Prune(S,G,rpt) to R;"
#define STAR_JOIN "D: Join(*,G) to R;"

/* In P and PP, the Expiry Timer has 90 s left. */
#define RPT_IN_NI "D: Join(*,G) to R for 65535;"
#define RPT_IN_P RPT_IN_NI "D: Prune(S,G,rpt) to R for 100; wait 10;"
#define RPT_IN_PP RPT_IN_NI "D: Prune(S,G,rpt) to R for 91; wait 1;"

#define RPT_IS_NI "rpt(down) = NI; reach(A) = down;"
#define RPT_IS_P "rpt(down) = P; reach(A) = nothing;"
#define RPT_IS_PP "rpt(down) = PP; reach(A) = down;"
#define RPT_STAYS_NI RPT_IS_NI "at 5;" RPT_IS_NI
#define RPT_ENDS_AT_90 "at 89.9;" RPT_IS_P "at 90.1;" RPT_IS_NI
#define RPT_ENDS_AT_210 "at 209.9;" RPT_IS_P "at 210.1;" RPT_IS_NI
#define RPT_PRUNES_AT_2 "at 1.9;" RPT_IS_PP "at 2.1;" RPT_IS_P

/* P' and PP' last from a Join(*,G) to the end of its message. */
#define TMP(entries) "D: Join(*,G) " entries " to R"
#define OTHER_SET "Join(S,G2) "

static const struct script figure_4[] = {
	{ "NI, Join(*,G)", RPT_IN_NI, STAR_JOIN, RPT_STAYS_NI },
	{ "NI, Join(S,G,rpt)", RPT_IN_NI, RPT_JOIN,
	  "routes() = 1;" RPT_STAYS_NI },
	{ "NI, Prune(S,G,rpt)", RPT_IN_NI, RPT_PRUNE,
	  "at 2.9;" RPT_IS_PP "at 3.1;" RPT_IS_P RPT_ENDS_AT_210 QUIET },
	{ "NI, end of message", RPT_IN_NI, "D: Join(S,G2) to R", RPT_STAYS_NI },
	{ "NI, no PPT", RPT_IN_PP RPT_JOIN, "wait 4", RPT_IS_NI },
	{ "NI, no ET", RPT_IN_P RPT_JOIN, "wait 300",
	  "routes() = 1;" RPT_IS_NI },

	{ "P, Join(*,G), then P', end of message", RPT_IN_P, STAR_JOIN,
	  RPT_STAYS_NI },
	{ "P, Join(S,G,rpt)", RPT_IN_P, RPT_JOIN, RPT_STAYS_NI },
	{ "P, Prune(S,G,rpt)", RPT_IN_P, RPT_PRUNE, RPT_IS_P RPT_ENDS_AT_210 },
	{ "P, Prune(S,G,rpt) with less holdtime", RPT_IN_P,
	  "D: Prune(S,G,rpt) to R for 5", RPT_ENDS_AT_90 },
	{ "P, end of message", RPT_IN_P, "D: Join(*,G2) to R",
	  RPT_IS_P RPT_ENDS_AT_90 },
	{ "P, no PPT", RPT_IN_P, "wait 10", RPT_IS_P },
	{ "P, ET expires", RPT_IN_P, "", RPT_ENDS_AT_90 },

	{ "PP, Join(*,G), then PP', end of message", RPT_IN_PP, STAR_JOIN,
	  RPT_STAYS_NI },
	{ "PP, Join(S,G,rpt)", RPT_IN_PP, RPT_JOIN, RPT_STAYS_NI },
	{ "PP, Prune(S,G,rpt)", RPT_IN_PP, RPT_PRUNE,
	  RPT_PRUNES_AT_2 RPT_ENDS_AT_90 },
	{ "PP, end of message", RPT_IN_PP, "D: Join(*,G2) to R",
	  RPT_PRUNES_AT_2 },
	{ "PP, PPT expires", RPT_IN_PP, "", RPT_PRUNES_AT_2 QUIET },
	{ "PP, ET expires", RPT_IN_NI "D: Prune(S,G,rpt) to R for 1", "wait 2",
	  RPT_IS_PP "at 3.1;" RPT_IS_NI },

	{ "P', Join(*,G)", RPT_IN_P, TMP(OTHER_SET "Join(*,G) Prune(S,G,rpt)"),
	  RPT_IS_P },
	{ "P', Join(S,G,rpt)", RPT_IN_P, TMP("Join(S,G,rpt)"), RPT_STAYS_NI },
	{ "P', Prune(S,G,rpt)", RPT_IN_P, TMP("Prune(S,G,rpt)"),
	  RPT_IS_P RPT_ENDS_AT_210 },
	{ "P', Prune(S,G,rpt) in a later set", RPT_IN_P,
	  TMP(OTHER_SET "Prune(S,G,rpt)"), RPT_IS_P },
	{ "P', Prune of another source", RPT_IN_P, TMP("Prune(S2,G,rpt)"),
	  RPT_STAYS_NI },
	{ "P', timers unharmed", RPT_IN_P, TMP("Prune(S,G,rpt)") " for 5",
	  RPT_ENDS_AT_90 },

	{ "PP', Join(*,G)", RPT_IN_PP,
	  TMP(OTHER_SET "Join(*,G) Prune(S,G,rpt)"), RPT_PRUNES_AT_2 },
	{ "PP', Join(S,G,rpt)", RPT_IN_PP, TMP("Join(S,G,rpt)"), RPT_STAYS_NI },
	{ "PP', Prune(S,G,rpt)", RPT_IN_PP, TMP("Prune(S,G,rpt)"),
	  RPT_PRUNES_AT_2 RPT_ENDS_AT_210 },
	{ "PP', timers unharmed", RPT_IN_PP, TMP("Prune(S,G,rpt)") " for 5",
	  RPT_PRUNES_AT_2 RPT_ENDS_AT_90 },
};

static const struct script rules[] = {
	{ "one neighbour prunes at once, without an echo",
	  "F: Join($,G) to R; reach(A) = far", "F: Prune($,G) to R",
	  "reach(A) = nothing; at 5; sent(far) = nothing" },
	{ "one neighbour prunes a source at once",
	  "F: Join(*,G) to R; reach(A) = far", "F: Prune(S,G,rpt) to R",
	  "rpt(far) = P; reach(A) = nothing" },
	{ "Join to another router", "", "D: Join($,G) to E", "routes() = 0" },
	{ "Prune to another router", IN_J, "D: Prune($,G) to E", IS_J },
	{ "Join from a stranger", "D: hello holdtime 0", JOIN, "routes() = 0" },
	{ "Prune from a stranger", IN_J "; E: hello holdtime 0",
	  "E: Prune($,G) to R", IS_J },
	{ "holdtime for ever", "", "D: Join($,G) to R for 65535",
	  "wait 70000;" IS_J },
	{ "holdtime zero", "", "D: Join($,G) to R for 0", "routes() = 0" },
	{ "Join on the incoming interface", "", "B: Join($,G) to R",
	  "reach(A) = nothing" },
	{ "Join(*,G) that names another RP", "",
	  "D: Join(*,G) Join(S,G) to R naming RP2",
	  "join(*,down) = NI; join(S,down) = J" },
	{ "Join(*,G) that names another RP leaves a Prune(S,G,rpt)", RPT_IN_P,
	  "D: Join(*,G) to R naming RP2", RPT_IS_P },
	{ "Prune(*,G) that names another RP", RPT_IN_NI,
	  "D: Prune(*,G) to R naming RP2", "join(*,down) = PP" },
	{ "Prune(*,G) that names no RP", RPT_IN_NI,
	  "D: Prune(*,G) to R naming none", "join(*,down) = PP" },
	{ "Join(*,G) before any RP is known", "rp none",
	  "D: Join(*,G) to R naming RP",
	  "join(*,down) = J; sent(up) = nothing; rp RP; sent(up) = Join(*,G) to A" },
	{ "Prune(*,G) leaves a Prune(S,G,rpt)", RPT_IN_P,
	  "D: Prune(*,G) to R; wait 4", "rpt(down) = P" },
	{ "Prune(S,G,rpt) leaves a Join(S,G)", RPT_IN_P, "E: Join(S,G) to R",
	  "rpt(down) = P; reach(A) = down" },
	{ "Prune(S,G) leaves a Join(*,G)",
	  RPT_IN_NI "E: Join(S,G) to R; A: data", "E: Prune(S,G) to R; wait 4",
	  "reach(A) = down" },
	{ "Prune(S,G,rpt) leaves local members", RPT_IN_P, "include * on down",
	  "reach(A) = down" },
	{ "Join(*,G) on one link leaves another's Prune(S,G,rpt)", RPT_IN_P,
	  "F: Join(*,G) to R", "rpt(down) = P; reach(A) = far" },
};

int main(void)
{
	return BENCH_RUN(figures_2_and_3) + BENCH_RUN(figure_4) +
		       BENCH_RUN(rules) >
	       0;
}
