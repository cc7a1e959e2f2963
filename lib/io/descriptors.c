// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include <sys/resource.h>

#include <lib/log.h>

#include "lib/io/descriptors.h"
#include "lib/io/internal.h"

/* libfrr sets aside 32 bytes for each, which cost nothing until used. */
#define DEFAULT_LIMIT 65536

static int limit = INT_MAX;
static char shortage[48];

static bool set_limits(rlim_t soft, rlim_t hard)
{
	return !setrlimit(RLIMIT_NOFILE, &(struct rlimit){ soft, hard });
}

unsigned int descriptors_init(unsigned int wanted)
{
	struct rlimit had = {}, got = {};

	getrlimit(RLIMIT_NOFILE, &had);
	if (!wanted)
		wanted = MAX(had.rlim_cur, DEFAULT_LIMIT);
	/* FRR's unit sets the hard limit too, to 1,024. */
	if (!set_limits(wanted, MAX(wanted, had.rlim_max)))
		set_limits(had.rlim_max, had.rlim_max);
	getrlimit(RLIMIT_NOFILE, &got);
	limit = (int)got.rlim_cur;
	snprintfrr(shortage, sizeof(shortage),
		   "the limit of %d open files is reached", limit);
	return limit;
}

int descriptor_admit(int fd, enum descriptor_use use)
{
	if (fd < limit - MIN((int)use, limit / 2))
		return fd;
	close(fd);
	errno = EMFILE;
	return -1;
}

const char *descriptor_strerror(int error)
{
	return error == EMFILE ? shortage : safe_strerror(error);
}
