#include "services/drawing/search/terms.h"

#define MARGIN 0.01   // of the extent, taken to a power of ten so that the tree has round numbers
#define OFF_AXIS 0.01 // of the margin: a box whose middle is nearer to an axis lies to no side of it

enum {
    MOST_CORNERS = KT_MOST_IN_BOX + 4
};

typedef struct {
    kt_csg *tree;
    const kt_cells *cells;
    const kt_term *term;
    unsigned variant;
    double margin, exact; // tools reach past what they cut by the margin, so that few faces coincide
    kt_box box, room;
} builder;

typedef struct {
    kt_vec2 corners[MOST_CORNERS];
    uint32_t count;
} polygon;

static const kt_surface *surface_of(const builder *job, int limit) {
    return &job->cells->candidates->list.items[job->term->limits[limit].candidate].surface;
}

static void set_part(kt_vec3 *point, int axis, double value) {
    *(axis == 0 ? &point->x : axis == 1 ? &point->y : &point->z) = value;
}

// The axis along which a plane is seen edge on, or -1.
static int edge_on_axis(const kt_surface *surface) {
    for (int axis = 0; axis < 3 && surface->kind == KT_SURFACE_PLANE; axis++) {
        if (kt_coordinate(surface->axis, axis) == 0) {
            return axis;
        }
    }
    return -1;
}

static polygon outline_of(kt_box box, int axis) {
    const kt_vec2 low = kt_flatten(box.low, axis);
    const kt_vec2 high = kt_flatten(box.high, axis);
    return (polygon){{low, {high.x, low.y}, high, {low.x, high.y}}, 4};
}

static polygon clipped(const polygon *whole, int axis, const kt_surface *plane, int side, double exact) {
    polygon part = {.count = 0};
    for (uint32_t i = 0; i < whole->count && part.count + 1 < MOST_CORNERS; i++) {
        const kt_vec2 from = whole->corners[i];
        const kt_vec2 to = whole->corners[(i + 1) % whole->count];
        const double a = side * kt_surface_distance(plane, kt_lift(from, axis, 0));
        const double b = side * kt_surface_distance(plane, kt_lift(to, axis, 0));
        if (a >= -exact) {
            part.corners[part.count++] = from;
        }
        if (fmin(a, b) < -exact && fmax(a, b) > exact) {
            part.corners[part.count++] = kt_between2(from, to, a / (a - b));
        }
    }
    return part;
}

static uint32_t add_prism(const builder *job, const polygon *outline, int axis, kt_box box) {
    const kt_csg_node prism = {.kind = KT_CSG_PRISM,
                               .frame = kt_sweep_frame(box, axis),
                               .height = kt_coordinate(kt_sub(box.high, box.low), axis)};
    return outline->count < 3 ? KT_NONE
                              : kt_csg_add_polygonal(job->tree, prism, outline->corners, outline->count);
}

// The box, cut by those planes that are edge on along `axis`.
static uint32_t add_block(const builder *job, int axis) {
    if (axis < 0) {
        return kt_csg_add(job->tree, (kt_csg_node){.kind = KT_CSG_BOX,
                                                   .frame = kt_translation(job->box.low),
                                                   .size = kt_sub(job->box.high, job->box.low)});
    }
    polygon outline = outline_of(job->box, axis);
    for (int i = 0; i < job->term->limit_count; i++) {
        if (edge_on_axis(surface_of(job, i)) == axis) {
            outline = clipped(&outline, axis, surface_of(job, i), job->term->limits[i].side, job->exact);
        }
    }
    return add_prism(job, &outline, axis, job->box);
}

// All of the box that lies on one side of a plane, and more.
static uint32_t add_half_space(const builder *job, const kt_surface *plane, int side) {
    const kt_box around = kt_box_grown(job->box, job->margin);
    const int axis = edge_on_axis(plane);
    if (axis >= 0) {
        const polygon whole = outline_of(around, axis);
        const polygon part = clipped(&whole, axis, plane, side, job->exact);
        return add_prism(job, &part, axis, around);
    }
    const double width = job->margin * ceil(kt_box_diagonal(around) / job->margin);
    const kt_vec3 z = kt_scale(plane->axis, side);
    const kt_vec3 x = kt_perpendicular(z);
    const kt_vec3 corner = kt_add_scaled(kt_surface_project(plane, kt_box_centre(around)),
                                         kt_add(x, kt_cross(z, x)), -width / 2);
    return kt_csg_add(
        job->tree,
        (kt_csg_node){.kind = KT_CSG_BOX, .frame = kt_frame(corner, x, z), .size = {width, width, width}});
}

