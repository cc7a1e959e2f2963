// SPDX-License-Identifier: GPL-2.0-or-later
#include <zebra.h>

#include <lib/version.h>

#include "grpc/service.h"

#define SERVICE_PATH "/frr.Northbound/"

static void serve_get_capabilities(struct call *call, const void *message)
{
	Frr__GetCapabilitiesResponse reply =
		FRR__GET_CAPABILITIES_RESPONSE__INIT;
	Frr__Encoding encodings[] = { FRR__ENCODING__JSON, FRR__ENCODING__XML };
	struct yang_module *module;
	Frr__ModuleData *modules;
	size_t count = 0;

	RB_FOREACH (module, yang_modules, &yang_modules)
		count++;
	modules = XCALLOC(MTYPE_GRPC, count * sizeof(*modules));
	reply.supported_modules = XCALLOC(MTYPE_GRPC,
					  count * sizeof(Frr__ModuleData *));

	RB_FOREACH (module, yang_modules, &yang_modules) {
		Frr__ModuleData *data = &modules[reply.n_supported_modules];

		frr__module_data__init(data);
		data->name = (char *)module->name;
		data->organization = (char *)module->info->org;
		data->revision = (char *)module->info->revision;
		reply.supported_modules[reply.n_supported_modules++] = data;
	}
	reply.frr_version = (char *)FRR_VERSION;
	reply.rollback_support = true;
	reply.supported_encodings = encodings;
	reply.n_supported_encodings = array_size(encodings);
	call_reply(call, &reply.base);

	XFREE(MTYPE_GRPC, reply.supported_modules);
	XFREE(MTYPE_GRPC, modules);
}

#define METHOD(name, snake_case)                                               \
	{                                                                      \
		name, &frr__##snake_case##_request__descriptor,                \
			serve_##snake_case                                     \
	}

static const struct method methods[] = {
	METHOD("GetCapabilities", get_capabilities),
	METHOD("Get", get),
	METHOD("CreateCandidate", create_candidate),
	METHOD("DeleteCandidate", delete_candidate),
	METHOD("UpdateCandidate", update_candidate),
	METHOD("EditCandidate", edit_candidate),
	METHOD("LoadToCandidate", load_to_candidate),
	METHOD("Commit", commit),
	METHOD("ListTransactions", list_transactions),
	METHOD("GetTransaction", get_transaction),
	METHOD("LockConfig", lock_config),
	METHOD("UnlockConfig", unlock_config),
	METHOD("Execute", execute),
};

const struct method *service_method(const char *path)
{
	if (strncmp(path, SERVICE_PATH, strlen(SERVICE_PATH)) != 0)
		return NULL;
	for (size_t i = 0; i < array_size(methods); i++)
		if (!strcmp(path + strlen(SERVICE_PATH), methods[i].name))
			return &methods[i];
	return NULL;
}

void service_forget(const struct client *client)
{
	commit_forget(client);
	candidates_forget(client);
}

void service_finish(void)
{
	candidates_finish();
	history_finish();
}
