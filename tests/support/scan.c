// Surface nets: one vertex in each cell that the surface crosses, and a quadrilateral round each grid edge
// that it cuts. An octree finds those cells, in Z order.
#include "tests/support/scan.h"

#include "common/core/memory.h"
#include "common/geometry/measures.h"
#include "tests/support/require.h"

enum {
    SURVEY_CELLS = 40, // across the part, to estimate its area
    PROJECTIONS = 8,
    UNSEEN_PATCHES = 6,
    PATCH_RADIUS = 5 // mean edges
};

typedef struct {
    uint32_t at[3];
    uint32_t inside; // a bit for each corner
} cell;

typedef struct {
    const kt_part *part;
    kt_transform grid; // from cells to the part
    double spacing;
    bool sharp_edges;
    KT_LIST(cell) cells;
    KT_LIST(kt_vec3) vertices;
    KT_LIST(kt_triangle) triangles;
} net;

static kt_vec3 point_at(const net *n, const uint32_t at[3], uint32_t corner, double offset) {
    return kt_transform_point(&n->grid,
                              (kt_vec3){at[0] + (corner & 1) + offset, at[1] + (corner >> 1 & 1) + offset,
                                        at[2] + (corner >> 2) + offset});
}

static kt_vec3 onto_surface(const kt_part *part, kt_vec3 point) {
    uint32_t face = 0;
    for (int i = 0; i < PROJECTIONS && fabs(kt_part_distance(part, point, &face)) > 1e-10; i++) {
        point = kt_surface_project(&part->faces[face], point);
    }
    return point;
}

// Where the faces at the crossings meet, if that is near.
static kt_vec3 onto_edges(const net *n, kt_vec3 middle, const kt_vec3 *crossings, int count) {
    uint32_t faces[12];
    for (int i = 0; i < count; i++) {
        kt_part_distance(n->part, onto_surface(n->part, crossings[i]), &faces[i]);
    }
    kt_vec3 point = middle;
    for (int round = 0; round < 4 * PROJECTIONS; round++) {
        for (int i = 0; i < count; i++) {
            point = kt_surface_project(&n->part->faces[faces[i]], point);
        }
    }
    return kt_distance(point, middle) < n->spacing ? point : middle;
}

static void add_cell(net *n, const uint32_t at[3]) {
    double values[8];
    cell made = {{at[0], at[1], at[2]}, 0};
    for (uint32_t c = 0, face = 0; c < 8; c++) {
        values[c] = kt_part_distance(n->part, point_at(n, at, c, 0), &face);
        made.inside |= (uint32_t)(values[c] < 0) << c;
    }
    kt_vec3 crossings[12];
    kt_vec3 sum = {0, 0, 0};
    int count = 0;
    for (uint32_t c = 0; c < 8; c++) {
        for (uint32_t step = 1; step < 8; step *= 2) {
            if (!(c & step) && (values[c] < 0) != (values[c | step] < 0)) {
                const kt_vec3 from = point_at(n, at, c, 0);
                crossings[count] = kt_add_scaled(from, kt_sub(point_at(n, at, c | step, 0), from),
                                                 values[c] / (values[c] - values[c | step]));
                sum = kt_add(sum, crossings[count++]);
            }
        }
    }
    if (count > 0) {
        const kt_vec3 middle = kt_scale(sum, 1.0 / count);
        const kt_vec3 vertex =
            onto_surface(n->part, n->sharp_edges ? onto_edges(n, middle, crossings, count) : middle);
        KT_REQUIRE(KT_PUSH(&n->cells, made) && KT_PUSH(&n->vertices, vertex));
    }
}

static void descend(net *n, const uint32_t at[3], uint32_t size) {
    uint32_t face = 0;
    if (fabs(kt_part_distance(n->part, point_at(n, at, 0, size / 2.0), &face)) > 0.87 * size * n->spacing) {
        return;
    }
    if (size == 1) {
        add_cell(n, at);
        return;
    }
    for (uint32_t c = 0, half = size / 2; c < 8; c++) {
        descend(n,
                (uint32_t[3]){at[0] + half * (c & 1), at[1] + half * (c >> 1 & 1), at[2] + half * (c >> 2)},
                half);
    }
}

// In Z order, the axis with the highest differing bit decides.
static int compare_cells(const void *first, const void *second) {
    const uint32_t *a = ((const cell *)first)->at;
    const uint32_t *b = ((const cell *)second)->at;
    int axis = 2;
    for (int k = 1; k >= 0; k--) {
        const uint32_t best = a[axis] ^ b[axis];
        const uint32_t own = a[k] ^ b[k];
        axis = best < own && best < (best ^ own) ? k : axis;
    }
    return (a[axis] > b[axis]) - (a[axis] < b[axis]);
}

static void add_quadrilateral(net *n, const cell *own, int axis) {
    uint32_t ring[4];
    for (uint32_t i = 0; i < 4; i++) {
        cell wanted = *own;
        wanted.at[(axis + 1) % 3] -= i == 1 || i == 2;
        wanted.at[(axis + 2) % 3] -= i >= 2;
        const cell *found = bsearch(&wanted, n->cells.items, n->cells.count, sizeof wanted, compare_cells);
        KT_REQUIRE(found);
        ring[own->inside & 1 ? i : 3 - i] = (uint32_t)(found - n->cells.items);
    }
    const kt_vec3 *v = n->vertices.items;
    uint32_t face = 0;
    double misfit[2];
    for (int i = 0; i < 2; i++) {
        misfit[i] = kt_distance(v[ring[i]], v[ring[i + 2]]) / 100;
        misfit[i] +=
            n->sharp_edges
                ? fabs(kt_part_distance(n->part, kt_scale(kt_add(v[ring[i]], v[ring[i + 2]]), 0.5), &face))
                : 0;
    }
    const int k = misfit[1] < misfit[0];
    KT_REQUIRE(KT_PUSH(&n->triangles, (kt_triangle){{ring[k], ring[k + 1], ring[k + 2]}}));
    KT_REQUIRE(KT_PUSH(&n->triangles, (kt_triangle){{ring[k], ring[k + 2], ring[(k + 3) % 4]}}));
}

