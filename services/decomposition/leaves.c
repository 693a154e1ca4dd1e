// Three searches, of which the first that finds anything decides the round:
//   1. the loop split: faces that hang on the rest by inner loops alone;
//   2. material that hangs on the rest by concave edges alone, such as a pin on a cylinder;
//   3. the faces that are not on their shell's hull.
// Each find is looked into by its own hull, for a feature of the other sign. A cavity that is not convex is
// cut at the part's convex edges (Kim and Wilde's remedy for alternating sums that cycle), and if no piece
// stands on its own it is kept whole rather than chopped into slivers.
#include "services/decomposition/leaves.h"

#define WELL_CLOSED 0.05       // the share of a lid that may be bare, in a feature that leaves no trace
#define STEEP (65 * KT_DEGREE) // an edge that no ripple of even a coarse mesh has
#define LEAST_FOOT 0.2         // of a protrusion's rim that is a sharp concave edge
#define LEAST_THICKNESS 2.0    // tolerances
#define BARE_STEPS 50.0 // bare shares are compared in this many steps, so that rounding decides no order

// Leaves of one grade are undone before any of the next, whose surroundings they may change.
typedef enum {
    GRADE_CLEAN,   // its lid continues the faces around it
    GRADE_PARTIAL, // it takes away an edge or corner, as a step does
    GRADE_WHOLE,   // a group of faces that would not divide
} leaf_grade;

typedef struct {
    kt_closure closure;
    leaf_grade grade;
} candidate;

typedef struct {
    kt_polyhedron *solid;
    candidate *candidates;
    uint32_t count, capacity;
    bool *deep; // per face: as the last hull around it found
} search;

static double bare_share(const kt_closure *closure) {
    return closure->lid_area > 0 ? closure->bare_area / closure->lid_area : 0;
}

// Its sign, if it has a volume and a face of the original part; else 0.
static int substance_of(const kt_polyhedron *solid, const kt_closure *closure) {
    bool real = false;
    for (uint32_t i = 0; i < closure->faces.count && !real; i++) {
        real = kt_facet_at(solid, closure->faces.items[i])->source != KT_NONE;
    }
    const double least = LEAST_THICKNESS * solid->tolerance * closure->area;
    return !real ? 0 : (closure->sums.volume > least) - (closure->sums.volume < -least);
}

static void offer(search *self, const kt_closure *closure, leaf_grade grade) {
    if (self->count < self->capacity) {
        self->candidates[self->count++] = (candidate){*closure, grade};
    }
}

static bool is_more_than_ripple(const search *self, kt_face_set faces) {
    const uint32_t member = kt_mark_faces(self->solid, faces);
    for (uint32_t i = 0; i < faces.count; i++) {
        for (uint32_t k = 0; k < kt_facet_at(self->solid, faces.items[i])->count; k++) {
            const uint32_t side = kt_facet_side(self->solid, faces.items[i], k);
            const kt_facet *beyond = kt_facet_at(self->solid, kt_side_beyond(self->solid, side));
            const bool steep = kt_dot(beyond->plane.normal,
                                      kt_facet_at(self->solid, faces.items[i])->plane.normal) < cos(STEEP);
            if (self->deep[faces.items[i]] || (beyond->mark == member && steep)) {
                return true;
            }
        }
    }
    return false;
}

static void set_deep(const search *self, kt_face_set faces, bool deep) {
    for (uint32_t i = 0; i < faces.count; i++) {
        self->deep[faces.items[i]] = deep;
    }
}

static kt_face_set unused_faces(const search *self, kt_face_set faces, int sign) {
    const kt_hull_step step = kt_take_hull(self->solid, faces, sign);
    set_deep(self, step.unused, false);
    set_deep(self, step.deep, true);
    return step.unused;
}

