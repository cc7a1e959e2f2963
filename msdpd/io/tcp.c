// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * One socket listens for all the peers that connect to us, and exists only
 * while there are any. The kernel checks signatures, so a peer's key must be
 * on that socket before its handshake.
 */
#include <zebra.h>

#include <netinet/tcp.h>
#include <poll.h>

#include <lib/log.h>
#include <lib/network.h>

#include "lib/base/mtype.h"
#include "lib/io/daemon.h"
#include "lib/io/descriptors.h"
#include "lib/io/loop.h"
#include "msdpd/io/tcp.h"

DEFINE_MTYPE_STATIC(MCAST, MSDP_TCP, "MSDP TCP state");

#define LISTEN_RETRY SECONDS(1)
#define READ_SIZE 65536

/* What the kernel may hold unsent, so that a slow peer reads recent news. */
#define UNSENT_MAX (128 << 10)

/* Debian 12's glibc has the member, but as padding. */
#ifndef TCP_MD5SIG_FLAG_IFINDEX
#define TCP_MD5SIG_FLAG_IFINDEX 2
#define tcpm_ifindex __tcpm_pad
#endif

_Static_assert(SECRET_MAX == TCP_MD5SIG_MAXKEYLEN, "a key fits the kernel's");

PREDECL_RBTREE_UNIQ(links);

struct link {
	struct links_item item;
	struct tcp *tcp;
	struct addr peer;
	struct secret key;

	bool listening;
	bool key_on_listener;
	/* One of its connections may have been queued before the key was set.
	 */
	bool queue_is_suspect;
	bool worth_retrying;
	/* As of its last connection, in either direction. */
	bool lacks_descriptor;

	int fd;
	struct watch reader;
	struct watch writer;
	struct timer failure;
	char cause[64];
};

struct tcp {
	const struct live_vrf *vrf;
	struct msdp *msdp;
	struct links_head links;
	size_t listening;
	int listener;
	int listen_error;
	struct watch acceptor;
	struct timer review;
};

static int link_compare(const struct link *a, const struct link *b)
{
	return addr_compare(a->peer, b->peer);
}

DECLARE_RBTREE_UNIQ(links, struct link, item, link_compare);

static struct link *link_find(struct tcp *tcp, struct addr peer)
{
	return links_find(&tcp->links, &(struct link){ .peer = peer });
}

static struct link *link_get(struct tcp *tcp, struct addr peer)
{
	struct link *link = link_find(tcp, peer);

	if (!link) {
		link = XCALLOC(MTYPE_MSDP_TCP, sizeof(*link));
		link->tcp = tcp;
		link->peer = peer;
		link->fd = -1;
		links_add(&tcp->links, link);
	}
	return link;
}

/* Sockets */

static struct sockaddr_in endpoint(struct addr address, uint16_t port)
{
	return (struct sockaddr_in){ .sin_family = AF_INET,
				     .sin_port = htons(port),
				     .sin_addr = addr_to_v4(address) };
}

static void set_option(int fd, int level, int name, int value)
{
	setsockopt(fd, level, name, &value, sizeof(value));
}

/* Accepted connections inherit these options. */
static int open_socket(const struct tcp *tcp)
{
	int fd = descriptor_admit(
		socket(AF_INET, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0),
		FOR_PROTOCOLS);

	if (fd >= 0 && !live_vrf_bind(tcp->vrf, fd)) {
		close(fd);
		return -1;
	}
	if (fd >= 0) {
		set_option(fd, IPPROTO_IP, IP_TOS, IPTOS_PREC_INTERNETCONTROL);
		set_option(fd, IPPROTO_TCP, TCP_NODELAY, 1);
		set_option(fd, IPPROTO_TCP, TCP_NOTSENT_LOWAT, UNSENT_MAX);
	}
	return fd;
}

static bool bind_to(int fd, struct addr address, uint16_t port)
{
	struct sockaddr_in local = endpoint(address, port);

	return !bind(fd, (struct sockaddr *)&local, sizeof(local));
}

/*
 * An empty key removes the peer's. An accepted connection has the listener's
 * key under its VRF, and a new one replaces that only if it names the VRF too.
 */
