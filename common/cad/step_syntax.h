// The text of a STEP file (ISO 10303-21), checked before the kernel sees it. The kernel skips what it cannot
// parse, and does not say where that was.
#ifndef KATACHI_CAD_STEP_SYNTAX_H
#define KATACHI_CAD_STEP_SYNTAX_H

#ifdef __cplusplus
extern "C" {
#endif

#include "common/core/file.h"

// `exchange` is the part of `file` from its opening keyword to its closing one. A message begins with the
// line.
bool kt_step_check_syntax(kt_bytes *exchange, kt_bytes file, kt_error *error);

// The line on which a checked file defines an entity, or 0.
size_t kt_step_line_of(kt_bytes file, long entity);

#ifdef __cplusplus
}
#endif

#endif
