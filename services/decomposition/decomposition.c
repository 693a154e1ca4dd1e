// The backward process: undoes the leaves that each forward process finds, until the shells are convex, and
// files them in two layers. A lid is added to the solid exactly as it is taken from the feature, so the
// signed volumes add up whatever the lids are.
#include "services/decomposition/decomposition.h"

#include "common/geometry/hull.h"
#include "services/decomposition/hull_tree.h"
#include "services/decomposition/kinds.h"
#include "services/decomposition/layers.h"
#include "services/decomposition/leaves.h"
#include "services/decomposition/skin.h"

#define LEAST_REMAINDER 0.02 // of a shell's volume: less is left in it, as the unevenness of lids
#define LEAST_SEAT 0.1       // of a rim: a face with less of it is a seat only if it has the most
#define DEEPER_ON_A_TIE 0.6  // over a half, so that rounding does not choose between two levels

typedef struct {
    kt_polyhedron solid;
    kt_flats flats;
    kt_decomposition *result;
    kt_arena arena;
    uint32_t *levels, *sources; // per flat
    double *areas;
} undoing;

// Until the end, a seat's `feature` is the polyhedron's face, which the feature that it belongs to has yet to
// take.
static void note_seats(kt_feature *feature, kt_polyhedron *solid, const kt_rim *rim) {
    kt_seat *runs = KT_SCRATCH(solid, kt_seat, rim->count);
    double *lengths = KT_SCRATCH(solid, double, rim->count);
    const uint32_t first_mark = solid->last_mark + 1;
    uint32_t count = 0;
    uint32_t longest = 0;
    double total = 0;
    for (uint32_t k = 0; k < rim->count; k++) {
        const uint32_t beyond = kt_side_beyond(solid, rim->sides[k]);
        kt_facet *face = kt_facet_at(solid, beyond);
        if (face->mark < first_mark) {
            face->mark = ++solid->last_mark;
            runs[count++] = (kt_seat){.feature = beyond, .face = face->source, .normal = face->plane.normal};
        }
        const uint32_t run = face->mark - first_mark;
        const kt_vec3 along = kt_side_vector(solid, rim->sides[k]);
        runs[run].point =
            kt_add_scaled(runs[run].point, kt_add_scaled(kt_side_start(solid, rim->sides[k]), along, 0.5),
                          kt_length(along));
        lengths[run] += kt_length(along);
        total += kt_length(along);
        longest = lengths[run] > lengths[longest] ? run : longest;
    }
    for (uint32_t run = 0; run < count; run++) {
        if (lengths[run] > 0 && (run == longest || lengths[run] >= LEAST_SEAT * total)) {
            runs[run].point = kt_add_scaled(solid->origin, runs[run].point, 1 / lengths[run]);
            kt_polyhedron_require_memory(solid, KT_PUSH(&feature->seats, runs[run]));
        }
    }
}

static kt_feature *file_feature(undoing *self, const kt_closure *closure) {
    kt_polyhedron *solid = &self->solid;
    kt_features *features = &self->result->features;
    const kt_feature filed = {
        .kind = kt_kind_of_closure(solid, closure),
        .volume = fabs(closure->sums.volume),
        .centroid = kt_add_scaled(solid->origin, closure->sums.moment, 1 / closure->sums.volume)};
    kt_polyhedron_require_memory(solid, KT_PUSH(&features->list, filed));
    kt_feature *feature = &features->list.items[features->list.count - 1];
    uint32_t count;
    kt_vec3 *points = kt_faces_vertices(&count, solid, closure->faces);
    for (uint32_t i = 0; i < count; i++) {
        points[i] = kt_add(points[i], solid->origin);
    }
    kt_polyhedron_require(solid,
                          kt_hull_of_corners(&feature->body, points, count, solid->tolerance, solid->error));
    for (uint32_t i = 0; i < closure->faces.count; i++) {
        kt_facet_at(solid, closure->faces.items[i])->feature = (uint32_t)features->list.count - 1;
    }
    for (uint32_t i = 0; i < closure->rim_count; i++) {
        note_seats(feature, solid, &closure->rims[i]);
    }
    return feature;
}

static bool has_lid(const kt_polyhedron *solid, kt_face_set shell) {
    bool found = false;
    for (uint32_t i = 0; i < shell.count; i++) {
        found = found || kt_facet_at(solid, shell.items[i])->feature != KT_NONE;
    }
    return found;
}