// Adds the neighbours that have no vertex of their own, such as the top of a boss's walls.
static kt_face_set with_caps(kt_polyhedron *solid, kt_face_set faces) {
    kt_face_set whole = {KT_SCRATCH(solid, uint32_t, faces.count + kt_faces_side_count(solid, faces)), 0};
    const uint32_t seen = kt_mark_faces(solid, faces);
    uint32_t vertex_count;
    kt_faces_vertices(&vertex_count, solid, faces);
    for (uint32_t i = 0; i < faces.count; i++) {
        whole.items[whole.count++] = faces.items[i];
        for (uint32_t k = 0; k < kt_facet_at(solid, faces.items[i])->count; k++) {
            const uint32_t side = kt_facet_side(solid, faces.items[i], k);
            const uint32_t beyond = kt_side_beyond(solid, side);
            bool enclosed = kt_facet_at(solid, beyond)->mark != seen && kt_side_sharpness(solid, side) >= 0;
            for (uint32_t j = 0; enclosed && j < kt_facet_at(solid, beyond)->count; j++) {
                enclosed = solid->vertex_marks[kt_side_at(solid, kt_facet_side(solid, beyond, j))->tail] ==
                           solid->last_mark;
            }
            kt_facet_at(solid, beyond)->mark = seen;
            if (enclosed) {
                whole.items[whole.count++] = beyond;
            }
        }
    }
    return whole;
}

// The share of its rims' length that is a sharp concave edge.
static double foot_share(const kt_polyhedron *solid, const kt_closure *closure) {
    double length = 0;
    double foot = 0;
    for (uint32_t i = 0; i < closure->rim_count; i++) {
        for (uint32_t k = 0; k < closure->rims[i].count; k++) {
            const uint32_t side = closure->rims[i].sides[k];
            length += kt_length(kt_side_vector(solid, side));
            foot += kt_side_sharpness(solid, side) < 0 ? kt_length(kt_side_vector(solid, side)) : 0;
        }
    }
    return length > 0 ? foot / length : 0;
}

static bool offer_protrusions(search *self, kt_face_set cavity) {
    kt_polyhedron *solid = self->solid;
    const uint32_t before = self->count;
    const kt_face_sets pieces = kt_split_faces(solid, unused_faces(self, cavity, -1), KT_CUT_CONCAVE);
    for (uint32_t i = 0; i < pieces.count; i++) {
        if (pieces.items[i].count < 2 || !is_more_than_ripple(self, pieces.items[i])) {
            continue;
        }
        const kt_closure piece = kt_close_faces(solid, with_caps(solid, pieces.items[i]), 1);
        if (substance_of(solid, &piece) > 0 && bare_share(&piece) <= WELL_CLOSED &&
            foot_share(solid, &piece) >= LEAST_FOOT) {
            offer(self, &piece, GRADE_CLEAN);
        }
    }
    return self->count > before;
}

static void offer_cavity(search *self, const kt_closure *cavity, leaf_grade grade) {
    if (!offer_protrusions(self, cavity->faces)) {
        offer(self, cavity, grade);
    }
}

// Such a rim runs round the inside of one feature, as between a bore and its countersink.
static bool has_bare_planar_rim(const kt_closure *closure) {
    bool found = false;
    for (uint32_t i = 0; i < closure->rim_count; i++) {
        found = found || (closure->rims[i].planar && closure->rims[i].bare_area > 0);
    }
    return found;
}

static bool offer_pieces_of_cavity(search *self, kt_face_set group, leaf_grade worst) {
    const kt_face_sets pieces = kt_split_faces(self->solid, group, KT_CUT_CONVEX);
    const uint32_t before = self->count;
    for (uint32_t i = 0; i < pieces.count && pieces.count > 1; i++) {
        if (pieces.items[i].count < 2 || !is_more_than_ripple(self, pieces.items[i])) {
            continue;
        }
        const kt_closure piece = kt_close_faces(self->solid, pieces.items[i], -1);
        const leaf_grade grade = bare_share(&piece) <= WELL_CLOSED ? GRADE_CLEAN : GRADE_PARTIAL;
        if (substance_of(self->solid, &piece) < 0 && grade <= worst && !has_bare_planar_rim(&piece)) {
            offer_cavity(self, &piece, grade);
        }
    }
    return self->count > before;
}

