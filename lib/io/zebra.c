// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * On each connection zebra lists its interfaces, but does not say when it has
 * finished. It does answer in order, so we ask for the route to a marker
 * address: that answer ends the listing, and only then are listeners told.
 */
#include <zebra.h>

#include <lib/bfd.h>
#include <lib/libfrr.h>
#include <lib/stream.h>
#include <lib/zclient.h>

#include "lib/io/daemon.h"
#include "lib/io/internal.h"
#include "lib/io/loop.h"

#define MAX_LISTENERS 8

/* libfrr neither tells of a lost connection nor retries within ten seconds. */
#define CHECK_INTERVAL SECONDS(1)
#define RETRY_INTERVAL 200

static struct {
	struct zclient *client;
	/* The listing on the latest connection is complete. */
	bool synchronized;
	bool absence_logged;
	struct timer check;
	/* Ends in NULL. */
	const struct zebra_listener *listeners[MAX_LISTENERS + 1];
} zebra;

#define each_listener(listener)                                                \
	for (const struct zebra_listener *const *at = zebra.listeners,         \
						*(listener);                   \
	     ((listener) = *at); at++)

void zebra_listen(const struct zebra_listener *listener)
{
	size_t count = 0;

	while (zebra.listeners[count])
		count++;
	assert(count < MAX_LISTENERS);
	zebra.listeners[count] = listener;
}

bool zebra_is_connected(void)
{
	return zebra.client && zebra.client->sock >= 0 && zebra.synchronized;
}

void zebra_report_changed(struct interface *ifp)
{
	routes_interface_changed(ifp);
	each_listener (listener)
		if (zebra.synchronized && listener->interface_changed)
			listener->interface_changed(ifp);
}

void zebra_report_removed(struct interface *ifp)
{
	each_listener (listener)
		if (listener->interface_removed)
			listener->interface_removed(ifp);
}

void zebra_report_vrf(const struct live_vrf *vrf, bool exists)
{
	each_listener (listener)
		if (exists && listener->vrf_added)
			listener->vrf_added(vrf);
		else if (!exists && listener->vrf_removed)
			listener->vrf_removed(vrf);
}

void zebra_send_tracking(vrf_id_t vrf, const struct prefix *target, bool wanted)
{
	bool is_marker = is_host_route(target) &&
			 addr_is_any(addr_from_prefix(target));

	if (zebra_is_connected() && !is_marker)
		tracking_send(zebra.client, vrf, target, wanted);
}

void zebra_send_marker(void)
{
	tracking_send_marker(zebra.client);
}

static void begin_listing(struct zclient *client)
{
	zebra.synchronized = false;
	lookups_reset();
	tracking_reset();
	vrfs_mark_stale();
	interfaces_mark_stale();
	zebra_send_marker();
}

static void end_listing(void)
{
	zlog_info("Connected to zebra");
	zebra.synchronized = true;
	zebra.absence_logged = false;
	vrfs_sweep();
	routes_track_all();
	interfaces_sweep();
	if (zebra.client->bfd_integration)
		bfd_client_sendmsg(zebra.client, ZEBRA_BFD_CLIENT_REGISTER,
				   VRF_DEFAULT);

	each_listener (listener)
		if (listener->opaque_received)
			zclient_register_opaque(zebra.client,
						listener->opaque_type);
	each_listener (listener)
		if (listener->connected)
			listener->connected();
}

void zebra_marker_answered(void)
{
	if (zebra.synchronized)
		lookups_resume();
	else
		end_listing();
}

static int read_route(ZAPI_CALLBACK_ARGS)
{
	tracking_read(zclient, vrf_id);
	return 0;
}

static int read_interface(ZAPI_CALLBACK_ARGS)
{
	/* libfrr's own handler has been through the message. */
	stream_set_getp(zclient->ibuf, ZEBRA_HEADER_SIZE);
	interface_read_added(zclient->ibuf, vrf_id);
	return 0;
}

