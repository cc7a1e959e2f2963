// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * The keeper reads none of its sockets. Once one is full the kernel drops its
 * reports, and goes on forwarding.
 */
#include "pimd-ext/io/keeper_process.h"

#include <linux/capability.h>
#include <poll.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <sys/un.h>

#include "lib/io/loop.h"
#include "pimd-ext/io/sockets.h"

#define PATIENCE_SECONDS 30

static const struct keeper_setup *own_setup;

static _Noreturn void give_up(int signal_number)
{
	unlink(own_setup->private_name);
	unlink(own_setup->pid_file);
	_exit(EXIT_SUCCESS);
}

static void reset_signals(void)
{
	sigset_t none;

	for (int number = 1; number < NSIG; number++)
		(void)signal(number, SIG_DFL);
	(void)signal(SIGHUP, SIG_IGN);
	(void)signal(SIGUSR1, SIG_IGN);
	(void)signal(SIGINT, give_up);
	(void)signal(SIGTERM, give_up);
	sigemptyset(&none);
	sigprocmask(SIG_SETMASK, &none, NULL);
}

/* Whoever kills pimd by its name or its arguments must not hit us too. */
static void change_name(void)
{
	int fd = open("/proc/self/cmdline", O_RDONLY);
	char arguments[4096];
	ssize_t length = read(fd, arguments, sizeof(arguments));

	close(fd);
	prctl(PR_SET_NAME, KEEPER_NAME);
	if (length <= 0)
		return;
	memset(program_invocation_name, 0, length);
	strlcpy(program_invocation_name, KEEPER_NAME, length);
}

static void drop_capabilities(void)
{
	struct __user_cap_header_struct header = {
		.version = _LINUX_CAPABILITY_VERSION_3,
	};
	struct __user_cap_data_struct none[_LINUX_CAPABILITY_U32S_3] = {};

	syscall(SYS_capset, &header, none);
}

static int lower_of(int lowest, int fd, int from)
{
	return fd >= from && fd < lowest ? fd : lowest;
}

/* INT_MAX if there is none. */
static int next_needed(struct keeper_setup *setup, int from)
{
	int next = lower_of(INT_MAX, setup->listener, from);
	struct held_socket *held;

	frr_each (held_sockets, &setup->sockets, held)
		next = lower_of(next, held->fd, from);
	return lower_of(next, setup->lifeline, from);
}

/* Linux has close_range() from 5.9 on. */
static void close_between(int from, int to)
{
	if (from >= to || !close_range(from, to - 1, 0))
		return;
	for (to = MIN(to, getdtablesize()); from < to; from++)
		close(from);
}

static void close_the_rest(struct keeper_setup *setup)
{
	int null = open("/dev/null", O_RDWR), next = STDERR_FILENO;

	for (int fd = 0; fd <= STDERR_FILENO; fd++)
		if (next_needed(setup, fd) != fd)
			dup2(null, fd);
	while (next != INT_MAX) {
		int from = next + 1;

		next = next_needed(setup, from);
		close_between(from, next);
	}
}

/* Whether the peer runs as our user. Bounds the time that it can hold us up. */
static bool may_talk_to(int connection)
{
	struct timeval patience = { .tv_sec = PATIENCE_SECONDS };
	struct ucred peer;
	socklen_t size = sizeof(peer);

	return !getsockopt(connection, SOL_SOCKET, SO_PEERCRED, &peer, &size) &&
	       peer.uid == geteuid() &&
	       !setsockopt(connection, SOL_SOCKET, SO_SNDTIMEO, &patience,
			   sizeof(patience)) &&
	       !setsockopt(connection, SOL_SOCKET, SO_RCVTIMEO, &patience,
			   sizeof(patience));
}

/* Returns a socket to bind or connect to @address, or -1. */
static int socket_for(const char *name, struct sockaddr_un *address,
		      socklen_t *size)
{
	size_t length;

	*address = (struct sockaddr_un){ .sun_family = AF_UNIX };
	length = strlcpy(address->sun_path, name, sizeof(address->sun_path));
	if (length >= sizeof(address->sun_path)) {
		errno = ENAMETOOLONG;
		return -1;
	}
	if (*name == '@')
		address->sun_path[0] = '\0';
	*size = offsetof(struct sockaddr_un, sun_path) + length;
	return socket(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC | SOCK_NONBLOCK,
		      0);
}