static bool install_key(int fd, const struct link *link,
			const struct secret *key)
{
	struct tcp_md5sig signature = { .tcpm_keylen = key->length };
	struct sockaddr_in remote = endpoint(link->peer, 0);

	if (link->tcp->vrf != live_vrf_default()) {
		signature.tcpm_flags = TCP_MD5SIG_FLAG_IFINDEX;
		signature.tcpm_ifindex = (int)link->tcp->vrf->id;
	}
	memcpy(&signature.tcpm_addr, &remote, sizeof(remote));
	memcpy(signature.tcpm_key, key->bytes, key->length);
	return !setsockopt(fd, IPPROTO_TCP, TCP_MD5SIG_EXT, &signature,
			   sizeof(signature));
}

/* Connections */

static void hang_up(struct link *link)
{
	watch_stop(&link->reader);
	watch_stop(&link->writer);
	timer_stop(loop_timers(), &link->failure);
	if (link->fd >= 0)
		close(link->fd);
	link->fd = -1;
}

static void report_failure(struct timer *timer)
{
	struct link *link = container_of(timer, struct link, failure);

	msdp_disconnected(link->tcp->msdp, link->peer, link->cause);
}

static void fail(struct link *link, const char *what, int error)
{
	hang_up(link);
	if (error)
		snprintf(link->cause, sizeof(link->cause), "%s: %s", what,
			 descriptor_strerror(error));
	else
		strlcpy(link->cause, what, sizeof(link->cause));
	timer_start(loop_timers(), &link->failure, 0, report_failure);
}

static void note_shortage(struct link *link, bool lacking)
{
	if (lacking && !link->lacks_descriptor)
		zlog_warn("No connection for MSDP peer %s (VRF %s): %s",
			  addr_str(link->peer), link->tcp->vrf->name,
			  descriptor_strerror(EMFILE));
	link->lacks_descriptor = lacking;
}

static bool sign(struct link *link)
{
	if (!link->key.length || install_key(link->fd, link, &link->key))
		return true;
	fail(link, "cannot set the MD5 key", errno);
	return false;
}

static void readable(struct watch *watch)
{
	struct link *link = container_of(watch, struct link, reader);
	uint8_t bytes[READ_SIZE];
	ssize_t length = read(link->fd, bytes, sizeof(bytes));

	if (length > 0)
		msdp_receive(link->tcp->msdp, link->peer, bytes, length);
	else if (!length)
		fail(link, "closed by the peer", 0);
	else if (!ERRNO_IO_RETRY(errno))
		fail(link, "cannot read", errno);
}

static void writable(struct watch *watch)
{
	struct link *link = container_of(watch, struct link, writer);

	watch_stop(watch);
	msdp_writable(link->tcp->msdp, link->peer);
}

size_t tcp_write(struct tcp *tcp, struct addr peer, const uint8_t *bytes,
		 size_t length)
{
	struct link *link = link_get(tcp, peer);
	ssize_t sent;

	if (link->fd < 0)
		return 0;
	sent = send(link->fd, bytes, length, MSG_NOSIGNAL);
	if (sent < 0 && !ERRNO_IO_RETRY(errno))
		fail(link, "cannot write", errno);
	else if (sent != (ssize_t)length)
		watch_write(&link->writer, link->fd, writable);
	return MAX(sent, 0);
}

static void fail_to_connect(struct link *link, const char *what, int error)
{
	link->worth_retrying = error == EADDRNOTAVAIL || error == ENETUNREACH ||
			       error == EHOSTUNREACH;
	fail(link, what, error);
}

static void connect_finished(struct watch *watch)
{
	struct link *link = container_of(watch, struct link, writer);
	int error = 0;

	watch_stop(watch);
	getsockopt(link->fd, SOL_SOCKET, SO_ERROR, &error,
		   &(socklen_t){ sizeof(error) });
	if (error) {
		fail_to_connect(link, "cannot connect", error);
		return;
	}
	watch_read(&link->reader, link->fd, readable);
	msdp_connected(link->tcp->msdp, link->peer);
}

void tcp_connect(struct tcp *tcp, struct addr peer, struct addr local)
{
	struct sockaddr_in remote = endpoint(peer, MSDP_PORT);
	struct link *link = link_get(tcp, peer);

	link->worth_retrying = false;
	link->fd = open_socket(tcp);
	note_shortage(link, link->fd < 0 && errno == EMFILE);
	if (link->fd < 0)
		fail(link, "cannot open a socket",
		     link->lacks_descriptor ? EMFILE : errno);
	else if (!sign(link))
		return;
	else if (!bind_to(link->fd, local, 0))
		fail_to_connect(link, "cannot use the source address", errno);
	else if (connect(link->fd, (struct sockaddr *)&remote,
			 sizeof(remote)) &&
		 errno != EINPROGRESS)
		fail_to_connect(link, "cannot connect", errno);
	else
		watch_write(&link->writer, link->fd, connect_finished);
}

