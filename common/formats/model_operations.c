// The modules that make a shape from their children.
#include "common/formats/model_modules.h"

kt_model_node *kt_make_union(const kt_module_call *call) {
    return kt_model_group(call->reader, call->syntax->place, call->children);
}

kt_model_node *kt_make_difference(const kt_module_call *call) {
    return kt_call_node(call, KT_MODEL_DIFFERENCE, call->children);
}

kt_model_node *kt_make_intersection(const kt_module_call *call) {
    return kt_call_node(call, KT_MODEL_INTERSECTION, call->children);
}

static kt_model_node *on_solid(const kt_module_call *call, kt_model_kind kind) {
    kt_model_node *node = kt_call_node(call, kind, kt_make_union(call));
    if (node->flat) {
        KT_CALL_STOP(call, "its children are flat; extrude them first");
    }
    return node;
}

kt_model_node *kt_make_complement(const kt_module_call *call) {
    return on_solid(call, KT_MODEL_COMPLEMENT);
}

kt_model_node *kt_call_transformed(const kt_module_call *call, kt_model_node *shape, kt_transform transform) {
    kt_vec3 *rows = transform.rows;
    if (kt_model_is_nothing(shape)) {
        return shape;
    }
    if (shape->flat) {
        // A flat shape stays in its plane. Scaling z by the mean of the others keeps an even scale even.
        rows[0].z = rows[1].z = transform.shift.z = 0;
        rows[2] = (kt_vec3){0, 0, sqrt(fabs(rows[0].x * rows[1].y - rows[0].y * rows[1].x))};
    }
    const double volume = fabs(kt_transform_determinant(&transform));
    if (!isnormal(volume) ||
        !(volume > 1e-12 * kt_length(rows[0]) * kt_length(rows[1]) * kt_length(rows[2]))) {
        KT_CALL_STOP(call, "this flattens its children to nothing");
    }
    kt_model_node *node = kt_call_node(call, KT_MODEL_TRANSFORM, shape);
    node->transform = transform;
    return node;
}

static kt_model_node *transform_children(const kt_module_call *call, kt_transform transform) {
    return kt_call_transformed(call, kt_make_union(call), transform);
}

static kt_vec3 direction_argument(const kt_module_call *call, kt_vec3 otherwise) {
    const kt_value given = kt_argument(call, "v");
    return given.kind == KT_VALUE_UNDEFINED ? otherwise : kt_as_point(call, given, "v", 0);
}

kt_model_node *kt_make_translate(const kt_module_call *call) {
    return transform_children(call, kt_translation(kt_as_point(call, kt_argument(call, "v"), "v", 0)));
}

// Rodrigues' formula. Right angles come out exact, so that faces which should touch do.
static kt_transform turned(kt_vec3 axis, double degrees) {
    const double sine = kt_sine_of_degrees(degrees);
    const double cosine = kt_length(axis) > 0 ? kt_sine_of_degrees(90 - degrees) : 1;
    kt_transform turn = kt_transform_identity();
    for (int k = 0; k < 3; k++) {
        const kt_vec3 row = turn.rows[k];
        turn.rows[k] = kt_add_scaled(kt_add_scaled(kt_scale(row, cosine), kt_cross(row, axis), sine), axis,
                                     kt_dot(row, axis) * (1 - cosine));
    }
    return turn;
}

kt_model_node *kt_make_rotate(const kt_module_call *call) {
    const kt_value angles = kt_argument(call, "a");
    if (angles.kind != KT_VALUE_LIST) {
        return transform_children(call, turned(kt_unit(direction_argument(call, (kt_vec3){0, 0, 1})),
                                               kt_as_number(call, angles, "a")));
    }
    const kt_transform axes = kt_transform_identity();
    kt_transform whole = axes;
    for (uint32_t k = 0; k < angles.count && k < 3; k++) {
        const kt_transform turn = turned(axes.rows[k], kt_as_number(call, angles.items[k], "a"));
        whole = kt_transform_then(&whole, &turn);
    }
    return transform_children(call, whole);
}

kt_model_node *kt_make_scale(const kt_module_call *call) {
    const kt_vec3 factors = kt_vector_argument(call, "v", 1);
    return transform_children(
        call, (kt_transform){.rows = {{factors.x, 0, 0}, {0, factors.y, 0}, {0, 0, factors.z}}});
}

kt_model_node *kt_make_mirror(const kt_module_call *call) {
    const kt_vec3 normal = kt_unit(direction_argument(call, (kt_vec3){1, 0, 0}));
    kt_transform mirror = kt_transform_identity();
    for (int k = 0; k < 3; k++) {
        mirror.rows[k] = kt_add_scaled(mirror.rows[k], normal, -2 * kt_dot(mirror.rows[k], normal));
    }
    return transform_children(call, mirror);
}

