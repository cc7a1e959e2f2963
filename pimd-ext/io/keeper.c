// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * A keeper gets its sockets by being forked. They seldom change, so each change
 * makes a new keeper, and the old one ends when that runs.
 */
#include "pimd-ext/io/keeper_process.h"

#include <sys/mman.h>
#include <sys/wait.h>

#include <lib/libfrr.h>

#include "lib/base/mtype.h"
#include "lib/io/loop.h"
#include "pimd-ext/io/sockets.h"

DEFINE_MTYPE_STATIC(MCAST, HELD_SOCKET, "Socket held by the keeper");

#define RETRY_INTERVAL SECONDS(5)
/* The next pimd needs descriptors for them, beside its own. */
#define MAX_MEMBERSHIP_SOCKETS 256

static struct {
	struct keeper_setup setup;
	/* Our own, and the inherited ones. */
	size_t membership_counts[2];
	bool limit_logged;
	/* Zero while there is no keeper. */
	pid_t pid;
	struct watch lifeline;
	/* To the last pimd's keeper, until ours runs; or -1. */
	int predecessor;
	struct timer renewal;
	struct timer inheritance_end;
	bool failure_logged;
} keeper;

/* A keeper that was killed has left its file behind. */
static void take_private_name(void)
{
	const char *name = keeper.setup.private_name;

	unlink(name);
	keeper.setup.listener = keeper_listen(name);
	if (keeper.setup.listener < 0)
		zlog_warn(
			"Cannot listen on %s, so a restart depends on " KEEPER_PUBLIC_NAME
			", which any user can take: %s",
			name, safe_strerror(errno));
}

static void end_process(void)
{
	if (!keeper.pid)
		return;
	watch_stop(&keeper.lifeline);
	kill(keeper.pid, SIGKILL);
	while (waitpid(keeper.pid, NULL, 0) < 0 && errno == EINTR)
		continue;
	close(keeper.lifeline.fd);
	keeper.pid = 0;
}

static void dismiss_predecessor(void)
{
	if (keeper.predecessor < 0)
		return;
	send(keeper.predecessor, "", 1, MSG_NOSIGNAL);
	close(keeper.predecessor);
	keeper.predecessor = -1;
}

static void write_pid_file(pid_t pid)
{
	const char *path = keeper.setup.pid_file;
	FILE *file = fopen(path, "we");

	if (file)
		(void)fprintf(file, "%d\n", pid);
	if (!file || fclose(file))
		zlog_warn("Cannot write %s: %s", path, safe_strerror(errno));
}

static void renew(struct timer *timer);

static void process_died(struct watch *watch)
{
	zlog_warn("The process " KEEPER_NAME " has ended; starting another");
	end_process();
	timer_start(loop_timers(), &keeper.renewal, SECONDS(1), renew);
}

/* A signal waits for the child's own handlers, or libfrr's would swallow it. */
static pid_t fork_keeper(void)
{
	sigset_t all, before;
	pid_t pid;

	sigfillset(&all);
	pthread_sigmask(SIG_SETMASK, &all, &before);
	pid = _Fork();
	if (!pid)
		keeper_run(&keeper.setup);
	pthread_sigmask(SIG_SETMASK, &before, NULL);
	return pid;
}

static bool spawn(void)
{
	int ends[2];
	pid_t pid;

	if (keeper.setup.listener < 0)
		take_private_name();
	if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends))
		return false;
	keeper.setup.lifeline = ends[1];
	pid = fork_keeper();
	socket_abandon(ends[1]);
	if (pid < 0) {
		socket_abandon(ends[0]);
		return false;
	}

	write_pid_file(pid);
	end_process();
	dismiss_predecessor();
	keeper.pid = pid;
	watch_read(&keeper.lifeline, ends[0], process_died);
	return true;
}

static void renew(struct timer *timer)
{
	bool failed = !spawn();

	if (failed && !keeper.failure_logged)
		zlog_warn("Cannot start " KEEPER_NAME
			  ", so a restart would interrupt forwarding: %s",
			  safe_strerror(errno));
	keeper.failure_logged = failed;
	timer_start_at(loop_timers(), timer,
		       failed ? timer_now(loop_timers()) + RETRY_INTERVAL
			      : MSEC_NEVER,
		       renew);
}

static void renew_soon(void)
{
	timer_start(loop_timers(), &keeper.renewal, 0, renew);
}

bool keeper_flush(void)
{
	if (timer_running(&keeper.renewal))
		renew(&keeper.renewal);
	return keeper.pid;
}

/* NULL if it cannot be held. */
static struct held_socket *hold(int fd, const struct keeper_note *note,
				bool inherited)
{
	struct keeper_note *shared = NULL;
	struct held_socket *held;

	if (note->family != AF_UNSPEC) {
		shared = mmap(NULL, sizeof(*shared), PROT_READ | PROT_WRITE,
			      MAP_SHARED | MAP_ANONYMOUS, -1, 0);
		if (shared == MAP_FAILED)
			return NULL;
		*shared = *note;
	} else if (keeper.membership_counts[inherited] ==
		   MAX_MEMBERSHIP_SOCKETS) {
		return NULL;
	}
	held = XCALLOC(MTYPE_HELD_SOCKET, sizeof(*held));
	held->fd = fd;
	held->note = shared;
	held->inherited = inherited;
	keeper.membership_counts[inherited] += !shared;
	held_sockets_add_tail(&keeper.setup.sockets, held);
	renew_soon();
	return held;
}

