// SPDX-License-Identifier: GPL-2.0-or-later
/* A command ends in a zero byte, and its reply in three and a status. */
#include <zebra.h>

#include <sys/un.h>

#include <lib/libfrr.h>
#include <lib/network.h>

#include "lib/base/mtype.h"
#include "lib/io/bgpd.h"

DEFINE_MTYPE_STATIC(MCAST, BGP_REPLY, "Reply from bgpd");

#define TRAILER_SIZE 4
#define WARNING_INTERVAL SECONDS(60)
#define FIRST_CAPACITY ((size_t)4096)

static void drop_reply(struct bgpd_link *link)
{
	XFREE(MTYPE_BGP_REPLY, link->reply);
	link->length = link->capacity = 0;
	link->awaiting_reply = false;
}

void bgpd_close(struct bgpd_link *link)
{
	int fd = link->reader.fd;

	watch_stop(&link->reader);
	if (link->connected)
		close(fd);
	link->connected = false;
	drop_reply(link);
}

static void give_up(struct bgpd_link *link)
{
	bgpd_close(link);
	link->overflowed = false;
	link->answered(NULL);
}

static void deliver(struct bgpd_link *link)
{
	char *reply = link->reply;

	link->reply = NULL;
	drop_reply(link);
	link->answered(reply);
	XFREE(MTYPE_BGP_REPLY, reply);
}

static void overflow(struct bgpd_link *link)
{
	msec_t now = timer_now(loop_timers());

	if (now >= link->next_warning) {
		zlog_warn("Ignoring a reply of more than %zu bytes from bgpd",
			  link->reply_max);
		link->next_warning = now + WARNING_INTERVAL;
	}
	bgpd_close(link);
	link->overflowed = true;
	link->answered(NULL);
}

static void readable(struct watch *watch)
{
	struct bgpd_link *link = container_of(watch, struct bgpd_link, reader);
	ssize_t length;

	if (link->length == link->reply_max) {
		overflow(link);
		return;
	}
	if (link->length == link->capacity) {
		link->capacity = MAX(2 * link->capacity, FIRST_CAPACITY);
		link->capacity = MIN(link->capacity, link->reply_max);
		link->reply = XREALLOC(MTYPE_BGP_REPLY, link->reply,
				       link->capacity);
	}
	length = read(watch->fd, link->reply + link->length,
		      link->capacity - link->length);
	if (length < 0 && ERRNO_IO_RETRY(errno))
		return;
	if (length <= 0 || !link->awaiting_reply) {
		give_up(link);
		return;
	}
	link->length += length;
	if (link->length >= TRAILER_SIZE &&
	    !memcmp(link->reply + link->length - TRAILER_SIZE, "\0\0\0",
		    TRAILER_SIZE - 1))
		deliver(link);
}

static bool connect_to_bgpd(struct bgpd_link *link)
{
	int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
	struct sockaddr_un path = { .sun_family = AF_UNIX };

	strlcpy(path.sun_path, frr_vtydir, sizeof(path.sun_path));
	strlcat(path.sun_path, "/bgpd.vty", sizeof(path.sun_path));
	if (fd < 0)
		return false;
	link->connected = !connect(fd, (struct sockaddr *)&path, sizeof(path));
	if (link->connected)
		watch_read(&link->reader, fd, readable);
	else
		close(fd);
	return link->connected;
}

void bgpd_ask(struct bgpd_link *link, const char *format, ...)
{
	char command[256];
	ssize_t length;
	va_list args;

	va_start(args, format);
	vsnprintfrr(command, sizeof(command), format, args);
	va_end(args);
	length = strlen(command) + 1;

	link->awaiting_reply = true;
	if (!(link->connected || connect_to_bgpd(link)) ||
	    send(link->reader.fd, command, length, MSG_NOSIGNAL) != length)
		give_up(link);
}
