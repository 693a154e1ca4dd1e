// The ready-made parts of part.h. A solid that is added reaches into the one below, so that no face is
// left between them.
#include "common/core/memory.h"
#include "tests/support/part.h"

kt_part kt_part_showcase(void) {
    static const kt_profile_corner plate[] = {
        {0, 0, 25, 0}, {220, 0, 25, 0}, {220, 150, 25, 0}, {0, 150, 25, 0}};
    static const kt_profile_corner tower[] = {{0, 10, 0, 0},  {47, 10, 0, 0}, {47, 30, 0, -12},
                                              {35, 42, 0, 0}, {35, 70, 0, 0}, {15, 95, 0, 0},
                                              {0, 95, 0, 0}};
    static const kt_profile_corner dome[] = {{0, 0, 0, 0}, {36, 0, 0, 36}, {0, 36, 0, 0}};
    kt_part part = {0};
    kt_part_extrude(&part, KT_PART_ADD, kt_transform_identity(), 30, plate, KT_COUNT_OF(plate));
    kt_part_revolve(&part, KT_PART_ADD, kt_translation((kt_vec3){65, 75, 0}), tower, KT_COUNT_OF(tower));
    kt_part_revolve(&part, KT_PART_ADD, kt_translation((kt_vec3){165, 75, 22}), dome, KT_COUNT_OF(dome));
    return part;
}

kt_part kt_part_bracket(kt_bracket_faults faults) {
    static const kt_profile_corner plate[] = {
        {0, 0, 8, 0}, {100, 0, 8, 0}, {100, 45, 0, 0}, {85, 60, 0, 0}, {0, 60, 8, 0}};
    static const kt_profile_corner boss[] = {{0, 4, 0, 0},   {19, 4, 0, 0},  {19, 12, 0, -4}, {15, 16, 0, 0},
                                             {15, 27, 0, 0}, {12, 30, 0, 0}, {0, 30, 0, 0}};
    static const kt_profile_corner pocket[] = {
        {28, 30, 4, 0}, {46, 30, 4, 0}, {46, 52, 4, 0}, {28, 52, 4, 0}};
    kt_part part = {0};
    kt_part_extrude(&part, KT_PART_ADD, kt_transform_identity(), 12, plate, KT_COUNT_OF(plate));
    kt_part_revolve(&part, KT_PART_ADD, kt_translation((kt_vec3){74, 27, 0}), boss, KT_COUNT_OF(boss));
    kt_part_extrude(&part, KT_PART_CUT, kt_translation((kt_vec3){0, 0, 6}), 20, pocket, KT_COUNT_OF(pocket));
    kt_part_cylinder(&part, KT_PART_CUT, (kt_vec3){74, 27, -10}, 8, 50);
    kt_part_cylinder(&part, KT_PART_CUT, (kt_vec3){14, 45, -10}, 4, 50);
    if (!faults.missing) {
        kt_part_cylinder(&part, KT_PART_CUT, (kt_vec3){15 + faults.moved, 15, -10}, 5 + faults.widened / 2,
                         50);
    }
    if (faults.extra) {
        kt_part_cylinder(&part, KT_PART_CUT, (kt_vec3){45, 12, -10}, 3, 50);
    }
    return part;
}

kt_part kt_part_spindle(void) {
    static const kt_profile_corner profile[] = {{0, 0, 0, 0},   {25, 0, 0, 0},  {25, 15, 0, 0},
                                                {14, 15, 5, 0}, {14, 45, 0, 0}, {8, 60, 0, 10},
                                                {0, 76, 0, 0}};
    kt_part part = {0};
    kt_part_revolve(&part, KT_PART_ADD, kt_transform_identity(), profile, KT_COUNT_OF(profile));
    return part;
}

kt_part kt_part_plate(void) {
    static const kt_profile_corner outline[] = {{0, 0, 6, 0},   {80, 0, 0, 0},  {80, 30, 0, 0},
                                                {45, 30, 5, 0}, {45, 50, 0, 0}, {0, 50, 6, 0}};
    kt_part part = {0};
    kt_part_extrude(&part, KT_PART_ADD, kt_transform_identity(), 10, outline, KT_COUNT_OF(outline));
    kt_part_cylinder(&part, KT_PART_CUT, (kt_vec3){20, 28, -10}, 9, 30);
    kt_part_cylinder(&part, KT_PART_CUT, (kt_vec3){64, 14, -10}, 4, 30);
    return part;
}
