// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include "pimd-ext/pim/format.h"

#define SCOPE_MASK_LENGTH_V6 16

struct prefix pim_all_groups(int family)
{
	struct prefix all = { .family = family,
			      .prefixlen = family == AF_INET ? 4 : 8 };

	all.u.val[0] = family == AF_INET ? 0xe0 : 0xff;
	return all;
}

static enum pim_error get_router(struct pim_list_cursor *cursor,
				 struct addr *address)
{
	struct pim_encoded encoded;
	enum pim_error error = pim_get_encoded(&cursor->in, false, &encoded);

	*address = encoded.addr;
	if (!error && (addr_family(*address) != cursor->family ||
		       !addr_is_unicast(*address)))
		return PIM_ERROR_ADDRESS;
	return error;
}

static enum pim_error get_range(struct pim_list_cursor *cursor,
				struct pim_group_range *range)
{
	struct prefix all = pim_all_groups(cursor->family);
	struct pim_encoded encoded;
	enum pim_error error = pim_get_encoded(&cursor->in, true, &encoded);

	if (error)
		return error;
	if (addr_family(encoded.addr) != cursor->family ||
	    !addr_is_multicast(encoded.addr))
		return PIM_ERROR_ADDRESS;

	*range = (struct pim_group_range){
		.prefix = addr_to_host_prefix(encoded.addr),
		.bidirectional = encoded.flags & GROUP_BIDIRECTIONAL,
		.admin_scope = encoded.flags & GROUP_ADMIN_SCOPE,
	};
	if (encoded.mask_length > range->prefix.prefixlen ||
	    encoded.mask_length < all.prefixlen)
		return PIM_ERROR_MASK;
	range->prefix.prefixlen = encoded.mask_length;
	apply_mask(&range->prefix);
	return PIM_OK;
}

static enum pim_error get_rp(struct pim_list_cursor *cursor,
			     struct pim_bootstrap_rp *rp)
{
	enum pim_error error = get_router(cursor, &rp->address);

	rp->holdtime = wire_get16(&cursor->in);
	rp->priority = wire_get8(&cursor->in);
	wire_take(&cursor->in, 1); /* reserved */
	return !error && cursor->in.overrun ? PIM_ERROR_TRUNCATED : error;
}

static enum pim_error get_record(struct pim_list_cursor *cursor,
				 struct pim_bootstrap_record *record)
{
	enum pim_error error = get_range(cursor, &record->range);
	struct pim_bootstrap_rp rp;

	if (error)
		return error;
	record->rp_count = wire_get8(&cursor->in);
	record->fragment_rp_count = wire_get8(&cursor->in);
	wire_take(&cursor->in, 2); /* reserved */
	if (cursor->in.overrun)
		return PIM_ERROR_TRUNCATED;
	if (record->fragment_rp_count > record->rp_count)
		return PIM_ERROR_RP_COUNT;

	record->rps = *cursor;
	for (int i = 0; i < record->fragment_rp_count && !error; i++)
		error = get_rp(cursor, &rp);
	record->rps.in.left -= cursor->in.left;
	return error;
}

/* Less than any item needs is padding. */
static bool has_more(const struct pim_list_cursor *cursor)
{
	return cursor->in.left >= HEADER_SIZE;
}

bool pim_next_record(struct pim_list_cursor *cursor,
		     struct pim_bootstrap_record *record)
{
	return has_more(cursor) && get_record(cursor, record) == PIM_OK;
}

bool pim_next_rp(struct pim_list_cursor *cursor, struct pim_bootstrap_rp *rp)
{
	return has_more(cursor) && get_rp(cursor, rp) == PIM_OK;
}

bool pim_next_range(struct pim_list_cursor *cursor,
		    struct pim_group_range *range)
{
	return has_more(cursor) && get_range(cursor, range) == PIM_OK;
}

/* RFC 5059 3.1 */
static enum pim_error read_scope(struct pim_bootstrap *bootstrap)
{
	struct pim_list_cursor cursor = bootstrap->records;
	struct prefix *scope = &bootstrap->scope;
	struct pim_group_range first;

	if (!pim_next_range(&cursor, &first) || !first.admin_scope)
		return PIM_OK;
	*scope = first.prefix;
	if (scope->family == AF_INET)
		return PIM_OK;
	if (scope->prefixlen < SCOPE_MASK_LENGTH_V6)
		return PIM_ERROR_MASK;
	scope->prefixlen = SCOPE_MASK_LENGTH_V6;
	scope->u.val[1] &= 0x0f;
	apply_mask(scope);
	return PIM_OK;
}