static kt_box bounds_of(const kt_part *part) {
    kt_box bounds = kt_box_empty();
    for (const kt_part_solid *s = part->solids; s < part->solids + part->solid_count; s++) {
        for (int c = 0; c < 8 && s->operation == KT_PART_ADD; c++) {
            bounds = kt_box_add(bounds, kt_transform_point(&s->placing, kt_box_corner(s->box, c)));
        }
    }
    return bounds;
}

static kt_mesh contour(const kt_part *part, const kt_transform *tilt, double spacing, bool sharp_edges) {
    const kt_box bounds = bounds_of(part);
    uint32_t size = 4;
    while (size < kt_box_diagonal(bounds) / spacing + 4) {
        size *= 2;
    }
    net n = {.part = part, .spacing = spacing, .sharp_edges = sharp_edges};
    for (int k = 0; k < 3; k++) {
        n.grid.rows[k] = kt_scale(tilt->rows[k], spacing);
    }
    const kt_vec3 middle = {size / 2.0 + 0.13, size / 2.0 + 0.29, size / 2.0 + 0.41};
    n.grid.shift = kt_sub(kt_box_centre(bounds), kt_transform_direction(&n.grid, middle));
    descend(&n, (uint32_t[3]){0, 0, 0}, size);
    for (size_t c = 0; c < n.cells.count; c++) {
        for (int axis = 0; axis < 3; axis++) {
            if ((n.cells.items[c].inside ^ n.cells.items[c].inside >> (1 << axis)) & 1) {
                add_quadrilateral(&n, &n.cells.items[c], axis);
            }
        }
    }
    KT_LIST_FREE(&n.cells);
    KT_REQUIRE(n.triangles.count > 0);
    return (kt_mesh){n.vertices.items, n.triangles.items, (uint32_t)n.vertices.count,
                     (uint32_t)n.triangles.count};
}

static void hide_patches(kt_mesh *mesh, double mean_edge, kt_random *random) {
    const double floor = kt_box_of(mesh->vertices, mesh->vertex_count).low.z + mean_edge;
    kt_vec3 patches[UNSEEN_PATCHES];
    for (int i = 0; i < UNSEEN_PATCHES; i++) {
        patches[i] = kt_triangle_centre(mesh, kt_random_below(random, mesh->triangle_count));
    }
    uint32_t kept = 0;
    for (uint32_t t = 0; t < mesh->triangle_count; t++) {
        const kt_vec3 centre = kt_triangle_centre(mesh, t);
        bool seen = centre.z > floor;
        for (int i = 0; i < UNSEEN_PATCHES; i++) {
            seen &= kt_distance(centre, patches[i]) > PATCH_RADIUS * mean_edge;
        }
        mesh->triangles[kept] = mesh->triangles[t];
        kept += seen;
    }
    mesh->triangle_count = kept;
}

static void add_noise(kt_mesh *mesh, double deviation, kt_random *random) {
    kt_vec3 *normals = KT_NEW(kt_vec3, mesh->vertex_count);
    KT_REQUIRE(normals);
    for (uint32_t h = 0; h < 3 * mesh->triangle_count; h++) {
        const uint32_t v = kt_half_edge_tail(mesh, h);
        normals[v] = kt_add(normals[v], kt_triangle_cross(mesh, h / 3));
    }
    for (uint32_t v = 0; v < mesh->vertex_count; v++) {
        mesh->vertices[v] =
            kt_add_scaled(mesh->vertices[v], kt_unit(normals[v]), deviation * kt_random_normal(random));
    }
    free(normals);
}

kt_scan kt_scan_simulate(const kt_part *part, kt_scan_options options) {
    kt_random random = {options.seed};
    const kt_transform tilt = kt_random_pose(&random, 0);
    const double survey_spacing = kt_box_diagonal(bounds_of(part)) / SURVEY_CELLS;
    kt_mesh survey = contour(part, &tilt, survey_spacing, false);
    const double spacing = survey_spacing * sqrt((double)survey.triangle_count / options.triangle_count);
    kt_mesh_free(&survey);

    kt_scan scan = {.mesh = contour(part, &tilt, spacing, options.sharp_edges),
                    .pose = kt_transform_identity()};
    scan.mean_edge = kt_mesh_measure(&scan.mesh).mean_edge;
    scan.noise = options.noise * scan.mean_edge;
    if (options.laser) {
        hide_patches(&scan.mesh, scan.mean_edge, &random);
    }
    scan.faces = KT_NEW(uint32_t, scan.mesh.triangle_count);
    KT_REQUIRE(scan.faces);
    for (uint32_t t = 0; t < scan.mesh.triangle_count; t++) {
        kt_part_distance(part, onto_surface(part, kt_triangle_centre(&scan.mesh, t)), &scan.faces[t]);
    }
    add_noise(&scan.mesh, scan.noise, &random);
    if (options.posed) {
        scan.pose = kt_random_pose(&random, kt_box_diagonal(bounds_of(part)));
        kt_transform_mesh(&scan.mesh, &scan.pose);
    }
    return scan;
}

void kt_scan_free(kt_scan *scan) {
    kt_mesh_free(&scan->mesh);
    free(scan->faces);
    *scan = (kt_scan){0};
}
