#include "gateway/operations/inspection_text.h"
#include "gateway/plan/operation.h"
#include "katachi/v1/inspection.pb-c.h"

const kt_operation kt_operation_plan = {
    .name = "plan",
    .service = "comparison",
    .summary = "Write an inspection plan that a spreadsheet can edit",
    .example = "katachi plan part.step -o plan.csv",
    .parameters = KT_DESCRIPTOR(plan_parameters),
    .result = KT_DESCRIPTOR(plan_result),
    .inputs = {{"nominal", KT_KIND_REGIONS,
                .help = "the part as designed: STEP, a mesh, a drawing or a model"}},
    .outputs = {{"output", "csv", .help = "the plan; without it, the plan goes to standard output"}},
    .options =
        {
            {"iso_2768", "CLASSES",
             .help = "general tolerances: f, m, c or v, then H, K or L; by default mK"},
            {"tolerance", "MM", .help = "one tolerance for everything instead, either way"},
            {"datums", "A,B,C", .help = "align by these faces, not by best fit"},
        },
    .print = kt_print_inspection_plan,
};
