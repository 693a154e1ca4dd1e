// Thins a mesh by moving vertices onto their neighbours. No vertex is put anywhere new, so edges and corners
// stay exact; each face carries how far it may have strayed; and the mesh stays manifold.
#include "services/field/contour_steps.h"

enum {
    MOST_RING = 24,
    MOST_PASSES = 200
};

// In cells.
#define MOST_ERROR 0.01    // 0.002 mm at a cell of 0.2
#define NOISE 1e-4         // a single-precision mesh is this uneven where it is flat
#define MENDING_ERROR 0.05 // the price that is worth paying to undo a fold
// A large face may tilt only as far as keeps the volume that it sweeps below this, or one vertex on a blend
// would drag a whole plane down.
#define MOST_SWEPT 0.04
// Twice a triangle's area over the square of its longest side. Thinner ones have unreliable normals.
#define LEAST_SHAPE 0.02
#define LEAST_AGREEMENT 0.8 // cosine between a face and the surface that it stands for

typedef struct {
    kt_draft *draft;
    double cell;
    uint32_t *first_corner,
        *next_corner; // each vertex's corners (3 * face + k), linked; some are of dead faces
    uint32_t *marks;
    uint32_t mark;
    uint8_t *due; // the pass that tries the vertex next; 0 for none
    bool *fixed;
} thinning;

typedef struct {
    uint32_t vertex;
    int count;
    uint32_t corners[MOST_RING];
    uint32_t from[MOST_RING], to[MOST_RING];      // each face's far side
    kt_vec3 to_from[MOST_RING], to_to[MOST_RING]; // from the vertex
    float error;
} ring;

static bool is_dead(const kt_face *face) {
    return face->corners[0] == KT_NONE;
}

// Follows a link to the next live corner, dropping dead ones from the list.
static uint32_t live_corner(const thinning *work, uint32_t *link) {
    while (*link != KT_NONE && is_dead(&work->draft->faces.items[*link / 3])) {
        *link = work->next_corner[*link];
    }
    return *link;
}

static uint32_t vertex_of(const thinning *work, uint32_t corner) {
    return work->draft->faces.items[corner / 3].corners[corner % 3];
}

static kt_vec3 normal_at(const thinning *work, uint32_t corner) {
    const float *normal = work->draft->faces.items[corner / 3].normal;
    return (kt_vec3){normal[0], normal[1], normal[2]};
}

static bool gather_ring(ring *around, const thinning *work, uint32_t vertex) {
    const kt_vec3 *vertices = work->draft->vertices.items;
    around->vertex = vertex;
    around->count = 0;
    around->error = 0;
    for (uint32_t corner = live_corner(work, &work->first_corner[vertex]); corner != KT_NONE;
         corner = live_corner(work, &work->next_corner[corner])) {
        if (around->count == MOST_RING) {
            return false;
        }
        const int i = around->count++;
        const float error = work->draft->faces.items[corner / 3].error;
        around->corners[i] = corner;
        around->from[i] = vertex_of(work, kt_half_edge_next(corner));
        around->to[i] = vertex_of(work, kt_half_edge_previous(corner));
        around->to_from[i] = kt_sub(vertices[around->from[i]], vertices[vertex]);
        around->to_to[i] = kt_sub(vertices[around->to[i]], vertices[vertex]);
        around->error = error > around->error ? error : around->error;
    }
    return true;
}

typedef struct {
    kt_vec3 cross;
    double squared_area, squared_longest; // of twice the area
    bool agrees;
} outline;

static inline outline outline_of(kt_vec3 a, kt_vec3 b, kt_vec3 normal) {
    const kt_vec3 cross = kt_cross(a, b);
    const kt_vec3 far = kt_sub(a, b);
    const double longer = kt_dot(a, a) > kt_dot(b, b) ? kt_dot(a, a) : kt_dot(b, b);
    const double squared_area = kt_dot(cross, cross);
    const double facing = kt_dot(cross, normal);
    return (outline){cross, squared_area, longer > kt_dot(far, far) ? longer : kt_dot(far, far),
                     facing > 0 && facing * facing > LEAST_AGREEMENT * LEAST_AGREEMENT * squared_area};
}

static double squared_shape(const outline *face) {
    return face->squared_area / (face->squared_longest * face->squared_longest + 1e-300);
}

