#include "gateway/operations/geometry_text.h"
#include "gateway/plan/operation.h"
#include "katachi/v1/convert.pb-c.h"

static void print(FILE *stream, const ProtobufCMessage *message) {
    const Katachi__V1__ConvertResult *result = KT_AS(convert_result, message);
    kt_table table = {0};
    if (result->face_count > 0) {
        kt_table_row(&table, "STEP\t%u solid%s, %u face%s, %.*f mm3", result->solid_count,
                     kt_plural(result->solid_count), result->face_count, kt_plural(result->face_count),
                     kt_decimals_for(result->exact_volume), result->exact_volume);
    }
    if (result->triangle_count > 0 && result->closed) {
        kt_table_row(&table, "mesh\t%u triangles, closed, %.*f mm3", result->triangle_count,
                     kt_decimals_for(result->volume), result->volume);
    } else if (result->triangle_count > 0) {
        kt_table_row(&table, "mesh\t%u triangle%s, open", result->triangle_count,
                     kt_plural(result->triangle_count));
    } else if (result->vertex_count > 0) {
        kt_table_row(&table, "points\t%u", result->vertex_count);
    }
    kt_add_misses(&table, result->miss_count);
    const char *repairs = result->repair ? kt_repair_text(&table.arena, result->repair) : "";
    if (*repairs) {
        kt_table_row(&table, "repairs\t%s", repairs);
    }
    kt_table_print(&table, stream, "");
}

#define FINENESS_OPTIONS                                                                                     \
    {                                                                                                        \
        {"chord", "MM",                                                                                      \
         .help = "greatest distance of a triangle from its STEP face (default: size / 1000)"},               \
            {"angle", "DEGREES", .help = "greatest turn of one segment of a STEP curve (default: 5)"},       \
    }

const kt_operation kt_operation_convert = {
    .name = "convert",
    .service = "solid",
    .summary = "Convert between STEP and the mesh formats",
    .example = "katachi convert part.step -o part.stl",
    .parameters = KT_DESCRIPTOR(convert_parameters),
    .result = KT_DESCRIPTOR(convert_result),
    .inputs = {{"file", KT_KIND_STEP " " KT_KINDS_MESH " " KT_KIND_POINTS,
                .help = "a STEP file, a mesh or a point cloud"}},
    .outputs = {{"output", "stl ply obj off 3mf xyz step png",
                 .help = "the converted file; a mesh becomes STEP as planar facets", .required = true}},
    .options = FINENESS_OPTIONS,
    .print = print,
};

const kt_operation kt_operation_import = {
    .name = "import",
    .service = "solid",
    .summary = "Mesh a STEP file, keeping each triangle's face and exact surface",
    .parameters = KT_DESCRIPTOR(convert_parameters),
    .result = KT_DESCRIPTOR(convert_result),
    .inputs = {{"file", KT_KIND_STEP, .help = "a STEP file"}},
    .outputs = {{"regions", KT_KIND_REGIONS, .help = NULL}},
    .options = FINENESS_OPTIONS,
    .converts_to = KT_KIND_REGIONS,
    .memory_factor = 20,
    .print = print,
};
