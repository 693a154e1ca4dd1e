// A lid carries the neighbouring faces on as far as a chord, and spans what is left by one side of that
// polygon's hull. It is the side that makes the feature convex, as in the paper, unless the other side
// follows the neighbours better, as it does where a hole opens into a bore.
#include "services/decomposition/lid.h"

#define PLANAR_TOLERANCES 2.0
#define FLAT_ALLOWANCE (0.3 * KT_DEGREE) // by which a lid may differ from a planar face and still continue it
#define CURVED_ALLOWANCE (20 * KT_DEGREE) // from a facet of a curved one: half the pitch of a coarse gear
#define FACET_SHARE 0.03 // of the part's size squared: a face with smooth edges that is smaller is a facet
#define AREA_COST 0.02   // of a rim's size: the thickness that a lid must gain to be worth its area
#define CLEARLY_BETTER 0.7
#define LEAST_KEPT 0.6 // of a feature's volume, under lids on the other side

enum {
    MOST_SPANNED = 160, // corners of a polygon whose best triangulation is found, in cubic time
    MOST_NEIGHBOURS = 256
};

// The places of a rim that have not been cut off yet, in order.
typedef struct {
    kt_polyhedron *solid;
    kt_rim *rim;
    uint32_t *places;
    uint32_t count, ear_count;
} outline;

static kt_vec3 point_at(const outline *shape, uint32_t place) {
    return kt_side_start(shape->solid, shape->rim->sides[place]);
}

static uint32_t face_beyond(const outline *shape, uint32_t place) {
    return kt_side_beyond(shape->solid, shape->rim->sides[place]);
}

static kt_vec3 normal_beyond(const outline *shape, uint32_t place) {
    return kt_facet_at(shape->solid, face_beyond(shape, place))->plane.normal;
}

static kt_sums sums_of_ear(const outline *shape, kt_ear ear) {
    return kt_sums_of_triangle(point_at(shape, ear.before), point_at(shape, ear.tip),
                               point_at(shape, ear.after));
}

static bool is_facet(const kt_polyhedron *solid, uint32_t face) {
    const kt_facet *facet = kt_facet_at(solid, face);
    if (kt_length(facet->sums.area) > FACET_SHARE * solid->size * solid->size) {
        return false;
    }
    uint32_t smooth = 0;
    for (uint32_t k = 0; k < facet->count && smooth < 2; k++) {
        smooth += kt_side_sharpness(solid, kt_facet_side(solid, face, k)) == 0;
    }
    return smooth == 2;
}

typedef struct {
    kt_vec3 normals[MOST_NEIGHBOURS];
    double least_cosines[MOST_NEIGHBOURS];
    uint32_t count;
} surroundings;

static void gather_surroundings(surroundings *around, const outline *shape) {
    const uint32_t stride = 1 + shape->count / MOST_NEIGHBOURS;
    around->count = 0;
    for (uint32_t i = 0, last = KT_NONE; i < shape->count; i += stride) {
        const uint32_t face = face_beyond(shape, shape->places[i]);
        if (face != last) {
            around->normals[around->count] = normal_beyond(shape, shape->places[i]);
            around->least_cosines[around->count++] =
                cos(is_facet(shape->solid, face) ? CURVED_ALLOWANCE : FLAT_ALLOWANCE);
        }
        last = face;
    }
}

typedef struct {
    double area, bare_area;
    double misfit; // area times the angle from the nearest neighbour's direction
} span_fit;

static void add_fit(span_fit *fit, const surroundings *around, kt_vec3 area) {
    const kt_vec3 normal = kt_unit(area);
    double nearest = 0;
    bool continues = false;
    for (uint32_t i = 0; i < around->count; i++) {
        const double cosine = fabs(kt_dot(normal, around->normals[i]));
        nearest = fmax(nearest, cosine);
        continues = continues || cosine >= around->least_cosines[i];
    }
    fit->area += kt_length(area);
    fit->bare_area += continues ? 0 : kt_length(area);
    fit->misfit += kt_length(area) * acos(fmin(nearest, 1));
}

static kt_vec3 area_of(const outline *shape) {
    kt_vec3 area = {0, 0, 0};
    for (uint32_t i = 2; i < shape->count; i++) {
        area = kt_add(
            area,
            sums_of_ear(shape, (kt_ear){shape->places[0], shape->places[i - 1], shape->places[i]}).area);
    }
    return area;
}

