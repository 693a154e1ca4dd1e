// The operation table. Each row is defined in the file of its name, and help lists them in this order.
#include "gateway/plan/operation.h"

// clang-format off
#define OPERATIONS(ROW) \
    ROW(info) \
    ROW(segment) \
    ROW(convert) \
    ROW(import) \
    ROW(solid) \
    ROW(inspect) \
    ROW(batch) \
    ROW(plan) \
    ROW(decompose) \
    ROW(compare) \
    ROW(similar) \
    ROW(families) \
    ROW(sift) \
    ROW(sign) \
    ROW(field) \
    ROW(offset) \
    ROW(shell) \
    ROW(fillet) \
    ROW(hull) \
    ROW(thickness) \
    ROW(clearance) \
    ROW(mesh_model) \
    ROW(drawing) \
    ROW(display) \
    // a row goes above this line
// clang-format on

#define DECLARE(name) extern const kt_operation kt_operation_##name;
#define LIST(name) &kt_operation_##name,

OPERATIONS(DECLARE)

const kt_operation *const kt_operations[] = {OPERATIONS(LIST) NULL};
