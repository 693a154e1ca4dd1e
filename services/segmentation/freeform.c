// A patch and a margin of its smooth neighbours are fitted with one polynomial. At the edge of a true face
// the curvature jumps, which the patches follow and the polynomial cannot; on a patchwork it is the other
// way.
#include "services/segmentation/freeform.h"

#include "common/core/disjoint_sets.h"
#include "services/segmentation/flattening.h"

// Patches that approximate one smooth surface meet at less than this; on a wavy scan they are looser.
static const double SMOOTH_ANGLE = 22 * KT_DEGREE;
static const double WAVY_SMOOTH_ANGLE = 32 * KT_DEGREE;

// The margin is this share of the patch's own width, within these many rings.
static const double MARGIN_SHARE = 0.45;
static const double LEAST_RINGS = 2;
static const double MOST_RINGS = 24;

// Chance gives the polynomial an advantage of about 14, in chi-squared, over a true face. On a wavy scan it
// follows the waves too, which are this share of the variance at least.
static const double SUSPECT_ADVANTAGE = 24;
static const double WAVE_ADVANTAGE = 0.15;

// A patchwork is made of suspects that run into each other along this share of their outlines; a fillet
// between two faces is none, however it fits.
static const double PATCHWORK_SHARE = 0.35;

// It takes in the patches that it mostly surrounds, unless they beat the polynomial by this much.
static const double SURROUNDED_SHARE = 0.6;
static const double CORNERED_SHARE = 0.9; // of its smooth outline alone
static const double CERTAIN_ADVANTAGE = -300;

static const double DEEP_SHARE = 0.6;

enum {
    LEAST_FROZEN = 16, // fewer may yet be sorted into true faces, and cost little time
    DEGREE = 5,
    TERMS = (DEGREE + 1) * (DEGREE + 2) / 2,
    LEAST_SAMPLES = 2 * TERMS,
};

typedef struct {

    double advantage; // chi-squared by which the polynomial beats the patches
    uint32_t sample_count;
    bool suspect, freeform;
} verdict;

static bool is_smooth(const kt_partition *partition, const kt_contact *contact) {
    return contact->angle < (partition->scatter.wavy ? WAVY_SMOOTH_ANGLE : SMOOTH_ANGLE);
}

static bool is_smooth_towards(const kt_partition *partition, uint32_t patch, uint32_t other) {
    for (uint32_t c = partition->first_contacts.items[patch]; c < partition->first_contacts.items[patch + 1];
         c++) {
        if (partition->contacts.items[c].patches[1] == other) {
            return is_smooth(partition, &partition->contacts.items[c]);
        }
    }
    return false;
}

// The share of a patch's outline along which it runs smoothly into another; with `verdicts`, a suspect one.
static double smooth_share(const kt_partition *partition, uint32_t patch, const verdict *verdicts) {
    double smooth = 0;
    for (uint32_t c = partition->first_contacts.items[patch]; c < partition->first_contacts.items[patch + 1];
         c++) {
        const kt_contact *contact = &partition->contacts.items[c];
        if (is_smooth(partition, contact) && (!verdicts || verdicts[contact->patches[1]].suspect)) {
            smooth += contact->edge_count;
        }
    }
    return smooth > 0 ? smooth / partition->patches.items[patch].cut_count : 0;
}

// `reached` holds, per vertex, the last patch whose margin took it, plus one.
static bool list_margin(kt_index_list *margin, uint32_t *reached, const kt_partition *partition,
                        uint32_t patch, kt_indices rim) {
    const int rings = (int)fmin(
        fmax(MARGIN_SHARE * kt_patch_rows(&partition->patches.items[patch]), LEAST_RINGS), MOST_RINGS);
    margin->count = 0;
    size_t head = 0;
    for (int depth = 0; depth < rings; depth++) {
        const size_t end = depth == 0 ? rim.count : margin->count;
        for (size_t i = head; i < end; i++) {
            const kt_indices ring =
                kt_graph_ring(partition->graph, depth == 0 ? rim.items[i] : margin->items[i]);
            for (uint32_t k = 0; k < ring.count; k++) {
                const uint32_t label = partition->labels[ring.items[k]];
                if (label != patch && reached[ring.items[k]] != patch + 1 &&
                    is_smooth_towards(partition, patch, label)) {
                    reached[ring.items[k]] = patch + 1;
                    if (!KT_PUSH(margin, ring.items[k])) {
                        return false;
                    }
                }
            }
        }
        head = depth == 0 ? 0 : end;
    }
    return true;
}

static void add_monomials(kt_least_squares *problem, kt_vec2 place, double target) {
    double row[TERMS] = {1};
    for (int degree = 1, first = 0, next = 1; degree <= DEGREE; first += degree, degree++) {
        for (int k = 0; k < degree; k++) {
            row[next++] = row[first + k] * place.x;
        }
        row[next++] = row[first + degree - 1] * place.y;
    }
    kt_least_squares_add(problem, row, target);
}

