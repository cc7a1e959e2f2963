// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * libfrr logs a command whole under `log commands`, or when it is slow, and has
 * no hook before that. So this stands in for the function that all logging goes
 * through, which the dynamic linker then gives to libfrr too.
 */
#include <zebra.h>

#include <dlfcn.h>

#include <lib/log.h>
#include <lib/memory.h>
#include <lib/printfrr.h>

#include "lib/mgmt/lines.h"

static typeof(vzlogx) *libfrr_vzlogx;

static void __attribute__((constructor(102))) find_libfrr_vzlogx(void)
{
	libfrr_vzlogx = dlsym(RTLD_NEXT, "vzlogx");
}

static void pass_on(const struct xref_logmsg *origin, int priority,
		    const char *format, ...)
{
	va_list args;

	va_start(args, format);
	libfrr_vzlogx(origin, priority, format, args);
	va_end(args);
}

void vzlogx(const struct xref_logmsg *xref, int prio, const char *fmt,
	    va_list ap)
{
	char *text;

	if (!xref || strcmp(xref->xref.func, "vty_command") != 0) {
		libfrr_vzlogx(xref, prio, fmt, ap);
		return;
	}
	text = vasprintfrr(MTYPE_TMP, fmt, ap);
	line_cut_secret(text);
	pass_on(xref, prio, "%s", text);
	XFREE(MTYPE_TMP, text);
}
