// SPDX-License-Identifier: GPL-2.0-or-later
/* Other routers' PIM messages, read by our decoder and by tshark. */
#include <zebra.h>

#include <spawn.h>
#include <sys/wait.h>

#include "pimd-ext/pim/codec.h"
#include "tests/unit/literals.h"

#define PCAP_HEADER_SIZE 24
#define ETHERNET_HEADER_SIZE 14

extern char **environ;

/* tshark's fields, each a list. Those of addresses have an IPv6 twin. */
static const char *const field_names[] = {
	"pim.type",
	"pim.cksum.status",
	"pim.holdtime",
	"pim.t",
	"pim.propagation_delay",
	"pim.override_interval",
	"pim.dr_priority",
	"pim.generation_id",
	"pim.address_list",
	"pim.address_list_ip6",
	"pim.register_flag.null_register",
	"ip.src",
	"ipv6.src",
	"ip.dst",
	"ipv6.dst",
	"pim.group",
	"pim.group_ip6",
	"pim.source",
	"pim.source_ip6",
	"pim.upstream_neighbor",
	"pim.upstream_neighbor_ip6",
	"pim.numgroups",
	"pim.numjoins",
	"pim.numprunes",
	"pim.group_addr.flags.b",
	"pim.source_addr.flags.w",
	"pim.source_addr.flags.r",
	"pim.rpt",
	"pim.metric_pref",
	"pim.metric",
	"pim.fragment_tag",
	"pim.hash_mask_len",
	"pim.bsr_priority",
	"pim.bsr",
	"pim.bsr_ip6",
	"pim.mask_len",
	"pim.rp_count",
	"pim.rp",
	"pim.rp_ip6",
	"pim.priority",
};

struct frame {
	int family;
	char *fields[array_size(field_names)];
};

struct capture {
	const char *file;
	/* How many of its messages a PIM-SM router can act on. */
	unsigned int usable;
};

static char **field(struct frame *frame, const char *name)
{
	for (size_t i = 0; i < array_size(field_names); i++)
		if (!strcmp(field_names[i], name))
			return &frame->fields[i];
	abort();
}

/* These take the next value from the field's list. */
static uint32_t number(struct frame *frame, const char *name)
{
	const char *text = strsep(field(frame, name), ",");

	assert_true(text && *text);
	return text ? strtoul(text, NULL, 0) : 0;
}

static struct addr address(struct frame *frame, const char *name)
{
	char **list = field(frame, name) + (frame->family == AF_INET6);
	const char *text = strsep(list, ",");

	return text && *text ? addr_of(text) : ADDR_ANY;
}

/* tshark gives each group twice. */
static struct addr group_of(struct frame *frame)
{
	address(frame, "pim.group");
	return address(frame, "pim.group");
}

static void same_address(struct addr ours, struct addr theirs)
{
	assert_addr(ours, addr_str(theirs));
}

static void same_option(struct frame *frame, const char *name, bool present,
			uint32_t value)
{
	assert_int_equal(present, **field(frame, name) != '\0');
	if (present)
		assert_int_equal(value, number(frame, name));
}

static void same_hello(struct frame *frame, struct pim_message *message)
{
	const struct pim_hello *hello = &message->hello;
	bool delay = hello->has_lan_prune_delay;
	struct addr listed;

	same_option(frame, "pim.holdtime", hello->has_holdtime,
		    hello->holdtime);
	same_option(frame, "pim.t", delay, hello->tracking_support);
	same_option(frame, "pim.propagation_delay", delay,
		    hello->propagation_delay);
	same_option(frame, "pim.override_interval", delay,
		    hello->override_interval);
	same_option(frame, "pim.dr_priority", hello->has_dr_priority,
		    hello->dr_priority);
	same_option(frame, "pim.generation_id", hello->has_generation_id,
		    hello->generation_id);
	while (pim_next_address(&message->addresses, &listed))
		same_address(listed, address(frame, "pim.address_list"));
	same_address(ADDR_ANY, address(frame, "pim.address_list"));
}

static void same_register(struct frame *frame, const struct pim_register *ours)
{
	assert_int_equal(ours->null,
			 number(frame, "pim.register_flag.null_register"));
	same_address(ours->inner.source, address(frame, "ip.src"));
	same_address(ours->inner.destination, address(frame, "ip.dst"));
}

static void same_group_set(struct frame *frame,
			   struct pim_join_prune_cursor *entries)
{
	struct addr group = group_of(frame);
	bool bidirectional = number(frame, "pim.group_addr.flags.b");
	uint32_t joins = number(frame, "pim.numjoins");
	uint32_t prunes = number(frame, "pim.numprunes");

