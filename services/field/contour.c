#include "services/field/contour.h"

#include "services/field/contour_steps.h"
#include "services/field/facets.h"

// In cells. An index of triangles can make a field jump a little; if that outdoes the margin, blocks disagree
// about a sign, and the work is done again with a wider one.
#define FIRST_MARGIN 0.25
#define LAST_MARGIN 16.0
// A boundary point further from the mesh is on something that the mesh lacks.
#define STRAY_DISTANCE 0.05
// Contouring reaches for a sharp tip, but may stop this far short.
#define BLUNT_TIP 2.0
// A wall with parallel sides is no tip, and is missed if it stands this far out of the mesh.
#define LEAST_WALL 0.5
#define PARALLEL_SIDES (-0.99) // the cosine between their normals: within 8 degrees

// Nodes sit these shares of a cell off round coordinates, so that none lies on a face of an ordinary model.
static const kt_vec3 GRID_SHIFT = {0.41421356, 0.61803399, 0.28318531};

typedef struct {
    KT_LIST(kt_node) corners;
    kt_node end; // of the nodes that matter
    kt_cursor cursor;
} block_search;

static double grid_start(double low, double cell, double shift) {
    return (floor(low / cell) - 2 + shift) * cell;
}

// False when memory runs out, or there are too many.
static bool find_blocks(block_search *search, const kt_grid *grid, kt_node low, int32_t size) {
    const int32_t half = size / 2;
    if (low.x >= search->end.x || low.y >= search->end.y || low.z >= search->end.z) {
        return true;
    }
    const kt_vec3 middle = kt_grid_point(grid, (kt_node){low.x + half, low.y + half, low.z + half});
    if (fabs(kt_field_measure(grid->field, middle, &search->cursor).distance) >
        sqrt(3) * half * grid->cell + grid->margin) {
        return true;
    }
    if (size == KT_BLOCK_CELLS) {
        return KT_PUSH(&search->corners, low) && search->corners.count <= KT_MOST_BLOCKS;
    }
    for (int corner = 0; corner < 8; corner++) {
        const kt_node part = {low.x + half * (corner & 1), low.y + half * (corner >> 1 & 1),
                              low.z + half * (corner >> 2)};
        if (!find_blocks(search, grid, part, half)) {
            return false;
        }
    }
    return true;
}

static bool list_blocks(block_search *search, const kt_grid *grid, kt_error *error) {
    const kt_vec3 cells = kt_scale(kt_sub(grid->field->bounds.high, grid->origin), 1 / grid->cell);
    const double most = fmax(cells.x, fmax(cells.y, cells.z)) + 2;
    if (!(most <= KT_MOST_CELLS_ALONG)) {
        return KT_FAIL(
            error, KT_ERROR_INPUT,
            "a cell of %g mm makes a grid %.3g cells long, and the limit is %d; use a larger --cell",
            grid->cell, most, KT_MOST_CELLS_ALONG);
    }
    search->end = (kt_node){(int32_t)cells.x + 2, (int32_t)cells.y + 2, (int32_t)cells.z + 2};
    int32_t size = KT_BLOCK_CELLS;
    while (size < most) {
        size *= 2;
    }
    if (find_blocks(search, grid, (kt_node){0, 0, 0}, size)) {
        return true;
    }
    return search->corners.count > KT_MOST_BLOCKS ? KT_FAIL(error, KT_ERROR_INPUT,
                                                            "at a cell of %g mm the surface needs more than "
                                                            "the limit of %d blocks of 32 cells a side; "
                                                            "use a larger --cell",
                                                            grid->cell, KT_MOST_BLOCKS)
                                                  : KT_FAIL_MEMORY(error);
}

static bool contour_blocks(kt_draft *drafts, const kt_grid *grid, const kt_node *corners, size_t count) {
    bool ok = true;
#pragma omp parallel reduction(&& : ok) if (count > 1)
    {
        kt_block *block = kt_block_new();
#pragma omp for schedule(dynamic)
        for (size_t i = 0; i < count; i++) {
            ok = ok && block && kt_block_contour(&drafts[i], block, grid, corners[i]);
        }
        kt_block_free(block);
    }
    return ok;
}

static bool draft_whole(kt_draft *whole, bool *matched, const kt_grid *grid, kt_error *error) {
    block_search search = {0};
    bool ok = list_blocks(&search, grid, error);
    const size_t count = ok ? search.corners.count : 0;
    kt_draft *drafts = KT_NEW(kt_draft, count);
    ok = ok && ((drafts && contour_blocks(drafts, grid, search.corners.items, count) &&
                 kt_drafts_join(whole, matched, drafts, count)) ||
                KT_FAIL_MEMORY(error));
    for (size_t i = 0; drafts && i < count; i++) {
        kt_draft_free(&drafts[i]);
    }
    free(drafts);
    KT_LIST_FREE(&search.corners);
    return ok;
}

static bool take_mesh(kt_mesh *mesh, kt_draft *whole) {
    *mesh = (kt_mesh){whole->vertices.items, KT_NEW(kt_triangle, whole->faces.count),
                      (uint32_t)whole->vertices.count, (uint32_t)whole->faces.count};
    whole->vertices = (kt_points){0};
    for (size_t f = 0; mesh->triangles && f < whole->faces.count; f++) {
        const uint32_t *corners = whole->faces.items[f].corners;
        mesh->triangles[f] = (kt_triangle){{corners[0], corners[1], corners[2]}};
    }
    return mesh->triangles;
}

