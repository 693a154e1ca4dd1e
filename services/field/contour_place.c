// Where the surface crosses a grid edge, where a cell's vertex goes, and how a quad is split.
#include <string.h>

#include "common/geometry/linear.h"
#include "services/field/contour_steps.h"

enum {
    MOST_ROOT_STEPS = 40,
    MOST_SETTLING_STEPS = 4,
    MOST_TANGENTS = 12
};

// Cosines.
#define GENTLE 0.99      // between a cell's normals and their mean, where it may hold no edge
#define SMOOTH_STEP 0.98 // between the normals before and after a Newton step that met no edge
#define SAME_FACE 0.96   // between normals of one curved face
#define WEDGE (-0.7)     // between the sides of an edge under 45 degrees, whose tip may be far from the cell

// Planes that are nearly parallel meet anywhere along a smooth face, and a vertex that slid there would fold
// the mesh. So to leave its cell, it must lessen its misfit by this share of the way that it goes.
#define LEAST_GAIN 0.15

// All in cells.
#define MOST_SETTLING 0.5   // a vertex that settles further has slid along its edge
#define LAST_STEP 0.02      // a Newton step this short along a smooth face leaves an error of its square
#define EXACT_MISFIT 1e-4   // tangent planes that meet this well belong to flat faces
#define FLAT_MISFIT 0.002   // tangent planes that miss a vertex by less show no edge
#define ROUGH_MISFIT 0.012  // and by less than this, none that is worth a vertex out of line
#define NO_FIT 0.1          // and by more, have no common point
#define BESIDE_CELL 0.1     // a vertex further outside its cell must be confirmed by the field
#define BESIDE_CREASE 0.5   // and this is the furthest that a shallow edge between flat faces draws it
#define FURTHEST_CORNER 6.0 // the tip of a 10 degree wedge lies this far beyond the last node inside it

static kt_vec3 axis_vector(int axis) {
    return (kt_vec3){axis == 0, axis == 1, axis == 2};
}

static bool on_one_plane(const kt_sample *const ends[2], int axis, double cell, double touch) {
    const kt_vec3 turn = kt_sub(ends[0]->gradient, ends[1]->gradient);
    const double rise = ends[1]->distance - ends[0]->distance;
    return kt_dot(turn, turn) < 1e-6 &&
           fabs(rise - cell * kt_coordinate(ends[0]->gradient, axis)) < 4 * touch;
}

// Newton's method, kept between the last points of either sign. A zero of the field is no proof of a
// crossing: where two solids touch, the sign does not change.
kt_tangent kt_find_crossing(const kt_grid *grid, kt_vec3 start, int axis, const kt_sample *const ends[2],
                            kt_cursor *cursor) {
    const kt_vec3 way = axis_vector(axis);
    const double touch = kt_field_touch(grid->field);
    const int nearer = fabs(ends[1]->distance) < fabs(ends[0]->distance);
    if (on_one_plane(ends, axis, grid->cell, touch)) {
        const double at = grid->cell * ends[0]->distance / (ends[0]->distance - ends[1]->distance);
        return (kt_tangent){kt_add_scaled(start, way, at), kt_unit(ends[nearer]->gradient)};
    }
    const bool starts_inside = ends[0]->distance < 0;
    double bracket[2] = {0, grid->cell};
    double at = bracket[nearer];
    kt_sample sample = *ends[nearer];
    for (int step = 0; step < MOST_ROOT_STEPS && bracket[1] - bracket[0] > touch; step++) {
        const double slope = kt_coordinate(sample.gradient, axis);
        const kt_vec3 last_normal = kt_unit(sample.gradient);
        double next = slope != 0 && (slope > 0) == starts_inside ? at - sample.distance / slope : NAN;
        // Stepping just past a contested zero shows whether it is a crossing.
        next += fabs(next - at) < touch / 2 ? (at == bracket[0] ? touch : -touch) * 0.9 : 0;
        at = next > bracket[0] && next < bracket[1] && step % 4 != 3 ? next : (bracket[0] + bracket[1]) / 2;
        const kt_sample last = sample;
        sample = kt_field_measure(grid->field, kt_add_scaled(start, way, at), cursor);
        bracket[(sample.distance < 0) != starts_inside] = at;
        const kt_vec3 normal = kt_unit(sample.gradient);
        const double rest = -sample.distance / kt_coordinate(sample.gradient, axis);
        const double allowed = kt_dot(normal, last_normal) > SMOOTH_STEP ? LAST_STEP * grid->cell : touch;
        if (!sample.contested && fabs(rest) < allowed && at + rest >= bracket[0] - touch &&
            at + rest <= bracket[1] + touch) {
            return (kt_tangent){kt_add_scaled(start, way, at + rest), normal};
        }
        if (bracket[1] - bracket[0] <= touch && fabs(last.distance) < fabs(sample.distance)) {
            sample.gradient = last.gradient;
            at = fabs(rest) < 2 * touch ? at + rest : at;
        }
    }
    return (kt_tangent){kt_add_scaled(start, way, at), kt_unit(sample.gradient)};
}

