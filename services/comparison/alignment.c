// The paper takes the frame from the base's largest face and farthest vertex, which tie on a symmetric base
// and mean nothing on a round one. So every frame that could be meant is tried: two landmarks of A are laid
// on any two like them in B. Centroids and moments make a shortlist, and the bodies' reach decides.
#include "services/comparison/alignment.h"

#define LIKE_SIZE 0.7   // the logarithm of the ratio of areas or volumes within which landmarks are alike
#define EQUAL_SIZE 0.02 // and within which features may be unchanged
#define LIKE_ANGLE 0.3  // and the difference of the cosines between two of them
#define BASE_WEIGHT 3.0 // of the bases' misfit, against one feature's
#define VOLUME_WEIGHT 0.5
#define UNPAIRED_COST 1.5
#define CHANGED_AREA 0.1 // of a base's: it differs if so much of it has moved by the tolerance
#define SAME_FRAME 1e-5  // radians

enum {
    MOST_LANDMARKS = 160,
    SHORTLIST = KT_MOST_FRAMES,
    MOST_SCORED = 24, // features of A whose places score a frame
    MOST_PROBED = 6   // and whose shapes do
};

typedef enum {
    LANDMARK_AXIS,
    LANDMARK_FACE,
    LANDMARK_FEATURE_PLACE,
    LANDMARK_FEATURE_FACE,
} landmark_kind;

typedef struct {
    landmark_kind kind;
    kt_feature_kind feature;
    double log_size;
    kt_vec3 direction;
    kt_vec3 centre; // of a base's face
    bool facet;     // one of many like faces, as on a round body
} landmark;

typedef struct {
    landmark items[MOST_LANDMARKS];
    int count;
    int up_count; // the first are the base's own, which may serve as the frame's vertical
} landmarks;

typedef struct {
    kt_transform b_to_a;
    double score;
} frame;

typedef struct {
    const kt_shaped_part *a, *b;
    double tolerance;
    kt_symmetric3 spreads[2];
    frame best[SHORTLIST];
    int count;
} contest;

double kt_pairing_cost(const kt_shaped *a, const kt_shaped *b, kt_vec3 place, double size, double tolerance) {
    const double distance = kt_distance(a->feature->centroid, place) - tolerance / 2;
    const double growth = fabs(a->log_volume - b->log_volume);
    return (distance > 0 ? sqrt(distance / size) : 0) + VOLUME_WEIGHT * growth / (1 + growth);
}

static void add_landmark(landmarks *marks, landmark mark) {
    if (marks->count < MOST_LANDMARKS) {
        marks->items[marks->count++] = mark;
    }
}

static landmark face_landmark(landmark_kind kind, const kt_shaped *shaped, uint32_t index) {
    enum {
        MOST_LIKE_FACES = 12
    };
    const kt_body_face *face = &shaped->body.faces[index];
    const bool facet = index + MOST_LIKE_FACES < shaped->body.face_count &&
                       log(face->area / face[MOST_LIKE_FACES].area) < LIKE_SIZE;
    return (landmark){kind, shaped->feature->kind, log(face->area), face->normal, face->centre, facet};
}

static void add_feature(landmarks *marks, const kt_shaped_part *part, const kt_shaped *shaped,
                        uint32_t faces) {
    const kt_feature_kind kind = shaped->feature->kind;
    const kt_vec3 place = kt_sub(shaped->feature->centroid, part->items[0].feature->centroid);
    add_landmark(marks,
                 (landmark){LANDMARK_FEATURE_PLACE, kind, shaped->log_volume, kt_unit(place), place, false});
    for (uint32_t i = 0; i < faces && i < shaped->body.face_count; i++) {
        add_landmark(marks, face_landmark(LANDMARK_FEATURE_FACE, shaped, i));
    }
}

static void add_base(landmarks *marks, const kt_shaped *shaped, uint32_t up_faces, uint32_t faces,
                     bool both_ways) {
    const kt_body *base = &shaped->body;
    for (int k = 0; k < (both_ways ? 6 : 3); k++) {
        add_landmark(marks, (landmark){.kind = LANDMARK_AXIS,
                                       .log_size = log(base->extents[k % 3]),
                                       .direction = kt_scale(base->axes[k % 3], k < 3 ? 1 : -1)});
    }
    marks->up_count = marks->count;
    for (uint32_t i = 0; i < faces && i < base->face_count; i++) {
        add_landmark(marks, face_landmark(LANDMARK_FACE, shaped, i));
        marks->up_count += i < up_faces;
    }
}

static bool alike(const landmark *a, const landmark *b) {
    return a->kind == b->kind && a->feature == b->feature && fabs(a->log_size - b->log_size) <= LIKE_SIZE;
}