// Whether the boundary has another side, parallel and within a cell, in front of the point or behind it.
static bool is_on_thin_wall(const kt_grid *grid, kt_vec3 point) {
    static const double CELLS_AWAY[] = {0.05, -0.05, 0.2, -0.2, 0.5, -0.5};
    kt_cursor cursor = {0};
    const kt_vec3 normal = kt_unit(kt_field_measure(grid->field, point, &cursor).gradient);
    for (size_t i = 0; i < KT_COUNT_OF(CELLS_AWAY); i++) {
        const kt_vec3 probe = kt_add_scaled(point, normal, CELLS_AWAY[i] * grid->cell);
        if (kt_dot(kt_unit(kt_field_measure(grid->field, probe, &cursor).gradient), normal) <
            PARALLEL_SIDES) {
            return true;
        }
    }
    return false;
}

static bool keep_strays(kt_contour *contour, const kt_points *suspects, const kt_grid *grid) {
    const double cell = grid->cell;
    const bool checked = grid->style == KT_CONTOUR_CHECKED;
    contour->misses = checked ? KT_NEW(float, contour->mesh.triangle_count) : NULL;
    kt_arena arena = {0};
    kt_facets facets;
    bool ok = (contour->misses || !checked) &&
              (suspects->count == 0 || kt_facets_build(&facets, &arena, &contour->mesh));
    for (size_t i = 0; ok && i < suspects->count; i++) {
        const kt_hit hit = kt_facets_nearest(&facets, suspects->items[i], false);
        const double distance = hit.triangle == KT_NONE ? INFINITY : hit.distance;
        ok = distance <= STRAY_DISTANCE * cell || KT_PUSH(&contour->strays, suspects->items[i]);
        if (checked && distance <= STRAY_DISTANCE * cell) {
            contour->misses[hit.triangle] = fmaxf(contour->misses[hit.triangle], (float)distance);
        }
        if (ok && distance > fmax(contour->furthest_stray, LEAST_WALL * cell) &&
            (distance > BLUNT_TIP * cell || is_on_thin_wall(grid, suspects->items[i]))) {
            contour->furthest_stray = distance;
            contour->strays.items[contour->strays.count - 1] = contour->strays.items[0];
            contour->strays.items[0] = suspects->items[i];
        }
    }
    kt_arena_free(&arena);
    return ok;
}

// On a curved face the triangles straddle the boundary, and a surface fitted to their vertices would miss it.
static void settle_vertices(kt_points *vertices, const kt_grid *grid) {
#pragma omp parallel for schedule(dynamic, 1024)
    for (size_t v = 0; v < vertices->count; v++) {
        kt_cursor cursor = {0};
        kt_vec3 point = vertices->items[v];
        if (kt_field_project(grid->field, &point, &cursor) &&
            kt_distance(point, vertices->items[v]) < STRAY_DISTANCE * grid->cell) {
            vertices->items[v] = point;
        }
    }
}

static bool build(kt_contour *contour, const kt_field *field, double cell, kt_contour_style style,
                  kt_error *error) {
    const bool even = style == KT_CONTOUR_EVEN;
    *contour = (kt_contour){0};
    if (kt_box_is_void(field->bounds)) {
        return true;
    }
    const kt_vec3 low = field->bounds.low;
    kt_grid grid = {field,
                    {grid_start(low.x, cell, GRID_SHIFT.x), grid_start(low.y, cell, GRID_SHIFT.y),
                     grid_start(low.z, cell, GRID_SHIFT.z)},
                    cell,
                    FIRST_MARGIN * cell,
                    style};
    kt_draft whole = {0};
    bool matched = false;
    bool ok = true;
    while (ok && !matched && grid.margin <= LAST_MARGIN * cell) {
        kt_draft_free(&whole);
        ok = draft_whole(&whole, &matched, &grid, error);
        grid.margin *= 4;
    }
    ok =
        ok && (matched || KT_FAIL(error, KT_ERROR_INTERNAL, "the surface did not close; try another --cell"));
    if (ok && even) {
        settle_vertices(&whole.vertices, &grid);
    }
    ok = ok && (((even || kt_draft_thin(&whole, cell)) && kt_draft_drop_crumbs(&whole, cell) &&
                 kt_separate_vertices(&whole.vertices, cell) && take_mesh(&contour->mesh, &whole) &&
                 keep_strays(contour, &whole.suspects, &grid)) ||
                KT_FAIL_MEMORY(error));
    kt_draft_free(&whole);
    if (!ok) {
        kt_contour_free(contour);
    }
    return ok;
}

bool kt_contour_build(kt_contour *contour, const kt_field *field, double cell, kt_error *error) {
    return build(contour, field, cell, KT_CONTOUR_PLAIN, error);
}

bool kt_contour_build_even(kt_contour *contour, const kt_field *field, double cell, kt_error *error) {
    return build(contour, field, cell, KT_CONTOUR_EVEN, error);
}

bool kt_contour_build_checked(kt_contour *contour, const kt_field *field, double cell, kt_error *error) {
    return build(contour, field, cell, KT_CONTOUR_CHECKED, error);
}

void kt_contour_free(kt_contour *contour) {
    kt_mesh_free(&contour->mesh);
    KT_LIST_FREE(&contour->strays);
    free(contour->misses);
    *contour = (kt_contour){0};
}
