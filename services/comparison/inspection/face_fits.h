// Each face of the nominal as the scan has it, in the nominal's frame.
#ifndef KATACHI_INSPECTION_FACE_FITS_H
#define KATACHI_INSPECTION_FACE_FITS_H

#include "services/comparison/inspection/uncertainty.h"

enum {
    KT_MOST_SECTIONS = 7,
    KT_MOST_IN_A_PATCH = 64
};

// Uncertainties are one standard deviation, from the noise alone.
typedef struct {
    double coverage;
    uint32_t point_count;    // on the face and away from its sharp edges
    bool fitted;             // else nothing below is set
    kt_surface surface;      // by least squares, without the points of local defects
    double scatter;          // of the points about it
    bool differs;            // from the nominal surface, by more than chance
    double size_uncertainty; // of a radius, or of a plane's offset
    double shift_uncertainty, tilt_uncertainty, angle_uncertainty;
    kt_covariance covariance; // of the parameters of `surface`
    // The face with its noise filtered out: the median of each small patch, defects included.
    kt_vec3 *patches;
    uint32_t patch_count;
    uint32_t patches_of_size[KT_MOST_IN_A_PATCH]; // how many have one point, two, and so on
    double median_variance; // over its number of points, this is the variance of a patch
    // Points of its median line: the ends of its axis, and the centres of its sections.
    kt_vec3 line[KT_MOST_SECTIONS + 2];
    uint32_t line_count;
    double line_uncertainty;
} kt_face_fit;

typedef struct {
    kt_face_fit *items; // per face
    double coverage;    // of the whole nominal
    kt_arena arena;
} kt_face_fits;

// Free the fits on failure too.
bool kt_faces_fit(kt_face_fits *fits, const kt_deviation *deviation, kt_error *error);
void kt_face_fits_free(kt_face_fits *fits);

#endif