// A hollow with islands in it, as round the teeth of a bevelled gear, has no lid but the hull itself. It is
// filed as all that the shell lacks of its hull, which then is the shell's feature.
static void file_remainder(undoing *self, kt_face_set unused, const kt_closure *shell) {
    kt_polyhedron *solid = &self->solid;
    kt_features *features = &self->result->features;
    const uint32_t owner = (uint32_t)features->list.count - 1;
    kt_feature *filled = &features->list.items[owner];
    kt_sums hull = {0};
    for (uint32_t t = 0; t < filled->body.triangle_count; t++) {
        kt_sums_add(&hull,
                    kt_sums_of_triangle(kt_sub(kt_triangle_corner(&filled->body, t, 0), solid->origin),
                                        kt_sub(kt_triangle_corner(&filled->body, t, 1), solid->origin),
                                        kt_sub(kt_triangle_corner(&filled->body, t, 2), solid->origin)),
                    1);
    }
    if (hull.volume < (1 + LEAST_REMAINDER) * shell->sums.volume) {
        return;
    }
    filled->volume = hull.volume;
    filled->centroid = kt_add_scaled(solid->origin, hull.moment, 1 / hull.volume);
    kt_closure hollow = {.faces = unused, .sums = shell->sums};
    kt_sums_add(&hollow.sums, hull, -1);
    file_feature(self, &hollow)->kind = KT_FEATURE_SLOT;
}

static void file_shells(undoing *self) {
    kt_polyhedron *solid = &self->solid;
    const kt_face_sets shells = kt_split_faces(solid, kt_all_faces(solid), KT_CUT_NOWHERE);
    for (uint32_t i = 0; i < shells.count; i++) {
        const kt_closure shell = kt_close_faces(solid, shells.items[i], 1);
        const bool is_scrap =
            fabs(shell.sums.volume) <= solid->tolerance * shell.area && has_lid(solid, shell.faces);
        if (!is_scrap && shell.sums.volume != 0) {
            const kt_hull_step step =
                shell.sums.volume > 0 ? kt_take_hull(solid, shell.faces, 1) : (kt_hull_step){0};
            file_feature(self, &shell);
            if (step.unused.count > 0) {
                file_remainder(self, step.unused, &shell);
            }
        }
    }
}

static uint32_t owner_of(kt_polyhedron *solid, uint32_t face) {
    return kt_facet_at(solid, kt_polyhedron_survivor(solid, face))->feature;
}

static void resolve_seats(undoing *self) {
    const kt_features *features = &self->result->features;
    for (uint32_t i = 0; i < features->list.count; i++) {
        kt_feature *feature = &features->list.items[i];
        size_t kept = 0;
        for (size_t k = 0; k < feature->seats.count; k++) {
            kt_seat seat = feature->seats.items[k];
            seat.feature = owner_of(&self->solid, seat.feature);
            if (seat.feature != KT_NONE && seat.feature != i) {
                feature->seats.items[kept++] = seat;
            }
        }
        feature->seats.count = kept;
    }
}

// The level of its faces in the hull tree, on average, or the next one that has its sign.
static void assign_faces(undoing *self) {
    kt_polyhedron *solid = &self->solid;
    const kt_features *features = &self->result->features;
    double *areas = KT_SCRATCH(solid, double, features->list.count);
    double *depths = KT_SCRATCH(solid, double, features->list.count);
    for (uint32_t flat = 0; flat < self->flats.count; flat++) {
        const uint32_t owner = owner_of(solid, flat);
        if (owner != KT_NONE) {
            kt_polyhedron_require_memory(solid,
                                         KT_PUSH(&features->list.items[owner].faces, self->sources[flat]));
            areas[owner] += self->areas[flat];
            depths[owner] += self->areas[flat] * self->levels[flat];
        }
    }
    for (uint32_t i = 0; i < features->list.count; i++) {
        kt_feature *feature = &features->list.items[i];
        const uint32_t least = feature->kind == KT_FEATURE_BASE ? 1 : kt_feature_adds(feature->kind) ? 3 : 2;
        const double depth = feature->kind != KT_FEATURE_BASE && areas[i] > 0 ? depths[i] / areas[i] : 0;
        feature->level = least + 2 * (uint32_t)fmax(0, floor((depth - least) / 2 + DEEPER_ON_A_TIE));
    }
}