enum pim_error pim_decode_bootstrap(const struct pim_packet *packet, int family,
				    struct pim_bootstrap *bootstrap)
{
	struct pim_bootstrap_header *header = &bootstrap->header;
	struct pim_list_cursor cursor = {
		wire_reader(packet->bytes + HEADER_SIZE,
			    packet->length - HEADER_SIZE),
		family,
	};
	struct pim_bootstrap_record record;
	enum pim_error error;

	header->no_forward = packet->bytes[FLAGS_OFFSET] & BOOTSTRAP_NO_FORWARD;
	header->fragment_tag = wire_get16(&cursor.in);
	header->hash_mask_length = wire_get8(&cursor.in);
	header->priority = wire_get8(&cursor.in);
	error = get_router(&cursor, &header->bsr);
	if (!error && header->hash_mask_length > 8 * addr_size(family))
		return PIM_ERROR_MASK;

	bootstrap->records = cursor;
	while (!error && has_more(&cursor))
		error = get_record(&cursor, &record);
	return error ?: read_scope(bootstrap);
}

enum pim_error pim_decode_advertisement(struct wire_reader in, int family,
					struct pim_advertisement *advertisement)
{
	struct pim_list_cursor cursor = { in, family };
	struct pim_group_range range;
	enum pim_error error;

	advertisement->range_count = wire_get8(&cursor.in);
	advertisement->rp.priority = wire_get8(&cursor.in);
	advertisement->rp.holdtime = wire_get16(&cursor.in);
	error = get_router(&cursor, &advertisement->rp.address);

	advertisement->ranges = cursor;
	for (int i = 0; i < advertisement->range_count && !error; i++)
		error = get_range(&cursor, &range);
	advertisement->ranges.in.left -= cursor.in.left;
	return error;
}

static void put_range(struct wire_writer *out,
		      const struct pim_group_range *range)
{
	pim_put_prefix(out,
		       (range->bidirectional ? GROUP_BIDIRECTIONAL : 0) |
			       (range->admin_scope ? GROUP_ADMIN_SCOPE : 0),
		       &range->prefix);
}

void pim_bootstrap_set_no_forward(struct wire_writer *out, bool no_forward)
{
	wire_patch8(out, FLAGS_OFFSET, no_forward ? BOOTSTRAP_NO_FORWARD : 0);
}

void pim_encode_bootstrap(struct wire_writer *out,
			  const struct pim_bootstrap_header *header)
{
	pim_put_header(out, PIM_BOOTSTRAP);
	pim_bootstrap_set_no_forward(out, header->no_forward);
	wire_put16(out, header->fragment_tag);
	wire_put8(out, header->hash_mask_length);
	wire_put8(out, header->priority);
	pim_put_unicast(out, addr_family(header->bsr), header->bsr);
}

void pim_encode_record(struct wire_writer *out,
		       const struct pim_bootstrap_record *record)
{
	put_range(out, &record->range);
	wire_put8(out, record->rp_count);
	wire_put8(out, record->fragment_rp_count);
	wire_put16(out, 0);
}

void pim_encode_rp(struct wire_writer *out, const struct pim_bootstrap_rp *rp)
{
	pim_put_unicast(out, addr_family(rp->address), rp->address);
	wire_put16(out, rp->holdtime);
	wire_put8(out, rp->priority);
	wire_put8(out, 0);
}

size_t pim_bootstrap_room(const struct wire_writer *out, int family)
{
	size_t record = 8 + addr_size(family), rp = 6 + addr_size(family);

	return wire_room(out) < record ? 0 : (wire_room(out) - record) / rp;
}

void pim_encode_advertisement(struct wire_writer *out,
			      const struct pim_bootstrap_rp *rp,
			      const struct pim_group_range *ranges,
			      uint8_t count)
{
	pim_put_header(out, PIM_CANDIDATE_RP);
	wire_put8(out, count);
	wire_put8(out, rp->priority);
	wire_put16(out, rp->holdtime);
	pim_put_unicast(out, addr_family(rp->address), rp->address);
	for (int i = 0; i < count; i++)
		put_range(out, &ranges[i]);
}
