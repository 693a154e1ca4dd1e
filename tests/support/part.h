// Parts whose every face is known exactly, made by adding and cutting extruded and revolved profiles.
// This folder serves tests, benchmarks and the demo, so it aborts on misuse or lack of memory.
#ifndef KATACHI_TESTS_SUPPORT_PART_H
#define KATACHI_TESTS_SUPPORT_PART_H

#include "common/geometry/box.h"
#include "common/geometry/transform.h"

enum {
    KT_PART_MOST_SOLIDS = 32,
    KT_PROFILE_MOST_SEGMENTS = 32,
    KT_PART_MOST_FACES = 256
};

// A profile lists its corners anticlockwise.
typedef struct {
    double x, y;
    double fillet; // rounds this corner, between two straight sides
    double arc;    // radius of the side to the next corner, at most a half circle; negative if hollow
} kt_profile_corner;

// In the plane z = 0.
typedef struct {
    kt_vec3 from, to, centre;
    double radius; // signed as `arc`; 0 for a line
    uint32_t face; // KT_NONE for a side that lies on the axis
} kt_profile_segment;

typedef enum {
    KT_PART_ADD,
    KT_PART_CUT
} kt_part_operation;

typedef struct {
    kt_part_operation operation;
    kt_transform placing, unplacing;
    double height; // 0 for a revolution
    kt_profile_segment segments[KT_PROFILE_MOST_SEGMENTS];
    uint32_t segment_count;
    uint32_t bottom_face; // the top's is the next
    kt_box box;           // before placing
} kt_part_solid;

// Start from {0}. `faces` includes those that later solids hide or remove.
typedef struct {
    kt_part_solid solids[KT_PART_MOST_SOLIDS];
    kt_surface faces[KT_PART_MOST_FACES];
    uint32_t solid_count, face_count;
} kt_part;

// The profile lies in the plane z = 0, and rises to z = height before it is placed.
void kt_part_extrude(kt_part *part, kt_part_operation operation, kt_transform placing, double height,
                     const kt_profile_corner *corners, size_t count);

// The profile's x is the distance from the z axis, and its y the height along it.
void kt_part_revolve(kt_part *part, kt_part_operation operation, kt_transform placing,
                     const kt_profile_corner *corners, size_t count);

void kt_part_box(kt_part *part, kt_part_operation operation, kt_vec3 low, kt_vec3 high);

// From `base` along z. Returns the face of its wall.
uint32_t kt_part_cylinder(kt_part *part, kt_part_operation operation, kt_vec3 base, double radius,
                          double height);

// Negative inside, and never more than the true distance. `face` is set to the face that decides it.
double kt_part_distance(const kt_part *part, kt_vec3 point, uint32_t *face);

// 220 x 150 x 95 mm, 15 faces of all five kinds: a rounded plate, a filleted tower with a conical top, and a
// dome.
kt_part kt_part_showcase(void);

// How a bracket is made wrongly; {0} is the nominal.
typedef struct {
    double widened; // added to the diameter of its 10 mm hole at (15, 15)
    double moved;   // that hole, along x
    bool missing;   // that hole
    bool extra;     // a 6 mm hole at (45, 12)
} kt_bracket_faults;

// 100 x 60 x 30 mm, with no symmetry: a plate, a bored boss with a fillet and a chamfer, holes, a pocket.
kt_part kt_part_bracket(kt_bracket_faults faults);

// 76 mm long, one revolution about z with all five kinds.
kt_part kt_part_spindle(void);

// 80 x 50 x 10 mm, L-shaped, with rounded corners and holes of 18 and 8 mm. This and the spindle can be
// tessellated.
kt_part kt_part_plate(void);

#endif
