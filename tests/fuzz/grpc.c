// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * The gRPC server over pimd's models, as in a dry run: commits are validated
 * and stored, and no engine runs. Two clients make calls with the script's
 * paths, values, documents and protobuf; a third connection gets raw HTTP/2.
 *
 * Each call ends in a status, and a refusal in a reason. In the end the lock is
 * free, and what Get returns can be loaded and committed without a change.
 */
#include "tests/fuzz/grpc_seeds.h"

#include <lib/command.h>
#include <lib/lib_vty.h>

#include "grpc/document.h"
#include "grpc/snapshot.h"
#include "lib/io/internal.h"
#include "lib/io/loop.h"
#include "lib/policy/lookup.h"
#include "pimd-ext/northbound/membership.h"
#include "pimd-ext/northbound/pim.h"

struct user {
	struct caller caller;
	uint32_t candidate;
};

static struct user users[2];
static int raw_fd;

/* What follows a step's three choices: two strings, with a zero between. */
struct words {
	uint8_t option;
	char *first;
	char *second;
	struct wire_reader bytes;
};

static int call(struct user *user, const char *method,
		const ProtobufCMessage *request)
{
	uint8_t *bytes = malloc(protobuf_c_message_get_packed_size(request));
	int status = caller_call(&user->caller, method, bytes,
				 protobuf_c_message_pack(request, bytes));

	free(bytes);
	return status;
}

static void *first_reply(const struct user *user,
			 const ProtobufCMessageDescriptor *type)
{
	struct wire_reader in = wire_reader(user->caller.replies.data,
					    user->caller.replies.length);
	ProtobufCMessage *reply;

	assert_int_equal(wire_get8(&in), 0);
	in = wire_slice(&in, wire_get32(&in));
	assert_false(in.overrun);
	reply = protobuf_c_message_unpack(type, NULL, in.left, in.at);
	assert_non_null(reply);
	return reply;
}

static uint32_t candidate_of(struct user *user)
{
	Frr__CreateCandidateResponse *reply;

	if (user->candidate ||
	    caller_call(&user->caller, "CreateCandidate", NULL, 0))
		return user->candidate;
	reply = first_reply(user, &frr__create_candidate_response__descriptor);
	user->candidate = reply->candidate_id;
	protobuf_c_message_free_unpacked(&reply->base, NULL);
	return user->candidate;
}

static int edit(struct user *user, const struct words *words)
{
	Frr__EditCandidateRequest request = FRR__EDIT_CANDIDATE_REQUEST__INIT;
	Frr__PathValue change = FRR__PATH_VALUE__INIT, *list = &change;

	change.path = words->first;
	change.value = words->second;
	request.candidate_id = candidate_of(user);
	request.update = request.delete_ = &list;
	request.n_delete_ = words->option & 1;
	request.n_update = !request.n_delete_;
	return call(user, "EditCandidate", &request.base);
}

static int load(struct user *user, const struct words *words)
{
	Frr__LoadToCandidateRequest request =
		FRR__LOAD_TO_CANDIDATE_REQUEST__INIT;
	Frr__DataTree tree = FRR__DATA_TREE__INIT;

	tree.encoding = words->option & 1;
	tree.data = words->first;
	request.candidate_id = candidate_of(user);
	request.type = words->option >> 1 & 1;
	request.config = &tree;
	return call(user, "LoadToCandidate", &request.base);
}

static int commit(struct user *user, const struct words *words)
{
	Frr__CommitRequest request = FRR__COMMIT_REQUEST__INIT;

	request.candidate_id = candidate_of(user);
	request.phase = MIN(words->option % 8, FRR__COMMIT_REQUEST__PHASE__ALL);
	request.comment = words->first;
	return call(user, "Commit", &request.base);
}

static int update(struct user *user, const struct words *words)
{
	Frr__UpdateCandidateRequest request =
		FRR__UPDATE_CANDIDATE_REQUEST__INIT;

	request.candidate_id = candidate_of(user);
	return call(user, "UpdateCandidate", &request.base);
}

static int get(struct user *user, const struct words *words)
{
	Frr__GetRequest request = FRR__GET_REQUEST__INIT;

	request.encoding = words->option & 1;
	request.with_defaults = words->option >> 1 & 1;
	request.type = words->option >> 2 & 3;
	request.path = (char *[]){ words->first, words->second };
	request.n_path = *words->second ? 2 : 1;
	return call(user, "Get", &request.base);
}

static int execute(struct user *user, const struct words *words)
{
	Frr__ExecuteRequest request = FRR__EXECUTE_REQUEST__INIT;
	Frr__PathValue input = FRR__PATH_VALUE__INIT, *list = &input;

	input.value = words->second;
	input.path = strsep(&input.value, "=");
	input.value = input.value ?: (char *)"";
	request.path = words->first;
	request.input = &list;
	request.n_input = *input.path != '\0';
	return call(user, "Execute", &request.base);
}

