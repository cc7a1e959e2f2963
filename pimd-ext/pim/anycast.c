// SPDX-License-Identifier: GPL-2.0-or-later
/* RPs that share an address, and copy Registers to each other (RFC 4610). */
#include <zebra.h>

#include "pimd-ext/pim/internal.h"

DEFINE_MTYPE_STATIC(MCAST, PIM_ANYCAST, "PIM anycast RP members");

#define each_member(pim, member)                                               \
	for (size_t i = 0; i < (pim)->anycast_member_count &&                  \
			   ((member) = &(pim)->anycast_members[i]);            \
	     i++)

void pim_anycast_set(struct pim *pim, const struct pim_anycast_rp *rps,
		     size_t count)
{
	struct pim_anycast_member *new = NULL, *member;

	if (count)
		new = XCALLOC(MTYPE_PIM_ANYCAST, count * sizeof(*new));
	for (size_t i = 0; i < count; i++)
		new[i] = (struct pim_anycast_member){
			rps[i].anycast,
			pim_rpf_get(pim, rps[i].member),
		};
	each_member (pim, member)
		pim_rpf_put(member->rpf);
	XFREE(MTYPE_PIM_ANYCAST, pim->anycast_members);
	pim->anycast_members = new;
	pim->anycast_member_count = count;
}

bool pim_anycast_has_member(const struct pim *pim, struct addr rp,
			    struct addr address)
{
	const struct pim_anycast_member *member;

	each_member (pim, member)
		if (addr_equal(member->anycast, rp) &&
		    addr_equal(member->rpf->address, address))
			return true;
	return false;
}

struct addr pim_anycast_own_address(const struct pim *pim, struct addr rp)
{
	const struct pim_anycast_member *member;

	each_member (pim, member)
		if (addr_equal(member->anycast, rp) && member->rpf->route.local)
			return member->rpf->address;
	return ADDR_ANY;
}

static bool is_peer(const struct pim_anycast_member *member, struct addr rp)
{
	return addr_equal(member->anycast, rp) && !member->rpf->route.local &&
	       pim_rpf_is_routable(member->rpf);
}

bool pim_anycast_has_peers(const struct pim *pim, struct addr rp)
{
	const struct pim_anycast_member *member;

	each_member (pim, member)
		if (is_peer(member, rp))
			return !addr_is_any(pim_anycast_own_address(pim, rp));
	return false;
}

void pim_anycast_send(struct pim *pim, struct addr source, struct addr group,
		      struct wire_writer *out, struct pim_packet envelope)
{
	const struct pim_anycast_member *member;
	struct addr rp = envelope.destination;

	envelope.source = pim_anycast_own_address(pim, rp);
	each_member (pim, member) {
		envelope.destination = member->rpf->address;
		if (is_peer(member, rp) &&
		    !pim_boundary_towards(member->rpf, source, group))
			pim_send_unicast(pim, NULL, out, envelope);
	}
}