// How far the surface moves if the vertex goes to neighbour `target`; INFINITY if it may not.
static double deviation(const thinning *work, const ring *around, int target) {
    const kt_vec3 move = around->to_from[target];
    const double noise = NOISE * work->cell;
    const double allowed = fmax(MOST_ERROR * work->cell - around->error, noise);
    const double most_swept = 2 * MOST_SWEPT * work->cell * work->cell * work->cell;
    double worst = 0; // squared
    for (int i = 0; i < around->count; i++) {
        if (i == target || around->to[i] == around->from[target]) {
            continue;
        }
        const kt_vec3 normal = normal_at(work, around->corners[i]);
        const outline after =
            outline_of(kt_sub(around->to_from[i], move), kt_sub(around->to_to[i], move), normal);
        double swept = kt_dot(after.cross, move);
        double squared = swept * swept / (after.squared_area + 1e-300);
        if (!after.agrees ||
            after.squared_area < LEAST_SHAPE * LEAST_SHAPE * after.squared_longest * after.squared_longest) {
            // Contouring leaves folded and flat faces beside sharp edges. They may change, but good ones may
            // not become like them.
            const outline before = outline_of(around->to_from[i], around->to_to[i], normal);
            const bool was_flat = before.squared_area < noise * noise * before.squared_longest;
            const bool no_worse =
                after.agrees
                    ? !before.agrees || squared_shape(&after) >= squared_shape(&before)
                    : (!before.agrees || was_flat) &&
                          after.squared_area <= before.squared_area + noise * noise * before.squared_longest;
            if (!no_worse && kt_dot(move, move) > noise * noise) {
                return INFINITY;
            }
            if (!after.agrees) {
                squared = kt_dot(normal, move) * kt_dot(normal, move);
                swept = 0;
            }
        }
        if (squared > allowed * allowed || (squared > noise * noise && fabs(swept) > most_swept)) {
            return INFINITY;
        }
        worst = squared > worst ? squared : worst;
    }
    return sqrt(worst);
}

// Facing inwards, or too flat to face anywhere.
static bool is_folded(const thinning *work, const outline *face, kt_vec3 normal) {
    const double noise = NOISE * work->cell;
    const double facing = kt_dot(face->cross, normal);
    return facing <= 0 || facing * facing < noise * noise * face->squared_longest;
}

// With the vertex at neighbour `target`, or with -1, where it is. Past MENDING_ERROR, more than any ring has.
static int count_folds(const thinning *work, const ring *around, int target) {
    const kt_vec3 move = target < 0 ? (kt_vec3){0, 0, 0} : around->to_from[target];
    int folds = 0;
    for (int i = 0; i < around->count; i++) {
        const kt_vec3 normal = normal_at(work, around->corners[i]);
        if (fabs(kt_dot(normal, move)) > MENDING_ERROR * work->cell) {
            return MOST_RING + 1;
        }
        if (target < 0 || (i != target && around->to[i] != around->from[target])) {
            const outline face =
                outline_of(kt_sub(around->to_from[i], move), kt_sub(around->to_to[i], move), normal);
            folds += is_folded(work, &face, normal);
        }
    }
    return folds;
}

// The link condition: the two may share no neighbour but the tips of their two faces. A fixed vertex has
// neighbours that this draft does not show, all of them fixed.
static bool stays_manifold(thinning *work, const ring *around, int target) {
    const uint32_t kept = around->from[target];
    int neighbours = 0;
    work->mark++;
    for (uint32_t corner = live_corner(work, &work->first_corner[kept]); corner != KT_NONE;
         corner = live_corner(work, &work->next_corner[corner])) {
        work->marks[vertex_of(work, kt_half_edge_next(corner))] = work->mark;
        neighbours++;
    }
    for (int i = 0; i < around->count; i++) {
        const uint32_t other = around->from[i];
        const bool is_tip = other == around->to[target] || around->to[i] == kept;
        if (i != target && !is_tip &&
            (work->marks[other] == work->mark || (work->fixed[kept] && work->fixed[other]))) {
            return false;
        }
    }
    const int after = neighbours + around->count - 4;
    return after <= MOST_RING && (after >= 3 || work->fixed[kept]);
}

static void collapse(thinning *work, const ring *around, int target, double moved, int pass) {
    const uint32_t kept = around->from[target];
    for (int i = 0; i < around->count; i++) {
        const uint32_t corner = around->corners[i];
        kt_face *face = &work->draft->faces.items[corner / 3];
        if (i == target || around->to[i] == kept) {
            face->corners[0] = KT_NONE;
        } else {
            face->corners[corner % 3] = kept;
            face->error = around->error + (float)moved;
            work->next_corner[corner] = work->first_corner[kept];
            work->first_corner[kept] = corner;
        }
        // Resting the neighbours for a pass spreads the removals evenly.
        work->due[around->from[i]] = work->fixed[around->from[i]] ? 0 : (uint8_t)(pass + 1);
    }
    work->first_corner[around->vertex] = KT_NONE;
}

