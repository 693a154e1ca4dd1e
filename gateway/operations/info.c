#include <math.h>

#include "gateway/operations/geometry_text.h"
#include "gateway/plan/operation.h"
#include "katachi/v1/segmentation.pb-c.h"

static void add_bounds(kt_table *table, const Katachi__V1__Box *box) {
    if (!box || box->n_low != 3 || box->n_high != 3) {
        return;
    }
    const double size[] = {box->high[0] - box->low[0], box->high[1] - box->low[1],
                           box->high[2] - box->low[2]};
    const int decimals = kt_decimals_for(fmax(size[0], fmax(size[1], size[2])));
    kt_table_row(table, "size\t%.*f x %.*f x %.*f mm", decimals, size[0], decimals, size[1], decimals,
                 size[2]);
    kt_table_row(table, "bounds\t%s to %s", KT_CELL_POINT(box, low, decimals),
                 KT_CELL_POINT(box, high, decimals));
}

static void print(FILE *stream, const ProtobufCMessage *message) {
    const Katachi__V1__InfoResult *info = KT_AS(info_result, message);
    const Katachi__V1__Repair *repair = info->repair;
    kt_table table = {0};
    kt_table_row(&table, "format\t%s", info->format);
    kt_table_row(&table, "triangles\t%u", info->triangle_count);
    kt_table_row(&table, "%s\t%u", info->triangle_count ? "vertices" : "points", info->vertex_count);
    kt_add_misses(&table, info->miss_count);
    add_bounds(&table, info->bounds);
    if (info->triangle_count > 0 && repair) {
        kt_table_row(&table, "mean edge\t%.4g mm", info->mean_edge);
        kt_table_row(&table, "area\t%.*f mm2", kt_decimals_for(info->area), info->area);
        if (info->closed) {
            kt_table_row(&table, "volume\t%.*f mm3", kt_decimals_for(info->volume), info->volume);
            kt_table_row(&table, "closed\tyes");
        } else {
            kt_table_row(&table, "closed\tno: %u open edges, so it has no volume",
                         repair->boundary_edge_count);
        }
        kt_table_row(&table, repair->void_count ? "shells\t%u, with %u inner void%s" : "shells\t%u",
                     repair->shell_count, repair->void_count, kt_plural(repair->void_count));
        const char *repairs = kt_repair_text(&table.arena, repair);
        kt_table_row(&table, "repairs\t%s", *repairs ? repairs : "none needed");
    }
    kt_table_print(&table, stream, "");
}

const kt_operation kt_operation_info = {
    .name = "info",
    .service = "segmentation",
    .summary = "Measure a mesh, and say what had to be repaired",
    .example = "katachi info scan.stl",
    .parameters = KT_DESCRIPTOR(info_parameters),
    .result = KT_DESCRIPTOR(info_result),
    .inputs = {{"file", KT_KINDS_MESH " " KT_KIND_POINTS, .help = "a mesh, a point cloud or a STEP file"}},
    .memory_factor = 2,
    .print = print,
};
