// Contours one block: finds the signs of the nodes near the surface, measuring as few as it can, and then
// visits the cells whose corners differ.
#include <string.h>

#include "common/core/disjoint_sets.h"
#include "services/field/contour_steps.h"

enum {
    SIDE = KT_BLOCK_CELLS + 1,
    NODES = SIDE * SIDE * SIDE,
    PAIRS = KT_BLOCK_CELLS * KT_BLOCK_CELLS * KT_BLOCK_CELLS / 8,
    EDGES = 12,
    MOST_SHEETS = 4
};

// In cells from a pair's middle. Over 1, so that a speck on the border between two pairs is not left to
// neither.
#define PAIR_REACH 1.1

// The state of a node.
enum {
    INSIDE = 1,
    SIGNED = 2,
    MEASURED = 4,
    CROSSED = 8 // shifted by the axis: the edge that starts here has its quad
};

static const int STRIDES[3] = {1, SIDE, SIDE *SIDE};

// Bit a of a cell's corner number is its coordinate a. Edge 4 * a + k runs along axis a, and the cell is
// corner k of its quad.
typedef struct {
    uint8_t count;
    uint8_t edge_counts[MOST_SHEETS];
    uint8_t edges[MOST_SHEETS][EDGES];
    uint8_t doubled[EDGES]; // as in kt_quad
} cell_sheets;

struct kt_block {
    const kt_grid *grid;
    kt_node corner;
    kt_cursor cursor;
    uint8_t states[NODES];
    uint16_t sample_of[NODES];
    uint32_t quad_of[NODES][3];
    kt_sample samples[NODES];
    uint16_t measured[NODES];
    uint16_t pairs[PAIRS]; // the middle nodes of the cubes, two cells wide, that may hold surface
    uint32_t sample_count, pair_count;
    KT_LIST(kt_quad) quads;
    cell_sheets sheets[256]; // by which corners are inside
};

static int edge_start(int edge) {
    const int axis = edge / 4;
    const int k = edge % 4;
    return (k == 0 || k == 3) << (axis + 1) % 3 | (k < 2) << (axis + 2) % 3;
}

static int edge_end(int edge) {
    return edge_start(edge) | 1 << edge / 4;
}

// Face 2 * a + s holds the corners whose coordinate a is s.
static bool face_holds(int face, int edge) {
    return edge / 4 != face / 2 && (edge_start(edge) >> face / 2 & 1) == face % 2;
}

// Returns how many.
static int crossed_edges(int *edges, int face, int inside) {
    int count = 0;
    for (int edge = 0; edge < EDGES; edge++) {
        if (face_holds(face, edge) && (inside >> edge_start(edge) & 1) != (inside >> edge_end(edge) & 1)) {
            edges[count++] = edge;
        }
    }
    return count;
}

static int outer_corner(int edge, int inside) {
    return inside >> edge_start(edge) & 1 ? edge_end(edge) : edge_start(edge);
}

// Where a face's corners alternate, the inside ones are taken to be joined; both its cells agree on that.
static cell_sheets find_sheets(int inside) {
    cell_sheets sheets = {0};
    uint32_t parents[EDGES];
    kt_sets_reset(parents, EDGES);
    int edges[4];
    for (int face = 0; face < 6; face++) {
        const int count = crossed_edges(edges, face, inside);
        for (int i = 0; i < count; i++) {
            for (int j = 0; j < i; j++) {
                if (count == 2 || outer_corner(edges[i], inside) == outer_corner(edges[j], inside)) {
                    kt_sets_join(parents, (uint32_t)edges[i], (uint32_t)edges[j]);
                }
            }
        }
    }
    for (int face = 0; face < 6; face++) {
        bool doubled = crossed_edges(edges, face, inside) == 4;
        for (int i = 1; doubled && i < 4; i++) {
            doubled = kt_sets_find(parents, (uint32_t)edges[i]) == kt_sets_find(parents, (uint32_t)edges[0]);
        }
        for (int i = 0; doubled && i < 4; i++) {
            const int k = edges[i] % 4;
            const bool leads_on = face / 2 == (edges[i] / 4 + 1 + k % 2) % 3;
            sheets.doubled[edges[i]] |= (uint8_t)(leads_on ? 1 << k : 16 << (k + 3) % 4);
        }
    }
    uint8_t sheet_of[EDGES] = {0};
    for (int edge = 0; edge < EDGES; edge++) {
        if ((inside >> edge_start(edge) & 1) != (inside >> edge_end(edge) & 1)) {
            const uint32_t root = kt_sets_find(parents, (uint32_t)edge);
            const uint8_t sheet = sheet_of[edge] = root == (uint32_t)edge ? sheets.count++ : sheet_of[root];
            sheets.edges[sheet][sheets.edge_counts[sheet]++] = (uint8_t)edge;
        }
    }
    return sheets;
}

