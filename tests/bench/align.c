// time-align SCAN NOMINAL.ktr: prints the seconds that alignment from no start and the signed distances take,
// without reading the files, and the RMS distance.
#include "common/core/clock.h"
#include "common/formats/mesh_read.h"
#include "common/formats/regions_file.h"
#include "services/comparison/inspection/alignment.h"
#include "services/comparison/inspection/plan.h"

static const double TOLERANCE = 0.1;

static bool measure(const kt_manifold *scan, const kt_manifold *design, const kt_regions *regions,
                    kt_error *error) {
    kt_nominal nominal = {0};
    kt_inspection_plan plan = {0};
    kt_cloud cloud = {0};
    kt_alignment alignment;
    kt_deviation deviation = {0};
    const kt_pairing pairing = {&nominal, &cloud, TOLERANCE, NULL};
    const int64_t began = kt_steady_ms();
    const bool done = kt_nominal_prepare(&nominal, design, regions, error) &&
                      kt_plan_propose(&plan, &nominal, (kt_tolerancing){TOLERANCE, 'm', 'K'}, NULL, error) &&
                      kt_cloud_of_mesh(&cloud, scan, error) &&
                      kt_align(&alignment, &nominal, &cloud, TOLERANCE, error) &&
                      kt_deviation_measure(&deviation, &pairing, &alignment.transform, plan.of_faces,
                                           2 * cloud.spacing, error);
    if (done) {
        printf("%.3f %g\n", (double)(kt_steady_ms() - began) / 1000,
               kt_deviation_summarise(&deviation, plan.general).rms);
    }
    kt_deviation_free(&deviation);
    kt_cloud_free(&cloud);
    kt_inspection_plan_free(&plan);
    kt_nominal_free(&nominal);
    return done;
}

int main(int count, char **arguments) {
    kt_manifold scan = {0};
    kt_manifold design = {0};
    kt_regions regions = {0};
    kt_error error = {.message = "usage: time-align SCAN NOMINAL.ktr"};
    const bool done = count == 3 &&
                      kt_manifold_read(&scan, NULL, (kt_mesh_source){.path = arguments[1]}, &error) &&
                      kt_regions_read(&design, &regions, arguments[2], NULL, &error) &&
                      measure(&scan, &design, &regions, &error);
    if (!done) {
        fprintf(stderr, "%s\n", error.message);
    }
    kt_manifold_free(&scan);
    kt_manifold_free(&design);
    kt_regions_free(&regions);
    return done ? 0 : 2;
}