static int read_vrf(ZAPI_CALLBACK_ARGS)
{
	stream_set_getp(zclient->ibuf, ZEBRA_HEADER_SIZE);
	vrf_read_added(zclient->ibuf, vrf_id);
	return 0;
}

static int read_address(ZAPI_CALLBACK_ARGS)
{
	interface_read_address(zclient->ibuf, vrf_id,
			       cmd == ZEBRA_INTERFACE_ADDRESS_ADD);
	return 0;
}

static int read_opaque(ZAPI_CALLBACK_ARGS)
{
	uint8_t data[ZEBRA_MAX_PACKET_SIZ];
	struct zapi_opaque_msg header;

	if (zclient_opaque_decode(zclient->ibuf, &header) ||
	    header.len > sizeof(data))
		return -1;

	/* A reply that breaks the connection resets the stream. */
	memcpy(data, stream_pnt(zclient->ibuf), header.len);
	each_listener (listener)
		if (listener->opaque_received &&
		    listener->opaque_type == header.type)
			listener->opaque_received(data, header.len);
	return 0;
}

static int read_bfd_replay(ZAPI_CALLBACK_ARGS)
{
	each_listener (listener)
		if (listener->bfdd_started)
			listener->bfdd_started();
	return 0;
}

static void report_drained(void)
{
	each_listener (listener)
		if (listener->drained)
			listener->drained();
}

enum zebra_send_result zebra_send_opaque(uint32_t type, const uint8_t *data,
					 size_t length)
{
	if (!zebra_is_connected() || length > ZEBRA_OPAQUE_MAX)
		return ZEBRA_NOT_SENT;

	switch (zclient_send_opaque(zebra.client, type, data, length)) {
	case ZCLIENT_SEND_SUCCESS:
		return ZEBRA_SENT;
	case ZCLIENT_SEND_BUFFERED:
		return ZEBRA_QUEUED;
	default:
		return ZEBRA_NOT_SENT;
	}
}

static void check_connection(struct timer *timer)
{
	struct zclient *client = zebra.client;

	if (client->sock < 0) {
		thread_cancel(&client->t_connect);
		zclient_start(client);
	}
	if (client->sock < 0 && !zebra.absence_logged) {
		zlog_warn("Cannot reach zebra at %s; waiting for it to start",
			  frr_zclientpath);
		zebra.absence_logged = true;
	}
	timer_start(loop_timers(), timer,
		    client->sock < 0 ? RETRY_INTERVAL : CHECK_INTERVAL,
		    check_connection);
}

void zebra_connect(enum zebra_instance instance)
{
	static zclient_handler *const handlers[] = {
		[ZEBRA_INTERFACE_ADD] = read_interface,
		[ZEBRA_INTERFACE_ADDRESS_ADD] = read_address,
		[ZEBRA_INTERFACE_ADDRESS_DELETE] = read_address,
		[ZEBRA_VRF_ADD] = read_vrf,
		[ZEBRA_NEXTHOP_UPDATE] = read_route,
		[ZEBRA_BFD_DEST_REPLAY] = read_bfd_replay,
		[ZEBRA_OPAQUE_MESSAGE] = read_opaque,
	};

	interfaces_init();
	zebra.client = zclient_new(loop_master(), &zclient_options_default,
				   handlers, array_size(handlers));
	zebra.client->zebra_connected = begin_listing;
	zebra.client->zebra_buffer_write_ready = report_drained;
	zclient_init(zebra.client, ZEBRA_ROUTE_PIM, instance, &daemon_privs);
	timer_start(loop_timers(), &zebra.check, RETRY_INTERVAL,
		    check_connection);
}

void zebra_enable_bfd(void)
{
	bfd_protocol_integration_init(zebra.client, loop_master());
}

void zebra_disconnect(void)
{
	lookups_reset();
	tracking_reset();
	if (zebra.client) {
		zclient_stop(zebra.client);
		zclient_free(zebra.client);
	}
	routes_finish();
	timer_stop(loop_timers(), &zebra.check);
	memset(&zebra, 0, sizeof(zebra));
}