	for (uint32_t i = 0; i < joins + prunes; i++) {
		struct addr source = address(frame, "pim.source");
		bool wildcard = number(frame, "pim.source_addr.flags.w");
		bool rpt = number(frame, "pim.source_addr.flags.r");
		struct pim_join_prune_entry entry;

		if (bidirectional || !addr_is_routable_group(group))
			continue;
		assert_true(pim_next_entry(entries, &entry));
		same_address(entry.group, group);
		same_address(entry.source, source);
		assert_int_equal(entry.join, i < joins);
		assert_int_equal(entry.tree == PIM_TREE_STAR_G, wildcard);
		assert_int_equal(entry.tree != PIM_TREE_SG, rpt);
	}
}

static void same_join_prune(struct frame *frame, struct pim_join_prune *ours)
{
	struct pim_join_prune_entry entry;

	same_address(ours->upstream, address(frame, "pim.upstream_neighbor"));
	assert_int_equal(ours->holdtime, number(frame, "pim.holdtime"));
	for (uint32_t n = number(frame, "pim.numgroups"); n; n--)
		same_group_set(frame, &ours->entries);
	assert_false(pim_next_entry(&ours->entries, &entry));
}

static void same_assert(struct frame *frame, const struct pim_assert *ours)
{
	same_address(ours->group, group_of(frame));
	same_address(ours->source, address(frame, "pim.source"));
	assert_int_equal(ours->metric.rpt, number(frame, "pim.rpt"));
	assert_int_equal(ours->metric.preference,
			 number(frame, "pim.metric_pref"));
	assert_int_equal(ours->metric.metric, number(frame, "pim.metric"));
}

static void same_range(struct frame *frame, const struct pim_group_range *ours)
{
	same_address(addr_from_prefix(&ours->prefix), group_of(frame));
	assert_int_equal(ours->prefix.prefixlen, number(frame, "pim.mask_len"));
	assert_int_equal(ours->bidirectional,
			 number(frame, "pim.group_addr.flags.b"));
}

static void same_rp(struct frame *frame, const struct pim_bootstrap_rp *ours)
{
	same_address(ours->address, address(frame, "pim.rp"));
	assert_int_equal(ours->holdtime, number(frame, "pim.holdtime"));
	assert_int_equal(ours->priority, number(frame, "pim.priority"));
}

static void same_bootstrap(struct frame *frame, struct pim_bootstrap *ours)
{
	struct pim_bootstrap_record record;
	struct pim_bootstrap_rp rp;

	same_address(ours->header.bsr, address(frame, "pim.bsr"));
	assert_int_equal(ours->header.fragment_tag,
			 number(frame, "pim.fragment_tag"));
	assert_int_equal(ours->header.hash_mask_length,
			 number(frame, "pim.hash_mask_len"));
	assert_int_equal(ours->header.priority,
			 number(frame, "pim.bsr_priority"));
	while (pim_next_record(&ours->records, &record)) {
		same_range(frame, &record.range);
		assert_int_equal(record.rp_count,
				 number(frame, "pim.rp_count"));
		while (pim_next_rp(&record.rps, &rp))
			same_rp(frame, &rp);
	}
	same_address(ADDR_ANY, address(frame, "pim.rp"));
}

static void same_advertisement(struct frame *frame,
			       struct pim_advertisement *ours)
{
	struct pim_group_range range;

	same_rp(frame, &ours->rp);
	while (pim_next_range(&ours->ranges, &range))
		same_range(frame, &range);
	same_address(ADDR_ANY, group_of(frame));
}

static void same_message(struct frame *frame, struct pim_message *message)
{
	if (message->type == PIM_HELLO) {
		same_hello(frame, message);
	} else if (message->type == PIM_REGISTER) {
		same_register(frame, &message->registration);
	} else if (message->type == PIM_JOIN_PRUNE) {
		same_join_prune(frame, &message->join_prune);
	} else if (message->type == PIM_ASSERT) {
		same_assert(frame, &message->assertion);
	} else if (message->type == PIM_BOOTSTRAP) {
		same_bootstrap(frame, &message->bootstrap);
	} else if (message->type == PIM_CANDIDATE_RP) {
		same_advertisement(frame, &message->advertisement);
	} else {
		same_address(message->register_stop.group, group_of(frame));
		same_address(message->register_stop.source,
			     address(frame, "pim.source"));
	}
}

