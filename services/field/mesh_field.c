#include "services/field/mesh_field.h"

#include "common/geometry/repair.h"

// A ray costs more than the distance does, and most queries lie in a ball that an earlier one found clear.
static bool is_inside(const kt_mesh_field *shape, kt_vec3 point, double distance, kt_cursor *cursor) {
    struct kt_clear_ball *ball = &cursor->balls[0];
    while (ball->field && ball->field != &shape->field && ball < &cursor->balls[KT_CURSOR_MEMORIES - 1]) {
        ball++;
    }
    const double radius = distance - 4 * shape->facets.rounding;
    const bool known =
        ball->field == &shape->field && kt_distance(point, ball->centre) < ball->radius + radius;
    const bool inside = known ? ball->inside
                              : kt_box_holds(shape->field.bounds, (kt_box){point, point}) &&
                                    kt_facets_winding(&shape->facets, point) > 0;
    *ball = (struct kt_clear_ball){&shape->field, point, radius, inside};
    return inside;
}

static kt_sample measure_mesh(const kt_field *field, kt_vec3 point, kt_cursor *cursor) {
    const kt_mesh_field *shape = (const kt_mesh_field *)field;
    const kt_hit hit = kt_facets_nearest(&shape->facets, point, cursor->careful);
    if (hit.triangle == KT_NONE) {
        return (kt_sample){.distance = KT_FIELD_FAR, .gradient = {1, 0, 0}, .attained = true};
    }
    const bool inside = is_inside(shape, point, hit.distance, cursor);
    kt_sample sample = {.distance = inside ? -fmax(hit.distance, DBL_MIN) : hit.distance,
                        .slack = shape->deviation,
                        .attained = !inside || field->tight_inside,
                        .contested = !field->tight_inside};
    sample.gradient = hit.distance > shape->facets.rounding
                          ? kt_scale(kt_sub(point, hit.point), 1 / sample.distance)
                          : kt_unit(kt_triangle_cross(&shape->facets.mesh, hit.triangle));
    return sample;
}

kt_mesh_field *kt_mesh_field_new(kt_arena *arena, const kt_manifold *part, const kt_transform *placement,
                                 kt_error *error) {
    kt_mesh closed;
    kt_holes holes;
    if (!kt_close_holes(&closed, &holes, arena, part, error)) {
        return NULL;
    }
    kt_transform_mesh(&closed, placement);
    kt_mesh_field *shape = (kt_mesh_field *)kt_field_new(arena, sizeof *shape, measure_mesh, NULL);
    uint32_t *shells = KT_NEW(uint32_t, part->mesh.triangle_count);
    if (!shape || !shells || !kt_facets_build(&shape->facets, arena, &closed)) {
        free(shells);
        (void)KT_FAIL_MEMORY(error);
        return NULL;
    }
    shape->holes = holes;
    // Shells may overlap, and bury each other's faces.
    shape->field.tight_inside = kt_manifold_shells(shells, part) <= 1;
    free(shells);
    if (closed.triangle_count > 0) {
        shape->field.bounds = kt_box_of(closed.vertices, closed.vertex_count);
        const kt_vec3 size = kt_sub(shape->field.bounds.high, shape->field.bounds.low);
        shape->field.finest = fmin(size.x, fmin(size.y, size.z));
    }
    return shape;
}
