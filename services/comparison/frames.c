#include "services/comparison/frames.h"

enum {
    SPREAD_PROBES = 28
};

static bool frame_of(kt_vec3 frame[3], kt_vec3 up, kt_vec3 across) {
    frame[2] = kt_unit(up);
    const kt_vec3 side = kt_cross(frame[2], kt_unit(across));
    frame[1] = kt_unit(side);
    frame[0] = kt_cross(frame[1], frame[2]);
    return kt_length(side) >= KT_LEAST_SINE;
}

bool kt_rotation_between(kt_transform *rotation, kt_vec3 from_up, kt_vec3 from_across, kt_vec3 to_up,
                         kt_vec3 to_across) {
    kt_vec3 from[3];
    kt_vec3 to[3];
    *rotation = (kt_transform){0};
    if (!frame_of(from, from_up, from_across) || !frame_of(to, to_up, to_across)) {
        return false;
    }
    for (int k = 0; k < 3; k++) {
        rotation->rows[0] = kt_add_scaled(rotation->rows[0], from[k], to[k].x);
        rotation->rows[1] = kt_add_scaled(rotation->rows[1], from[k], to[k].y);
        rotation->rows[2] = kt_add_scaled(rotation->rows[2], from[k], to[k].z);
    }
    return true;
}

kt_transform kt_box_turn(const kt_body *a, const kt_body *b, int index) {
    const int up = index % 3;
    const int across = (up + 1 + index / 3 % 2) % 3;
    kt_transform rotation;
    kt_rotation_between(&rotation, kt_scale(b->axes[up], index / 6 % 2 ? -1 : 1),
                        kt_scale(b->axes[across], index / 12 ? -1 : 1), a->axes[2], a->axes[0]);
    return rotation;
}

kt_vec3 kt_direction_in_b(const kt_transform *b_to_a, kt_vec3 direction) {
    return kt_add_scaled(kt_add_scaled(kt_scale(b_to_a->rows[0], direction.x), b_to_a->rows[1], direction.y),
                         b_to_a->rows[2], direction.z);
}

void kt_probes_take(kt_probes *probes, const kt_shaped *a) {
    // The spread directions turn with the feature's box, so that no answer depends on the pose.
    const kt_transform box = {.rows = {a->body.axes[0], a->body.axes[1], a->body.axes[2]}};
    const uint32_t most = a->feature->body.vertex_count > 0 ? SPREAD_PROBES + a->body.face_count : 0;
    probes->count = most < KT_MOST_PROBES ? (int)most : KT_MOST_PROBES;
    for (int i = 0; i < probes->count; i++) {
        probes->directions[i] = i < SPREAD_PROBES
                                    ? kt_direction_in_b(&box, kt_spread_direction((uint32_t)i, SPREAD_PROBES))
                                    : a->body.faces[i - SPREAD_PROBES].normal;
        probes->reaches[i] = kt_support(&a->feature->body, a->feature->centroid, probes->directions[i]);
    }
}

double kt_probes_misfit(const kt_probes *probes, const kt_shaped *b, const kt_transform *b_to_a) {
    double misfit = 0;
    for (int i = 0; i < probes->count && b->feature->body.vertex_count > 0; i++) {
        const double reach = kt_support(&b->feature->body, b->feature->centroid,
                                        kt_direction_in_b(b_to_a, probes->directions[i]));
        misfit = fmax(misfit, fabs(reach - probes->reaches[i]));
    }
    return misfit;
}