/* Returns whether the packet is a PIM message that we accept. */
static bool compare(struct frame *frame, const uint8_t *bytes, size_t length)
{
	struct pim_message message;
	struct pim_packet packet;
	struct ip_header ip;
	enum pim_error error;

	if (!ip_header_decode(bytes, length, &ip) ||
	    ip.protocol != IPPROTO_PIM ||
	    ip.header_length + ip.payload_length > length)
		return false;
	frame->family = ip.family;
	packet = (struct pim_packet){
		.source = ip.source,
		.destination = ip.destination,
		.bytes = bytes + ip.header_length,
		.length = ip.payload_length,
	};
	same_address(ip.source, address(frame, "ip.src"));
	same_address(ip.destination, address(frame, "ip.dst"));

	error = pim_decode(ip.family, &packet, &message);
	assert_int_equal(message.type, number(frame, "pim.type"));
	/* tshark knows only one of a Register's two checksums. */
	if (message.type != PIM_REGISTER)
		assert_int_equal(error != PIM_ERROR_CHECKSUM,
				 number(frame, "pim.cksum.status"));
	if (error)
		return false;
	same_message(frame, &message);
	return true;
}

/* tshark's output has a line for each frame. */
static FILE *run_tshark(const char *path)
{
	const char *arguments[6 + 2 * array_size(field_names)] = {
		"tshark", "-n", "-Tfields", "-r", path
	};
	posix_spawn_file_actions_t actions;
	FILE *output = tmpfile();
	int status;
	pid_t pid;

	for (size_t i = 0; i < array_size(field_names); i++) {
		arguments[5 + 2 * i] = "-e";
		arguments[6 + 2 * i] = field_names[i];
	}
	assert_non_null(output);
	posix_spawn_file_actions_init(&actions);
	posix_spawn_file_actions_adddup2(&actions, fileno(output),
					 STDOUT_FILENO);
	assert_int_equal(posix_spawnp(&pid, "tshark", &actions, NULL,
				      (char **)arguments, environ),
			 0);
	posix_spawn_file_actions_destroy(&actions);
	assert_int_equal(waitpid(pid, &status, 0), pid);
	assert_int_equal(status, 0);
	rewind(output);
	return output;
}

/* The captures are little-endian pcap files of Ethernet frames. */
static unsigned int compare_all(FILE *pcap, FILE *tshark)
{
	static uint8_t bytes[2 * UINT16_MAX];
	unsigned int usable = 0;
	uint32_t record[4];
	char *line = NULL;
	size_t size;

	assert_int_equal(fread(bytes, PCAP_HEADER_SIZE, 1, pcap), 1);
	while (fread(record, sizeof(record), 1, pcap)) {
		size_t length = le32toh(record[2]);
		struct frame frame;
		char *rest;

		assert_in_range(length, ETHERNET_HEADER_SIZE, sizeof(bytes));
		assert_int_equal(fread(bytes, length, 1, pcap), 1);
		assert_true(getline(&line, &size, tshark) > 0);
		rest = line;
		for (size_t i = 0; i < array_size(field_names); i++)
			frame.fields[i] = strsep(&rest, "\t\n");
		usable += compare(&frame, bytes + ETHERNET_HEADER_SIZE,
				  length - ETHERNET_HEADER_SIZE);
	}
	free(line);
	return usable;
}

static void agrees_with_tshark(void **state)
{
	const struct capture *capture = *state;
	const char *top = getenv("top_srcdir");
	char path[PATH_MAX];
	FILE *pcap, *tshark;

	snprintf(path, sizeof(path), "%s/../shared/captures/%s",
		 top ? top : ".", capture->file);
	pcap = fopen(path, "rb");
	if (!pcap) {
		skip();
		return;
	}
	tshark = run_tshark(path);
	assert_int_equal(compare_all(pcap, tshark), capture->usable);
	fclose(tshark);
	fclose(pcap);
}

#define CAPTURE(file, usable)                                                  \
	{                                                                      \
		.name = (file), .test_func = agrees_with_tshark,               \
		.initial_state = &(struct capture){ file, usable },            \
	}

int main(void)
{
	const struct CMUnitTest tests[] = {
		CAPTURE("ndpi/pim.pcap", 10),
		CAPTURE("tcpdump/PIM-DM_pruning.pcap", 33),
		CAPTURE("tcpdump/PIM-SM_join_prune.pcap", 43),
		CAPTURE("tcpdump/PIM_register_register-stop.pcap", 2),
		CAPTURE("tcpdump/PIMv2_bootstrap.pcap", 8),
		CAPTURE("tcpdump/PIMv2_hellos.pcap", 6),
		CAPTURE("tcpdump/pim-packet-assortment.pcap", 144),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