static void compare_with_polynomial(verdict *v, const kt_partition *partition, uint32_t patch,
                                    kt_indices margin) {
    const kt_indices members = kt_patch_members(partition, patch);
    const uint32_t total = members.count + margin.count;
    kt_vec3 points[KT_MOST_SAMPLES];
    double patchwork = 0;
    for (uint32_t i = 0; i < total; i += 1 + total / KT_MOST_SAMPLES) {
        const uint32_t vertex = i < members.count ? members.items[i] : margin.items[i - members.count];
        if (kt_vertex_cost(partition, vertex) < KT_OUTLIER_COST) {
            points[v->sample_count++] = partition->graph->points[vertex];
            patchwork += kt_vertex_cost(partition, vertex);
        }
    }
    if (v->sample_count < LEAST_SAMPLES) {
        return;
    }
    const kt_surface *surface = kt_patch_surface(partition, patch);
    const kt_flattening flattening = kt_flattening_of(surface, (kt_samples){points, NULL, v->sample_count});
    kt_least_squares problem;
    kt_least_squares_reset(&problem, TERMS);
    for (uint32_t i = 0; i < v->sample_count; i++) {
        add_monomials(&problem, kt_flatten(&flattening, points[i]),
                      kt_surface_distance(surface, points[i]) / partition->scatter.deviation);
    }
    double solution[TERMS] = {0};
    kt_least_squares_solve(&problem, 0, solution);
    v->advantage = patchwork - kt_least_squares_remainder(&problem, solution);
}

static bool judge_patches(verdict *verdicts, const kt_partition *partition) {
    uint32_t *reached = KT_NEW(uint32_t, partition->graph->count);
    kt_index_list rim = {0};
    kt_index_list margin = {0};
    bool enough = reached != NULL;
    for (uint32_t p = 0; p < partition->patches.count && enough; p++) {
        if (partition->patches.items[p].frozen) {
            verdicts[p] = (verdict){.advantage = INFINITY, .suspect = true};
            continue;
        }
        if (smooth_share(partition, p, NULL) < PATCHWORK_SHARE) {
            continue;
        }
        rim.count = 0;
        const kt_indices members = kt_patch_members(partition, p);
        const bool by_border = partition->border.count < members.count;
        for (size_t i = 0; i < (by_border ? partition->border.count : members.count) && enough; i++) {
            const uint32_t vertex = by_border ? partition->border.items[i] : members.items[i];
            enough = partition->labels[vertex] != p || KT_PUSH(&rim, vertex);
        }
        enough = enough &&
                 list_margin(&margin, reached, partition, p, (kt_indices){rim.items, (uint32_t)rim.count});
        compare_with_polynomial(&verdicts[p], partition, p,
                                (kt_indices){margin.items, (uint32_t)margin.count});
        const double waves = partition->scatter.wavy ? WAVE_ADVANTAGE * verdicts[p].sample_count : 0;
        verdicts[p].suspect = verdicts[p].advantage > SUSPECT_ADVANTAGE + waves;
    }
    free(reached);
    KT_LIST_FREE(&rim);
    KT_LIST_FREE(&margin);
    return enough;
}

void kt_freeze_patchworks(kt_partition *partition) {
    verdict *verdicts = KT_NEW(verdict, partition->patches.count);
    if (verdicts && judge_patches(verdicts, partition)) {
        uint32_t deep = 0;
        for (uint32_t p = 0; p < partition->patches.count; p++) {
            verdicts[p].freeform = verdicts[p].suspect && smooth_share(partition, p, verdicts) >= DEEP_SHARE;
            deep += verdicts[p].freeform;
        }
        for (uint32_t p = 0; p < partition->patches.count && deep >= LEAST_FROZEN; p++) {
            partition->patches.items[p].frozen |= verdicts[p].freeform;
        }
    } else {
        partition->failed = true;
    }
    free(verdicts);
}

static void find_patchworks(verdict *verdicts, const kt_partition *partition) {
    const uint32_t count = (uint32_t)partition->patches.count;
    for (uint32_t p = 0; p < count; p++) {
        verdicts[p].freeform =
            partition->patches.items[p].frozen ||
            (verdicts[p].suspect && smooth_share(partition, p, verdicts) >= PATCHWORK_SHARE);
    }
    for (uint32_t p = 0; p < count; p++) {
        verdicts[p].suspect = verdicts[p].freeform;
    }
    for (bool spreading = true; spreading;) {
        spreading = false;
        for (uint32_t p = 0; p < count; p++) {
            verdict *v = &verdicts[p];
            const double least = v->advantage > SUSPECT_ADVANTAGE / 2 ? PATCHWORK_SHARE : SURROUNDED_SHARE;
            const double share = smooth_share(partition, p, verdicts);
            const kt_surface_kind kind = kt_patch_surface(partition, p)->kind;
            // A plane may be an island in a freeform face; a torus there is a lucky fit.
            const bool certain = v->advantage < CERTAIN_ADVANTAGE && kind != KT_SURFACE_TORUS;
            // In the corner of a freeform face, a patch has sharp edges for most of its outline.
            const bool cornered = kind != KT_SURFACE_PLANE && kind != KT_SURFACE_CYLINDER && share > 0 &&
                                  share > CORNERED_SHARE * smooth_share(partition, p, NULL);
            if (!v->freeform && !certain && (share >= least || (cornered && share >= least / 3))) {
                v->suspect = v->freeform = spreading = true;
            }
        }
    }
}

bool kt_label_patchworks(uint32_t *labels, bool *freeform, const kt_partition *partition) {
    const uint32_t count = (uint32_t)partition->patches.count;
    verdict *verdicts = KT_NEW(verdict, count);
    if (!verdicts || !judge_patches(verdicts, partition)) {
        free(verdicts);
        return false;
    }
    find_patchworks(verdicts, partition);
    kt_sets_reset(labels, count);
    for (size_t c = 0; c < partition->contacts.count; c++) {
        const kt_contact *contact = &partition->contacts.items[c];
        if (is_smooth(partition, contact) && verdicts[contact->patches[0]].freeform &&
            verdicts[contact->patches[1]].freeform) {
            kt_sets_join(labels, contact->patches[0], contact->patches[1]);
        }
    }
    for (uint32_t p = 0; p < count; p++) {
        labels[p] = kt_sets_find(labels, p);
        freeform[p] = verdicts[p].freeform;
    }
    free(verdicts);
    return true;
}