// A neck between two parts of a shell, with the smaller of them.
static kt_face_set with_far_end(kt_polyhedron *solid, kt_face_set neck, kt_face_set shell) {
    const uint32_t in_neck = kt_mark_faces(solid, neck);
    kt_face_set rest = {KT_SCRATCH(solid, uint32_t, shell.count), 0};
    for (uint32_t i = 0; i < shell.count; i++) {
        rest.items[rest.count] = shell.items[i];
        rest.count += kt_facet_at(solid, shell.items[i])->mark != in_neck;
    }
    const kt_face_sets parts = kt_split_faces(solid, rest, KT_CUT_NOWHERE);
    if (parts.count == 0) {
        return neck;
    }
    const uint32_t in_main = kt_mark_faces(solid, parts.items[kt_largest_set(solid, parts)]);
    kt_face_set whole = {rest.items, 0};
    for (uint32_t i = 0; i < shell.count; i++) {
        whole.items[whole.count] = shell.items[i];
        whole.count += kt_facet_at(solid, shell.items[i])->mark != in_main;
    }
    return whole;
}

// Looks among the faces that the hull of `material` does not use. If that is a whole shell, a group of them
// may also be a neck of material, as where a shaft tapers to a thinner one.
static bool offer_hollows(search *self, kt_face_set material, bool is_shell) {
    kt_polyhedron *solid = self->solid;
    const kt_face_sets groups = kt_split_faces(solid, unused_faces(self, material, 1), KT_CUT_NOWHERE);
    const uint32_t before = self->count;
    for (uint32_t i = 0; i < groups.count; i++) {
        const kt_face_set group = groups.items[i];
        if (group.count < 2 || !is_more_than_ripple(self, group) ||
            offer_pieces_of_cavity(self, group, GRADE_PARTIAL)) {
            continue;
        }
        kt_closure whole = kt_close_faces(solid, group, -1);
        const int sign = substance_of(solid, &whole);
        if (sign < 0 && whole.rim_count > 0) {
            offer_cavity(self, &whole, bare_share(&whole) <= WELL_CLOSED ? GRADE_CLEAN : GRADE_PARTIAL);
        } else if (is_shell && !offer_protrusions(self, group) && sign > 0 && whole.rim_count == 2) {
            whole = kt_close_faces(solid, with_far_end(solid, group, material), 1);
            if (substance_of(solid, &whole) > 0) {
                offer(self, &whole, GRADE_WHOLE);
            }
        }
    }
    return self->count > before;
}

static void offer_isolated(search *self, const kt_closure *closure) {
    const int sign = substance_of(self->solid, closure);
    set_deep(self, closure->faces, true);
    if (sign > 0 && !offer_hollows(self, closure->faces, false)) {
        offer(self, closure, GRADE_CLEAN);
    } else if (sign < 0 && !offer_pieces_of_cavity(self, closure->faces, GRADE_CLEAN)) {
        offer_cavity(self, closure, GRADE_CLEAN);
    }
}

// Whether another piece hangs on this one.
static bool carries_more(kt_polyhedron *solid, kt_face_set faces) {
    const uint32_t member = kt_mark_faces(solid, faces);
    for (uint32_t i = 0; i < faces.count; i++) {
        for (uint32_t k = 0; k < kt_facet_at(solid, faces.items[i])->count; k++) {
            const uint32_t side = kt_facet_side(solid, faces.items[i], k);
            if (kt_side_at(solid, side)->inner &&
                kt_facet_at(solid, kt_side_beyond(solid, side))->mark != member) {
                return true;
            }
        }
    }
    return false;
}

static void search_inner_loops(search *self, kt_face_set shell) {
    const kt_face_sets pieces = kt_split_faces(self->solid, shell, KT_CUT_INNER_LOOPS);
    for (uint32_t i = 0; i < pieces.count && pieces.count > 1; i++) {
        if (!carries_more(self->solid, pieces.items[i])) {
            const kt_closure piece = kt_close_faces(self->solid, pieces.items[i], 1);
            offer_isolated(self, &piece);
        }
    }
}

