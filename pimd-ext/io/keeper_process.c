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

#include "lib/io/loop.h"

#define PATIENCE_SECONDS 30

static const char *pid_file;

static _Noreturn void give_up(int signal_number)
{
	unlink(pid_file);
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

bool keeper_may_talk_to(int connection)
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
static bool hand_over(struct keeper_setup *setup, int connection)
{
	static const struct keeper_note memberships = { .family = AF_UNSPEC };
	struct held_socket *held;
	char byte = 0;

	frr_each (held_sockets, &setup->sockets, held)
		if (!pass(connection, held->fd, held->note ?: &memberships,
			  sizeof(memberships)))
			return false;
	return pass(connection, setup->listener, &byte, 1) &&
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

static void wait_for_successor(struct keeper_setup *setup)
{
	struct pollfd listener = { .fd = setup->listener, .events = POLLIN };
	msec_t death = timer_now(loop_timers());
	int left;

	while ((left = expire(setup, timer_now(loop_timers()) - death)) >= 0) {
		int connection;

		if (poll(&listener, 1, left) <= 0)
			continue;
		connection = accept(setup->listener, NULL, NULL);
		if (keeper_may_talk_to(connection) &&
		    hand_over(setup, connection))
			_exit(EXIT_SUCCESS);
		close(connection);
	}
}

void keeper_run(struct keeper_setup *setup)
{
	pid_file = setup->pid_file;
	setsid();
	reset_signals();
	close_the_rest(setup);
	drop_capabilities();
	change_name();

	wait_for_death(setup);
	wait_for_successor(setup);
	give_up(0);
}
