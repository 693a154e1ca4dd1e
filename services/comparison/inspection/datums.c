#include "services/comparison/inspection/datums.h"

#include <lapacke.h>
#include <stdio.h>
#include <string.h>

enum {
    MOST_POINTS = 400, // of one datum
    ROUNDS = 4
};

// A motion that moves a face off itself by less than this, squared, for each unit of motion, is free.
static const double HELD = 1e-5;
static const double LEAST_COVERAGE = 0.25;

// An orthonormal basis of the motions that are still free.
typedef struct {
    double motions[KT_FREEDOMS][KT_FREEDOMS];
    int count;
} freedoms;

static freedoms all_freedoms(void) {
    freedoms all = {.count = KT_FREEDOMS};
    for (int i = 0; i < KT_FREEDOMS; i++) {
        all.motions[i][i] = 1;
    }
    return all;
}

// Adds to `motion` the free motion that best lays `measured` on the face, and takes away the freedoms that it
// used. Returns how many those are.
static int constrain(freedoms *loose, double motion[KT_FREEDOMS], const kt_nominal *nominal,
                     const kt_face *face, const kt_surface *measured) {
    double matrix[KT_FREEDOMS][KT_FREEDOMS] = {0};
    double right[KT_FREEDOMS] = {0};
    const uint32_t stride = face->sample_count / MOST_POINTS + 1;
    const double weight = (double)stride / fmax(1, face->sample_count);
    for (uint32_t s = 0; s < face->sample_count; s += stride) {
        kt_vec3 normal;
        const kt_vec3 point =
            kt_surface_project(&face->surface, nominal->samples.items[face->first_sample + s].point);
        kt_surface_probe(&face->surface, point, &normal);
        double slopes[KT_FREEDOMS];
        double reduced[KT_FREEDOMS] = {0};
        kt_motion_slopes(slopes, nominal, point, normal);
        double target = kt_surface_distance(measured, point);
        for (int k = 0; k < KT_FREEDOMS; k++) {
            target -= slopes[k] * motion[k];
            for (int i = 0; i < loose->count; i++) {
                reduced[i] += slopes[k] * loose->motions[i][k];
            }
        }
        for (int i = 0; i < loose->count; i++) {
            right[i] += weight * reduced[i] * target;
            for (int j = 0; j < loose->count; j++) {
                matrix[i][j] += weight * reduced[i] * reduced[j];
            }
        }
    }
    double values[KT_FREEDOMS];
    if (loose->count == 0 ||
        LAPACKE_dsyev(LAPACK_COL_MAJOR, 'V', 'L', loose->count, matrix[0], KT_FREEDOMS, values) != 0) {
        return 0;
    }
    const freedoms before = *loose;
    *loose = (freedoms){0};
    for (int e = 0; e < before.count; e++) {
        const bool held = values[e] > HELD;
        double amount = 0;
        for (int i = 0; i < before.count; i++) {
            amount += held ? matrix[e][i] * right[i] / values[e] : 0;
        }
        double *sum = held ? motion : loose->motions[loose->count++];
        for (int i = 0; i < before.count; i++) {
            for (int k = 0; k < KT_FREEDOMS; k++) {
                sum[k] += (held ? amount : 1) * matrix[e][i] * before.motions[i][k];
            }
        }
    }
    return before.count - loose->count;
}

static bool fixes_more(freedoms *loose, const kt_nominal *nominal, uint32_t number) {
    const kt_face *face = &nominal->faces[number];
    double motion[KT_FREEDOMS] = {0};
    return face->surface.kind != KT_SURFACE_FREEFORM &&
           constrain(loose, motion, nominal, face, &face->surface) > 0;
}

bool kt_datums_check(const kt_datums *datums, const kt_nominal *nominal, kt_error *error) {
    freedoms loose = all_freedoms();
    for (uint32_t i = 0; i < datums->count; i++) {
        if (!fixes_more(&loose, nominal, datums->faces[i])) {
            return KT_FAIL(error, KT_ERROR_INPUT,
                           "datum %c, %s, is freeform or fixes nothing that those before it leave free; name "
                           "another face",
                           'A' + i, nominal->faces[datums->faces[i]].name);
        }
    }
    return true;
}