static bool is_planar(const outline *shape) {
    kt_plane plane = {.normal = kt_unit(area_of(shape))};
    for (uint32_t i = 0; i < shape->count; i++) {
        plane.point = kt_add_scaled(plane.point, point_at(shape, shape->places[i]), 1.0 / shape->count);
    }
    bool planar = kt_length(plane.normal) > 0;
    for (uint32_t i = 0; planar && i < shape->count; i++) {
        planar = fabs(kt_plane_height(plane, point_at(shape, shape->places[i]))) <=
                 PLANAR_TOLERANCES * shape->solid->tolerance;
    }
    return planar;
}

// Its triangles may overlap and face both ways; merged into one face, they add up to the polygon.
static span_fit span_by_fan(outline *shape, const surroundings *around) {
    for (uint32_t i = 2; i < shape->count; i++) {
        shape->rim->ears[shape->ear_count++] =
            (kt_ear){shape->places[0], shape->places[i - 1], shape->places[i]};
    }
    span_fit fit = {0};
    add_fit(&fit, around, area_of(shape));
    return fit;
}

// Along one neighbouring face, cuts off the corners that fill a notch in it. A lid under material may also
// cut into the face, as where a boss is flush with a wall.
static void carry_faces_on(outline *shape, int sign) {
    const uint32_t count = shape->rim->count;
    uint32_t start = 0;
    while (start + 1 < count &&
           face_beyond(shape, start) == face_beyond(shape, (start + count - 1) % count)) {
        start++;
    }
    shape->count = 0;
    for (uint32_t i = 0; i <= count; i++) {
        const uint32_t next = (start + i) % count;
        while (shape->count >= 2 && shape->ear_count + 2 < count) {
            const kt_ear ear = {shape->places[shape->count - 2], shape->places[shape->count - 1], next};
            const double area = kt_dot(sums_of_ear(shape, ear).area, normal_beyond(shape, ear.tip));
            const double chord = kt_distance(point_at(shape, ear.before), point_at(shape, next));
            if (face_beyond(shape, ear.before) != face_beyond(shape, ear.tip) ||
                (sign < 0 && area < -shape->solid->tolerance * chord)) {
                break;
            }
            shape->rim->ears[shape->ear_count++] = ear;
            shape->rim->area += fabs(area);
            shape->count--;
        }
        if (i < count) {
            shape->places[shape->count++] = next;
        }
    }
}

// Cuts off the smaller ears until the polygon can be spanned in good time.
static void thin_out(outline *shape) {
    for (double least = pow(shape->solid->tolerance, 2); shape->count > MOST_SPANNED; least *= 1.5) {
        uint32_t kept = 1;
        bool just_cut = false;
        for (uint32_t i = 1; i < shape->count; i++) {
            const kt_ear ear = {shape->places[kept - 1], shape->places[i],
                                shape->places[(i + 1) % shape->count]};
            just_cut = !just_cut && kt_length(sums_of_ear(shape, ear).area) <= least;
            if (just_cut) {
                shape->rim->ears[shape->ear_count++] = ear;
            } else {
                shape->places[kept++] = ear.tip;
            }
        }
        shape->count = kept;
    }
}

static uint32_t list_ears(kt_ear *ears, const outline *shape, const uint32_t *tips, uint32_t from,
                          uint32_t to) {
    if (to - from < 2) {
        return 0;
    }
    const uint32_t tip = tips[from * shape->count + to];
    uint32_t count = list_ears(ears, shape, tips, from, tip);
    count += list_ears(ears + count, shape, tips, tip, to);
    ears[count] = (kt_ear){shape->places[from], shape->places[tip], shape->places[to]};
    return count + 1;
}

