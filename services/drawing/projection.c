#include "services/drawing/projection.h"

#include "services/drawing/sheet/views.h"

#define NEAR_APEX 1e-2                  // of the size of a triangle
#define FACETED_CREASE (15 * KT_DEGREE) // for a face whose normals are known from its triangles alone

enum {
    MOST_HALVINGS = 3 // each quarters the sag
};

typedef struct {
    const kt_mesh *mesh;
    const kt_regions *regions;
    int axis;
    double chord;
} projector;

static const kt_surface *surface_of(const projector *job, uint32_t triangle) {
    return &job->regions->items[job->regions->labels[triangle]].surface;
}

static bool is_apex(const projector *job, uint32_t triangle, kt_vec3 point) {
    const kt_surface *surface = surface_of(job, triangle);
    return surface->kind == KT_SURFACE_CONE &&
           kt_distance(point, kt_cone_apex(surface)) <
               NEAR_APEX * kt_distance(point, kt_triangle_centre(job->mesh, triangle));
}

static kt_vec3 normal_at(const projector *job, uint32_t triangle, kt_vec3 point) {
    const kt_surface *surface = surface_of(job, triangle);
    if (surface->kind == KT_SURFACE_FREEFORM) {
        return kt_unit(kt_triangle_cross(job->mesh, triangle));
    }
    // A cone's apex has no normal of its own.
    return kt_surface_normal(surface,
                             is_apex(job, triangle, point) ? kt_triangle_centre(job->mesh, triangle) : point);
}

// How a corner faces the end of the axis; exactly 0 if it is edge on, or an apex, where outlines meet.
static double facing(const projector *job, uint32_t triangle, uint32_t corner) {
    const kt_vec3 point = kt_triangle_corner(job->mesh, triangle, (int)(corner % 3));
    const double cosine = kt_coordinate(normal_at(job, triangle, point), job->axis);
    return fabs(cosine) < KT_EDGE_ON || is_apex(job, triangle, point) ? 0 : cosine;
}

static int sign_of(double value) {
    return (value > 0) - (value < 0);
}

// Which way the surface faces just beside a half-edge.
static int facing_beside(const projector *job, uint32_t half_edge) {
    const uint32_t triangle = half_edge / 3;
    const double along = facing(job, triangle, half_edge) + facing(job, triangle, half_edge + 1);
    return sign_of(along != 0 ? along : facing(job, triangle, half_edge + 2));
}

// The kernel meshes a small round more coarsely than asked. A chord of it would lie behind the triangles
// beside it, so it is bent out to the true surface.
static bool add_line(kt_projected_lines *lines, const projector *job, uint32_t triangle,
                     kt_projected_line line, int halvings) {
    const kt_surface *surface = surface_of(job, triangle);
    const kt_vec3 middle = kt_scale(kt_add(line.start, line.end), 0.5);
    if (halvings == MOST_HALVINGS || surface->kind == KT_SURFACE_FREEFORM ||
        kt_surface_distance(surface, middle) >= -job->chord) {
        return KT_PUSH(lines, line);
    }
    kt_projected_line rest = line;
    line.end = rest.start = kt_surface_project(surface, middle);
    return add_line(lines, job, triangle, line, halvings + 1) &&
           add_line(lines, job, triangle, rest, halvings + 1);
}

static bool add_edge(kt_projected_lines *lines, const projector *job, uint32_t half_edge, uint32_t twin) {
    const uint32_t left = half_edge / 3;
    const uint32_t right = twin / 3;
    kt_projected_line line = {.start = job->mesh->vertices[kt_half_edge_tail(job->mesh, half_edge)],
                              .end = job->mesh->vertices[kt_half_edge_head(job->mesh, half_edge)]};
    const bool between_faces = job->regions->labels[left] != job->regions->labels[right];
    const int facings[] = {facing_beside(job, half_edge), facing_beside(job, twin)};
    bool drawn = facings[0] != facings[1];
    if (between_faces && !drawn) {
        const kt_vec3 middle = kt_scale(kt_add(line.start, line.end), 0.5);
        const double at_ends =
            fmax(kt_angle(normal_at(job, left, line.start), normal_at(job, right, line.start)),
                 kt_angle(normal_at(job, left, line.end), normal_at(job, right, line.end)));
        const bool faceted = surface_of(job, left)->kind == KT_SURFACE_FREEFORM ||
                             surface_of(job, right)->kind == KT_SURFACE_FREEFORM;
        drawn = fmin(at_ends, kt_angle(normal_at(job, left, middle), normal_at(job, right, middle))) >
                (faceted ? FACETED_CREASE : KT_SLIGHT_CREASE);
    }
    line.tangent = !drawn;
    line.corner = drawn && facings[0] == 0 && facings[1] == 0;
    return (!drawn && !between_faces) || add_line(lines, job, left, line, 0);
}

// Where the surface turns away within a triangle.
static bool add_outline(kt_projected_lines *lines, const projector *job, uint32_t triangle) {
    const double facings[] = {facing(job, triangle, 0), facing(job, triangle, 1), facing(job, triangle, 2)};
    kt_vec3 ends[3];
    int count = 0;
    bool turns = false;
    for (int i = 0; i < 3; i++) {
        const double here = facings[i];
        const double next = facings[(i + 1) % 3];
        if (here == 0 || here * next < 0) {
            const kt_vec3 from = kt_triangle_corner(job->mesh, triangle, i);
            const kt_vec3 to = kt_triangle_corner(job->mesh, triangle, (i + 1) % 3);
            ends[count++] = here == 0 ? from : kt_add_scaled(from, kt_sub(to, from), here / (here - next));
            turns = turns || here != 0;
        }
    }
    return !turns || count < 2 ||
           add_line(lines, job, triangle, (kt_projected_line){.start = ends[0], .end = ends[1]}, 0);
}

bool kt_project_lines(kt_projected_lines *lines, const kt_manifold *manifold, const kt_regions *regions,
                      int axis, double chord) {
    const projector job = {&manifold->mesh, regions, axis, chord};
    bool ok = true;
    for (uint32_t half_edge = 0; ok && half_edge < 3 * manifold->mesh.triangle_count; half_edge++) {
        const uint32_t twin = manifold->twins[half_edge];
        ok = (twin == KT_NONE || twin < half_edge || add_edge(lines, &job, half_edge, twin)) &&
             (half_edge % 3 || add_outline(lines, &job, half_edge / 3));
    }
    return ok;
}
