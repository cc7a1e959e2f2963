// SPDX-License-Identifier: GPL-2.0-or-later
/* The latest commits of all front ends, each with the configuration after it.
 */
#include <zebra.h>

#include "grpc/document.h"
#include "grpc/print.h"
#include "grpc/service.h"

struct transaction {
	uint32_t id;
	enum nb_client client;
	time_t time;
	struct bytes comment;
	/* As text, a fifth of the size of the tree, and without its secrets. */
	struct bytes json;
};

static struct transaction transactions[MAX_TRANSACTIONS];
static uint32_t last_id;

static struct transaction *slot_of(uint32_t id)
{
	return &transactions[id % MAX_TRANSACTIONS];
}

static void transaction_clear(struct transaction *transaction)
{
	bytes_clear(&transaction->comment);
	bytes_clear(&transaction->json);
}

int history_record(const struct nb_context *context)
{
	struct transaction *transaction = slot_of(++last_id);
	struct printer printer = { .format = LYD_JSON };

	print_all(&printer, mgmt_running());
	transaction_clear(transaction);
	*transaction = (struct transaction){
		.id = last_id,
		.client = context->client,
		.time = time(NULL),
		.json = printer.text,
	};
	return 0;
}

uint32_t history_annotate(const char *comment)
{
	bytes_add_text(&slot_of(last_id)->comment, comment);
	return last_id;
}

void history_finish(void)
{
	for (size_t i = 0; i < MAX_TRANSACTIONS; i++)
		transaction_clear(&transactions[i]);
}

static void list_one(struct call *call, const struct transaction *transaction)
{
	Frr__ListTransactionsResponse reply =
		FRR__LIST_TRANSACTIONS_RESPONSE__INIT;
	char date[sizeof("2000-01-01 00:00:00")] = "";
	struct tm parts;

	if (gmtime_r(&transaction->time, &parts))
		strftime(date, sizeof(date), "%F %T", &parts);
	reply.id = transaction->id;
	reply.client = (char *)nb_client_name(transaction->client);
	reply.date = date;
	reply.comment = transaction->comment.data;
	call_reply(call, &reply.base);
}

void serve_list_transactions(struct call *call, const void *message)
{
	for (uint32_t age = MIN(last_id, (uint32_t)MAX_TRANSACTIONS); age--;)
		list_one(call, slot_of(last_id - age));
}

void serve_get_transaction(struct call *call, const void *message)
{
	const Frr__GetTransactionRequest *request = message;
	const struct transaction *transaction =
		slot_of(request->transaction_id);
	Frr__GetTransactionResponse reply = FRR__GET_TRANSACTION_RESPONSE__INIT;
	Frr__DataTree config = FRR__DATA_TREE__INIT;
	struct printer printer = {
		.format = format_of(request->encoding),
		.with_defaults = request->with_defaults,
	};
	struct mgmt_error error;
	struct lyd_node *tree;

	if (!transaction->id || transaction->id != request->transaction_id) {
		call_fail(call, STATUS_NOT_FOUND,
			  "Transaction %u is not among the last %d",
			  request->transaction_id, MAX_TRANSACTIONS);
		return;
	}
	if (!document_parse(transaction->json.data, LYD_JSON, &tree, &error)) {
		call_fail(call, STATUS_INTERNAL, "%s", error.text);
		return;
	}
	if (request->with_defaults)
		lyd_new_implicit_all(&tree, ly_native_ctx,
				     LYD_IMPLICIT_NO_STATE, NULL);
	print_all(&printer, tree);
	lyd_free_all(tree);

	config.encoding = request->encoding;
	config.data = printer.text.data;
	reply.config = &config;
	call_reserve(call, printer.text.length);
	call_reply(call, &reply.base);
	bytes_clear(&printer.text);
}