bool tcp_is_worth_retrying(struct tcp *tcp, struct addr peer)
{
	return link_get(tcp, peer)->worth_retrying;
}

/* Listening */

static bool has_queue(const struct tcp *tcp)
{
	return poll(&(struct pollfd){ .fd = tcp->listener, .events = POLLIN },
		    1, 0) > 0;
}

static bool lacks_listener_key(const struct link *link)
{
	return link->listening && link->key.length && !link->key_on_listener;
}

static void key_listener(struct link *link)
{
	struct tcp *tcp = link->tcp;

	if (tcp->listener < 0 || !link->listening || !link->key.length)
		return;
	link->key_on_listener = install_key(tcp->listener, link, &link->key);
	if (!link->key_on_listener)
		zlog_err(
			"Cannot set the MD5 key of MSDP peer %s: %s; with many keys, raise net.core.optmem_max",
			addr_str(link->peer), safe_strerror(errno));
}

static void key_listener_anew(struct link *link)
{
	if (!lacks_listener_key(link))
		return;
	key_listener(link);
	link->queue_is_suspect = has_queue(link->tcp);
}

static void unkey_listener(struct link *link)
{
	if (link->key_on_listener)
		install_key(link->tcp->listener, link, &(struct secret){});
	link->key_on_listener = false;
}

/* With net.ipv4.tcp_l3mdev_accept, the default VRF's listener hears all. */
static bool is_of_another_vrf(const struct tcp *tcp, int fd)
{
	vrf_id_t device = tcp->vrf->id;

	getsockopt(fd, SOL_SOCKET, SO_BINDTOIFINDEX, &device,
		   &(socklen_t){ sizeof(device) });
	return device != tcp->vrf->id;
}

static void offer(struct tcp *tcp, int fd, struct addr peer)
{
	struct link *link = link_find(tcp, peer);
	struct sockaddr_in local = {};

	if (link) {
		note_shortage(link, descriptor_admit(fd, FOR_PROTOCOLS) < 0);
		if (link->lacks_descriptor)
			return;
	}
	getsockname(fd, (struct sockaddr *)&local,
		    &(socklen_t){ sizeof(local) });
	if (is_of_another_vrf(tcp, fd) ||
	    (link && (link->queue_is_suspect || lacks_listener_key(link))) ||
	    !msdp_accept(tcp->msdp, peer, addr_from_v4(local.sin_addr))) {
		close(fd);
		return;
	}
	link = link_get(tcp, peer);
	hang_up(link);
	link->fd = fd;
	if (sign(link))
		watch_read(&link->reader, fd, readable);
}

static void review_listener(struct timer *timer);

static void acceptable(struct watch *watch)
{
	struct tcp *tcp = container_of(watch, struct tcp, acceptor);
	struct sockaddr_in remote = {};
	struct link *link;
	int fd = accept4(tcp->listener, (struct sockaddr *)&remote,
			 &(socklen_t){ sizeof(remote) },
			 SOCK_NONBLOCK | SOCK_CLOEXEC);

	if (fd >= 0) {
		offer(tcp, fd, addr_from_v4(remote.sin_addr));
	} else if (!ERRNO_IO_RETRY(errno) && errno != ECONNABORTED) {
		/* Short of descriptors, say: trying again at once would spin.
		 */
		zlog_warn("Cannot accept an MSDP connection: %s",
			  safe_strerror(errno));
		watch_stop(watch);
		timer_start(loop_timers(), &tcp->review, LISTEN_RETRY,
			    review_listener);
	}
	if (!has_queue(tcp))
		frr_each (links, &tcp->links, link)
			link->queue_is_suspect = false;
}

static void close_listener(struct tcp *tcp)
{
	struct link *link;

	watch_stop(&tcp->acceptor);
	if (tcp->listener >= 0)
		close(tcp->listener);
	tcp->listener = -1;
	frr_each (links, &tcp->links, link)
		link->key_on_listener = link->queue_is_suspect = false;
}

