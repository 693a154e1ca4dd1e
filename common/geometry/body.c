#include "common/geometry/body.h"

#include <string.h>

#include "common/geometry/flats.h"
#include "common/geometry/measures.h"
#include "common/geometry/repair.h"

#define CLEARLY_SMALLER 0.995 // a box must be, to replace one found earlier
#define DISTINCT 0.02         // the sine of the least angle between two directions that give a third
#define ROUND_SAGITTAS 4.0    // by which a round section's widths differ, at most

enum {
    MOST_UPS = 4,   // faces tried as the box's top
    MOST_SIDES = 24 // and as its side
};

double kt_support(const kt_mesh *mesh, kt_vec3 origin, kt_vec3 direction) {
    double most = -INFINITY;
    for (uint32_t i = 0; i < mesh->vertex_count; i++) {
        const double reach = kt_dot(mesh->vertices[i], direction);
        most = reach > most ? reach : most;
    }
    return most - kt_dot(origin, direction);
}

kt_symmetric3 kt_surface_spread(const kt_mesh *mesh, kt_vec3 origin) {
    double area = 0;
    for (uint32_t t = 0; t < mesh->triangle_count; t++) {
        area += kt_triangle_area(mesh, t);
    }
    kt_symmetric3 spread = {0};
    // The middles of a triangle's sides integrate a quadratic exactly.
    for (uint32_t half_edge = 0; area > 0 && half_edge < 3 * mesh->triangle_count; half_edge++) {
        const kt_vec3 middle =
            kt_scale(kt_add(kt_sub(mesh->vertices[kt_half_edge_tail(mesh, half_edge)], origin),
                            kt_sub(mesh->vertices[kt_half_edge_head(mesh, half_edge)], origin)),
                     0.5);
        kt_symmetric3_add(&spread, middle, kt_triangle_area(mesh, half_edge / 3) / (3 * area));
    }
    return spread;
}

static int compare_faces(const void *a, const void *b) {
    const double excess = ((const kt_body_face *)b)->area - ((const kt_body_face *)a)->area;
    return (excess > 0) - (excess < 0);
}

// Two chords of length w that meet at an angle a lie w a / 8 inside their circle.
static void note_chords(kt_body *body, double length, double angle) {
    if (angle < KT_SHARP_ANGLE && length * angle / 8 > body->sagitta) {
        body->sagitta = length * angle / 8;
        body->chord = length;
    }
}

static kt_vec3 half_edge_vector(const kt_mesh *mesh, uint32_t half_edge) {
    return kt_sub(mesh->vertices[kt_half_edge_head(mesh, half_edge)],
                  mesh->vertices[kt_half_edge_tail(mesh, half_edge)]);
}

// Across the edges between facets, and along the outlines of faces.
static void measure_chords(kt_body *body, const kt_manifold *manifold, const kt_flats *flats) {
    for (uint32_t half_edge = 0; half_edge < 3 * manifold->mesh.triangle_count; half_edge++) {
        const uint32_t twin = manifold->twins[half_edge];
        if (twin == KT_NONE || !kt_on_border(manifold, flats->labels, half_edge)) {
            continue;
        }
        const kt_body_face *a = &body->faces[flats->labels[half_edge / 3]];
        const kt_body_face *b = &body->faces[flats->labels[twin / 3]];
        const kt_vec3 tail = manifold->mesh.vertices[kt_half_edge_tail(&manifold->mesh, half_edge)];
        const kt_vec3 edge = half_edge_vector(&manifold->mesh, half_edge);
        const kt_vec3 next =
            half_edge_vector(&manifold->mesh, kt_border_next(manifold, flats->labels, half_edge));
        note_chords(body,
                    2 * fmin(kt_length(kt_reject(kt_sub(a->centre, tail), kt_unit(edge))),
                             kt_length(kt_reject(kt_sub(b->centre, tail), kt_unit(edge)))),
                    kt_angle(a->normal, b->normal));
        note_chords(body, fmin(kt_length(edge), kt_length(next)), kt_angle(edge, next));
    }
}

static bool find_faces(kt_body *body, const kt_mesh *hull, kt_error *error) {
    kt_mesh copy;
    if (!kt_mesh_copy(&copy, hull, error)) {
        return false;
    }
    kt_manifold manifold = {0};
    kt_flats flats = {0};
    bool done = kt_repair(&manifold, NULL, &copy, error) && kt_flats_find(&flats, &manifold, error);
    body->faces = done ? KT_NEW(kt_body_face, flats.count) : NULL;
    done = done && (body->faces || KT_FAIL_MEMORY(error));
    if (done) {
        for (uint32_t t = 0; t < manifold.mesh.triangle_count; t++) {
            kt_body_face *face = &body->faces[flats.labels[t]];
            const double area = kt_triangle_area(&manifold.mesh, t);
            face->normal = flats.planes[flats.labels[t]].normal;
            face->area += area;
            face->centre =
                kt_add_scaled(face->centre, kt_sub(kt_triangle_centre(&manifold.mesh, t), face->centre),
                              face->area > 0 ? area / face->area : 1);
        }
        body->face_count = flats.count;
        measure_chords(body, &manifold, &flats);
        qsort(body->faces, body->face_count, sizeof *body->faces, compare_faces);
    }
    kt_flats_free(&flats);
    kt_manifold_free(&manifold);
    return done;
}

