// JSON schemas for the OpenAPI document, from protobuf descriptors and the operation table. Each result is
// a new reference, to a definition that it adds to `schemas` if that lacks it.
#ifndef KATACHI_HTTP_SCHEMAS_H
#define KATACHI_HTTP_SCHEMAS_H

#include <jansson.h>

#include "gateway/plan/operation.h"

json_t *kt_schema_of_message(json_t *schemas, const ProtobufCMessageDescriptor *type);

// The body that submits the operation.
json_t *kt_schema_of_request(json_t *schemas, const kt_operation *operation);

json_t *kt_schema_of_pipeline(json_t *schemas);

// Any operation's result.
json_t *kt_schema_of_result(json_t *schemas);

json_t *kt_schema_of_problem(json_t *schemas);

#endif
