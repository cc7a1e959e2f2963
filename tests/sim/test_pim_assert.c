// SPDX-License-Identifier: GPL-2.0-or-later
/* Asserts: RFC 7761 4.6, cell by cell. */
#include <zebra.h>

#include "tests/sim/bench.h"

/* R forwards onto "down" for E, with a metric of 110/20 on either tree. */
#define IN_NI                                                                  \
	"route S via A 110/20; E: Join($,G) to R for 65535; A: data; wait 1;"
#define IN_W IN_NI "D: Assert($,G) 110/21; wait 10;"
#define IN_L IN_NI "D: Assert($,G) 110/10; wait 10;"
/* R only listens, on its incoming interface. */
#define UP_IN_L "include $ on down; B: Assert($,G) 110/10; wait 10;"

#define QUIET "sent(down) = nothing;"
#define ASSERTS "sent(down) = Assert($,G) 110/20;"
#define IS_NI "assert($,down) = NI; reach(A) = down;"
#define IS_W "assert($,down) = W; reach(A) = down;"
#define IS_L(winner) "assert($,down) = L to " winner "; reach(A) = nothing;"

/* The actions of both figures. A1 is as A3, and A6 is as A2 downstream. */
#define A3 ASSERTS IS_W "await down 177-177;" ASSERTS
#define A2(winner) IS_L(winner) "at 179.9;" IS_L(winner) "at 180.1;" IS_NI QUIET
#define A4 "assert($,down) = NI; sent(down) = AssertCancel($,G); at 200;" QUIET
#define A5 IS_NI QUIET
#define L_UNCHANGED "at 169.9;" IS_L("D") "at 170.1;" IS_NI QUIET

static const struct script figures_8_and_9[] = {
	{ "NI, inferior Assert", IN_NI, "D: Assert($,G) 110/21", A3 },
	{ "NI, inferior Assert, not CouldAssert", IN_NI,
	  "F: Assert($,G) 110/21", "sent(far) = nothing; assert($,far) = NI" },
	{ "NI, data, not CouldAssert", IN_NI, "F: data",
	  "sent(far) = nothing; assert($,far) = NI" },
	{ "NI, acceptable Assert", IN_NI, "D: Assert($,G) 110/19", A2("D") },
	{ "NI, acceptable Assert, not AssTrDes", "", "D: Assert($,G) 1/1",
	  "routes() = 0" },
	{ "NI, acceptable Assert upstream", "include $ on down",
	  "B: Assert($,G) 200/200", "assert($,up) = L to B; reach(B) = down" },
	{ "NI, AssertCancel upstream", "include $ on down",
	  "B: AssertCancel($,G)", "assert($,up) = NI" },
	{ "NI, AssertCancel downstream", IN_NI, "D: AssertCancel($,G)", A3 },

	{ "W, timer expires", IN_W, "await down 166.9-167",
	  ASSERTS "mark; A: data; await down 176.9-177;" ASSERTS IS_W },
	{ "W, inferior Assert", IN_W, "E: Assert($,G) 111/1", A3 },
	{ "W, preferred Assert", IN_W, "E: Assert($,G) 109/99", A2("E") },
	{ "W, not CouldAssert by a Prune", IN_W "E: Prune($,G) to R; wait 2.9",
	  "wait 0.2",
	  "assert($,down) = NI; sent(down) = AssertCancel($,G) + Prune($,G) to R" },
	{ "W, not CouldAssert by a route", IN_W, "route $ via D 110/20",
	  "assert($,down) = NI; sent(down) = AssertCancel($,G) + Join($,G) to D" },
	{ "W, not CouldAssert by a leave",
	  "include $ on down; A: data; D: Assert($,G) 200/1",
	  "forget $ on down", A4 },

	{ "L, preferred Assert", IN_L, "E: Assert($,G) 110/9", A2("E") },
	{ "L, acceptable Assert from the winner", IN_L, "D: Assert($,G) 110/15",
	  A2("D") },
	{ "L, the winner's worse metric is kept", IN_L "D: Assert($,G) 110/15",
	  "E: Assert($,G) 110/12", A2("E") },
	{ "L, acceptable Assert from another", IN_L, "E: Assert($,G) 110/15",
	  L_UNCHANGED },
	{ "L, inferior Assert from the winner",
	  IN_L "F: Join($,G) to R; A: data", "D: Assert($,G) 110/21",
	  "assert($,down) = NI; reach(A) = down far;" QUIET },
	{ "L, inferior Assert from another", IN_L, "E: Assert($,G) 110/21",
	  L_UNCHANGED },
	{ "L, AssertCancel from the winner", IN_L, "D: AssertCancel($,G)", A5 },
	{ "L, AssertCancel from another", IN_L, "E: AssertCancel($,G)",
	  L_UNCHANGED },
	{ "L, data", IN_L, "D: data", L_UNCHANGED },
	{ "L, timer expires", IN_L, "", L_UNCHANGED },
	{ "L, winner's GenID changes", IN_L, "D: hello restarted", A5 },
	{ "L, another's GenID changes", IN_L, "E: hello restarted",
	  L_UNCHANGED },
	{ "L, winner's NLT expires", IN_L,
	  "D: hello holdtime 5; at 4.9;" IS_L("D") "at 5.1", A5 },
	{ "L, not AssTrDes", IN_L, "E: Prune($,G) to R; wait 3.1",
	  "assert($,down) = NI" },
	{ "L, not AssTrDes upstream", UP_IN_L, "forget $ on down",
	  "assert($,up) = NI; sent(up) = Prune($,G) to B" },
	{ "L, our metric becomes better", IN_L "F: Join($,G) to R; A: data",
	  "route $ via A 110/9",
	  "assert($,down) = NI; reach(A) = down far;" QUIET },
	{ "L, our metric stays worse", IN_L, "route $ via A 110/11",
	  L_UNCHANGED },
	{ "L, stops being the RPF interface",
	  UP_IN_L "C: Join($,G) to R; B: Assert($,G) 1/1",
	  "route $ via P 110/20", "assert($,up) = NI" },
	{ "L, Join", IN_L, "E: Join($,G) to R", A5 },
	{ "L, Join to another", IN_L, "E: Join($,G) to D", L_UNCHANGED },
};