int keeper_listen(const char *name)
{
	struct sockaddr_un address;
	socklen_t size;
	int fd = socket_for(name, &address, &size);

	if (fd < 0 || fchmod(fd, S_IRUSR | S_IWUSR) ||
	    bind(fd, (struct sockaddr *)&address, size) ||
	    listen(fd, SOMAXCONN))
		return socket_abandon(fd);
	return fd;
}

int keeper_connect(const char *name)
{
	struct sockaddr_un address;
	socklen_t size;
	int fd = socket_for(name, &address, &size);

	/* It blocks only once we know who is there. */
	if (fd < 0 || connect(fd, (struct sockaddr *)&address, size) ||
	    !may_talk_to(fd) || fcntl(fd, F_SETFL, 0))
		return socket_abandon(fd);
	return fd;
}

static bool pass(int connection, int fd, const void *bytes, size_t length)
{
	struct cmsghdr control[2] = { { .cmsg_len = CMSG_LEN(sizeof(fd)),
					.cmsg_level = SOL_SOCKET,
					.cmsg_type = SCM_RIGHTS } };
	struct iovec data = { (void *)bytes, length };
	struct msghdr message = { .msg_iov = &data,
				  .msg_iovlen = 1,
				  .msg_control = control,
				  .msg_controllen = CMSG_SPACE(sizeof(fd)) };

	memcpy(&control[1], &fd, sizeof(fd));
	return sendmsg(connection, &message, MSG_NOSIGNAL) >= 0;
}

/* Returns whether the new pimd has taken over. It may fail to start. */
static bool hand_over(struct keeper_setup *setup, int listener, int connection)
{
	static const struct keeper_note memberships = { .family = AF_UNSPEC };
	struct held_socket *held;
	char byte = 0;

	frr_each (held_sockets, &setup->sockets, held)
		if (!pass(connection, held->fd, held->note ?: &memberships,
			  sizeof(memberships)))
			return false;
	return pass(connection, listener, &byte, 1) &&
	       recv(connection, &byte, 1, 0) == 1;
}

/* Closes the tables whose time is up. Returns the time to the next, or -1. */
static int expire(struct keeper_setup *setup, msec_t waited)
{
	struct held_socket *held;
	msec_t next = -1;

	frr_each_safe (held_sockets, &setup->sockets, held) {
		msec_t left;

		if (!held->note)
			continue;
		left = SECONDS(held->note->seconds) - waited;
		if (left <= 0) {
			close(held->fd);
			held_sockets_del(&setup->sockets, held);
		} else if (next < 0 || left < next) {
			next = left;
		}
	}
	return (int)MIN(next, INT_MAX);
}

/* Turns away any other pimd for as long as ours lives. */
static void wait_for_death(const struct keeper_setup *setup)
{
	struct pollfd fds[] = { { .fd = setup->lifeline, .events = POLLIN },
				{ .fd = setup->listener, .events = POLLIN } };

	while (poll(fds, array_size(fds), -1) < 0 || !fds[0].revents)
		close(accept(setup->listener, NULL, NULL));
}

static void answer(struct keeper_setup *setup, int listener)
{
	int connection = accept(listener, NULL, NULL);

	if (may_talk_to(connection) && hand_over(setup, listener, connection))
		_exit(EXIT_SUCCESS);
	close(connection);
}

static void wait_for_successor(struct keeper_setup *setup)
{
	struct pollfd listeners[] = {
		{ .fd = setup->listener, .events = POLLIN },
		{ .fd = keeper_listen(KEEPER_PUBLIC_NAME), .events = POLLIN },
	};
	msec_t death = timer_now(loop_timers());
	int left;

	while ((left = expire(setup, timer_now(loop_timers()) - death)) >= 0) {
		if (poll(listeners, array_size(listeners), left) <= 0)
			continue;
		for (size_t i = 0; i < array_size(listeners); i++)
			if (listeners[i].revents)
				answer(setup, listeners[i].fd);
	}
}

void keeper_run(struct keeper_setup *setup)
{
	own_setup = setup;
	setsid();
	reset_signals();
	close_the_rest(setup);
	drop_capabilities();
	change_name();

	wait_for_death(setup);
	wait_for_successor(setup);
	give_up(0);
}
