#include "services/comparison/inspection/thin_walls.h"

#include "services/comparison/inspection/cloud.h"

enum {
    WALL_TRIALS = 400
};

// Of the surface.
static const double NOTABLE_SHARE = 0.1;
// Of a wall's thickness. No noise or tool mark on its sides is this deep.
static const double DEEP_IN_A_WALL = 0.25;

// From a place on `face` to the next surface, which is not that face's own chord.
static kt_hit cast_from_face(const kt_nominal *nominal, uint32_t face, kt_vec3 foot, kt_vec3 direction,
                             double reach) {
    const double clear = 2 * fmax(0, nominal->faces[face].sag) + kt_nominal_rounding(nominal);
    return kt_bvh_cast(&nominal->bvh, foot, direction, clear, reach);
}

static kt_probe probe_at_hit(const kt_nominal *nominal, const kt_hit *hit, kt_vec3 place) {
    const kt_face *face = &nominal->faces[nominal->labels[hit->triangle]];
    kt_probe probe = {.normal = kt_unit(kt_triangle_cross(&nominal->manifold->mesh, hit->triangle)),
                      .triangle = hit->triangle};
    probe.distance = face->sag >= 0 ? kt_surface_probe(&face->surface, place, &probe.normal)
                                    : kt_dot(kt_sub(place, hit->point), probe.normal);
    return probe;
}

bool kt_probe_other_side(kt_probe *probe, const kt_nominal *nominal, kt_facing_point point, double reach) {
    const kt_probe nearest = *probe;
    const kt_vec3 foot = kt_add_scaled(point.place, nearest.normal, -nearest.distance);
    bool found = false;
    for (int way = -1; way <= 1 && kt_dot(point.normal, nearest.normal) < -KT_AGREEING_COSINE; way += 2) {
        const kt_hit hit = cast_from_face(nominal, nominal->labels[nearest.triangle], foot,
                                          kt_scale(nearest.normal, way), reach + fabs(nearest.distance));
        if (hit.triangle == KT_NONE) {
            continue;
        }
        const kt_probe other = probe_at_hit(nominal, &hit, point.place);
        if (kt_dot(point.normal, other.normal) > KT_AGREEING_COSINE && fabs(other.distance) < reach) {
            *probe = other;
            reach = fabs(other.distance);
            found = true;
        }
    }
    return found;
}

double kt_distance_along_wall(const kt_nominal *nominal, const kt_probe *probe, kt_facing_point point,
                              double reach) {
    const double side = copysign(1, probe->distance);
    const kt_vec3 foot = kt_add_scaled(point.place, probe->normal, -probe->distance);
    if (fabs(kt_dot(point.normal, probe->normal)) > KT_AGREEING_COSINE ||
        cast_from_face(nominal, nominal->labels[probe->triangle], foot, kt_scale(probe->normal, side),
                       fabs(probe->distance) / DEEP_IN_A_WALL)
                .triangle == KT_NONE) {
        return probe->distance;
    }
    const kt_vec3 along = kt_scale(kt_unit(kt_reject(point.normal, probe->normal)), -side);
    const kt_hit end = kt_bvh_cast(&nominal->bvh, point.place, along, 0, reach);
    return side * fmax(fabs(probe->distance), end.triangle == KT_NONE ? reach : end.distance);
}

bool kt_has_walls_under(const kt_nominal *nominal, double thickness) {
    const size_t stride = nominal->samples.count / WALL_TRIALS + 1;
    double area = 0;
    for (size_t i = 0; i < nominal->samples.count; i += stride) {
        const kt_nominal_sample *sample = &nominal->samples.items[i];
        const kt_face *face = &nominal->faces[sample->face];
        if (cast_from_face(nominal, sample->face, sample->point, kt_scale(sample->normal, -1), thickness)
                .triangle != KT_NONE) {
            area += (double)stride * face->area / face->sample_count;
        }
    }
    return area > NOTABLE_SHARE * nominal->measures.area;
}