#define ON_SPT "E: Join(S,G) to R for 65535; A: data; wait 1;"
#define ON_RPT "E: Join(*,G) to R for 65535; A: data; wait 1;"
#define WINS_SG "assert(S,down) = W; sent(down) = Assert(S,G) 110/30;"

/* The cells in which the figures differ, and the order of the two machines. */
static const struct script between_the_trees[] = {
	{ "NI, data on the source tree", ON_SPT, "D: data",
	  WINS_SG "await down 177-177" },
	{ "NI, data on the shared tree", ON_RPT, "D: data",
	  "assert(*,down) = W; assert(S,down) = NI; sent(down) = Assert(S,G,rpt) 110/20; await down 177-177" },
	{ "NI, first data on the shared tree", "E: Join(*,G) to R", "D: data",
	  "assert(*,down) = W; sent(down) = Assert(S,G,rpt) 110/20" },
	{ "NI, Assert with the RPT bit", ON_SPT, "D: Assert(S,G,rpt) 1/1",
	  WINS_SG },
	{ "NI, (S,G) answers and (*,G) stays out", ON_RPT ON_SPT,
	  "D: Assert(S,G,rpt) 1/1", WINS_SG "assert(*,down) = NI" },
	{ "NI, Assert with the RPT bit, no SPT bit", "E: Join(S,G) to R",
	  "D: Assert(S,G,rpt) 1/1", "assert(S,down) = NI;" QUIET },
	{ "NI, (*,G) takes an Assert that names a source", ON_RPT,
	  "D: Assert(S,G,rpt) 1/1",
	  "assert(*,down) = L to D; assert(S,down) = NI" },
	{ "NI, any Assert(S,G) beats the shared tree", ON_RPT,
	  "D: Assert(S,G) 200/200",
	  "assert(S,down) = L to D; assert(*,down) = NI; reach(A) = nothing; sent(up) = Prune(S,G,rpt) to A" },
	{ "NI, A6 sets the SPT bit",
	  "route S via B 110/30; include * on down; A: data; spt() = false",
	  "B: Assert(S,G) 1/1", "spt() = true; upstream_rpt() = P" },
	{ "NI, A6 leaves the SPT bit unless joined", "F: Join(*,G) to R",
	  "B: Assert(S,G) 1/1", "assert(S,up) = L to B; spt() = false" },
	{ "W, Assert with the RPT bit", ON_RPT ON_SPT "D: data; wait 5",
	  "D: Assert(S,G,rpt) 1/1", WINS_SG "assert(*,down) = NI" },
	{ "W of (S,G) forwards though (*,G) is lost", ON_RPT ON_SPT "D: data",
	  "D: Assert(*,G) 1/1", "assert(*,down) = L to D; reach(A) = down" },
	{ "L, the winner falls back to the shared tree",
	  ON_RPT "D: Assert(S,G) 1/1", "D: Assert(S,G,rpt) 200/1",
	  "assert(S,down) = NI; assert(*,down) = NI;" QUIET },
	{ "L, the winner's RPT Assert upstream",
	  "include S on down; B: Assert(S,G) 1/1", "B: Assert(S,G,rpt) 1/1",
	  "assert(S,up) = L to B" },
	{ "L of (S,G) keeps (*,G) out", ON_RPT "D: Assert(S,G) 1/1",
	  "E: Assert(S,G,rpt) 1/1", "assert(*,down) = NI" },
	{ "L of (S,G) ignores Join(*,G)", ON_RPT "D: Assert(S,G) 1/1",
	  "E: Join(*,G) to R", "assert(S,down) = L to D" },
	{ "L to a worse router ends with the SPT bit",
	  "E: Join(S,G) to R; D: Assert(S,G) 200/1; assert(S,down) = L to D",
	  "reach(A) = down", "assert(S,down) = NI" },
};

