// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * FRR's frr.Northbound service, on the daemon's own event loop:
 *
 *   module, options   where to listen
 *   pipe, client      one connection: TLS, HTTP/2
 *   call, request     one gRPC call: framing, status, flow control
 *   service           the 13 methods, in get, candidate, commit, history and
 *                     execute
 *   xpath, document, merge, print, secret
 *                     YANG data as clients write and read it
 */
#include <zebra.h>

#include <netinet/tcp.h>

#include <lib/libfrr.h>
#include <lib/module.h>
#include <lib/network.h>

#include "grpc/client.h"
#include "grpc/service.h"
#include "grpc/snapshot.h"
#include "lib/io/daemon.h"
#include "lib/io/descriptors.h"
#include "lib/io/loop.h"

static struct {
	struct options options;
	char name[ENDPOINT_TEXT_SIZE];
	int fd;
	struct watch watch;
	struct timer pause;
} server;

static void accept_client(struct watch *watch);

static void resume_accepting(struct timer *timer)
{
	watch_read(&server.watch, server.fd, accept_client);
}

static void accept_client(struct watch *watch)
{
	union endpoint peer = {};
	socklen_t size = sizeof(peer);
	char name[ENDPOINT_TEXT_SIZE];
	int fd = descriptor_admit(accept4(server.fd, &peer.any, &size,
					  SOCK_NONBLOCK | SOCK_CLOEXEC),
				  FOR_CLIENTS);

	if (fd < 0) {
		if (ERRNO_IO_RETRY(errno) || errno == ECONNABORTED)
			return;
		/* The socket may stay ready for ever, or become so again. */
		zlog_warn("gRPC: cannot accept a client: %s",
			  descriptor_strerror(errno));
		watch_stop(watch);
		timer_start(loop_timers(), &server.pause, SECONDS(1),
			    resume_accepting);
		return;
	}

	if (peer.any.sa_family == AF_UNIX)
		peer = server.options.endpoint;
	else
		setsockopt(fd, IPPROTO_TCP, TCP_NODELAY, &(int){ 1 },
			   sizeof(int));
	endpoint_format(&peer, name);
	client_open(fd, name);
}

/* What a crash left behind, but neither a file nor another's live socket. */
static void remove_stale_socket(const union endpoint *endpoint)
{
	int probe = socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0);
	struct stat file;

	if (!lstat(endpoint->local.sun_path, &file) && S_ISSOCK(file.st_mode) &&
	    connect(probe, &endpoint->any, sizeof(endpoint->local)) &&
	    errno == ECONNREFUSED)
		unlink(endpoint->local.sun_path);
	close(probe);
}

/* For the same users as the vty socket. */
static bool bind_local(const union endpoint *endpoint)
{
	struct zprivs_ids_t ids;
	mode_t mask = umask(0117);
	bool bound;

	remove_stale_socket(endpoint);
	bound = !bind(server.fd, &endpoint->any, sizeof(endpoint->local));
	umask(mask);
	zprivs_get_ids(&ids);
	if (bound && (int)ids.gid_vty > 0 &&
	    lchown(endpoint->local.sun_path, -1, ids.gid_vty))
		zlog_warn("gRPC: cannot give %s to the vty group: %m",
			  server.name);
	return bound;
}

static bool bind_address(const union endpoint *endpoint)
{
	setsockopt(server.fd, SOL_SOCKET, SO_REUSEADDR, &(int){ 1 },
		   sizeof(int));
	/* At boot, zebra may not have added the address yet. */
	setsockopt(server.fd, IPPROTO_IP, IP_FREEBIND, &(int){ 1 },
		   sizeof(int));
	return !bind(server.fd, &endpoint->any, sizeof(*endpoint));
}

static int stop(void)
{
	watch_stop(&server.watch);
	timer_stop(loop_timers(), &server.pause);
	close(server.fd);
	if (server.options.endpoint.any.sa_family == AF_UNIX)
		unlink(server.options.endpoint.local.sun_path);

	clients_finish();
	calls_finish();
	service_finish();
	pipes_finish();
	return 0;
}

static int start(void)
{
	const union endpoint *endpoint = &server.options.endpoint;
	int family = endpoint->any.sa_family;

	endpoint_format(endpoint, server.name);
	server.fd = socket(family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC,
			   0);
	if (server.fd < 0 ||
	    !(family == AF_UNIX ? bind_local : bind_address)(endpoint) ||
	    listen(server.fd, SOMAXCONN))
		daemon_fail(
			"grpc: cannot listen on %s: %m; give each daemon a port or path of its own that user %s may use",
			server.name, daemon_privs.user);

	watch_read(&server.watch, server.fd, accept_client);
	hook_register(mgmt_retired, snapshot_keep);
	hook_register(mgmt_committed, history_record);
	hook_register(frr_early_fini, stop);
	zlog_info("gRPC: listening on %s%s", server.name,
		  server.options.certificate ? " with TLS" : "");
	return 0;
}

/* Still root here, so the key need not be readable by user frr. */
static int load(void)
{
	options_parse(&server.options, THIS_MODULE->load_args);
	pipes_init(&server.options);
	hook_register(mgmt_started, start);
	return 0;
}

FRR_MODULE_SETUP(.name = "grpc", .version = MCAST_VERSION,
		 .description = "frr.Northbound over gRPC", .init = load);