// Tries the nearest neighbours first.
static bool remove_vertex(thinning *work, uint32_t vertex, int pass) {
    ring around;
    if (!gather_ring(&around, work, vertex)) {
        return false;
    }
    double lengths[MOST_RING];
    int folds = -1; // counted when first needed
    for (int i = 0; i < around.count; i++) {
        lengths[i] = kt_dot(around.to_from[i], around.to_from[i]);
    }
    for (int tried = 0; tried < around.count; tried++) {
        int target = 0;
        for (int i = 1; i < around.count; i++) {
            target = lengths[i] < lengths[target] ? i : target;
        }
        lengths[target] = INFINITY;
        double moved = deviation(work, &around, target);
        folds = moved == INFINITY && folds < 0 ? count_folds(work, &around, -1) : folds;
        // A knot of vertices may take several short moves to undo.
        const bool short_move = kt_length(around.to_from[target]) < work->cell / 2;
        if (moved == INFINITY && folds > 0 && count_folds(work, &around, target) < folds + short_move) {
            moved = MOST_ERROR * work->cell;
        }
        if (moved < INFINITY && stays_manifold(work, &around, target)) {
            collapse(work, &around, target, moved, pass);
            return true;
        }
    }
    return false;
}

static void link_corners(thinning *work) {
    const kt_draft *draft = work->draft;
    for (size_t i = 0; i < 4 * draft->seams.count; i++) {
        const uint32_t vertex = draft->seams.items[i / 4].corners[i % 4];
        if (vertex != KT_NONE) {
            work->fixed[vertex] = true;
        }
    }
    for (size_t v = 0; v < draft->vertices.count; v++) {
        work->first_corner[v] = KT_NONE;
        work->due[v] = !work->fixed[v];
    }
    for (uint32_t corner = 0; corner < 3 * draft->faces.count; corner++) {
        work->next_corner[corner] = work->first_corner[vertex_of(work, corner)];
        work->first_corner[vertex_of(work, corner)] = corner;
    }
}

// Into new lists, so that the room of what was removed is given back.
static bool compact(thinning *work) {
    kt_draft *draft = work->draft;
    kt_draft kept = {0};
    uint32_t *numbers = work->marks;
    bool ok = true;
    for (size_t v = 0; ok && v < draft->vertices.count; v++) {
        numbers[v] = (uint32_t)kept.vertices.count;
        ok = (work->first_corner[v] == KT_NONE && !work->fixed[v]) ||
             KT_PUSH(&kept.vertices, draft->vertices.items[v]);
    }
    for (size_t f = 0; ok && f < draft->faces.count; f++) {
        kt_face face = draft->faces.items[f];
        if (!is_dead(&face)) {
            for (int k = 0; k < 3; k++) {
                face.corners[k] = numbers[face.corners[k]];
            }
            ok = KT_PUSH(&kept.faces, face);
        }
    }
    for (size_t i = 0; ok && i < 4 * draft->seams.count; i++) {
        uint32_t *corner = &draft->seams.items[i / 4].corners[i % 4];
        *corner = *corner == KT_NONE ? KT_NONE : numbers[*corner];
    }
    KT_LIST_FREE(&draft->vertices);
    KT_LIST_FREE(&draft->faces);
    draft->vertices = kept.vertices;
    draft->faces = kept.faces;
    return ok;
}

bool kt_draft_thin(kt_draft *draft, double cell) {
    const size_t count = draft->vertices.count;
    kt_arena arena = {0};
    thinning work = {.draft = draft,
                     .cell = cell,
                     .first_corner = KT_TAKE(&arena, uint32_t, count),
                     .next_corner = KT_TAKE(&arena, uint32_t, 3 * draft->faces.count),
                     .marks = KT_TAKE(&arena, uint32_t, count),
                     .due = KT_TAKE(&arena, uint8_t, count),
                     .fixed = KT_TAKE(&arena, bool, count)};
    bool ok = !arena.failed;
    if (ok) {
        link_corners(&work);
        bool changed = true;
        for (int pass = 1; changed && pass <= MOST_PASSES; pass++) {
            changed = false;
            for (uint32_t v = 0; v < count; v++) {
                changed |= work.due[v] == pass && remove_vertex(&work, v, pass);
            }
        }
        ok = compact(&work);
    }
    kt_arena_free(&arena);
    return ok;
}