// The kernel's seam lies along x, so x points away from the box where it can.
static kt_transform round_frame(const builder *job, kt_vec3 origin, kt_vec3 axis) {
    const kt_vec3 away = kt_reject(kt_sub(origin, kt_box_centre(job->box)), axis);
    const int aligned = kt_axis_of(axis);
    kt_vec3 x = aligned < 0 ? kt_perpendicular(axis) : kt_along_axis(kt_axis_across(aligned, 0), 1);
    if (job->variant % 2) { // askew, and so on no line of contact
        x = kt_unit(kt_add_scaled(x, kt_cross(axis, x), M_LN2));
    }
    return kt_frame(origin, kt_length(away) > OFF_AXIS * job->margin ? kt_unit(away) : x, axis);
}

// The inside of a round surface, through `box`.
static uint32_t add_round(const builder *job, const kt_surface *surface, kt_box box) {
    if (surface->kind == KT_SURFACE_SPHERE || surface->kind == KT_SURFACE_TORUS) {
        const bool sphere = surface->kind == KT_SURFACE_SPHERE;
        kt_vec3 axis = surface->axis;
        if (sphere && job->variant % 4 >= 2) { // with its poles away from the box
            axis = kt_perpendicular(
                kt_add(kt_sub(kt_box_centre(job->box), surface->point), kt_scale(axis, job->exact)));
        }
        return kt_csg_add(job->tree, (kt_csg_node){.kind = sphere ? KT_CSG_SPHERE : KT_CSG_TORUS,
                                                   .frame = round_frame(job, surface->point, axis),
                                                   .radius = surface->radius,
                                                   .major_radius = surface->major_radius});
    }
    const double sense = kt_dot(surface->axis, (kt_vec3){1, 1, 1}) < 0 ? -1 : 1;
    const kt_vec3 axis = kt_scale(surface->axis, sense);
    const double slope = sense * tan(surface->half_angle);
    kt_vec2 span = kt_box_span(box, surface->point, axis);
    kt_vec2 radii = {surface->radius + slope * span.x, surface->radius + slope * span.y};
    if (radii.x < job->exact) {
        span.x = -surface->radius / slope;
        radii.x = 0;
    } else if (radii.y < job->exact) {
        span.y = -surface->radius / slope;
        radii.y = 0;
    }
    return kt_csg_add(
        job->tree, (kt_csg_node){.kind = KT_CSG_CONE,
                                 .frame = round_frame(job, kt_add_scaled(surface->point, axis, span.x), axis),
                                 .height = span.y - span.x,
                                 .radius = radii.x,
                                 .top_radius = radii.y});
}

// Lets the box clear a round solid on each side where there is room. True if it then cuts nothing off.
static bool clear_round(builder *job, const kt_surface *surface) {
    const int own_axis = kt_axis_of(surface->axis);
    const bool endless = surface->kind == KT_SURFACE_CYLINDER || surface->kind == KT_SURFACE_CONE;
    const double widest = surface->radius + surface->major_radius +
                          tan(surface->half_angle) * kt_box_span(job->box, surface->point, surface->axis).y;
    bool clear = own_axis >= 0;
    for (int axis = 0; axis < 3; axis++) {
        if (endless && kt_coordinate(surface->axis, axis) != 0) {
            continue;
        }
        const double reach = axis == own_axis ? surface->radius : widest;
        const double centre = kt_coordinate(surface->point, axis);
        const bool low = centre - reach >= kt_coordinate(job->room.low, axis) - job->exact;
        const bool high = centre + reach <= kt_coordinate(job->room.high, axis) + job->exact;
        if (low) {
            set_part(&job->box.low, axis, centre - reach - job->margin);
        }
        if (high) {
            set_part(&job->box.high, axis, centre + reach + job->margin);
        }
        clear = clear && low && high;
    }
    return clear;
}

