// An operation, described once as data. The command line, pipelines, the HTTP routes and the OpenAPI
// document all come from it and from its messages' descriptors. docs/architecture.md shows how to add one.
#ifndef KATACHI_PLAN_OPERATION_H
#define KATACHI_PLAN_OPERATION_H

#include <stdio.h>

#include "common/messaging/message.h"

// A kind of file is named by its usual extension, and a set of kinds is such names with spaces between.
// An input's kind is told from its content; see gateway/plan/kinds.h.
#define KT_KIND_REGIONS "ktr"
#define KT_KIND_STEP "step"
#define KT_KIND_POINTS "xyz"
#define KT_KIND_ANY "*"
#define KT_KINDS_MESH_FILE "stl ply obj off 3mf"
#define KT_KINDS_MESH KT_KINDS_MESH_FILE " " KT_KIND_REGIONS // all that kt_manifold_read takes

typedef struct {
    const char *name;
    const char *accepts; // kinds; a file of another kind gets the steps that convert it, if there are any
    const char *help;
    bool by_flag; // given as --NAME FILE rather than by its place
    bool optional;
    bool many;     // any number of files; a folder stands for the files in it that can be used
    bool tolerant; // the step runs even if some of these cannot be read or converted
    bool hidden;   // filled by the recipe alone
    bool updated;  // an output may replace the file
} kt_input_port;

// The flag is --NAME FILE; the port "output" is also -o.
typedef struct {
    const char *name;
    const char *formats; // extensions, of which the file's name picks one; a lone format suits any name
    const char *help;    // NULL: there is no flag, and only other steps use it
    bool required;       // on the command line
} kt_output_port;

// A field of the Parameters message, as a flag: ignore_below is --ignore-below. Its type says how it is
// read. A repeated field takes the flag several times, or numbers with commas between.
typedef struct {
    const char *field;
    const char *value; // what help calls the value; NULL for a boolean
    const char *help;
    bool required;
    bool by_place; // given after the files, without a flag
} kt_option;

struct kt_plan;
struct kt_step;

// Each list ends at its first entry without a name.
typedef struct {
    const char *name, *service;
    const char *summary;
    const char *example; // a whole command. NULL: not a command, but a step for recipes and pipelines.
    const ProtobufCMessageDescriptor *parameters, *result;
    kt_input_port inputs[6];
    kt_output_port outputs[20];
    kt_option options[24];
    const char *units_help; // if --units means more to it than the unit of files that state none
    // A format of one of its outputs: with default parameters it turns its first input into that kind,
    // wherever another step needs it.
    const char *converts_to;
    uint32_t memory_factor; // bytes of memory for each byte of input, at least; 0 stands for 4
    // Optional. Runs once for each step of this operation, before its inputs are checked and converted.
    // It may refuse the step, change it (its operation too) and add others; see gateway/plan/plan.h.
    bool (*recipe)(struct kt_plan *plan, struct kt_step *step, kt_error *error);
    // Optional. The result for a person; without it, its fields are listed. See gateway/plan/table.h.
    void (*print)(FILE *stream, const ProtobufCMessage *result);
} kt_operation;

// Ends with NULL. gateway/operations/table.c defines it.
extern const kt_operation *const kt_operations[];

// Each is NULL if there is no such name, and then says which there are.
const kt_operation *kt_operation_find(const char *name, kt_error *error);
const kt_input_port *kt_operation_input(const kt_operation *operation, const char *name, kt_error *error);
const kt_output_port *kt_operation_output(const kt_operation *operation, const char *name, kt_error *error);

#endif