static const struct script rules[] = {
	{ "preference counts before metric", IN_NI,
	  "D: Assert($,G) 109/4294967294", IS_L("D") },
	{ "tie with a lower address", IN_NI, "D: Assert($,G) 110/20", IS_W },
	{ "tie with a higher address", IN_NI, "E: Assert($,G) 110/20",
	  IS_L("E") },
	{ "the route's metric is the one sent", IN_W,
	  "route $ via A 7/70000; D: Assert($,G) 110/21",
	  "sent(down) = Assert($,G) 7/70000" },
	{ "a winner whose route worsens can lose", IN_W "route $ via A 110/40",
	  "D: Assert($,G) 110/21", IS_L("D") },
	{ "a connected source has the best metric",
	  "source on side; E: Join(S,G) to R; P: data", "D: data",
	  "sent(down) = Assert(S,G) 0/0" },
	{ "the RP has the best metric", "rp R; E: Join(*,G) to R",
	  "D: Assert(*,G) 0/1", "sent(down) = Assert(*,G) 0/0" },
	{ "Assert from a stranger", IN_NI "D: hello holdtime 0",
	  "D: Assert($,G) 1/1", A5 },
	{ "a loser prunes upstream", IN_NI, "D: Assert($,G) 1/1",
	  "sent(up) = Prune($,G) to A" },
	{ "a DR that loses leaves its members to the winner",
	  "include $ on down; A: data", "D: Assert($,G) 1/1",
	  IS_L("D") "dr(down) = R" },
	{ "a winner serves members though it is not the DR",
	  "include $ on down; A: data; D: Assert($,G) 200/1",
	  "E: hello priority 9", IS_W },
};

/* Each of these ends a cycle that the RFC's rules would go round for ever. */
static const struct script departures[] = {
	{ "the winner for a source adopts the link's members",
	  "E: hello priority 9; include * on down;" ON_SPT "D: data",
	  "E: Prune(S,G) to R; wait 4",
	  "reach(A) = down; mark; forget * on down; sent(down) = AssertCancel(S,G); reach(A) = nothing" },
	{ "but not those that exclude it",
	  "E: hello priority 9; include * on down; exclude S on down;" ON_SPT
	  "D: data",
	  "E: Prune(S,G) to R; wait 4", "reach(A) = nothing" },
	{ "a first hop that loses keeps its Prune(S,G,rpt)",
	  "source on side; route RP via E 1/1; include * on down; P: data; upstream_rpt() = P",
	  "E: Assert(S,G) 0/0",
	  "reach(P) = nothing; upstream_rpt() = P; sent(down) = nothing; E: AssertCancel(S,G); reach(P) = down" },
	{ "a winner without data stands down", ON_SPT "mark; D: data;" WINS_SG,
	  "await down 176.9-177; mark; await down 32.9-33",
	  "sent(down) = AssertCancel(S,G); reach(A) = down" },
	{ "a winner that comes and goes is joined",
	  "F: Join(*,G) to R; B: Assert(S,G) 1/1; B: data; upstream(S) = NJ; B: AssertCancel(S,G); wait 3",
	  "B: Assert(S,G) 1/1; B: data",
	  "sent(up) = Join(S,G) Prune(S,G,rpt) to B" },
};

int main(void)
{
	return BENCH_RUN(figures_8_and_9) + BENCH_RUN(between_the_trees) +
		       BENCH_RUN(rules) + BENCH_RUN(departures) >
	       0;
}
