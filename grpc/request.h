/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Decodes requests, with the checks of proto3 that protobuf-c leaves out. */
#ifndef MCAST_GRPC_REQUEST_H
#define MCAST_GRPC_REQUEST_H

#include "lib/mgmt/frontend.h"

#include <protobuf-c/protobuf-c.h>

/* In the result, strings are whole and UTF-8, and enums have known values. */
ProtobufCMessage *request_decode(const ProtobufCMessageDescriptor *type,
				 const void *data, size_t size,
				 struct mgmt_error *error);
void request_free(ProtobufCMessage *request);

#endif
