// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include <malloc.h>

#include <lib/command.h>
#include <lib/libfrr.h>
#include <lib/sigevent.h>
#include <lib/version.h>

#include "lib/io/daemon.h"
#include "lib/io/internal.h"
#include "lib/io/loop.h"
#include "lib/mgmt/mgmt.h"
#include "lib/mgmt/reply.h"
#include "lib/mrib/mrib.h"
#include "lib/policy/lookup.h"

FRR_COREMOD_SETUP(.name = "frr-mcast", .description = "multicast routing",
		  .version = MCAST_VERSION);

static const struct daemon *self;
static struct frr_daemon_info info;
static char *file_read;

/*
 * With -d, libfrr's parent process reports success if its socket to us closes
 * before our exit status is ready. A child holds the socket until it is.
 */
static void let_parent_see_failure(void)
{
	pid_t failed = getpid();

	if (!info.daemon_mode || !frr_is_after_fork || fork() != 0)
		return;
	while (getppid() == failed)
		usleep(1000);
	_exit(EXIT_SUCCESS);
}

void daemon_fail(const char *format, ...)
{
	char text[1024];
	va_list args;

	va_start(args, format);
	vsnprintfrr(text, sizeof(text), format, args);
	va_end(args);
	(void)fprintf(stderr, "%s: %s\n", program_invocation_short_name, text);
	let_parent_see_failure();
	exit(EXIT_FAILURE);
}

static void terminate(void)
{
	restart_exit_if_prepared();
	zlog_notice("Terminating on signal");
	frr_early_fini();
	replies_abandon();
	self->stop();
	mrib_stop();
	zebra_disconnect();
	mgmt_finish();
	policy_finish();
	vrf_terminate();
	loop_finish();
	frr_fini();
	exit(EXIT_SUCCESS);
}

static void ignore_hangup(void)
{
	zlog_info("SIGHUP ignored; use vtysh or frr-reload.py to reconfigure");
}

/* A daemon locks its pid file, so a stale one misleads nobody. */
static void signal_sibling(const char *name, int number)
{
	struct flock lock = { .l_type = F_WRLCK };
	char path[PATH_MAX];
	int fd;

	snprintfrr(path, sizeof(path), "%s/%s.pid", frr_vtydir, name);
	fd = open(path, O_RDONLY | O_CLOEXEC);
	if (fd < 0)
		return;
	if (fcntl(fd, F_GETLK, &lock) == 0 && lock.l_type != F_UNLCK &&
	    lock.l_pid > 0)
		kill(lock.l_pid, number);
	close(fd);
}

/* FRR's logrotate script signals a fixed list of daemons, without msdpd. */
static void reopen_logs(void)
{
	zlog_rotate();
	if (strcmp(self->name, "pimd") == 0)
		signal_sibling("msdpd", SIGUSR1);
}

static struct frr_signal_t signals[] = {
	{ .signal = SIGHUP, .handler = ignore_hangup },
	{ .signal = SIGUSR1, .handler = reopen_logs },
	{ .signal = SIGINT, .handler = terminate },
	{ .signal = SIGTERM, .handler = terminate },
};

/* NULL where vtysh is to send the integrated configuration instead. */
static const char *own_file(void)
{
	char integrated[PATH_MAX];

	if (info.config_file)
		return info.config_file;
	snprintfrr(integrated, sizeof(integrated), "%sfrr.conf",
		   frr_sysconfdir);
	return access(integrated, F_OK) == 0 ? NULL : config_default;
}

/*
 * Comes before detaching, so that errors reach the terminal. A file that does
 * not open is left to libfrr, which tries its backup.
 */
static void read_configuration(void)
{
	const char *path = own_file();
	FILE *file = path ? fopen(path, "r") : NULL;
	bool whole;

	if (!file && path && info.dryrun)
		daemon_fail("cannot read %s%s%s: %s", path,
			    daemon_privs.user ? " as user " : "",
			    daemon_privs.user ?: "", safe_strerror(errno));
	if (!file)
		return;

	whole = mgmt_read_file(file, path);
	(void)fclose(file);
	if (!whole && info.dryrun)
		exit(EXIT_FAILURE);

	file_read = realpath(path, NULL);
	info.config_file = "/dev/null";
}

/* libfrr would have `write file` save to the file that it read itself. */
static int remember_file(struct thread_master *master)
{
	if (file_read)
		host_config_set(file_read);
	free(file_read);
	return 0;
}

static void describe(const struct daemon *daemon)
{
	static struct frrmod_info module;

	/* libfrr looks for NAME_MODULE.so before MODULE.so. */
	module = *THIS_MODULE->info;
	module.name = daemon->name;
	THIS_MODULE->info = &module;

	daemon_privs.caps_p = daemon->capabilities;
	daemon_privs.cap_num_p = (int)daemon->capability_count;
	info = (struct frr_daemon_info){
		.name = daemon->name,
		.logname = daemon->log_name,
		.proghelp = daemon->help,
		.vty_port = daemon->vty_port,
		.module = THIS_MODULE,
		.signals = signals,
		.n_signals = array_size(signals),
		.privs = &daemon_privs,
	};
}

static void read_options(int argc, char **argv)
{
	frr_preinit(&info, argc, argv);
	if (frr_getopt(argc, argv, NULL) != EOF)
		frr_help_exit(EXIT_FAILURE);
	if (optind < argc)
		daemon_fail(
			"unexpected argument \"%s\"; name a configuration file with -f",
			argv[optind]);
	if (info.cli_mode != FRR_CLI_CLASSIC)
		daemon_fail("--tcli is not supported; leave it out");
}

void daemon_main(const struct daemon *daemon, int argc, char **argv)
{
	/* Fastbins put off merging freed chunks, and then stall one turn. */
	mallopt(M_MXFAST, 0);
	self = daemon;
	describe(daemon);
	read_options(argc, argv);
	privileges_check(info.dryrun);
	info.limit_fds = descriptors_init(info.limit_fds);

	loop_init(frr_init());
	vrfs_init();
	mgmt_preinit();
	policy_init();
	mrib_init();
	restart_init(daemon);
	daemon->init();
	mgmt_init();

	hook_register(frr_config_post, remember_file);
	if (info.dryrun) {
		/* libfrr would leave its folder in /var/tmp behind. */
		(void)atexit(zlog_fini);
		read_configuration();
	}
	frr_config_fork();
	daemon->start();
	mrib_start(&daemon->mrib);
	mgmt_start();
	read_configuration();
	frr_run(loop_master());
	exit(EXIT_FAILURE);
}