static double misfit(const kt_tangent *tangents, int count, kt_vec3 point) {
    double worst = 0;
    for (int i = 0; i < count; i++) {
        const double gap = fabs(kt_dot(tangents[i].normal, kt_sub(point, tangents[i].point)));
        worst = gap > worst ? gap : worst;
    }
    return worst;
}

// The least-squares step along one direction.
static kt_vec3 step_along(kt_vec3 point, kt_vec3 direction, const kt_tangent *tangents, int count) {
    double pull = 0;
    double stiffness = 0;
    for (int i = 0; i < count; i++) {
        const double share = kt_dot(tangents[i].normal, direction);
        pull += share * kt_dot(tangents[i].normal, kt_sub(tangents[i].point, point));
        stiffness += share * share;
    }
    return stiffness > 1e-9 ? kt_add_scaled(point, direction, pull / stiffness) : point;
}

// In cells.
static double beyond_cell(const kt_grid *grid, kt_node cell, kt_vec3 point) {
    const kt_vec3 place = kt_scale(kt_sub(point, kt_grid_point(grid, cell)), 1 / grid->cell);
    return fmax(fabs(place.x - 0.5), fmax(fabs(place.y - 0.5), fabs(place.z - 0.5))) - 0.5;
}

static kt_eigen3 directions_of(const kt_tangent *tangents, int count) {
    kt_symmetric3 planes = {0};
    for (int i = 0; i < count; i++) {
        kt_symmetric3_add(&planes, tangents[i].normal, 1);
    }
    return kt_symmetric3_eigen(&planes);
}

// Where faces are curved, their tangent planes meet beside the edge. So the face that the field reports at
// the vertex gets a fresh plane, and the vertex moves to suit. Returns its distance from the boundary.
static double settle_on_edge(kt_vec3 *vertex, const kt_grid *grid, const kt_tangent *tangents, int count,
                             int rank, kt_cursor *cursor) {
    kt_tangent fresh[MOST_TANGENTS];
    memcpy(fresh, tangents, (size_t)count * sizeof *fresh);
    kt_vec3 point = *vertex;
    double least = INFINITY;
    for (int round = 0; round < MOST_SETTLING_STEPS; round++) {
        const kt_sample sample = kt_field_measure(grid->field, point, cursor);
        const double distance = sample.distance / fmax(kt_length(sample.gradient), 1e-6);
        *vertex = fabs(distance) < least ? point : *vertex;
        least = fmin(least, fabs(distance));
        const kt_vec3 normal = kt_unit(sample.gradient);
        double likest = 0;
        for (int i = 0; i < count; i++) {
            likest = fmax(likest, kt_dot(fresh[i].normal, normal));
        }
        if (least < FLAT_MISFIT * grid->cell || least > grid->cell || likest < SAME_FACE) {
            break;
        }
        for (int i = 0; i < count; i++) {
            if (kt_dot(fresh[i].normal, normal) >= SAME_FACE) {
                fresh[i] = (kt_tangent){kt_add_scaled(point, normal, -distance), normal};
            }
        }
        const kt_eigen3 eigen = directions_of(fresh, count);
        for (int k = 0; k < rank; k++) {
            point = step_along(point, eigen.vectors[2 - k], fresh, count);
        }
    }
    return least;
}

static bool holds_wedge(const kt_tangent *tangents, int count) {
    for (int i = 0; i < count; i++) {
        for (int k = 0; k < i; k++) {
            if (kt_dot(tangents[i].normal, tangents[k].normal) < WEDGE) {
                return true;
            }
        }
    }
    return false;
}