kt_block *kt_block_new(void) {
    kt_block *block = KT_NEW(kt_block, 1);
    for (int inside = 0; block && inside < 256; inside++) {
        block->sheets[inside] = find_sheets(inside);
    }
    return block;
}

void kt_block_free(kt_block *block) {
    if (block) {
        KT_LIST_FREE(&block->quads);
    }
    free(block);
}

static int corner_offset(int corner) {
    return (corner & 1) + (corner >> 1 & 1) * SIDE + (corner >> 2) * SIDE * SIDE;
}

static kt_node node_at(const kt_block *block, int index) {
    return (kt_node){block->corner.x + index % SIDE, block->corner.y + index / SIDE % SIDE,
                     block->corner.z + index / (SIDE * SIDE)};
}

// The neighbour one step along an axis, or -1 beyond the block.
static int neighbour(int index, int axis, int step) {
    const int place = (axis == 0 ? index : axis == 1 ? index / SIDE : index / (SIDE * SIDE)) % SIDE + step;
    return place >= 0 && place < SIDE ? index + step * STRIDES[axis] : -1;
}

static void give_sign(kt_block *block, int index, double distance) {
    if (index >= 0 && !(block->states[index] & SIGNED)) {
        block->states[index] |= distance < 0 ? SIGNED | INSIDE : SIGNED;
    }
}

static const kt_sample *measure(kt_block *block, int index) {
    if (!(block->states[index] & MEASURED)) {
        const kt_vec3 point = kt_grid_point(block->grid, node_at(block, index));
        block->measured[block->sample_count] = (uint16_t)index;
        block->sample_of[index] = (uint16_t)block->sample_count;
        block->samples[block->sample_count] = kt_field_settle(block->grid->field, point, &block->cursor);
        block->states[index] |= MEASURED;
        give_sign(block, index, block->samples[block->sample_count++].distance);
    }
    return &block->samples[block->sample_of[index]];
}

// In cells: how far round a node its sign is sure to hold.
static double clear_reach(const kt_block *block, const kt_sample *sample) {
    return (fabs(sample->distance) - block->grid->margin) / block->grid->cell;
}

static void find_pairs(kt_block *block, int low, int size) {
    const int half = size / 2;
    const int middle = low + half * corner_offset(7);
    if (clear_reach(block, measure(block, middle)) > sqrt(3) * half) {
        return;
    }
    if (half == 1) {
        block->pairs[block->pair_count++] = (uint16_t)middle;
        return;
    }
    for (int corner = 0; corner < 8; corner++) {
        find_pairs(block, low + half * corner_offset(corner), half);
    }
}

// The nodes round a pair's middle, nearest first.
#define AROUND(x, y, z) ((x) + SIDE * (y) + SIDE * SIDE * (z))
static const int FACES_THEN_EDGES[18] = {
    AROUND(-1, 0, 0),  AROUND(1, 0, 0),   AROUND(0, -1, 0), AROUND(0, 1, 0),  AROUND(0, 0, -1),
    AROUND(0, 0, 1),   AROUND(-1, -1, 0), AROUND(1, -1, 0), AROUND(-1, 1, 0), AROUND(1, 1, 0),
    AROUND(-1, 0, -1), AROUND(1, 0, -1),  AROUND(-1, 0, 1), AROUND(1, 0, 1),  AROUND(0, -1, -1),
    AROUND(0, 1, -1),  AROUND(0, -1, 1),  AROUND(0, 1, 1)};