// The triangulation that leaves the solid largest (`bulge` 1) or smallest (-1), by dynamic programming.
static span_fit span_by_hull(kt_ear *ears, const outline *shape, const surroundings *around, int bulge) {
    const uint32_t count = shape->count;
    double *gains = KT_SCRATCH(shape->solid, double, count *count);
    uint32_t *tips = KT_SCRATCH(shape->solid, uint32_t, count * count);
    kt_vec3 points[MOST_SPANNED];
    double length = 0;
    for (uint32_t i = 0; i < count; i++) {
        points[i] = point_at(shape, shape->places[i]);
        length += kt_distance(points[i], point_at(shape, shape->places[(i + 1) % count]));
    }
    const double area_cost = AREA_COST * length / M_PI;
    for (uint32_t gap = 2; gap < count; gap++) {
        for (uint32_t from = 0, to = gap; to < count; from++, to++) {
            const kt_vec3 chord = kt_sub(points[to], points[from]);
            double best = -INFINITY;
            for (uint32_t tip = from + 1; tip < to; tip++) {
                const kt_vec3 cross = kt_cross(kt_sub(points[tip], points[from]), chord);
                const double gain = gains[from * count + tip] + gains[to * count + tip] +
                                    bulge * kt_dot(points[from], cross) / 6 -
                                    area_cost * kt_length(cross) / 2;
                if (gain > best) {
                    best = gain;
                    tips[from * count + to] = tip;
                }
            }
            gains[from * count + to] = gains[to * count + from] = best;
        }
    }
    span_fit fit = {0};
    for (uint32_t i = 0, ear_count = list_ears(ears, shape, tips, 0, count - 1); i < ear_count; i++) {
        add_fit(&fit, around, sums_of_ear(shape, ears[i]).area);
    }
    return fit;
}

static span_fit span_in_space(outline *shape, const surroundings *around, int sign, bool may_sink) {
    thin_out(shape);
    kt_ear *ears = shape->rim->ears + shape->ear_count;
    const span_fit convex = span_by_hull(ears, shape, around, -sign);
    if (!may_sink || convex.misfit <= FLAT_ALLOWANCE * convex.area) {
        return convex;
    }
    kt_ear others[MOST_SPANNED];
    const span_fit hollow = span_by_hull(others, shape, around, sign);
    if (hollow.misfit + FLAT_ALLOWANCE * hollow.area >= CLEARLY_BETTER * convex.misfit) {
        return convex;
    }
    for (uint32_t i = 0; i + 2 < shape->count; i++) {
        ears[i] = others[i];
    }
    shape->rim->sunken = true;
    return hollow;
}

static void make_lid(kt_polyhedron *solid, kt_rim *rim, int sign, bool may_sink) {
    outline shape = {solid, rim, KT_SCRATCH(solid, uint32_t, rim->count), rim->count, 0};
    rim->ears = KT_SCRATCH(solid, kt_ear, rim->count);
    bool one_neighbour = true;
    for (uint32_t place = 0; place < rim->count; place++) {
        shape.places[place] = place;
        one_neighbour = one_neighbour && face_beyond(&shape, place) == face_beyond(&shape, 0);
        rim->bends = rim->bends ||
                     kt_dot(normal_beyond(&shape, place), normal_beyond(&shape, (place + 1) % rim->count)) <
                         cos(KT_SHARP_ANGLE);
    }
    rim->planar = one_neighbour || is_planar(&shape);
    rim->cancels = one_neighbour && kt_dot(area_of(&shape), normal_beyond(&shape, 0)) < 0;
    if (!rim->planar) {
        carry_faces_on(&shape, sign);
    }
    surroundings around;
    gather_surroundings(&around, &shape);
    const span_fit fit = rim->planar || shape.count < 4 || is_planar(&shape)
                             ? span_by_fan(&shape, &around)
                             : span_in_space(&shape, &around, sign, may_sink);
    rim->area += fit.area;
    rim->spanning_area = one_neighbour ? 0 : fit.area;
    rim->bare_area = one_neighbour ? 0 : fit.bare_area;
}

// The sides that have one of the faces on their left and another face on their right.
static uint32_t list_border(uint32_t *sides, const kt_polyhedron *solid, kt_face_set faces, uint32_t member) {
    uint32_t count = 0;
    for (uint32_t i = 0; i < faces.count; i++) {
        for (uint32_t k = 0; k < kt_facet_at(solid, faces.items[i])->count; k++) {
            const uint32_t side = kt_facet_side(solid, faces.items[i], k);
            if (kt_facet_at(solid, kt_side_beyond(solid, side))->mark != member) {
                sides[count++] = side;
            }
        }
    }
    return count;
}