static void drop(struct held_socket *held)
{
	if (held->inherited)
		close(held->fd);
	if (held->note)
		munmap(held->note, sizeof(*held->note));
	else
		keeper.membership_counts[held->inherited]--;
	held_sockets_del(&keeper.setup.sockets, held);
	XFREE(MTYPE_HELD_SOCKET, held);
	renew_soon();
}

struct keeper_note *keeper_hold_table(int fd, int family, uint32_t table)
{
	struct keeper_note note = { .family = family, .table = table };
	const struct held_socket *held = hold(fd, &note, false);

	return held ? held->note : NULL;
}

void keeper_hold_memberships(int fd)
{
	if (hold(fd, &(struct keeper_note){ .family = AF_UNSPEC }, false) ||
	    keeper.limit_logged)
		return;
	keeper.limit_logged = true;
	zlog_warn(
		"Joined groups take more than %d sockets; the rest are left for the time of a restart",
		MAX_MEMBERSHIP_SOCKETS);
}

void keeper_drop(int fd)
{
	struct held_socket *held;

	frr_each_safe (held_sockets, &keeper.setup.sockets, held)
		if (held->fd == fd)
			drop(held);
}

static struct held_socket *find_inherited(uint32_t family, uint32_t table)
{
	struct held_socket *held;

	frr_each (held_sockets, &keeper.setup.sockets, held)
		if (held->inherited && held->note &&
		    held->note->family == family && held->note->table == table)
			return held;
	return NULL;
}

bool keeper_has_inherited(int family, uint32_t table)
{
	return find_inherited(family, table);
}

struct keeper_note *keeper_claim(int family, uint32_t table, int *fd)
{
	struct held_socket *held = find_inherited(family, table);

	if (!held)
		return NULL;
	held->inherited = false;
	*fd = held->fd;
	return held->note;
}

/* Tables of VRFs that are gone, and memberships that we have made anew. */
static void drop_inherited(struct timer *timer)
{
	struct held_socket *held;

	frr_each_safe (held_sockets, &keeper.setup.sockets, held)
		if (held->inherited)
			drop(held);
}

/* Returns the length. @fd is -1 if we had no descriptor to spare. */
static ssize_t receive(int connection, struct keeper_note *note, int *fd)
{
	struct cmsghdr control[2] = {};
	struct iovec data = { note, sizeof(*note) };
	struct msghdr message = { .msg_iov = &data,
				  .msg_iovlen = 1,
				  .msg_control = control,
				  .msg_controllen = CMSG_LEN(sizeof(*fd)) };
	ssize_t length;

	*note = (struct keeper_note){};
	*fd = -1;
	length = recvmsg(connection, &message, MSG_CMSG_CLOEXEC);
	if (length > 0 && control->cmsg_type == SCM_RIGHTS)
		memcpy(fd, &control[1], sizeof(*fd));
	return length;
}

/* Returns its listener; or -1 if no keeper is there, or its pimd lives. */
static int inherit_from(const char *name)
{
	int connection = keeper_connect(name), fd;
	struct keeper_note note;
	uint32_t longest = 0;

	if (connection < 0)
		return -1;
	while (receive(connection, &note, &fd) > 1) {
		if (fd >= 0 && !hold(fd, &note, true))
			socket_abandon(fd);
		longest = MAX(longest, note.seconds);
	}
	timer_start(loop_timers(), &keeper.inheritance_end, SECONDS(longest),
		    drop_inherited);
	keeper.predecessor = fd < 0 ? socket_abandon(connection) : connection;
	return fd;
}

/* The kernel's tables belong to the network namespace; a folder does not. */
static void name_files(struct keeper_setup *setup)
{
	struct stat namespace = {};

	(void)stat("/proc/self/ns/net", &namespace);
	snprintfrr(setup->private_name, sizeof(setup->private_name),
		   "%s/" KEEPER_NAME ".%ju", frr_vtydir,
		   (uintmax_t) namespace.st_ino);
	snprintfrr(setup->pid_file, sizeof(setup->pid_file),
		   "%s/" KEEPER_NAME ".pid", frr_vtydir);
}

void keeper_start(void)
{
	held_sockets_init(&keeper.setup.sockets);
	name_files(&keeper.setup);
	keeper.predecessor = -1;
	keeper.setup.listener = inherit_from(keeper.setup.private_name);
	if (keeper.setup.listener < 0)
		socket_abandon(inherit_from(KEEPER_PUBLIC_NAME));
	/* Before the adopted entries would become part of its memory. */
	if (keeper.predecessor >= 0)
		renew(&keeper.renewal);
}

void keeper_stop(void)
{
	if (keeper.pid || keeper.setup.listener >= 0) {
		unlink(keeper.setup.private_name);
		unlink(keeper.setup.pid_file);
	}
	end_process();
	dismiss_predecessor();
	drop_inherited(&keeper.inheritance_end);
	socket_abandon(keeper.setup.listener);
	timer_stop(loop_timers(), &keeper.inheritance_end);
	timer_stop(loop_timers(), &keeper.renewal);
}