static void sign_node(kt_block *block, int index) {
    if (block->states[index] & SIGNED) {
        return;
    }
    const kt_sample *sample = measure(block, index);
    if (clear_reach(block, sample) > 1) {
        for (int axis = 0; axis < 3; axis++) {
            give_sign(block, neighbour(index, axis, -1), sample->distance);
            give_sign(block, neighbour(index, axis, 1), sample->distance);
        }
    }
}

static void sign_pairs(kt_block *block) {
    const uint16_t *const end = block->pairs + block->pair_count;
    for (const uint16_t *pair = block->pairs; pair < end; pair++) {
        const kt_sample *sample = measure(block, *pair);
        const double reach = clear_reach(block, sample);
        for (int k = 0; k < (reach > sqrt(2) ? 18 : reach > 1 ? 6 : 0); k++) {
            give_sign(block, *pair + FACES_THEN_EDGES[k], sample->distance);
        }
    }
    for (const uint16_t *pair = block->pairs; pair < end; pair++) {
        for (int corner = 0; corner < 8; corner++) {
            sign_node(block, *pair - corner_offset(7) + 2 * corner_offset(corner));
        }
    }
    for (const uint16_t *pair = block->pairs; pair < end; pair++) {
        for (int k = 0; k < 18; k++) {
            sign_node(block, *pair + FACES_THEN_EDGES[k]);
        }
    }
}

// The number of the edge's quad, or KT_NONE when memory runs out.
static uint32_t cross_edge(kt_block *block, int index, int axis) {
    if (block->states[index] & CROSSED << axis) {
        return block->quad_of[index][axis];
    }
    const kt_sample *const ends[2] = {measure(block, index), measure(block, index + STRIDES[axis])};
    const kt_node node = node_at(block, index);
    const kt_quad quad = {
        kt_find_crossing(block->grid, kt_grid_point(block->grid, node), axis, ends, &block->cursor),
        node,
        (uint8_t)axis,
        block->states[index] & INSIDE,
        0,
        {KT_NONE, KT_NONE, KT_NONE, KT_NONE}};
    block->states[index] |= (uint8_t)(CROSSED << axis);
    block->quad_of[index][axis] = (uint32_t)block->quads.count;
    return KT_PUSH(&block->quads, quad) ? block->quad_of[index][axis] : KT_NONE;
}

static int corners_inside(const kt_block *block, int low) {
    int inside = 0;
    for (int corner = 0; corner < 8; corner++) {
        inside |= (block->states[low + corner_offset(corner)] & INSIDE) << corner;
    }
    return inside;
}

static bool contour_cell(kt_draft *draft, kt_block *block, int low) {
    const cell_sheets *sheets = &block->sheets[corners_inside(block, low)];
    for (int sheet = 0; sheet < sheets->count; sheet++) {
        kt_tangent tangents[EDGES];
        for (int i = 0; i < sheets->edge_counts[sheet]; i++) {
            const int edge = sheets->edges[sheet][i];
            const uint32_t number = cross_edge(block, low + corner_offset(edge_start(edge)), edge / 4);
            if (number == KT_NONE) {
                return false;
            }
            kt_quad *quad = &block->quads.items[number];
            quad->corners[edge % 4] = (uint32_t)draft->vertices.count;
            quad->doubled |= sheets->doubled[edge];
            tangents[i] = quad->tangent;
        }
        const kt_vec3 vertex = kt_place_vertex(block->grid, node_at(block, low), tangents,
                                               sheets->edge_counts[sheet], &block->cursor);
        if (!KT_PUSH(&draft->vertices, vertex)) {
            return false;
        }
    }
    return true;
}

