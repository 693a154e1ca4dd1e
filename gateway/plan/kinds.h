// Kinds of file, and the routes by which one kind becomes another. The kinds are those of
// common/formats/format.h, and whatever kt_message_write names in a file's first line.
#ifndef KATACHI_PLAN_KINDS_H
#define KATACHI_PLAN_KINDS_H

#include "common/core/file.h"
#include "gateway/plan/operation.h"

enum {
    KT_KIND_HEAD_BYTES = 65536, // no more of a file than this is looked at, though its size counts too
    KT_NO_ROUTE = 1000
};

// "" if it is not recognised.
const char *kt_kind_of_content(kt_arena *arena, kt_bytes content, const char *name);

// "step" for "stp"; an extension that no format claims is its own kind.
const char *kt_kind_of_format(const char *extension);

// Whether the extension promises one format, as "stl" does and "txt" does not.
bool kt_kind_is_claimed(const char *extension);

// How many steps turn this kind into one that is accepted, or KT_NO_ROUTE. Unless it is 0 or that,
// *first is the first step's operation.
int kt_kind_route(const kt_operation **first, const char *kind, const char *accepts);

// ".stl, .ply or .obj"
const char *kt_kinds_text(kt_arena *arena, const char *kinds);

#endif