static void trace_rims(kt_closure *closure, kt_polyhedron *solid) {
    const uint32_t member = kt_mark_faces(solid, closure->faces);
    uint32_t *border = KT_SCRATCH(solid, uint32_t, kt_faces_side_count(solid, closure->faces));
    const uint32_t count = list_border(border, solid, closure->faces, member);
    uint32_t *room = KT_SCRATCH(solid, uint32_t, count);
    closure->rims = KT_SCRATCH(solid, kt_rim, count);
    for (uint32_t i = 0; i < count; i++) {
        kt_rim rim = {.sides = room};
        for (uint32_t side = border[i]; kt_side_at(solid, side)->mark != member; rim.count++) {
            kt_side_at(solid, side)->mark = member;
            *room++ = side;
            side = kt_side_at(solid, side)->next;
            while (kt_facet_at(solid, kt_side_beyond(solid, side))->mark == member) {
                side = kt_side_at(solid, kt_side_at(solid, side)->twin)->next;
            }
        }
        if (rim.count > 0) {
            closure->rims[closure->rim_count++] = rim;
        }
    }
}

static kt_closure close_faces(kt_polyhedron *solid, kt_face_set faces, int sign, bool may_sink) {
    kt_closure closure = {
        .faces = faces, .sums = kt_faces_sums(solid, faces), .area = kt_faces_area(solid, faces)};
    trace_rims(&closure, solid);
    for (uint32_t i = 0; i < closure.rim_count; i++) {
        kt_rim *rim = &closure.rims[i];
        make_lid(solid, rim, sign, may_sink);
        for (uint32_t k = 0; k + 2 < rim->count; k++) {
            kt_sums_add(&closure.sums, sums_of_ear(&(outline){.solid = solid, .rim = rim}, rim->ears[k]), -1);
        }
        closure.lid_area += rim->area;
        closure.spanning_area += rim->spanning_area;
        closure.bare_area += rim->bare_area;
    }
    return closure;
}

kt_closure kt_close_faces(kt_polyhedron *solid, kt_face_set faces, int sign) {
    const kt_closure fitted = close_faces(solid, faces, sign, true);
    bool sunken = false;
    for (uint32_t i = 0; i < fitted.rim_count; i++) {
        sunken = sunken || fitted.rims[i].sunken;
    }
    if (!sunken) {
        return fitted;
    }
    // A lid that sinks onto the feature's own faces also follows the neighbours well.
    const kt_closure convex = close_faces(solid, faces, sign, false);
    return sign * fitted.sums.volume > LEAST_KEPT * sign * convex.sums.volume ? fitted : convex;
}

static void lay_lid(kt_polyhedron *solid, const kt_rim *rim, uint32_t feature) {
    // For each place still on the rim, the side that runs back to it from the next such place.
    uint32_t *facing = KT_SCRATCH(solid, uint32_t, rim->count);
    for (uint32_t place = 0; place < rim->count; place++) {
        facing[place] = kt_side_at(solid, rim->sides[place])->twin;
        kt_facet_at(solid, kt_side_at(solid, facing[place])->face)->fresh = true;
    }
    kt_ear last = {0, 0, 1};
    for (uint32_t k = 0; k + 2 < rim->count; k++) {
        last = rim->ears[k];
        const kt_triangle triangle = {{kt_side_at(solid, rim->sides[last.before])->tail,
                                       kt_side_at(solid, rim->sides[last.tip])->tail,
                                       kt_side_at(solid, rim->sides[last.after])->tail}};
        const uint32_t first = kt_polyhedron_add_triangle(solid, triangle, feature);
        kt_pair_sides(solid, first, facing[last.before]);
        kt_pair_sides(solid, first + 1, facing[last.tip]);
        facing[last.before] = first + 2;
    }
    kt_pair_sides(solid, facing[last.before], facing[last.after]);
}

void kt_undo_closure(kt_polyhedron *solid, const kt_closure *closure, uint32_t feature) {
    for (uint32_t i = 0; i < closure->rim_count; i++) {
        lay_lid(solid, &closure->rims[i], feature);
    }
    for (uint32_t i = 0; i < closure->faces.count; i++) {
        const uint32_t face = closure->faces.items[i];
        for (uint32_t k = 0; k < kt_facet_at(solid, face)->count; k++) {
            kt_side_at(solid, kt_facet_side(solid, face, k))->face = KT_NONE;
        }
    }
}