bool kt_datums_parse(kt_datums *datums, const kt_nominal *nominal, const char *names, kt_error *error) {
    *datums = (kt_datums){0};
    for (const char *at = names; *(at += strspn(at, ", ")); at += strcspn(at, ", ")) {
        char name[2 * KT_FACE_NAME_SIZE];
        snprintf(name, sizeof name, "%.*s", (int)strcspn(at, ", "), at);
        const uint32_t face = kt_nominal_find_face(nominal, name);
        if (face == KT_NONE) {
            return KT_FAIL(error, KT_ERROR_INPUT,
                           "the nominal has no face '%s'; `katachi plan` lists its faces", name);
        }
        if (datums->count == KT_MOST_DATUMS) {
            return KT_FAIL(error, KT_ERROR_INPUT, "there are more than three datums in '%s'", names);
        }
        datums->faces[datums->count++] = face;
    }
    return kt_datums_check(datums, nominal, error);
}

kt_datums kt_datums_suggest(const kt_nominal *nominal) {
    kt_datums datums = {0};
    freedoms loose = all_freedoms();
    for (uint32_t f = 0; f < nominal->face_count && datums.count < KT_MOST_DATUMS; f++) {
        const kt_face *face = &nominal->faces[f];
        const bool usual = face->surface.kind == KT_SURFACE_PLANE || kt_face_has_diameter(face);
        if (usual && fixes_more(&loose, nominal, f)) {
            datums.faces[datums.count++] = f;
        }
    }
    return datums;
}

// The small motion that lays the surfaces, one for each datum, on their faces once `correction` has moved
// them.
static void find_motion(double motion[KT_FREEDOMS], const kt_datums *datums, const kt_nominal *nominal,
                        const kt_surface *surfaces, const kt_transform *correction) {
    freedoms loose = all_freedoms();
    for (uint32_t i = 0; i < datums->count; i++) {
        const kt_face *face = &nominal->faces[datums->faces[i]];
        // A hole's axis is the datum, whatever its size.
        kt_surface measured = kt_transform_surface(correction, &surfaces[i]);
        measured.radius = measured.kind == KT_SURFACE_CONE ? measured.radius : face->surface.radius;
        constrain(&loose, motion, nominal, face, &measured);
    }
}

// `correction` lays the surfaces on their faces, so any motion is that which a change of one parameter
// causes.
static void add_uncertainty(kt_covariance *frame, const kt_datums *datums, const kt_nominal *nominal,
                            const kt_surface *surfaces, const kt_transform *correction, uint32_t datum,
                            const kt_covariance *own) {
    const int count = kt_surface_parameters(surfaces[datum].kind)->count;
    double slopes[KT_MOST_PARAMETERS][KT_FREEDOMS] = {0};
    for (int p = 0; p < count; p++) {
        double step[KT_MOST_PARAMETERS] = {0};
        step[p] = sqrt(own->of[p][p]);
        kt_surface changed[KT_MOST_DATUMS];
        memcpy(changed, surfaces, sizeof changed);
        changed[datum] = kt_surface_step(&surfaces[datum], step);
        find_motion(slopes[p], datums, nominal, changed, correction);
        for (int k = 0; k < KT_FREEDOMS; k++) {
            slopes[p][k] = step[p] > 0 ? slopes[p][k] / step[p] : 0;
        }
    }
    for (int i = 0; i < KT_FREEDOMS; i++) {
        for (int j = 0; j < KT_FREEDOMS; j++) {
            for (int p = 0; p < count; p++) {
                for (int q = 0; q < count; q++) {
                    frame->of[i][j] += slopes[p][i] * own->of[p][q] * slopes[q][j];
                }
            }
        }
    }
}

bool kt_datums_align(kt_transform *transform, kt_covariance *frame, const kt_datums *datums,
                     const kt_nominal *nominal, const kt_face_fits *fits, kt_error *error) {
    kt_surface surfaces[KT_MOST_DATUMS] = {0};
    for (uint32_t i = 0; i < datums->count; i++) {
        const kt_face_fit *fit = &fits->items[datums->faces[i]];
        if (!fit->fitted || fit->coverage < LEAST_COVERAGE) {
            return KT_FAIL(
                error, KT_ERROR_INPUT,
                "the scan shows %.0f%% of datum %c, %s, too little to align by; scan that face, or "
                "name another",
                100 * fit->coverage, 'A' + i, nominal->faces[datums->faces[i]].name);
        }
        surfaces[i] = fit->surface;
    }
    kt_transform correction = kt_transform_identity();
    for (int round = 0; round < ROUNDS; round++) {
        double motion[KT_FREEDOMS] = {0};
        find_motion(motion, datums, nominal, surfaces, &correction);
        kt_motion_apply(&correction, nominal, motion);
    }
    for (uint32_t i = 0; i < datums->count; i++) {
        add_uncertainty(frame, datums, nominal, surfaces, &correction, i,
                        &fits->items[datums->faces[i]].covariance);
    }
    *transform = kt_transform_then(transform, &correction);
    return true;
}