/* Returns 0 or the error. */
static int open_listener(struct tcp *tcp)
{
	struct link *link;
	int error = 0;

	tcp->listener = open_socket(tcp);
	if (tcp->listener < 0)
		return errno;
	set_option(tcp->listener, SOL_SOCKET, SO_REUSEADDR, 1);
	frr_with_privs (&daemon_privs) {
		if (!bind_to(tcp->listener, ADDR_ANY, MSDP_PORT))
			error = errno;
	}
	if (error)
		return error;
	frr_each (links, &tcp->links, link)
		key_listener(link);
	return listen(tcp->listener, SOMAXCONN) ? errno : 0;
}

/* Deferred, so that the socket outlasts the reset of its only session. */
static void review_listener(struct timer *timer)
{
	struct tcp *tcp = container_of(timer, struct tcp, review);
	int error = 0;

	if (tcp->listening && tcp->listener < 0)
		error = open_listener(tcp);
	if (error && error != tcp->listen_error)
		zlog_err(
			"Cannot listen on TCP port %d, and will keep trying: %s%s",
			MSDP_PORT, descriptor_strerror(error),
			error == EADDRINUSE
				? "; stop the other MSDP speaker, which may be FRR's pimd"
				: "");
	tcp->listen_error = error;

	if (error || !tcp->listening)
		close_listener(tcp);
	else
		watch_read(&tcp->acceptor, tcp->listener, acceptable);
	if (error)
		timer_start(loop_timers(), timer, LISTEN_RETRY,
			    review_listener);
}

static void set_listening(struct link *link, bool listening)
{
	struct tcp *tcp = link->tcp;

	if (link->listening == listening)
		return;
	link->listening = listening;
	tcp->listening += listening ? 1 : -1;
	timer_start(loop_timers(), &tcp->review, 0, review_listener);
}

void tcp_listen(struct tcp *tcp, struct addr peer)
{
	struct link *link = link_get(tcp, peer);

	link->worth_retrying = false;
	set_listening(link, true);
	key_listener_anew(link);
}

const char *tcp_listen_problem(struct tcp *tcp, struct addr peer)
{
	const struct link *link = link_find(tcp, peer);

	if (!link || !link->listening)
		return NULL;
	if (tcp->listen_error == EADDRINUSE)
		return "another program has TCP port 639";
	if (tcp->listen_error == EMFILE || link->lacks_descriptor)
		return descriptor_strerror(EMFILE);
	if (tcp->listen_error)
		return "cannot listen on TCP port 639";
	if (tcp->listener >= 0 && lacks_listener_key(link))
		return "the kernel refused the MD5 key";
	return NULL;
}

/* Peers */

void tcp_close(struct tcp *tcp, struct addr peer)
{
	struct link *link = link_get(tcp, peer);

	hang_up(link);
	set_listening(link, false);
}

void tcp_set_key(struct tcp *tcp, struct addr peer, const struct secret *key)
{
	struct link *link = link_get(tcp, peer);
	struct secret next = key ? *key : (struct secret){};
	bool replaced = link->key.length && next.length;

	if (secret_equal(&link->key, &next))
		return;
	link->key = next;
	link->worth_retrying = true;

	if (replaced && link->key_on_listener && link->listening)
		key_listener(link);
	else
		unkey_listener(link);
	key_listener_anew(link);

	if (link->fd >= 0 && replaced)
		sign(link);
	else if (link->fd >= 0)
		fail(link, "authentication changed", 0);
}

void tcp_forget(struct tcp *tcp, struct addr peer)
{
	struct link *link = link_get(tcp, peer);

	tcp_close(tcp, peer);
	unkey_listener(link);
	links_del(&tcp->links, link);
	XFREE(MTYPE_MSDP_TCP, link);
}

struct tcp *tcp_new(struct msdp *msdp, const struct live_vrf *vrf)
{
	struct tcp *tcp = XCALLOC(MTYPE_MSDP_TCP, sizeof(*tcp));

	tcp->vrf = vrf;
	tcp->msdp = msdp;
	tcp->listener = -1;
	links_init(&tcp->links);
	return tcp;
}

void tcp_free(struct tcp *tcp)
{
	struct link *link;

	frr_each_safe (links, &tcp->links, link)
		tcp_forget(tcp, link->peer);
	close_listener(tcp);
	timer_stop(loop_timers(), &tcp->review);
	XFREE(MTYPE_MSDP_TCP, tcp);
}
