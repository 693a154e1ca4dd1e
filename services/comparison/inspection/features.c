#include "services/comparison/inspection/features.h"

#include "common/geometry/fit_start.h"

enum {
    FEWEST_WITNESSES = 5,
    FEWEST_IN_A_FEATURE = 30,
    MOST_FITTED = 1500,
    MOST_EXAMINED = 100 // areas
};

// An area is a feature, not an error of size or form, when this share of it runs across the nominal's faces.
static const double WALL_SHARE = 0.25;
// An area with this share of it over unseen faces is what lies where they are missing, and no feature of its
// own.
static const double COVER_SHARE = 0.3;
// An area is a hole or a pin if this share of it lies on a cylinder, and its normals add up to less than this
// share of their lengths, as they do when it goes most of the way round.
static const double ROUND_SHARE = 0.9;
static const double ROUND_RESULTANT = 0.5;
// The cosine with the axis within which a point is of a cylinder's wall.
static const double ON_THE_WALL = 0.3;

typedef struct {
    kt_vec3 points[MOST_FITTED], normals[MOST_FITTED];
    size_t count;
} sample;

static bool is_unseen(const kt_face_fits *fits, uint32_t face) {
    return fits->items[face].coverage < KT_TRACE;
}

// Tries again without the points that face along the axis, which are a floor or a top.
static bool fits_cylinder(kt_surface *cylinder, sample *some, const kt_deviation *deviation) {
    const double allowed = 3 * deviation->noise + deviation->cloud->spacing / 10;
    for (int round = 0; round < 2; round++) {
        const kt_samples samples = {some->points, deviation->cloud->oriented ? some->normals : NULL,
                                    some->count};
        if (!kt_fit(cylinder, KT_SURFACE_CYLINDER, samples)) {
            return false;
        }
        size_t on_it = 0;
        size_t kept = 0;
        kt_vec3 resultant = {0, 0, 0};
        for (size_t i = 0; i < samples.count; i++) {
            kt_vec3 normal;
            on_it += fabs(kt_surface_probe(cylinder, some->points[i], &normal)) < allowed;
            resultant = kt_add(resultant, normal);
            if (fabs(kt_dot(some->normals[i], cylinder->axis)) < ON_THE_WALL) {
                some->points[kept] = some->points[i];
                some->normals[kept++] = some->normals[i];
            }
        }
        if ((double)on_it >= ROUND_SHARE * (double)samples.count) {
            return kt_length(resultant) < ROUND_RESULTANT * (double)samples.count;
        }
        some->count = kept;
    }
    return false;
}

static bool find_extra(kt_odd_feature *extra, const kt_area *area, const kt_deviation *deviation,
                       const kt_face_fits *fits) {
    const kt_cloud *cloud = deviation->cloud;
    sample some = {.count = 0};
    size_t across = 0;
    size_t explained = 0;
    for (uint32_t i = 0; i < area->points.count; i += area->points.count / MOST_FITTED + 1) {
        const uint32_t p = area->points.numbers[i];
        some.points[some.count] = kt_deviation_place(deviation, p);
        some.normals[some.count] = kt_transform_direction(&deviation->transform, cloud->normals[p]);
        across += !kt_cloud_agrees(cloud, some.normals[some.count++], deviation->normals[p]);
        explained += is_unseen(fits, deviation->points[p].face);
    }
    if (some.count < FEWEST_IN_A_FEATURE || (double)across < WALL_SHARE * (double)some.count ||
        fabs(area->peak) < deviation->edge_band) {
        return false;
    }
    kt_surface cylinder;
    if (fits_cylinder(&cylinder, &some, deviation)) {
        *extra =
            (kt_odd_feature){KT_NONE, area->peak < 0 ? "hole" : "pin", cylinder.point, 2 * cylinder.radius};
        return true;
    }
    *extra = (kt_odd_feature){KT_NONE, area->peak < 0 ? "pocket" : "boss", area->centre, fabs(area->peak)};
    return (double)explained <= COVER_SHARE * (double)some.count;
}

static bool add_missing(kt_odd_features *features, const kt_deviation *deviation, const kt_face_fits *fits) {
    const kt_nominal *nominal = deviation->nominal;
    uint32_t *witnesses = KT_NEW(uint32_t, nominal->face_count);
    bool done = witnesses;
    for (uint32_t p = 0; done && p < deviation->cloud->count; p++) {
        witnesses[deviation->points[p].face] += deviation->points[p].state == KT_POINT_OUT;
    }
    for (uint32_t f = 0; done && f < nominal->face_count; f++) {
        const kt_face *face = &nominal->faces[f];
        // A defect beside a large face that is merely hidden does not make that face missing.
        const double room = face->area / deviation->cloud->point_area;
        if (is_unseen(fits, f) && witnesses[f] >= FEWEST_WITNESSES &&
            (face->surface.kind != KT_SURFACE_PLANE || witnesses[f] > KT_TRACE * room)) {
            done = KT_PUSH(features, (kt_odd_feature){f, "", face->centre,
                                                      kt_face_has_diameter(face) ? 2 * face->surface.radius
                                                                                 : face->side});
        }
    }
    free(witnesses);
    return done;
}

bool kt_features_find(kt_odd_features *features, const kt_deviation *deviation, const kt_areas *areas,
                      const kt_face_fits *fits, kt_error *error) {
    bool done = add_missing(features, deviation, fits);
    for (size_t a = 0; done && a < areas->list.count && a < MOST_EXAMINED; a++) {
        kt_odd_feature extra;
        if (!areas->list.items[a].fixture && find_extra(&extra, &areas->list.items[a], deviation, fits)) {
            done = KT_PUSH(features, extra);
        }
    }
    return done || KT_FAIL_MEMORY(error);
}