static void undo_all(undoing *self, const kt_manifold *manifold, kt_progress *progress) {
    kt_polyhedron *solid = &self->solid;
    kt_polyhedron_build(solid, manifold, &self->flats);
    self->levels = KT_TAKE(&self->arena, uint32_t, self->flats.count);
    self->sources = KT_TAKE(&self->arena, uint32_t, self->flats.count);
    self->areas = KT_TAKE(&self->arena, double, self->flats.count);
    kt_skin *skin = &self->result->features.skin;
    kt_polyhedron_require_memory(solid, !self->arena.failed);
    kt_polyhedron_require(solid, kt_skin_of_manifold(skin, manifold, &self->flats, solid->error));
    for (uint32_t flat = 0; flat < self->flats.count; flat++) {
        self->sources[flat] = kt_facet_at(solid, flat)->source;
        self->areas[flat] = kt_length(kt_facet_at(solid, flat)->sums.area);
    }
    kt_progress_report(progress, "hull tree", 0.1);
    kt_grow_hull_tree(&self->result->tree, self->levels, solid);
    for (uint32_t round = 1;; round++) {
        kt_progress_report(progress, "features", 1 - 1.0 / (1 + 0.3 * round));
        kt_arena_free(&solid->scratch);
        const kt_leaves leaves = kt_find_leaves(solid);
        if (leaves.count == 0) {
            break;
        }
        for (uint32_t i = 0; i < leaves.count; i++) {
            file_feature(self, &leaves.items[i]);
            kt_undo_closure(solid, &leaves.items[i], (uint32_t)self->result->features.list.count - 1);
        }
        kt_polyhedron_tidy(solid);
    }
    file_shells(self);
    resolve_seats(self);
    kt_polyhedron_require_memory(solid, kt_relate_shells(&self->result->features));
    assign_faces(self);
    for (uint32_t t = 0; t < manifold->mesh.triangle_count; t++) {
        skin->labels[t] = owner_of(solid, self->flats.labels[t]);
    }
    kt_polyhedron_require_memory(solid, kt_order_features(&self->result->features));
}

static bool undo_or_escape(undoing *self, const kt_manifold *manifold, kt_progress *progress) {
    if (setjmp(self->solid.escape) != 0) {
        return false;
    }
    undo_all(self, manifold, progress);
    return true;
}

kt_opening kt_find_opening(const kt_manifold *manifold) {
    kt_opening opening = {0};
    for (uint32_t half_edge = 3 * manifold->mesh.triangle_count; half_edge-- > 0;) {
        if (manifold->twins[half_edge] == KT_NONE) {
            opening.edge_count++;
            opening.at = manifold->mesh.vertices[kt_half_edge_tail(&manifold->mesh, half_edge)];
        }
    }
    return opening;
}

static bool check_solid(const kt_manifold *manifold, kt_error *error) {
    const kt_opening opening = kt_find_opening(manifold);
    if (opening.edge_count > 0) {
        return KT_FAIL(
            error, KT_ERROR_INPUT,
            "the mesh is open along %u edges, one of them at (%.6g, %.6g, %.6g); only a closed solid has "
            "features, so close it first (`katachi solid` bridges small gaps)",
            opening.edge_count, opening.at.x, opening.at.y, opening.at.z);
    }
    return true;
}

bool kt_decompose(kt_decomposition *result, const kt_manifold *manifold, kt_progress *progress,
                  kt_error *error) {
    *result = (kt_decomposition){0};
    undoing self = {.solid = {.error = error}, .result = result};
    bool done = check_solid(manifold, error) && kt_flats_find(&self.flats, manifold, error) &&
                undo_or_escape(&self, manifold, progress);
    if (done &&
        (result->features.list.count == 0 || result->features.list.items[0].kind != KT_FEATURE_BASE)) {
        done = KT_FAIL(error, KT_ERROR_INPUT, "the mesh encloses no volume; export the part as a solid");
    }
    result->features.size = self.flats.size;
    result->features.tolerance = self.flats.tolerance;
    kt_polyhedron_free(&self.solid);
    kt_flats_free(&self.flats);
    kt_arena_free(&self.arena);
    if (!done) {
        kt_decomposition_free(result);
    }
    return done;
}

void kt_decomposition_free(kt_decomposition *decomposition) {
    kt_features_free(&decomposition->features);
    KT_LIST_FREE(&decomposition->tree);
    *decomposition = (kt_decomposition){0};
}