// A removal may reach out of the part, and into what is empty already.
static void overshoot(builder *job) {
    for (int axis = 0; axis < 3; axis++) {
        if (job->term->room.low[axis] == 0) {
            set_part(&job->room.low, axis, -INFINITY);
        }
        if (job->term->room.high[axis] == job->cells->counts[axis] - 1) {
            set_part(&job->room.high, axis, INFINITY);
        }
        const double low = kt_coordinate(job->box.low, axis) - job->margin;
        const double high = kt_coordinate(job->box.high, axis) + job->margin;
        // Only out of the part itself: within it, a longer tool would only cut what is put back later.
        if (job->term->block.low[axis] == 0) {
            set_part(&job->box.low, axis, low);
        }
        if (job->term->block.high[axis] == job->cells->counts[axis] - 1) {
            set_part(&job->box.high, axis, high);
        }
    }
}

// Close to where a round touches a plane the two are one within the tolerance, so its last cell may end a
// hair early. A box that ended there would leave a step too low to mesh.
static void reach_tangents(builder *job, const kt_surface *round) {
    const double hair = sqrt(4 * round->radius * job->exact);
    for (int axis = 0; axis < 3; axis++) {
        const double centre = kt_coordinate(round->point, axis);
        const double below = kt_coordinate(job->box.low, axis) - centre;
        const double above = centre - kt_coordinate(job->box.high, axis);
        if (kt_coordinate(round->axis, axis) == 0 && fmax(below, above) > 0 && fmax(below, above) < hair &&
            centre >= kt_coordinate(job->room.low, axis) - job->exact &&
            centre <= kt_coordinate(job->room.high, axis) + job->exact) {
            set_part(below > 0 ? &job->box.low : &job->box.high, axis, centre);
        }
    }
}

static uint32_t add_term(builder *job) {
    const kt_term *term = job->term;
    job->box = kt_block_bounds(job->cells, term->block);
    job->room = kt_block_bounds(job->cells, term->room);
    if (!term->adds) {
        overshoot(job);
    }
    int round = -1;
    int prism_axis = -1;
    for (int i = term->limit_count; i-- > 0;) {
        const kt_surface *surface = surface_of(job, i);
        if (surface->kind != KT_SURFACE_PLANE) {
            reach_tangents(job, surface);
        }
        round = surface->kind != KT_SURFACE_PLANE && term->limits[i].side < 0 ? i : round;
        prism_axis = edge_on_axis(surface) >= 0 ? edge_on_axis(surface) : prism_axis;
    }
    const bool round_alone = round >= 0 && clear_round(job, surface_of(job, round));
    prism_axis = round_alone ? -1 : prism_axis;
    uint32_t node =
        round_alone ? add_round(job, surface_of(job, round), job->box) : add_block(job, prism_axis);
    for (int pass = 0; pass < 2; pass++) {
        for (int i = 0; i < term->limit_count && node != KT_NONE; i++) {
            const kt_surface *surface = surface_of(job, i);
            const bool plane = surface->kind == KT_SURFACE_PLANE;
            const bool subtracted = plane || term->limits[i].side > 0;
            if (subtracted == pass && !(round_alone && i == round) &&
                !(prism_axis >= 0 && edge_on_axis(surface) == prism_axis)) {
                node = kt_csg_combine(job->tree, subtracted ? KT_CSG_DIFFERENCE : KT_CSG_INTERSECTION, node,
                                      plane ? add_half_space(job, surface, -term->limits[i].side)
                                            : add_round(job, surface, kt_box_grown(job->box, job->margin)));
            }
        }
    }
    return node;
}

void kt_terms_to_tree(kt_csg *tree, const kt_terms *terms, const kt_cells *cells, unsigned variant) {
    *tree = (kt_csg){.root = KT_NONE};
    builder job = {.tree = tree,
                   .cells = cells,
                   .variant = variant,
                   .margin = pow(10, round(log10(cells->views->extent * MARGIN))),
                   .exact = cells->views->exact};
    for (size_t t = terms->count; t-- > 0;) {
        job.term = &terms->items[t];
        if (job.term->adds || tree->root != KT_NONE) {
            const uint32_t node = add_term(&job);
            tree->root =
                kt_csg_combine(tree, job.term->adds ? KT_CSG_UNION : KT_CSG_DIFFERENCE, tree->root, node);
        }
    }
}