static double width_along(const kt_mesh *hull, kt_vec3 direction) {
    return kt_support(hull, hull->vertices[0], direction) +
           kt_support(hull, hull->vertices[0], kt_scale(direction, -1));
}

static void try_boxes(kt_body *body, const kt_mesh *hull, kt_vec3 up) {
    if (kt_length(up) < DISTINCT) {
        return;
    }
    up = kt_unit(up);
    const double height = width_along(hull, up);
    for (uint32_t i = 0; i < body->face_count && i < MOST_SIDES; i++) {
        const kt_vec3 across = kt_cross(up, body->faces[i].normal);
        if (kt_length(across) < DISTINCT) {
            continue;
        }
        const kt_vec3 sides[2] = {kt_unit(across), kt_cross(up, kt_unit(across))};
        const double widths[2] = {width_along(hull, sides[0]), width_along(hull, sides[1])};
        const double least = body->extents[0] * body->extents[1] * body->extents[2];
        if (least == 0 || widths[0] * widths[1] * height < CLEARLY_SMALLER * least) {
            const int longer = widths[1] > widths[0];
            body->axes[0] = sides[longer];
            body->axes[1] = kt_cross(up, sides[longer]);
            body->axes[2] = up;
            body->extents[0] = widths[longer];
            body->extents[1] = widths[!longer];
            body->extents[2] = height;
        }
    }
}

static double greatest_radius(const kt_mesh *hull, kt_vec3 middle, kt_vec3 axis) {
    double radius = 0;
    for (uint32_t i = 0; i < hull->vertex_count; i++) {
        radius = fmax(radius, kt_length(kt_reject(kt_sub(hull->vertices[i], middle), axis)));
    }
    return radius;
}

// Of the circle through the vertices that lie `least_radius` or more from the axis; `axes` ends with that.
static kt_vec3 circle_centre(const kt_mesh *hull, kt_vec3 middle, const kt_vec3 axes[3],
                             double least_radius) {
    kt_least_squares problem;
    kt_least_squares_reset(&problem, 3);
    for (uint32_t i = 0; i < hull->vertex_count; i++) {
        const double x = kt_dot(kt_sub(hull->vertices[i], middle), axes[0]);
        const double y = kt_dot(kt_sub(hull->vertices[i], middle), axes[1]);
        if (hypot(x, y) >= least_radius) {
            kt_least_squares_add(&problem, (double[]){1, 2 * x, 2 * y}, x * x + y * y);
        }
    }
    double solution[3];
    kt_least_squares_solve(&problem, 0, solution);
    return kt_add_scaled(kt_add_scaled(middle, axes[0], solution[1]), axes[1], solution[2]);
}

// A polygon is narrower across its flats than the circle that it stands for, and with an odd number of sides
// it is off the middle of its box. If the section across that axis of the box is round, the axis becomes the
// last.
static bool round_section(kt_body *body, const kt_mesh *hull, int axis) {
    const kt_vec3 axes[] = {body->axes[(axis + 1) % 3], body->axes[(axis + 2) % 3], body->axes[axis]};
    const double extents[] = {body->extents[(axis + 1) % 3], body->extents[(axis + 2) % 3],
                              body->extents[axis]};
    const double slack = ROUND_SAGITTAS * body->sagitta;
    kt_vec3 middle = hull->vertices[0];
    for (int k = 0; k < 2; k++) {
        middle = kt_add_scaled(middle, axes[k], kt_support(hull, middle, axes[k]) - extents[k] / 2);
    }
    const double rough = greatest_radius(hull, middle, axes[2]);
    if (2 * rough - fmin(extents[0], extents[1]) > slack) {
        return false;
    }
    const kt_vec3 centre = circle_centre(hull, middle, axes, rough - slack);
    memcpy(body->axes, axes, sizeof axes);
    body->extents[0] = body->extents[1] = 2 * fmin(rough, greatest_radius(hull, centre, axes[2]));
    body->extents[2] = extents[2];
    return true;
}

bool kt_body_of_feature(kt_body *body, const kt_feature *feature, kt_error *error) {
    const kt_mesh *hull = &feature->body;
    *body = (kt_body){.axes = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
    if (hull->triangle_count == 0) {
        return true;
    }
    if (!find_faces(body, hull, error)) {
        return false;
    }
    const kt_measures measures = kt_mesh_measure(hull);
    body->area = measures.area;
    body->volume = measures.volume;
    if (feature->seats.count > 0) {
        try_boxes(body, hull, feature->seats.items[0].normal);
    }
    // The axis of a rod, whose largest faces are its facets.
    for (uint32_t i = 1; body->sagitta > 0 && i < body->face_count && i < MOST_UPS; i++) {
        try_boxes(body, hull, kt_cross(body->faces[0].normal, body->faces[i].normal));
    }
    for (uint32_t i = 0; i < body->face_count && i < MOST_UPS; i++) {
        try_boxes(body, hull, body->faces[i].normal);
    }
    for (int axis = 2; axis >= 0 && !round_section(body, hull, axis);) {
        axis--;
    }
    return true;
}
