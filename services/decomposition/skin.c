// Facets of width w that meet at an angle a lie w a / 8 inside their circle. A single shallow edge, as at a
// taper, is no curve, so an edge counts only as far as one of its flats bends again at another.
#include "services/decomposition/skin.h"

#define MOST_SAG 5e-3   // of the part's size: that of 24 sides round the whole of it
#define MOST_WIDTHS 2.0 // a flat that is so much wider than its neighbour is a plane that a fillet runs into
// Two coplanar triangles may be lone ones that happen to agree, or a rectangle between fillets. They get at
// most this many times the sag of a regular facet.
#define PAIR_SAGS 4.0

typedef struct {
    kt_vec3 centre;
    double area;
    uint32_t triangle_count;
    double greatest, second; // of the sags that its edges suggest, towards different neighbours
    uint32_t greatest_towards;
    double sag;
} bending;

static kt_vec3 normal_of(const kt_flats *flats, uint32_t half_edge) {
    return flats->planes[flats->labels[half_edge / 3]].normal;
}

static bool is_sharp(const kt_manifold *manifold, const kt_flats *flats, uint32_t half_edge) {
    return kt_dot(normal_of(flats, half_edge), normal_of(flats, manifold->twins[half_edge])) <
           cos(KT_SHARP_ANGLE);
}

// 0 at a sharp edge.
static double suggested_sag(const bending *bendings, const kt_manifold *manifold, const kt_flats *flats,
                            uint32_t half_edge) {
    const uint32_t own = flats->labels[half_edge / 3];
    const uint32_t other = flats->labels[manifold->twins[half_edge] / 3];
    if (own == other || is_sharp(manifold, flats, half_edge)) {
        return 0;
    }
    const kt_vec3 tail = manifold->mesh.vertices[kt_half_edge_tail(&manifold->mesh, half_edge)];
    const kt_vec3 along =
        kt_unit(kt_sub(manifold->mesh.vertices[kt_half_edge_head(&manifold->mesh, half_edge)], tail));
    const double width =
        2 * fmin(kt_length(kt_reject(kt_sub(bendings[own].centre, tail), along)),
                 MOST_WIDTHS * kt_length(kt_reject(kt_sub(bendings[other].centre, tail), along)));
    return width * kt_angle(flats->planes[own].normal, flats->planes[other].normal) / 8;
}

static void note_bend(bending *flat, double sag, uint32_t towards) {
    if (towards != flat->greatest_towards) {
        flat->second = fmax(flat->second, fmin(sag, flat->greatest));
    }
    if (sag > flat->greatest) {
        flat->greatest = sag;
        flat->greatest_towards = towards;
    }
}

static double extent_along(const kt_mesh *mesh, uint32_t triangle, kt_vec3 direction) {
    double extent = 0;
    for (int k = 0; k < 3; k++) {
        extent = fmax(extent, fabs(kt_dot(kt_sub(kt_triangle_corner(mesh, triangle, k),
                                                 kt_triangle_corner(mesh, triangle, (k + 1) % 3)),
                                          direction)));
    }
    return extent;
}

// The most that a face which joins it smoothly at the half-edge's tail falls away along `chord`.
// A much shorter face, such as a chamfer at the end of a shaft, bends for itself alone.
static double fall_along(const kt_manifold *manifold, const kt_flats *flats, uint32_t half_edge,
                         kt_vec3 chord) {
    enum {
        MOST_TURNS = 6 // triangles looked at on each side
    };
    const kt_vec3 along = kt_unit(chord);
    double fall = 0;
    for (int way = 0; way < 2; way++) {
        uint32_t at = half_edge;
        for (int turn = 0; turn < MOST_TURNS; turn++) {
            const uint32_t crossed = way ? at : kt_half_edge_previous(at);
            if (is_sharp(manifold, flats, crossed)) {
                break;
            }
            at = way ? kt_half_edge_next(manifold->twins[crossed]) : manifold->twins[crossed];
            const double run =
                fmin(kt_length(chord), MOST_WIDTHS * extent_along(&manifold->mesh, at / 3, along));
            fall = fmax(fall, run * fabs(kt_dot(normal_of(flats, at), along)));
        }
    }
    return fall;
}

// A lone triangle may lie any way round on its surface, so that no single edge shows the whole bend.
static double sag_of_sides(const kt_manifold *manifold, const kt_flats *flats, uint32_t triangle) {
    const kt_mesh *mesh = &manifold->mesh;
    double sag = 0;
    for (uint32_t side = 3 * triangle; side < 3 * triangle + 3; side++) {
        const kt_vec3 chord = kt_sub(mesh->vertices[kt_half_edge_head(mesh, side)],
                                     mesh->vertices[kt_half_edge_tail(mesh, side)]);
        sag = fmax(sag, (fall_along(manifold, flats, side, chord) +
                         fall_along(manifold, flats, kt_half_edge_next(side), chord)) /
                            16);
    }
    return sag;
}

static void estimate_sags(bending *bendings, const kt_manifold *manifold, const kt_flats *flats) {
    const kt_mesh *mesh = &manifold->mesh;
    for (uint32_t t = 0; t < mesh->triangle_count; t++) {
        bending *flat = &bendings[flats->labels[t]];
        const double area = kt_triangle_area(mesh, t);
        flat->area += area;
        flat->triangle_count++;
        flat->centre = kt_add_scaled(flat->centre, kt_sub(kt_triangle_centre(mesh, t), flat->centre),
                                     flat->area > 0 ? area / flat->area : 1);
    }
    for (uint32_t half_edge = 0; half_edge < 3 * mesh->triangle_count; half_edge++) {
        note_bend(&bendings[flats->labels[half_edge / 3]],
                  suggested_sag(bendings, manifold, flats, half_edge),
                  flats->labels[manifold->twins[half_edge] / 3]);
    }
    for (uint32_t half_edge = 0; half_edge < 3 * mesh->triangle_count; half_edge++) {
        bending *flat = &bendings[flats->labels[half_edge / 3]];
        const bending *other = &bendings[flats->labels[manifold->twins[half_edge] / 3]];
        flat->sag = fmax(flat->sag, fmin(suggested_sag(bendings, manifold, flats, half_edge),
                                         fmax(flat->second, other->second)));
    }
}

bool kt_skin_of_manifold(kt_skin *skin, const kt_manifold *manifold, const kt_flats *flats, kt_error *error) {
    const kt_mesh *mesh = &manifold->mesh;
    *skin = (kt_skin){.labels = KT_NEW(uint32_t, mesh->triangle_count),
                      .sags = KT_NEW(float, mesh->triangle_count)};
    bending *bendings = KT_NEW(bending, flats->count);
    const bool ready = ((skin->labels && skin->sags && bendings) || KT_FAIL_MEMORY(error)) &&
                       kt_mesh_copy(&skin->mesh, mesh, error);
    if (ready) {
        estimate_sags(bendings, manifold, flats);
        for (uint32_t t = 0; t < mesh->triangle_count; t++) {
            const bending *flat = &bendings[flats->labels[t]];
            const double by_sides =
                flat->sag > 0 && flat->triangle_count <= 2 ? sag_of_sides(manifold, flats, t) : 0;
            const double lone = flat->triangle_count == 1 ? by_sides : fmin(by_sides, PAIR_SAGS * flat->sag);
            skin->sags[t] = (float)fmin(fmax(flat->sag, lone), MOST_SAG * flats->size);
        }
    }
    free(bendings);
    return ready;
}
