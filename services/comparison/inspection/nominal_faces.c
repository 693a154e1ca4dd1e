// Measures the nominal's faces and gives each a name.
#include <stdio.h>
#include <strings.h>

#include "services/comparison/inspection/nominal.h"

// Of the part's size. Vertices farther than this from their region's surface are a shape of their own, as
// when the nominal is the scan of a master part.
static const double EXACT_FIT = 2e-5;
// Of the part's size. Faces nearer than this along an axis are level when they are ranked.
static const double LEVEL = 2e-3;
// The normals round an arc of 200 degrees add up to this share of their lengths; those of a wider one, less.
static const double WHOLE_RESULTANT = 0.564;

typedef struct {
    kt_box box;
    double low, high; // along the axis
    kt_vec3 resultant;
    double worst_vertex;
} face_tally;

static void add_triangle(kt_face *face, face_tally *tally, const kt_mesh *mesh, uint32_t t) {
    const kt_surface *surface = &face->surface;
    const double area = kt_triangle_area(mesh, t);
    const kt_vec3 centre = kt_triangle_centre(mesh, t);
    face->area += area;
    face->centre =
        kt_add_scaled(face->centre, kt_sub(centre, face->centre), area > 0 ? area / face->area : 0);
    for (int k = 0; k < 3; k++) {
        const kt_vec3 corner = kt_triangle_corner(mesh, t, k);
        tally->box = kt_box_add(tally->box, corner);
        if (surface->kind != KT_SURFACE_FREEFORM) {
            const kt_vec3 middle = kt_scale(kt_add(corner, kt_triangle_corner(mesh, t, (k + 1) % 3)), 0.5);
            const double along = kt_dot(kt_sub(corner, surface->point), surface->axis);
            tally->low = fmin(tally->low, along);
            tally->high = fmax(tally->high, along);
            tally->worst_vertex = fmax(tally->worst_vertex, fabs(kt_surface_distance(surface, corner)));
            face->sag = fmax(face->sag, fabs(kt_surface_distance(surface, middle)));
        }
    }
    tally->resultant = kt_add_scaled(tally->resultant,
                                     kt_unit(kt_reject(kt_sub(centre, surface->point), surface->axis)), area);
}

static void finish_face(kt_face *face, const face_tally *tally, double size) {
    kt_surface *surface = &face->surface;
    const kt_vec3 sides = kt_sub(tally->box.high, tally->box.low);
    face->side = fmax(0, fmax(sides.x, fmax(sides.y, sides.z)));
    const bool exact = surface->kind != KT_SURFACE_FREEFORM && tally->worst_vertex <= EXACT_FIT * size;
    face->sag = exact ? face->sag + tally->worst_vertex : -1;
    if (surface->kind == KT_SURFACE_PLANE) {
        surface->point = kt_surface_project(surface, face->centre);
    } else if ((surface->kind == KT_SURFACE_CYLINDER || surface->kind == KT_SURFACE_CONE) && face->area > 0) {
        const double middle = (tally->low + tally->high) / 2;
        surface->point = kt_add_scaled(surface->point, surface->axis, middle);
        surface->radius += surface->kind == KT_SURFACE_CONE ? middle * tan(surface->half_angle) : 0;
        face->length = tally->high - tally->low;
        face->whole = kt_length(tally->resultant) < WHOLE_RESULTANT * face->area;
    }
}

static const char *role_of(const kt_face *face) {
    const kt_surface *surface = &face->surface;
    if (kt_face_has_diameter(face)) {
        return surface->concave ? "hole" : "shaft";
    }
    if (surface->kind == KT_SURFACE_CYLINDER || surface->kind == KT_SURFACE_TORUS) {
        return surface->concave ? "fillet" : "round";
    }
    return kt_surface_name(surface->kind);
}

// Concentric faces share a centre; the larger then comes first.
static bool comes_before(const kt_face *a, const kt_face *b, double level) {
    const kt_vec3 gap = kt_sub(b->centre, a->centre);
    return fabs(gap.z) > level   ? gap.z > 0
           : fabs(gap.y) > level ? gap.y > 0
           : fabs(gap.x) > level ? gap.x > 0
                                 : a < b;
}

static int compare_faces(const void *first, const void *second, void *context) {
    const kt_nominal *nominal = context;
    const kt_face *a = &nominal->faces[*(const uint32_t *)first];
    const kt_face *b = &nominal->faces[*(const uint32_t *)second];
    const int by_role = strcasecmp(role_of(a), role_of(b));
    return by_role || a == b ? by_role : comes_before(a, b, LEVEL * nominal->size) ? -1 : 1;
}

static void name_faces(kt_nominal *nominal, uint32_t *order) {
    for (uint32_t f = 0; f < nominal->face_count; f++) {
        order[f] = f;
    }
    qsort_r(order, nominal->face_count, sizeof *order, compare_faces, nominal);
    for (uint32_t i = 0, rank = 0; i < nominal->face_count; i++) {
        kt_face *face = &nominal->faces[order[i]];
        rank = i > 0 && strcasecmp(role_of(face), role_of(&nominal->faces[order[i - 1]])) == 0 ? rank + 1 : 1;
        snprintf(face->name, sizeof face->name, "%s-%u", role_of(face), rank);
    }
}

bool kt_nominal_describe_faces(kt_nominal *nominal, const kt_regions *regions) {
    const kt_mesh *mesh = &nominal->manifold->mesh;
    nominal->faces = KT_TAKE(&nominal->arena, kt_face, regions->count);
    face_tally *tallies = KT_TAKE(&nominal->arena, face_tally, regions->count);
    uint32_t *order = KT_TAKE(&nominal->arena, uint32_t, regions->count);
    if (!nominal->faces || !tallies || !order) {
        return false;
    }
    nominal->face_count = regions->count;
    for (uint32_t f = 0; f < regions->count; f++) {
        nominal->faces[f].surface = regions->items[f].surface;
        tallies[f] = (face_tally){.box = kt_box_empty(), .low = INFINITY, .high = -INFINITY};
    }
    for (uint32_t t = 0; t < mesh->triangle_count; t++) {
        add_triangle(&nominal->faces[regions->labels[t]], &tallies[regions->labels[t]], mesh, t);
    }
    for (uint32_t f = 0; f < regions->count; f++) {
        finish_face(&nominal->faces[f], &tallies[f], nominal->size);
        nominal->greatest_sag = fmax(nominal->greatest_sag, nominal->faces[f].sag);
    }
    const bool scanned = regions->noise > EXACT_FIT * nominal->size;
    nominal->scan_spacing = scanned ? sqrt(nominal->measures.area / mesh->vertex_count) : 0;
    name_faces(nominal, order);
    return true;
}

uint32_t kt_nominal_find_face(const kt_nominal *nominal, const char *name) {
    for (uint32_t f = 0; f < nominal->face_count; f++) {
        if (strcasecmp(nominal->faces[f].name, name) == 0) {
            return f;
        }
    }
    return KT_NONE;
}