// Of A, a few: the base's largest faces, and features from all over the list, since any one may be the
// change.
static void find_few_landmarks(landmarks *marks, const kt_shaped_part *part) {
    enum {
        FACES = 4,
        FEATURES = 5,
        FEATURE_FACES = 3
    };
    const bool round = part->items[0].body.sagitta > 0;
    add_base(marks, part->items, 1, FACES, false);
    for (uint32_t i = 1; i < part->count; i += 1 + part->count / FEATURES) {
        add_feature(marks, part, &part->items[i], round ? FEATURE_FACES : 0);
    }
}

// Of B, all that one of those could be.
static void find_many_landmarks(landmarks *marks, const kt_shaped_part *part, const landmarks *few) {
    enum {
        UP_FACES = 8,
        FACES = 24,
        FEATURE_FACES = 8
    };
    add_base(marks, part->items, UP_FACES, FACES, true);
    for (uint32_t faces = 0; faces <= FEATURE_FACES; faces += FEATURE_FACES) {
        for (uint32_t i = 1; i < part->count; i++) {
            landmarks own = {.count = 0};
            add_feature(&own, part, &part->items[i], faces);
            for (int k = faces > 0; k < own.count; k++) {
                bool wanted = false;
                for (int j = 0; j < few->count; j++) {
                    wanted = wanted || alike(&few->items[j], &own.items[k]);
                }
                if (wanted) {
                    add_landmark(marks, own.items[k]);
                }
            }
        }
    }
}

// The feature of B that is likeliest to be `a`, or NULL.
static const kt_shaped *nearest_like(double *least, const contest *self, const kt_shaped *a,
                                     const kt_transform *b_to_a) {
    // Distances are the same in B's coordinates, where only one point has to move.
    const kt_vec3 place = kt_direction_in_b(b_to_a, kt_sub(a->feature->centroid, b_to_a->shift));
    const kt_shaped *nearest = NULL;
    *least = UNPAIRED_COST;
    for (const kt_shaped *b = self->b->items + 1; b < self->b->items + self->b->count; b++) {
        if (b->feature->kind == a->feature->kind) {
            const double cost = kt_pairing_cost(b, a, place, self->a->size, self->tolerance);
            nearest = cost < *least ? b : nearest;
            *least = cost < *least ? cost : *least;
        }
    }
    return nearest;
}

static double misfit_cost(const contest *self, double misfit) {
    return sqrt(fmax(0, misfit - self->tolerance / 2) / self->a->size);
}

static double spread_misfit(const contest *self, const kt_transform *b_to_a) {
    const kt_vec3 axes[] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
    double squares = 0;
    for (int k = 0; k < 3; k++) {
        const kt_vec3 turned =
            kt_transform_direction(b_to_a, kt_symmetric3_apply(&self->spreads[1], b_to_a->rows[k]));
        squares += pow(kt_distance(turned, kt_symmetric3_apply(&self->spreads[0], axes[k])), 2);
    }
    return sqrt(squares) / self->a->size;
}

static bool is_listed(const contest *self, const kt_transform *b_to_a) {
    for (const frame *other = self->best; other < self->best + self->count; other++) {
        if (kt_distance(other->b_to_a.rows[0], b_to_a->rows[0]) < SAME_FRAME &&
            kt_distance(other->b_to_a.rows[1], b_to_a->rows[1]) < SAME_FRAME &&
            kt_distance(kt_transform_point(&other->b_to_a, self->b->items[0].feature->centroid),
                        kt_transform_point(b_to_a, self->b->items[0].feature->centroid)) <
                SAME_FRAME * self->a->size) {
            return true;
        }
    }
    return false;
}

static void enter(contest *self, kt_transform b_to_a, kt_vec3 a_origin, kt_vec3 b_origin) {
    b_to_a.shift = kt_sub(a_origin, kt_transform_direction(&b_to_a, b_origin));
    const double worst = self->count == SHORTLIST ? self->best[SHORTLIST - 1].score : INFINITY;
    double score = BASE_WEIGHT * misfit_cost(self, spread_misfit(self, &b_to_a));
    if (score >= worst || is_listed(self, &b_to_a)) {
        return;
    }
    for (uint32_t i = 1; i < self->a->count && score < worst; i += 1 + self->a->count / MOST_SCORED) {
        double cost;
        nearest_like(&cost, self, &self->a->items[i], &b_to_a);
        score += cost;
    }
    if (score < worst) {
        int place = self->count < SHORTLIST ? self->count++ : SHORTLIST - 1;
        for (; place > 0 && self->best[place - 1].score > score; place--) {
            self->best[place] = self->best[place - 1];
        }
        self->best[place] = (frame){b_to_a, score};
    }
}

static bool bases_differ(const contest *self) {
    return fabs(self->a->items->feature->volume - self->b->items->feature->volume) >
           CHANGED_AREA * self->a->items->body.area * self->tolerance;
}

