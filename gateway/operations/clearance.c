#include "gateway/operations/model_inputs.h"
#include "gateway/plan/table.h"

enum {
    DECIMALS = 4
};

static void print(FILE *stream, const ProtobufCMessage *message) {
    const Katachi__V1__ClearanceResult *result = KT_AS(clearance_result, message);
    kt_table table = {0};
    if (result->overlap) {
        kt_table_row(&table, "overlap\t%.*f mm deep", DECIMALS, result->depth);
    } else {
        kt_table_row(&table, "gap\t%.*f mm%s", DECIMALS, result->gap, result->gap == 0 ? "; they touch" : "");
    }
    kt_table_row(&table, "on A\t%s", KT_CELL_POINT(result, point_a, DECIMALS));
    kt_table_row(&table, "on B\t%s", KT_CELL_POINT(result, point_b, DECIMALS));
    if (result->overlap_bounds) {
        kt_table_row(&table, "volume\t%.4g mm3, within %s to %s", result->overlap_volume,
                     KT_CELL_POINT(result->overlap_bounds, low, 3),
                     KT_CELL_POINT(result->overlap_bounds, high, 3));
    }
    kt_table_print(&table, stream, "");
    kt_print_holes(stream, result->holes);
    kt_print_uncertainty(stream, result->uncertainty);
    if (result->min > 0) {
        const bool fails = result->overlap || result->gap + result->uncertainty < result->min;
        fprintf(stream, "%s: the gap must be at least %g mm\n",
                result->pass ? "Pass"
                : fails      ? "Fail"
                             : "Unverified",
                result->min);
    }
}

const kt_operation kt_operation_clearance = {
    .name = "clearance",
    .service = "field",
    .summary = "Find the least gap between two parts, or their overlap",
    .example = "katachi clearance shaft.step housing.step --min 0.2",
    .parameters = KT_DESCRIPTOR(clearance_parameters),
    .result = KT_DESCRIPTOR(clearance_result),
    .inputs = {KT_PART_PORT("a"), KT_IMPORTS_PORT("imports_a"), KT_PART_PORT("b"),
               KT_IMPORTS_PORT("imports_b")},
    .options = {{"min", "MM", .help = "the least gap that passes (default: they may touch)"}, KT_CELL_OPTION},
    .memory_factor = 6,
    .recipe = kt_add_model_inputs,
    .print = print,
};
