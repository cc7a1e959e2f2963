// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * zebra's next-hop tracking, in bulk. libfrr would spend a message on each
 * request, and a turn of the event loop on each answer; the Joins that follow
 * would then travel one to a packet.
 */
#include <zebra.h>

#include <lib/stream.h>
#include <lib/zclient.h>

#include "lib/io/internal.h"
#include "lib/io/loop.h"

#define MAX_REQUESTS 256
/* Room for some 250 answers with one next hop. */
#define READ_AHEAD 16384

static const struct prefix marker = {
	.family = AF_INET,
	.prefixlen = IPV4_MAX_BITLEN,
};

/* Requests of one kind, which are sent before the next poll. */
static struct {
	struct zclient *client;
	vrf_id_t vrf;
	bool wanted;
	struct prefix targets[MAX_REQUESTS];
	size_t count;
	struct thread *event;
} batch;

void tracking_reset(void)
{
	thread_cancel(&batch.event);
	batch.count = 0;
}

static void put_request(struct stream *out, const struct prefix *target)
{
	bool connected_only = false;
	/*
	 * Other clients share a host's flags: see route.c. zebra silently
	 * ignores a cancellation that has one set.
	 */
	bool by_default_route = batch.wanted && !is_host_route(target);

	stream_putc(out, connected_only);
	stream_putc(out, by_default_route);
	stream_putw(out, SAFI_UNICAST);
	stream_putw(out, target->family);
	stream_putc(out, target->prefixlen);
	stream_put(out, target->u.val, prefix_blen(target));
}

static void send_batch(struct thread *task)
{
	struct stream *out = batch.client->obuf;

	stream_reset(out);
	zclient_create_header(out,
			      batch.wanted ? ZEBRA_NEXTHOP_REGISTER
					   : ZEBRA_NEXTHOP_UNREGISTER,
			      batch.vrf);
	for (size_t i = 0; i < batch.count; i++)
		put_request(out, &batch.targets[i]);
	stream_putw_at(out, 0, stream_get_endp(out));
	tracking_reset();
	if (vrf_is_enabled(vrf_lookup_by_id(batch.vrf)))
		zclient_send_message(batch.client);
}

void tracking_send(struct zclient *client, vrf_id_t vrf,
		   const struct prefix *target, bool wanted)
{
	if (batch.count == MAX_REQUESTS ||
	    (batch.count && (batch.vrf != vrf || batch.wanted != wanted)))
		send_batch(NULL);
	if (!batch.count)
		thread_add_event(loop_master(), send_batch, NULL, 0,
				 &batch.event);
	batch.client = client;
	batch.vrf = vrf;
	batch.wanted = wanted;
	batch.targets[batch.count++] = *target;
}

void tracking_send_marker(struct zclient *client)
{
	tracking_send(client, VRF_DEFAULT, &marker, true);
	tracking_send(client, VRF_DEFAULT, &marker, false);
}

static struct addr gateway_of(const struct zapi_nexthop *hop)
{
	switch (hop->type) {
	case NEXTHOP_TYPE_IPV4:
	case NEXTHOP_TYPE_IPV4_IFINDEX:
		return addr_from_v4(hop->gate.ipv4);
	case NEXTHOP_TYPE_IPV6:
	case NEXTHOP_TYPE_IPV6_IFINDEX:
		return addr_from_v6(hop->gate.ipv6);
	default:
		return ADDR_ANY;
	}
}

static void pass_route_on(vrf_id_t vrf, const struct prefix *target,
			  const struct zapi_route *answer)
{
	struct route_hop hops[MULTIPATH_NUM];
	struct route route = {
		.type = answer->type,
		.distance = answer->distance,
		.metric = answer->metric,
		.prefix = answer->prefix,
		.hops = hops,
	};

	for (size_t i = 0; i < answer->nexthop_num; i++) {
		const struct zapi_nexthop *hop = &answer->nexthops[i];

		if (hop->type != NEXTHOP_TYPE_BLACKHOLE && hop->ifindex)
			hops[route.hop_count++] = (struct route_hop){
				.ifindex = hop->ifindex,
				.gateway = gateway_of(hop),
			};
	}
	route_answered(vrf, target, &route);
}

static void read_answer(struct stream *body, vrf_id_t vrf)
{
	struct zapi_route answer;
	struct prefix target = {};

	if (!zapi_nexthop_update_decode(body, &target, &answer))
		return;
	if (prefix_same(&target, &marker))
		zebra_marker_answered();
	else
		pass_route_on(vrf, &target, &answer);
}

/* Passes the header if a whole answer is next. Returns its end, or else 0. */
static size_t next_answer(struct stream *in, vrf_id_t *vrf)
{
	size_t start = stream_get_getp(in);
	struct zmsghdr header;

	if (STREAM_READABLE(in) < ZEBRA_HEADER_SIZE ||
	    !zapi_parse_header(in, &header) ||
	    header.command != ZEBRA_NEXTHOP_UPDATE ||
	    header.length < ZEBRA_HEADER_SIZE ||
	    start + header.length > stream_get_endp(in))
		return 0;
	*vrf = header.vrf_id;
	return start + header.length;
}

/* Takes only whole answers off the socket, and leaves the rest to libfrr. */
static void read_ahead(struct zclient *client)
{
	struct stream *in = stream_new(READ_AHEAD);
	ssize_t length = recv(client->sock, STREAM_DATA(in), READ_AHEAD,
			      MSG_PEEK | MSG_DONTWAIT);
	size_t taken = 0;
	vrf_id_t vrf;

	stream_set_endp(in, MAX(length, 0));
	for (size_t end; client->sock >= 0 && (end = next_answer(in, &vrf));
	     taken = end) {
		read_answer(in, vrf);
		stream_set_getp(in, end);
	}
	if (taken && client->sock >= 0)
		recv(client->sock, STREAM_DATA(in), taken, MSG_DONTWAIT);
	stream_free(in);
}

void tracking_read(struct zclient *client, vrf_id_t vrf)
{
	read_answer(client->ibuf, vrf);
	if (client->sock >= 0)
		read_ahead(client);
}
