// Joins the blocks' drafts into one closed mesh.
#include <float.h>
#include <string.h>

#include "common/core/random.h"
#include "services/field/contour_steps.h"

void kt_draft_free(kt_draft *draft) {
    KT_LIST_FREE(&draft->vertices);
    KT_LIST_FREE(&draft->faces);
    KT_LIST_FREE(&draft->seams);
    KT_LIST_FREE(&draft->suspects);
}

// An open hash table from keys, none of them 0, to numbers.
typedef struct {
    struct slot {
        uint64_t key;
        uint32_t number;
    } * slots;
    size_t mask;
} table;

static table table_for(size_t count) {
    size_t size = 16;
    while (size < count + count / 2) {
        size *= 2;
    }
    return (table){KT_NEW(struct slot, size), size - 1};
}

// The number under `key`, which is `fresh` if there was none.
static uint32_t table_number(const table *numbers, uint64_t key, uint32_t fresh) {
    size_t at = kt_scramble(key) & numbers->mask;
    while (numbers->slots[at].key && numbers->slots[at].key != key) {
        at = (at + 1) & numbers->mask;
    }
    if (!numbers->slots[at].key) {
        numbers->slots[at] = (struct slot){key, fresh};
    }
    return numbers->slots[at].number;
}

// Coordinates are below 2 * KT_MOST_CELLS_ALONG, and `tag` below 32.
static uint64_t key_of(kt_node node, int tag) {
    return (uint64_t)1 << 63 | (uint64_t)tag << 57 | (uint64_t)node.z << 38 | (uint64_t)node.y << 19 |
           (uint64_t)node.x;
}

// Names the piece of surface that crosses a face between corners k and k + 1: by the node outside the solid
// that it cuts off, and the face's place round that node.
static uint64_t side_key(const kt_quad *quad, int k) {
    const int axis = quad->axis;
    const int step = quad->starts_inside;
    const kt_node outer = {quad->node.x + step * (axis == 0), quad->node.y + step * (axis == 1),
                           quad->node.z + step * (axis == 2)};
    const int normal_axis = (axis + 1 + k % 2) % 3;
    const int other_axis = 3 - axis - normal_axis;
    const int towards = !quad->starts_inside << axis | (k == 1 || k == 2) << other_axis;
    return key_of(outer, 8 * normal_axis + towards);
}

// A side that two pairs of quads would share gets a vertex in its middle, one for each pair.
static bool add_split_quad(kt_draft *whole, const table *middles, const kt_quad *quad) {
    uint32_t ring[8];
    int count = 0;
    int hub = 0;
    for (int k = 0; k < 4; k++) {
        ring[count++] = quad->corners[k];
        if ((quad->doubled & quad->doubled >> 4) >> k & 1) {
            hub = count;
            ring[count] = table_number(middles, side_key(quad, k), (uint32_t)whole->vertices.count);
            if (ring[count++] == whole->vertices.count && !KT_PUSH(&whole->vertices, quad->tangent.point)) {
                return false;
            }
        }
    }
    for (int i = 1; i + 1 < count; i++) {
        if (!kt_draft_add_face(whole, quad, ring[hub], ring[(hub + i) % count],
                               ring[(hub + i + 1) % count])) {
            return false;
        }
    }
    return true;
}

static bool absorb(kt_draft *whole, const table *seam_numbers, const kt_draft *draft) {
    const uint32_t shift = (uint32_t)whole->vertices.count;
    bool ok = true;
    for (size_t i = 0; ok && i < draft->vertices.count; i++) {
        ok = KT_PUSH(&whole->vertices, draft->vertices.items[i]);
    }
    for (size_t i = 0; ok && i < draft->suspects.count; i++) {
        ok = KT_PUSH(&whole->suspects, draft->suspects.items[i]);
    }
    for (size_t i = 0; ok && i < draft->faces.count; i++) {
        kt_face face = draft->faces.items[i];
        for (int k = 0; k < 3; k++) {
            face.corners[k] += shift;
        }
        ok = KT_PUSH(&whole->faces, face);
    }
    for (size_t i = 0; ok && i < draft->seams.count; i++) {
        const kt_quad *part = &draft->seams.items[i];
        const uint32_t number =
            table_number(seam_numbers, key_of(part->node, part->axis), (uint32_t)whole->seams.count);
        ok = number < whole->seams.count || KT_PUSH(&whole->seams, *part);
        for (int k = 0; ok && k < 4; k++) {
            if (part->corners[k] != KT_NONE) {
                whole->seams.items[number].corners[k] = part->corners[k] + shift;
                whole->seams.items[number].doubled |= part->doubled;
            }
        }
    }
    return ok;
}

static bool close_seams(kt_draft *whole, bool *matched) {
    size_t split_count = 0;
    for (size_t i = 0; i < whole->seams.count; i++) {
        const kt_quad *quad = &whole->seams.items[i];
        split_count += quad->doubled != 0;
        for (int k = 0; k < 4; k++) {
            *matched = *matched && quad->corners[k] != KT_NONE;
        }
    }
    const table middles = table_for(4 * split_count);
    bool ok = middles.slots;
    for (size_t i = 0; ok && *matched && i < whole->seams.count; i++) {
        const kt_quad *quad = &whole->seams.items[i];
        ok = quad->doubled & quad->doubled >> 4 ? add_split_quad(whole, &middles, quad)
                                                : kt_draft_add_quad(whole, quad);
    }
    free(middles.slots);
    KT_LIST_FREE(&whole->seams);
    return ok;
}

bool kt_drafts_join(kt_draft *whole, bool *matched, kt_draft *drafts, size_t count) {
    size_t vertex_count = 0;
    size_t face_count = 0;
    size_t seam_count = 0;
    for (size_t i = 0; i < count; i++) {
        vertex_count += drafts[i].vertices.count;
        face_count += drafts[i].faces.count;
        seam_count += drafts[i].seams.count;
    }
    const table seam_numbers = table_for(seam_count);
    bool ok = seam_numbers.slots && KT_RESERVE(&whole->vertices, vertex_count) &&
              KT_RESERVE(&whole->faces, face_count + seam_count) && KT_RESERVE(&whole->seams, seam_count / 2);
    for (size_t i = 0; i < count; i++) {
        ok = ok && absorb(whole, &seam_numbers, &drafts[i]);
        kt_draft_free(&drafts[i]);
    }
    free(seam_numbers.slots);
    *matched = true;
    return ok && close_seams(whole, matched);
}

static uint64_t key_of_point(kt_vec3 point) {
    // Adding 0 makes the two zeros one.
    const float single[3] = {(float)point.x + 0.0F, (float)point.y + 0.0F, (float)point.z + 0.0F};
    uint32_t bits[3];
    memcpy(bits, single, sizeof bits);
    return (kt_scramble((uint64_t)bits[0] << 32 | bits[1]) + bits[2]) * 2 + 1;
}

bool kt_separate_vertices(kt_points *vertices, double cell) {
    const table seen = table_for(vertices->count);
    const bool ready = seen.slots;
    for (uint32_t v = 0; ready && v < vertices->count; v++) {
        kt_vec3 *vertex = &vertices->items[v];
        // A few steps of single precision, so that a reader which welds by rounding keeps them apart too.
        const double step = fmax(4 * FLT_EPSILON * kt_length(*vertex), KT_FIELD_TOUCH * cell);
        while (table_number(&seen, key_of_point(*vertex), v) != v) {
            *vertex = kt_add(*vertex, (kt_vec3){step, step / 2, step / 3});
        }
    }
    free(seen.slots);
    return ready;
}
