// Inspection's results for a person.
#ifndef KATACHI_OPERATIONS_INSPECTION_TEXT_H
#define KATACHI_OPERATIONS_INSPECTION_TEXT_H

#include "gateway/plan/table.h"

void kt_print_inspection(FILE *stream, const ProtobufCMessage *message);
void kt_print_batch(FILE *stream, const ProtobufCMessage *message);
void kt_print_inspection_plan(FILE *stream, const ProtobufCMessage *message);

#endif