static bool suspect_near(kt_draft *draft, kt_block *block, int index) {
    kt_vec3 point = kt_grid_point(block->grid, node_at(block, index));
    return !kt_field_project(block->grid->field, &point, &block->cursor) || KT_PUSH(&draft->suspects, point);
}

// A speck or a pore can lie within a cell and near none of its edges. The middle of its pair still points at
// it.
static bool find_specks(kt_draft *draft, kt_block *block) {
    for (uint32_t i = 0; i < block->pair_count; i++) {
        const int middle = block->pairs[i];
        const kt_sample *sample = measure(block, middle);
        const double steepness = fmax(kt_dot(sample->gradient, sample->gradient), 1e-12);
        const kt_vec3 way = kt_scale(sample->gradient, -sample->distance / (steepness * block->grid->cell));
        const int cell = middle - corner_offset((way.x < 0) | (way.y < 0) << 1 | (way.z < 0) << 2);
        if (fabs(kt_coordinate(way, kt_longest_axis(way))) < PAIR_REACH &&
            block->sheets[corners_inside(block, cell)].count == 0 && !suspect_near(draft, block, middle)) {
            return false;
        }
    }
    return true;
}

// A node whose surface should cross the next edge, and does not, may be beside something thinner than a cell.
static bool find_suspects(kt_draft *draft, kt_block *block) {
    for (uint32_t i = 0; i < block->sample_count; i++) {
        const kt_sample *sample = &block->samples[i];
        const int axis = kt_longest_axis(sample->gradient);
        const double slope = kt_coordinate(sample->gradient, axis);
        if (fabs(sample->distance) >= block->grid->cell * fabs(slope)) {
            continue;
        }
        const int index = block->measured[i];
        const int across = neighbour(index, axis, (slope > 0) == (sample->distance < 0) ? 1 : -1);
        if (across < 0 || (block->states[across] ^ block->states[index]) & INSIDE) {
            continue;
        }
        if (!suspect_near(draft, block, index)) {
            return false;
        }
    }
    return true;
}

static bool suspect_all(kt_draft *draft, kt_block *block) {
    bool ok = true;
    for (uint32_t i = 0; ok && i < block->sample_count; i++) {
        ok = suspect_near(draft, block, block->measured[i]);
    }
    return ok;
}

static bool is_seam(const kt_quad *quad) {
    const uint32_t *corners = quad->corners;
    return quad->doubled & quad->doubled >> 4 || corners[0] == KT_NONE || corners[1] == KT_NONE ||
           corners[2] == KT_NONE || corners[3] == KT_NONE;
}

bool kt_block_contour(kt_draft *draft, kt_block *block, const kt_grid *grid, kt_node corner) {
    block->grid = grid;
    block->corner = corner;
    block->cursor = (kt_cursor){0};
    block->sample_count = block->pair_count = 0;
    block->quads.count = 0;
    memset(block->states, 0, sizeof block->states);
    find_pairs(block, 0, KT_BLOCK_CELLS);
    sign_pairs(block);
    for (uint32_t i = 0; i < 8 * block->pair_count; i++) {
        if (!contour_cell(draft, block,
                          block->pairs[i / 8] - corner_offset(7) + corner_offset((int)(i % 8)))) {
            return false;
        }
    }
    if (!KT_RESERVE(&draft->faces, 2 * block->quads.count)) {
        return false;
    }
    for (size_t i = 0; i < block->quads.count; i++) {
        const kt_quad *quad = &block->quads.items[i];
        if (!(is_seam(quad) ? KT_PUSH(&draft->seams, *quad) : kt_draft_add_quad(draft, quad))) {
            return false;
        }
    }
    return (grid->style == KT_CONTOUR_CHECKED ? suspect_all(draft, block)
                                              : find_suspects(draft, block) && find_specks(draft, block)) &&
           (grid->style == KT_CONTOUR_EVEN || kt_draft_thin(draft, grid->cell));
}