static void enter_turns_about(contest *self, const landmarks marks[2], const landmark *a_up,
                              const landmark *b_up, bool by_facets) {
    const kt_shaped *a_base = self->a->items;
    const kt_shaped *b_base = self->b->items;
    // Between bases of different sizes, the paper's origin on the largest face may keep more in place.
    const bool by_face = a_up->kind == LANDMARK_FACE && bases_differ(self);
    for (const landmark *a = marks[0].items; a < marks[0].items + marks[0].count; a++) {
        for (const landmark *b = marks[1].items; b < marks[1].items + marks[1].count; b++) {
            kt_transform rotation;
            if ((a->facet || a_up->facet) == by_facets && alike(a, b) &&
                fabs(kt_dot(a->direction, a_up->direction) - kt_dot(b->direction, b_up->direction)) <=
                    LIKE_ANGLE &&
                kt_rotation_between(&rotation, b_up->direction, b->direction, a_up->direction,
                                    a->direction)) {
                enter(self, rotation, a_base->feature->centroid, b_base->feature->centroid);
                if (by_face) {
                    enter(self, rotation, a_up->centre, b_up->centre);
                }
            }
        }
    }
}

static void add_shape_costs(contest *self, const kt_shaped *a) {
    kt_probes probes;
    kt_probes_take(&probes, a);
    const bool is_base = a == self->a->items;
    for (frame *candidate = self->best; candidate < self->best + self->count; candidate++) {
        double cost;
        const kt_shaped *b = is_base ? self->b->items : nearest_like(&cost, self, a, &candidate->b_to_a);
        if (b) {
            const double misfit =
                kt_probes_misfit(&probes, b, &candidate->b_to_a) - fmax(a->body.sagitta, b->body.sagitta);
            candidate->score += (is_base ? BASE_WEIGHT : 1) * misfit_cost(self, misfit);
        }
    }
}

// Between bases of different sizes neither centroid need have stayed, but a feature may have.
static void enter_feature_origins(contest *self) {
    enum {
        ROTATIONS = 8,
        FEATURES = 4
    };
    kt_transform rotations[ROTATIONS];
    int count = 0;
    for (; count < ROTATIONS && count < self->count; count++) {
        rotations[count] = self->best[count].b_to_a;
    }
    for (uint32_t i = 1; i < self->a->count; i += 1 + self->a->count / FEATURES) {
        const kt_shaped *a = &self->a->items[i];
        for (const kt_shaped *b = self->b->items + 1; b < self->b->items + self->b->count; b++) {
            const bool equal =
                b->feature->kind == a->feature->kind && fabs(a->log_volume - b->log_volume) < EQUAL_SIZE;
            for (int k = 0; equal && k < count; k++) {
                enter(self, rotations[k], a->feature->centroid, b->feature->centroid);
            }
        }
    }
}

void kt_align_parts(kt_frames *frames, const kt_shaped_part *a, const kt_shaped_part *b, double tolerance) {
    const kt_feature *bases[] = {a->items[0].feature, b->items[0].feature};
    contest self = {.a = a, .b = b, .tolerance = tolerance};
    for (int side = 0; side < 2; side++) {
        self.spreads[side] = kt_surface_spread(&bases[side]->body, bases[side]->centroid);
    }
    landmarks marks[2] = {0};
    find_few_landmarks(&marks[0], a);
    find_many_landmarks(&marks[1], b, &marks[0]);
    // Facets come last: their many frames tie with the right one, and would crowd it from the shortlist.
    for (int i = 0; i < 2 * marks[0].up_count; i++) {
        const landmark *up = &marks[0].items[i % marks[0].up_count];
        for (int k = 0; k < marks[1].up_count; k++) {
            if (alike(up, &marks[1].items[k])) {
                enter_turns_about(&self, marks, up, &marks[1].items[k], i >= marks[0].up_count);
            }
        }
    }
    for (int i = 0; i < KT_BOX_TURNS; i++) {
        enter(&self, kt_box_turn(&a->items[0].body, &b->items[0].body, i), bases[0]->centroid,
              bases[1]->centroid);
    }
    if (bases_differ(&self)) {
        enter_feature_origins(&self);
    }
    for (uint32_t i = 0; i < a->count; i += 1 + a->count / (MOST_PROBED + 1)) {
        add_shape_costs(&self, &a->items[i]);
    }
    for (frames->count = 0; frames->count < self.count; frames->count++) {
        frame *winner = self.best;
        for (frame *candidate = self.best; candidate < self.best + self.count; candidate++) {
            winner = candidate->score < winner->score ? candidate : winner;
        }
        frames->items[frames->count] = winner->b_to_a;
        winner->score = INFINITY;
    }
}
