/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The management plane without a daemon, serving a made-up protocol, "lamp",
 * whose model has one of each kind of node. mgmt_fixture.c lists its commands.
 */
#ifndef MCAST_TESTS_MGMT_FIXTURE_H
#define MCAST_TESTS_MGMT_FIXTURE_H

#include <zebra.h>

#include <setjmp.h>

#include <cmocka.h>

#include "lib/mgmt/frontend.h"

#define LAMP MGMT_PROTOCOL "/lamp:lamp"

/* How often the module has been asked. */
extern struct lamp_calls {
	unsigned int validate;
	unsigned int apply;
} lamp_calls;

/* Of the latest command or file. */
extern char *output;

/* For a group of tests; @extra, which may be NULL, is registered last. */
void fixture_start(const struct mgmt_module *extra);
int fixture_stop(void **state);
/* For each test: an empty configuration and a new session. */
int fixture_reset(void **state);

#define mgmt_test(function) cmocka_unit_test_setup(function, fixture_reset)

struct vty *session_open(void);
void session_close(struct vty *vty);
/* Runs lines in configuration mode, and returns whether all succeeded. */
bool session_type(struct vty *vty, const char *lines);

/* The same, in the test's own session. */
bool type(const char *lines);
/* As vtysh sends a file. */
bool send_file(const char *lines);
/* Replaces the configuration. In @json, write ' for ". */
bool commit_json(const char *json);

/* These return text that lasts until the next command. */
const char *running_config_text(void);
const char *running_config_json(void);

/* @text is JSON; @expected may have ' for ". */
void assert_json(const char *text, const char *expected);
void assert_contains(const char *text, const char *part);
char *with_double_quotes(const char *text);

#endif
