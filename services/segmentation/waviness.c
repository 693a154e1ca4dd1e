#include "services/segmentation/waviness.h"

#include "services/segmentation/seeding.h"

// No surface is taken to be truer than this share of an edge, however smooth the mesh.
static const double LEAST_NOISE = 0.002;

static const double LEAST_RADIUS = 1.1; // of an edge
static const double USUAL_RADIUS = 0.5; // of the part's size

// The search starts from a deviation whose three-fold is the published tolerance of half an edge, or on a
// fine mesh from this share of the part's size, which is about a casting's error of form.
static const double MOST_OF_EDGE = 0.15;
static const double MOST_OF_SIZE = 0.001;

// Independent noise varies as much over four rings as over two.
static const double LEAST_WAVY_GROWTH = 1.3;

// Neighbours' residuals on a true face are correlated by less than this. A part may well be mostly freeform,
// so the scan is wavy only if such faces are less than this share of it.
static const double MOST_WHITE_CORRELATION = 0.06;
static const double LEAST_WHITE_SHARE = 0.15;

// The median of a normal variable's size, in deviations.
static const double MEDIAN_SIZE = 0.6745;

// The roughest faces of a part are this much rougher than its typical one.
static const double ROUGH_OVER_TYPICAL = 1.5;

// A trial that lowers the deviation to no less than this share of itself is the last.
static const double SETTLED_SHARE = 0.85;
// How many samples double a price. With independent noise, only the few vertices that belong to a tangent
// neighbour count against large numbers. A wave is the same however many vertices lie on it.
static const double WHITE_SAMPLES_PER_PRICE = 1000;
static const double WAVY_SAMPLES_PER_PRICE = 40;

enum {
    MOST_TRIALS = 5,
    TRIAL_PIECE = 40,
    BINS = 256,
    LEAST_CORRELATED = 300, // vertices, for a correlation that chance moves by 0.03
    CORRELATION_SAMPLES = 2000,
};

// In deviations of the trial's own noise. Free vertices do not count.
static double median_residual(const kt_partition *partition) {
    const double width = sqrt(KT_OUTLIER_COST) / BINS;
    uint32_t counts[BINS] = {0};
    uint32_t total = 0;
    for (uint32_t v = 0; v < partition->graph->count; v++) {
        if (partition->labels[v] != KT_NONE) {
            counts[(int)fmin(fabs((double)partition->residuals[v]) / width, BINS - 1)]++;
            total++;
        }
    }
    int bin = 0;
    for (uint32_t below = counts[0]; 2 * (uint64_t)below < total; below += counts[bin]) {
        bin++;
    }
    return total ? (bin + 0.5) * width : MEDIAN_SIZE;
}

// Patches that end at their faces' edges have residuals below the deviation that they were grown with; those
// that end because the tolerance ran out have not. So trials from above settle on the faces' own.
static bool settle_deviation(kt_scatter *scatter, const kt_graph *graph, double edge, double least) {
    for (int trial = 0; trial < MOST_TRIALS; trial++) {
        kt_partition partition;
        kt_partition_start(&partition, graph, *scatter, edge);
        kt_grower grower;
        kt_grower_start(&grower, &partition);
        if (!partition.failed) {
            kt_seed_free_vertices(&grower, TRIAL_PIECE);
        }
        const bool failed = partition.failed;
        const double share = failed ? 1 : ROUGH_OVER_TYPICAL * median_residual(&partition) / MEDIAN_SIZE;
        kt_grower_free(&grower);
        kt_partition_free(&partition);
        scatter->deviation = fmax(least, scatter->deviation * fmin(share, 1));
        if (share > SETTLED_SHARE || scatter->deviation == least) {
            return !failed;
        }
    }
    return true;
}

kt_scatter kt_white_scatter(kt_scales scales) {
    return (kt_scatter){.deviation = fmax(scales.noise, fmax(LEAST_NOISE * scales.edge, scales.rounding)),
                        .samples_per_price = WHITE_SAMPLES_PER_PRICE,
                        .least_radius = LEAST_RADIUS * scales.edge,
                        .usual_radius = USUAL_RADIUS * scales.size};
}

bool kt_is_smoothed(kt_scales scales) {
    return scales.interpolated || scales.wide_noise > LEAST_WAVY_GROWTH * kt_white_scatter(scales).deviation;
}

// Of the residuals of neighbouring members, in units of the noise's variance.
static double correlation_of(const kt_partition *partition, uint32_t patch) {
    const kt_indices members = kt_patch_members(partition, patch);
    double products = 0;
    uint32_t count = 0;
    for (uint32_t m = 0; m < members.count; m += 1 + members.count / CORRELATION_SAMPLES) {
        const kt_indices ring = kt_graph_ring(partition->graph, members.items[m]);
        for (uint32_t i = 0; i < ring.count; i++) {
            if (partition->labels[ring.items[i]] == patch) {
                products += partition->residuals[members.items[m]] * partition->residuals[ring.items[i]];
                count++;
            }
        }
    }
    return count ? products / count : 0;
}

bool kt_is_wavy(const kt_partition *partition) {
    double judged = 0;
    double white = 0;
    for (uint32_t p = 0; p < partition->patches.count; p++) {
        const uint32_t count = partition->patches.items[p].count;
        if (count >= LEAST_CORRELATED) {
            judged += count;
            white += correlation_of(partition, p) < MOST_WHITE_CORRELATION ? count : 0;
        }
    }
    return white <= LEAST_WHITE_SHARE * judged;
}

bool kt_measure_wavy_scatter(kt_scatter *scatter, const kt_graph *graph, kt_scales scales) {
    *scatter = kt_white_scatter(scales);
    const double least = scatter->deviation;
    scatter->deviation = fmax(least, fmax(MOST_OF_EDGE * scales.edge, MOST_OF_SIZE * scales.size));
    scatter->samples_per_price = WAVY_SAMPLES_PER_PRICE;
    scatter->wavy = true;
    if (!settle_deviation(scatter, graph, scales.edge, least)) {
        return false;
    }
    // The waves' share of the variance; at none, the mesh had only too few wide faces to show its noise.
    const double waves =
        scales.interpolated ? 1 : 1 - pow(ROUGH_OVER_TYPICAL * least / scatter->deviation, 2);
    if (waves < 4 * MOST_WHITE_CORRELATION) {
        *scatter = kt_white_scatter(scales);
    } else {
        scatter->samples_per_price /= waves;
    }
    return true;
}
