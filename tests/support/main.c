// make-scan: writes a simulated scan of a ready-made part, for the demo, benchmarks and system tests.
#include <getopt.h>
#include <stdlib.h>
#include <string.h>

#include "common/formats/labels.h"
#include "common/formats/mesh_write.h"
#include "common/formats/regions_file.h"
#include "common/render/render.h"
#include "tests/support/scan.h"

static const char USAGE[] = "usage: make-scan OUT.{stl,ply,obj,off,3mf,xyz,ktr,png} [options]\n"
                            "  --part NAME       showcase (default), bracket, spindle or plate\n"
                            "  --triangles N     about this many (default 100000)\n"
                            "  --noise SHARE     of the mean edge (default 0.05)\n"
                            "  --seed N          of the grid, noise and pose (default 1)\n"
                            "  --posed           in a random pose\n"
                            "  --laser           without the underside and a few patches\n"
                            "  --sharp           with vertices on the edges\n"
                            "  --sides N         a CAD export with N sides to a circle (spindle, plate)\n"
                            "  --widen MM, --move MM, --missing, --extra     faults in the bracket's holes\n"
                            "  --labels FILE     each triangle's true face\n"
                            "A .ktr or .png file shows the true faces.\n";

typedef struct {
    const char *part, *labels;
    kt_scan_options scan;
    kt_bracket_faults faults;
    uint32_t sides;
} request;

static bool parse(request *asked, int count, char **arguments) {
    static const struct option options[] = {
        {"part", required_argument, NULL, 'p'},   {"triangles", required_argument, NULL, 't'},
        {"noise", required_argument, NULL, 'n'},  {"seed", required_argument, NULL, 's'},
        {"posed", no_argument, NULL, 'P'},        {"laser", no_argument, NULL, 'L'},
        {"sharp", no_argument, NULL, 'S'},        {"sides", required_argument, NULL, 'c'},
        {"widen", required_argument, NULL, 'w'},  {"move", required_argument, NULL, 'm'},
        {"missing", no_argument, NULL, 'M'},      {"extra", no_argument, NULL, 'E'},
        {"labels", required_argument, NULL, 'l'}, {NULL, 0, NULL, 0}};
    for (int option; (option = getopt_long(count, arguments, "", options, NULL)) != -1;) {
        char *end = NULL;
        const double value = optarg ? strtod(optarg, &end) : 0;
        if (option == '?' ||
            (strchr("tnscwm", option) && (!end || *end || !(fabs(value) <= KT_MAX_TRIANGLES)))) {
            return false;
        }
        asked->part = option == 'p' ? optarg : asked->part;
        asked->labels = option == 'l' ? optarg : asked->labels;
        asked->scan.triangle_count = option == 't' ? (uint32_t)fabs(value) : asked->scan.triangle_count;
        asked->scan.noise = option == 'n' ? value : asked->scan.noise;
        asked->scan.seed = option == 's' ? (uint64_t)fabs(value) : asked->scan.seed;
        asked->sides = option == 'c' ? (uint32_t)fabs(value) : asked->sides;
        asked->faults.widened = option == 'w' ? value : asked->faults.widened;
        asked->faults.moved = option == 'm' ? value : asked->faults.moved;
        asked->scan.posed |= option == 'P';
        asked->scan.laser |= option == 'L';
        asked->scan.sharp_edges |= option == 'S';
        asked->faults.missing |= option == 'M';
        asked->faults.extra |= option == 'E';
    }
    return optind == count - 1 && asked->scan.triangle_count >= 100;
}

static bool find_part(kt_part *part, const request *asked) {
    *part = strcmp(asked->part, "showcase") == 0  ? kt_part_showcase()
            : strcmp(asked->part, "bracket") == 0 ? kt_part_bracket(asked->faults)
            : strcmp(asked->part, "spindle") == 0 ? kt_part_spindle()
            : strcmp(asked->part, "plate") == 0   ? kt_part_plate()
                                                  : (kt_part){0};
    return part->solid_count > 0;
}

static bool write_scan(const char *path, const kt_scan *scan, const kt_part *part, kt_error *error) {
    const kt_format format = kt_format_of_name(path);
    if (format != KT_FORMAT_REGIONS && format != KT_FORMAT_PNG) {
        return kt_mesh_write(path, format, &scan->mesh, NULL, error);
    }
    kt_manifold manifold;
    kt_regions regions;
    kt_scan_truth(&manifold, &regions, scan, part);
    const bool done = format == KT_FORMAT_PNG ? kt_render_regions_png(path, &manifold.mesh, &regions, error)
                                              : kt_regions_write(path, &manifold, &regions, error);
    kt_manifold_free(&manifold);
    kt_regions_free(&regions);
    return done;
}

int main(int count, char **arguments) {
    request asked = {.part = "showcase", .scan = {.triangle_count = 100000, .noise = 0.05, .seed = 1}};
    static kt_part part;
    if (!parse(&asked, count, arguments) || !find_part(&part, &asked)) {
        fputs(USAGE, stderr);
        return 2;
    }
    kt_scan scan = asked.sides ? kt_scan_tessellate(&part, asked.sides) : kt_scan_simulate(&part, asked.scan);
    kt_error error;
    const bool done = write_scan(arguments[optind], &scan, &part, &error) &&
                      (!asked.labels ||
                       kt_labels_write(asked.labels, &(kt_manifold){.mesh = scan.mesh}, scan.faces, &error));
    if (!done) {
        fprintf(stderr, "make-scan: %s\n", error.message);
    }
    kt_scan_free(&scan);
    return done ? 0 : 2;
}