static int call_with_bytes(struct user *user, const struct words *words)
{
	static const char *const methods[] = {
		"GetCapabilities",  "Get",
		"CreateCandidate",  "DeleteCandidate",
		"UpdateCandidate",  "EditCandidate",
		"LoadToCandidate",  "Commit",
		"ListTransactions", "GetTransaction",
		"LockConfig",	    "UnlockConfig",
		"Execute",	    "Unknown",
	};

	return caller_call(&user->caller,
			   methods[words->option % array_size(methods)],
			   words->bytes.at, words->bytes.left);
}

static int send_raw(struct user *user, const struct words *words)
{
	if (raw_fd < 0)
		raw_fd = server_connect();
	send(raw_fd, words->bytes.at, words->bytes.left, MSG_NOSIGNAL);
	server_wait(0);
	return STATUS_OK;
}

/* The callers would not answer pings, so they are away meanwhile. */
static int reconnect(struct user *user, const struct words *words)
{
	caller_close(&users[0].caller);
	caller_close(&users[1].caller);
	server_wait(SECONDS(words->option));
	caller_open(&users[0].caller);
	caller_open(&users[1].caller);
	return STATUS_OK;
}

static void take_step(struct wire_reader *step)
{
	static int (*const actions[VERB_COUNT])(struct user *,
						const struct words *) = {
		[VERB_EDIT] = edit,
		[VERB_LOAD] = load,
		[VERB_COMMIT] = commit,
		[VERB_UPDATE] = update,
		[VERB_GET] = get,
		[VERB_EXECUTE] = execute,
		[VERB_BYTES] = call_with_bytes,
		[VERB_RAW] = send_raw,
		[VERB_RECONNECT] = reconnect,
	};
	enum verb verb = choose(step, VERB_COUNT);
	struct user *user = &pick(step, users);
	struct words words = { .option = wire_get8(step) };

	words.bytes = *step;
	words.first = calloc(1, step->left + 2);
	memcpy(words.first, step->at, step->left);
	words.second = words.first + strlen(words.first) + 1;
	actions[verb](user, &words);
	free(words.first);
}

static void check_round_trip(struct user *user, uint8_t encoding)
{
	struct lyd_node *before = document_copy(mgmt_running());
	struct words words = {
		.option = FRR__GET_REQUEST__DATA_TYPE__CONFIG << 2 | encoding,
		.first = (char *)"/",
		.second = (char *)"",
	};
	Frr__GetResponse *reply;

	assert_int_equal(get(user, &words), STATUS_OK);
	reply = first_reply(user, &frr__get_response__descriptor);
	words.option = FRR__LOAD_TO_CANDIDATE_REQUEST__LOAD_TYPE__REPLACE << 1 |
		       encoding;
	words.first = reply->data->data;
	if (load(user, &words))
		fail_msg("%s in %s", user->caller.reason.data, words.first);
	words.option = FRR__COMMIT_REQUEST__PHASE__ALL;
	words.first = (char *)"";
	if (commit(user, &words))
		fail_msg("%s", user->caller.reason.data);
	assert_false(lyd_compare_siblings(before, mgmt_running(),
					  LYD_COMPARE_FULL_RECURSION));
	protobuf_c_message_free_unpacked(&reply->base, NULL);
	lyd_free_all(before);
}

static void drop_clients(void)
{
	caller_close(&users[0].caller);
	caller_close(&users[1].caller);
	clients_finish();
	server_wait(0);
	service_finish();
	memset(users, 0, sizeof(users));
}

static void reset_configuration(void)
{
	struct nb_context context = { .client = NB_CLIENT_GRPC };
	struct nb_config *empty = nb_config_new(NULL);
	struct mgmt_error error;

	if (!mgmt_commit(&context, empty, &error))
		fail_msg("%s", error.text);
	nb_config_free(empty);
	history_finish();
}

static void run(struct wire_reader script)
{
	uint32_t version = running_config->version;
	uint8_t encoding = script.left & 1;
	struct wire_reader step;

	raw_fd = -1;
	caller_open(&users[0].caller);
	caller_open(&users[1].caller);
	while (next_step(&script, &step))
		take_step(&step);
	if (raw_fd >= 0)
		close(raw_fd);
	drop_clients();
	assert_false(nb_running_lock_check(NB_CLIENT_CLI, NULL));

	if (running_config->version != version) {
		caller_open(&users[0].caller);
		caller_open(&users[1].caller);
		check_round_trip(&users[0], encoding);
		drop_clients();
		reset_configuration();
	}
	assert_true(timer_queue_next(loop_timers()) == MSEC_NEVER);
}

static void start(void)
{
	server_loop_init();
	cmd_init(1);
	vty_init(loop_master(), false);
	lib_cmd_init();
	nb_init(loop_master(), NULL, 0, false);
	vrfs_init();
	mgmt_preinit();
	policy_init();
	pim_northbound_init();
	membership_northbound_init();
	mgmt_init();
	hook_register(mgmt_retired, snapshot_keep);
	hook_register(mgmt_committed, history_record);
	reset_configuration();
}

const struct fuzz_target grpc_target = { .name = "grpc",
					 .start = start,
					 .seed = grpc_seed,
					 .seed_count = 60,
					 .run = run };