static void search_concave_loops(search *self, kt_face_set shell) {
    const kt_face_sets pieces = kt_split_faces(self->solid, shell, KT_CUT_CONCAVE);
    const uint32_t main = kt_largest_set(self->solid, pieces);
    for (uint32_t i = 0; i < pieces.count; i++) {
        if (i != main && pieces.items[i].count > 1) {
            const kt_closure piece = kt_close_faces(self->solid, pieces.items[i], 1);
            if (substance_of(self->solid, &piece) > 0 && bare_share(&piece) <= WELL_CLOSED) {
                offer_isolated(self, &piece);
            }
        }
    }
}

static void search_hull(search *self, kt_face_set shell) {
    set_deep(self, shell, true);
    if (kt_faces_sums(self->solid, shell).volume > 0) {
        offer_hollows(self, shell, true);
    } else if (!offer_pieces_of_cavity(self, shell, GRADE_CLEAN)) {
        offer_protrusions(self, shell);
    }
}

// Among equals the smaller goes first: it is the likelier to lie in the other.
static int compare_candidates(const void *a, const void *b) {
    const candidate *x = a;
    const candidate *y = b;
    double difference = (double)x->grade - (double)y->grade;
    if (difference == 0 && x->grade != GRADE_WHOLE) {
        difference =
            round(BARE_STEPS * bare_share(&x->closure)) - round(BARE_STEPS * bare_share(&y->closure));
    }
    if (difference == 0) {
        difference = fabs(x->closure.sums.volume) - fabs(y->closure.sums.volume);
    }
    return (difference > 0) - (difference < 0);
}

static bool touches_marked(const kt_polyhedron *solid, const kt_closure *closure, uint32_t mark) {
    bool touches = false;
    for (uint32_t i = 0; i < closure->faces.count && !touches; i++) {
        touches = kt_facet_at(solid, closure->faces.items[i])->mark == mark;
        for (uint32_t k = 0; k < kt_facet_at(solid, closure->faces.items[i])->count && !touches; k++) {
            const uint32_t beyond = kt_side_beyond(solid, kt_facet_side(solid, closure->faces.items[i], k));
            touches = kt_facet_at(solid, beyond)->mark == mark;
        }
    }
    return touches;
}

static kt_leaves choose(const search *self) {
    kt_leaves leaves = {KT_SCRATCH(self->solid, kt_closure, self->count), 0};
    qsort(self->candidates, self->count, sizeof(candidate), compare_candidates);
    const uint32_t taken = ++self->solid->last_mark;
    for (uint32_t i = 0; i < self->count && self->candidates[i].grade == self->candidates[0].grade; i++) {
        const kt_closure *closure = &self->candidates[i].closure;
        if (!touches_marked(self->solid, closure, taken)) {
            leaves.items[leaves.count++] = *closure;
            for (uint32_t k = 0; k < closure->faces.count; k++) {
                kt_facet_at(self->solid, closure->faces.items[k])->mark = taken;
            }
        }
    }
    return leaves;
}

kt_leaves kt_find_leaves(kt_polyhedron *solid) {
    static void (*const searches[])(search *, kt_face_set) = {search_inner_loops, search_concave_loops,
                                                              search_hull};
    const kt_face_set all = kt_all_faces(solid);
    const kt_face_sets shells = kt_split_faces(solid, all, KT_CUT_NOWHERE);
    search self = {.solid = solid,
                   .candidates = KT_SCRATCH(solid, candidate, all.count),
                   .capacity = all.count,
                   .deep = KT_SCRATCH(solid, bool, solid->faces.count)};
    for (size_t i = 0; i < KT_COUNT_OF(searches) && self.count == 0; i++) {
        for (uint32_t shell = 0; shell < shells.count; shell++) {
            searches[i](&self, shells.items[shell]);
        }
    }
    return choose(&self);
}