// The vertex goes where the tangent planes meet: on a face, else on an edge, else at a corner. It may leave
// its cell. Then each quad still lies in its face's plane, where clamping would notch the edge.
kt_vec3 kt_place_vertex(const kt_grid *grid, kt_node cell, const kt_tangent *tangents, int count,
                        kt_cursor *cursor) {
    kt_vec3 middle = {0, 0, 0};
    kt_vec3 facing = {0, 0, 0};
    for (int i = 0; i < count; i++) {
        middle = kt_add(middle, tangents[i].point);
        facing = kt_add(facing, tangents[i].normal);
    }
    middle = kt_scale(middle, 1.0 / count);
    const bool gentle = kt_dot(facing, facing) > GENTLE * GENTLE * count * count;
    kt_vec3 best = gentle ? step_along(middle, kt_unit(facing), tangents, count) : middle;
    double best_misfit = misfit(tangents, count, best);
    // A coarse grid stands in for the field's own, and must be as true.
    const double flat = FLAT_MISFIT * grid->field->cell;
    if (gentle && best_misfit < flat) {
        return best;
    }
    const kt_eigen3 eigen = directions_of(tangents, count);
    const double least_gain = holds_wedge(tangents, count) ? 0 : LEAST_GAIN;
    kt_vec3 point = middle;
    for (int rank = 1; rank <= 3 && best_misfit > (gentle ? flat : 1e-3 * kt_field_touch(grid->field));
         rank++) {
        point = step_along(point, eigen.vectors[3 - rank], tangents, count);
        const double gap = misfit(tangents, count, point);
        const double beyond = beyond_cell(grid, cell, point);
        // On a rough face, planes always meet somewhere. Only an exact fit there is a true edge.
        const bool exact = gap < EXACT_MISFIT * grid->field->cell && count > rank;
        const bool worthwhile = !gentle || best_misfit > ROUGH_MISFIT * grid->field->cell || exact;
        const bool slides = beyond > (exact && rank == 2 ? BESIDE_CREASE : BESIDE_CELL) &&
                            best_misfit < least_gain * kt_distance(point, best);
        if (gap >= best_misfit / 2 || beyond >= FURTHEST_CORNER || !worthwhile || slides) {
            continue;
        }
        kt_vec3 settled = point;
        const double off =
            gentle ? (beyond < BESIDE_CELL ? 0 : fabs(kt_field_measure(grid->field, point, cursor).distance))
                   : settle_on_edge(&settled, grid, tangents, count, rank, cursor);
        if (off < best_misfit / 2 && kt_distance(settled, point) < MOST_SETTLING * grid->cell) {
            best = settled;
            best_misfit = gap;
        }
    }
    point = best;
    if (best_misfit > NO_FIT * grid->cell) {
        const bool found =
            kt_field_project(grid->field, &point, cursor) && beyond_cell(grid, cell, point) < 1;
        return found ? point : tangents[0].point;
    }
    return best;
}

bool kt_draft_add_face(kt_draft *draft, const kt_quad *quad, uint32_t a, uint32_t b, uint32_t c) {
    const kt_vec3 normal = quad->tangent.normal;
    return KT_PUSH(&draft->faces, (kt_face){{a, quad->starts_inside ? b : c, quad->starts_inside ? c : b},
                                            {(float)normal.x, (float)normal.y, (float)normal.z},
                                            0});
}

// Of the two diagonals, the one whose lesser triangle faces outwards more.
bool kt_draft_add_quad(kt_draft *draft, const kt_quad *quad) {
    const uint32_t *corners = quad->corners;
    const kt_vec3 *vertices = draft->vertices.items;
    const kt_vec3 normal = kt_scale(quad->tangent.normal, quad->starts_inside ? 1 : -1);
    double areas[4];
    for (int k = 0; k < 4; k++) {
        const kt_vec3 at = vertices[corners[k]];
        areas[k] = kt_dot(normal, kt_cross(kt_sub(vertices[corners[(k + 1) % 4]], at),
                                           kt_sub(vertices[corners[(k + 3) % 4]], at)));
    }
    const int first =
        (areas[0] < areas[2] ? areas[0] : areas[2]) > (areas[1] < areas[3] ? areas[1] : areas[3]);
    return kt_draft_add_face(draft, quad, corners[first], corners[first + 1], corners[first + 2]) &&
           kt_draft_add_face(draft, quad, corners[first], corners[first + 2], corners[(first + 3) % 4]);
}
