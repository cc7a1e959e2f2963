// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * libFuzzer's entry points. One program has all the targets:
 *
 *   fuzzer --target=NAME [--seeds=DIR] [LIBFUZZER-OPTION...] [DIR | FILE...]
 *
 * --seeds fills a folder with inputs to start from. Without a target, their
 * names are listed.
 */
#include "tests/fuzz/fuzz.h"

#include <lib/zlog.h>

#include "tests/sim/memory.h"

#define SEED_STEPS 48

int LLVMFuzzerInitialize(int *argc, char ***argv);
int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length);

static const struct fuzz_target *const targets[] = {
	&pim_codec_target,  &pim_target,       &membership_codec_target,
	&membership_target, &discovery_target, &msdp_codec_target,
	&msdp_target,	    &channel_target,   &grpc_target,
};

static const struct fuzz_target *target;

msec_t choose_delay(struct wire_reader *in)
{
	static const msec_t units[] = { 1, 1, 20, 20, 20, 100, 100, 1000 };
	msec_t unit = pick(in, units);

	return unit * wire_get8(in);
}

void garble(struct wire_reader *in, struct wire_writer *message)
{
	for (unsigned int left = 1 + choose(in, 3); left; left--) {
		size_t offset = choose(in, message->length);

		message->start[offset] = wire_get8(in);
	}
	if (rarely(in, 8))
		message->length -= choose(in, message->length);
}

bool next_step(struct wire_reader *script, struct wire_reader *step)
{
	const uint8_t *mark;

	if (!script->left)
		return false;
	mark = memmem(script->at, script->left, STEP_MARK, STEP_MARK_SIZE);
	*step = wire_slice(script,
			   mark ? (size_t)(mark - script->at) : script->left);
	wire_take(script, STEP_MARK_SIZE);
	return true;
}

uint8_t *exact_copy(const void *bytes, size_t length)
{
	uint8_t *copy = malloc(length);

	assert_non_null(copy);
	return length ? memcpy(copy, bytes, length) : copy;
}

void put_random(struct wire_writer *out, struct rng *rng, size_t length)
{
	while (length--)
		wire_put8(out, rng_next(rng));
}

struct wire_reader random_choices(struct rng *rng)
{
	static uint8_t bytes[CHOICES_SIZE];
	struct wire_writer out = wire_writer(bytes, sizeof(bytes));

	put_random(&out, rng, sizeof(bytes));
	return wire_reader(bytes, sizeof(bytes));
}

void random_script(struct wire_writer *out, struct rng *rng)
{
	for (int left = (int)rng_between(rng, 4, SEED_STEPS); left; left--) {
		put_random(out, rng, CHOICES_SIZE);
		wire_put(out, STEP_MARK, STEP_MARK_SIZE);
	}
}

static void write_seeds(const char *folder)
{
	for (unsigned int i = 0; i < target->seed_count; i++) {
		uint8_t bytes[INPUT_MAX];
		struct wire_writer out = wire_writer(bytes, sizeof(bytes));
		char path[PATH_MAX];
		FILE *file;

		target->seed(&out, &(struct rng){ i });
		snprintf(path, sizeof(path), "%s/seed-%03u", folder, i);
		file = fopen(path, "w");
		if (!file || fwrite(bytes, 1, out.length, file) < out.length ||
		    fclose(file)) {
			perror(path);
			exit(EXIT_FAILURE);
		}
	}
}

static const char *option(char **argv, const char *prefix)
{
	for (; *argv; argv++)
		if (!strncmp(*argv, prefix, strlen(prefix)))
			return *argv + strlen(prefix);
	return NULL;
}

int LLVMFuzzerInitialize(int *argc, char ***argv)
{
	const char *name = option(*argv, "--target=");
	const char *seeds = option(*argv, "--seeds=");

	for (size_t i = 0; i < array_size(targets); i++) {
		if (!name)
			puts(targets[i]->name);
		else if (!strcmp(name, targets[i]->name))
			target = targets[i];
	}
	if (name && !target)
		(void)fprintf(stderr, "There is no target %s\n", name);
	if (!target)
		exit(name ? EXIT_FAILURE : EXIT_SUCCESS);

	setenv("CMOCKA_TEST_ABORT", "1", true);
	setlinebuf(stdout);
	zlog_aux_init("", ZLOG_DISABLED);
	if (target->start)
		target->start();
	if (seeds) {
		write_seeds(seeds);
		exit(EXIT_SUCCESS);
	}
	return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length)
{
	size_t blocks = memory_in_use().blocks;

	target->run(wire_reader(bytes, length));
	assert_int_equal(memory_in_use().blocks, blocks);
	return 0;
}
