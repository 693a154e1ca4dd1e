#include "common/viewer/display.h"
#include "gateway/operations/model_inputs.h"
#include "gateway/plan/table.h"

enum {
    MOST_ROWS = 50,
    DECIMALS = 3
};

static void print(FILE *stream, const ProtobufCMessage *message) {
    const Katachi__V1__ThicknessResult *result = KT_AS(thickness_result, message);
    kt_table table = {0};
    if (result->n_thin_places > 0) {
        kt_table_row(&table, "#\tthickness\tarea\tfrom\tto");
    }
    for (size_t i = 0; i < result->n_thin_places && i < MOST_ROWS && result->thin_places[i]->least; i++) {
        const Katachi__V1__Wall *least = result->thin_places[i]->least;
        kt_table_row(&table, "%zu\t%.*f\t%.2f\t%s\t%s", i, DECIMALS, least->thickness,
                     result->thin_places[i]->area, KT_CELL_POINT(least, point, DECIMALS),
                     KT_CELL_POINT(least, opposite, DECIMALS));
    }
    kt_table_print(&table, stream, "rrrll");
    if (result->thin_place_count > MOST_ROWS) {
        fprintf(stream, "and %u more thin places; --json lists them\n", result->thin_place_count - MOST_ROWS);
    }
    kt_print_holes(stream, result->holes);
    if (result->least) {
        fprintf(stream,
                "Thinnest wall %.*f mm at %s; median %.*f mm; %.1f%% of the area has no wall opposite\n",
                DECIMALS, result->least->thickness, KT_CELL_POINT(result->least, point, DECIMALS), DECIMALS,
                result->median, 100 * result->unmeasured_area / result->area);
    }
    kt_print_uncertainty(stream, result->uncertainty);
    if (result->min > 0) {
        fprintf(stream, "%s: %.3g%% of the area is under %g mm\n",
                result->pass                   ? "Pass"
                : result->thin_place_count > 0 ? "Fail"
                                               : "Unverified",
                100 * result->thin_area / result->area, result->min);
    }
}

const kt_operation kt_operation_thickness = {
    .name = "thickness",
    .service = "field",
    .summary = "Map a part's wall thickness, and list the thin places",
    .example = "katachi thickness part.step --min 1.5 -o walls.png",
    .parameters = KT_DESCRIPTOR(thickness_parameters),
    .result = KT_DESCRIPTOR(thickness_result),
    .inputs = {KT_PART_PORT("part"), KT_IMPORTS_PORT("imports")},
    .outputs = {{"output", "ply png",
                 .help = "the map in colour, as a mesh or a picture; thin places are red"},
                {"display", KT_KIND_DISPLAY, .help = NULL}},
    .options = {{"min", "MM", .help = "the thinnest wall that passes"}, KT_CELL_OPTION},
    .memory_factor = 10,
    .recipe = kt_add_model_inputs,
    .print = print,
};
