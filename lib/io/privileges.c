// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include <grp.h>
#include <pwd.h>
#include <sys/capability.h>
#include <sys/prctl.h>

#include "lib/io/daemon.h"
#include "lib/io/internal.h"

struct zebra_privs_t daemon_privs = {
	.user = FRR_USER,
	.group = FRR_GROUP,
	.vty_group = VTY_GROUP,
};

struct capability {
	zebra_capabilities_t id;
	cap_value_t value;
	const char *name;
};

static const struct capability capabilities[] = {
	{ ZCAP_SETID, CAP_SETUID, "CAP_SETUID" },
	{ ZCAP_SETID, CAP_SETGID, "CAP_SETGID" },
	{ ZCAP_BIND, CAP_NET_BIND_SERVICE, "CAP_NET_BIND_SERVICE" },
	{ ZCAP_NET_ADMIN, CAP_NET_ADMIN, "CAP_NET_ADMIN" },
	{ ZCAP_NET_RAW, CAP_NET_RAW, "CAP_NET_RAW" },
	{ ZCAP_SYS_ADMIN, CAP_SYS_ADMIN, "CAP_SYS_ADMIN" },
};

static bool is_needed(zebra_capabilities_t id, bool changing_user)
{
	for (int i = 0; i < daemon_privs.cap_num_p; i++)
		if (daemon_privs.caps_p[i] == id)
			return true;
	return id == ZCAP_SETID && changing_user;
}

static void check_capabilities(bool changing_user)
{
	cap_t held = cap_get_proc();
	char missing[128] = "";

	for (size_t i = 0; i < array_size(capabilities); i++) {
		cap_flag_value_t flag = CAP_CLEAR;

		cap_get_flag(held, capabilities[i].value, CAP_PERMITTED, &flag);
		if (flag == CAP_SET ||
		    !is_needed(capabilities[i].id, changing_user))
			continue;
		strlcat(missing, *missing ? ", " : "", sizeof(missing));
		strlcat(missing, capabilities[i].name, sizeof(missing));
	}
	cap_free(held);

	if (*missing)
		daemon_fail("too few privileges; %s %s",
			    geteuid() ? "start it as root, or grant it"
				      : "let its container or service have",
			    missing);
}

void privileges_check(bool dry_run)
{
	const struct passwd *user = getpwnam(daemon_privs.user);

	/* Anyone may check a file. Root still reads it as the daemon would. */
	if (dry_run)
		daemon_privs.cap_num_p = 0;
	if (dry_run && geteuid() != 0) {
		daemon_privs.user = daemon_privs.group = NULL;
		return;
	}
	if (!user)
		daemon_fail(
			"there is no user %s; install the package frr, or name another with --user",
			daemon_privs.user);
	check_capabilities(user->pw_uid != geteuid());
	if (!getgrnam(daemon_privs.group))
		daemon_fail(
			"there is no group %s; install the package frr, or name another with --group",
			daemon_privs.group);

	/* libfrr drops the rest; no setuid program may give it back. */
	if (prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) < 0)
		daemon_fail("cannot renounce new privileges: %s",
			    safe_strerror(errno));
}