kt_model_node *kt_make_multmatrix(const kt_module_call *call) {
    const kt_value given = kt_argument(call, "m");
    double m[4][4] = {{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}, {0, 0, 0, 1}};
    bool shaped = given.kind == KT_VALUE_LIST && given.count <= 4;
    for (uint32_t row = 0; shaped && row < given.count; row++) {
        shaped = given.items[row].kind == KT_VALUE_LIST && given.items[row].count <= 4;
        for (uint32_t column = 0; shaped && column < given.items[row].count; column++) {
            m[row][column] = kt_as_number(call, given.items[row].items[column], "m");
        }
    }
    if (!shaped || m[3][0] != 0 || m[3][1] != 0 || m[3][2] != 0 || m[3][3] != 1) {
        KT_CALL_STOP(call, "'m' needs three rows of four numbers, and may have [0, 0, 0, 1] as a fourth");
    }
    return transform_children(
        call, (kt_transform){
                  {{m[0][0], m[0][1], m[0][2]}, {m[1][0], m[1][1], m[1][2]}, {m[2][0], m[2][1], m[2][2]}},
                  {m[0][3], m[1][3], m[2][3]}});
}

static kt_model_node *sweep(const kt_module_call *call, kt_model_kind kind, double extent) {
    kt_model_node *profile = kt_make_union(call);
    if (!profile->flat && !kt_model_is_nothing(profile)) {
        KT_CALL_STOP(call, "its children must be flat: square(), circle() or polygon()");
    }
    kt_model_node *node = kt_call_node(call, kind, extent == 0 ? NULL : profile);
    node->flat = false;
    return node;
}

kt_model_node *kt_make_linear_extrude(const kt_module_call *call) {
    const double height = kt_size_argument(call, "height", 100);
    const kt_vec3 scale = kt_vector_argument(call, "scale", 1);
    if (scale.x < 0 || scale.y < 0) {
        KT_CALL_STOP(call, "'scale' cannot be negative");
    }
    kt_model_node *node = sweep(call, KT_MODEL_EXTRUSION, height);
    node->extrusion =
        (kt_model_extrusion){kt_is_centred(call) ? -height / 2 : 0, height,
                             kt_number_argument(call, "twist", 0) * KT_DEGREE, scale.x, scale.y};
    return node;
}

kt_model_node *kt_make_rotate_extrude(const kt_module_call *call) {
    const double degrees = kt_number_argument(call, "angle", 360);
    kt_model_node *node = sweep(call, KT_MODEL_REVOLUTION, degrees);
    node->revolution =
        (kt_model_revolution){fabs(degrees) >= 360 ? 2 * M_PI : degrees * KT_DEGREE, kt_sides_argument(call)};
    return node;
}

static void require(const kt_module_call *call, const char *name) {
    if (kt_argument(call, name).kind == KT_VALUE_UNDEFINED) {
        KT_CALL_STOP(call, "give '%s', in millimetres", name);
    }
}

kt_model_node *kt_make_offset3d(const kt_module_call *call) {
    require(call, "r");
    const kt_vec3 radii = kt_vector_argument(call, "r", 0);
    if (!kt_model_radii_are_valid(radii)) {
        KT_CALL_STOP(call, "'r' needs three radii of one sign, the largest at most %d times the least",
                     KT_MODEL_MOST_RADIUS_RATIO);
    }
    kt_model_node *node = on_solid(call, KT_MODEL_OFFSET);
    node->radii = radii;
    return node;
}

kt_model_node *kt_make_shell(const kt_module_call *call) {
    kt_model_node *node = on_solid(call, KT_MODEL_SHELL);
    node->thickness = kt_number_argument(call, "t", 0);
    if (node->thickness == 0) {
        KT_CALL_STOP(call, "give a thickness 't' other than 0; a negative one hollows inwards");
    }
    return node;
}

kt_model_node *kt_make_fillet(const kt_module_call *call) {
    if (!call->syntax->parts[0]) {
        KT_CALL_STOP(call, "give 'convex', 'concave' or both, in millimetres");
    }
    kt_model_node *node = on_solid(call, KT_MODEL_FILLET);
    node->fillet =
        (kt_model_fillet){kt_size_argument(call, "convex", 0), kt_size_argument(call, "concave", 0)};
    return node;
}

kt_model_node *kt_make_pseudo_hull(const kt_module_call *call) {
    require(call, "r");
    kt_model_node *node = on_solid(call, KT_MODEL_PSEUDO_HULL);
    node->fillet = (kt_model_fillet){0, kt_size_argument(call, "r", 0)};
    return node;
}
