// The model language: OpenSCAD's syntax, evaluated to a tree of shapes. docs/field.md describes it.
#ifndef KATACHI_FORMATS_MODEL_H
#define KATACHI_FORMATS_MODEL_H

#include "common/core/file.h"
#include "common/core/memory.h"
#include "common/geometry/transform.h"

enum {
    KT_MODEL_MOST_BYTES = 64 << 20,
    KT_MODEL_MOST_NESTING = 1000, // of statements, brackets and calls
    KT_MODEL_MOST_NODES = 100000,
    KT_MODEL_MOST_STEPS = 20000000,
    KT_MODEL_MOST_MEGABYTES = 1024,
    KT_MODEL_MOST_IMPORTS = 256,
    KT_MODEL_MOST_SIDES = 1000, // $fn
    // A flatter ellipsoid would need as many times the cells along its short axis.
    KT_MODEL_MOST_RADIUS_RATIO = 100,
};

// Lengths beyond a thousand kilometres are mistakes, and their squares must not overflow single precision.
#define KT_MODEL_LARGEST_NUMBER 1e9

// Flat shapes lie in the plane z = 0, and occur only under an extrusion or a revolution.
typedef enum {
    KT_MODEL_BOX, // this and the next two are centred on the origin
    KT_MODEL_BALL,
    KT_MODEL_CONE,
    KT_MODEL_POLYGON,
    KT_MODEL_POLYHEDRON,
    KT_MODEL_IMPORT,
    KT_MODEL_TRANSFORM, // from here on, all but the booleans have one child
    KT_MODEL_UNION,     // without children, the empty set
    KT_MODEL_DIFFERENCE,
    KT_MODEL_INTERSECTION,
    KT_MODEL_COMPLEMENT,
    KT_MODEL_EXTRUSION,
    KT_MODEL_REVOLUTION,
    KT_MODEL_OFFSET,
    KT_MODEL_SHELL,
    KT_MODEL_FILLET,
    KT_MODEL_PSEUDO_HULL, // a fillet with only a concave radius
    KT_MODEL_KIND_COUNT
} kt_model_kind;

typedef struct {
    kt_vec3 half;       // of its box; a disc is a ball with half.z = 0
    double bottom, top; // a cone's radii
} kt_model_primitive;

// Closed loops; a point is inside if an odd number of them go round it.
typedef struct {
    const kt_vec3 *ends; // two for each side
    uint32_t side_count;
} kt_model_polygon;

typedef struct {
    double bottom, height;
    double twist;            // radians, clockwise seen from above
    double scale_x, scale_y; // at the top
} kt_model_extrusion;

typedef struct {
    double angle;   // radians, from the x axis; up to a full turn either way
    uint32_t sides; // 0: round
} kt_model_revolution;

typedef struct {
    double convex, concave; // radii; 0 leaves such edges sharp
} kt_model_fillet;

typedef struct {
    uint32_t line, column; // from 1; line 0 is no place in a text
} kt_model_place;

typedef struct kt_model_node {
    kt_model_kind kind;
    kt_model_place place;
    bool flat;
    struct kt_model_node *first_child, *next;
    union {
        kt_model_primitive primitive;
        kt_model_polygon polygon;
        kt_mesh polyhedron;
        uint32_t import;        // index into the model's imports
        kt_transform transform; // invertible
        kt_model_extrusion extrusion;
        kt_model_revolution revolution;
        kt_vec3 radii;    // an offset's: all positive, all negative or all 0
        double thickness; // a shell's; negative inwards
        kt_model_fillet fillet;
    };
} kt_model_node;

typedef struct {
    const char *path; // as the model spells it. Nothing here opens it.
    kt_model_place place;
} kt_model_import;

typedef struct {
    kt_model_node *root;
    KT_LIST(kt_model_import) imports; // each path once, in order of first use
    kt_arena arena;
} kt_model;

// Messages begin "line L, column C: ". On failure the model is left zeroed.
bool kt_model_parse(kt_model *model, kt_bytes text, kt_error *error);

// Messages begin with `name`; NULL stands for `path`.
bool kt_model_read(kt_model *model, const char *path, const char *name, kt_error *error);

// Accepts a zeroed struct and leaves one.
void kt_model_free(kt_model *model);

static inline bool kt_model_radii_are_valid(kt_vec3 radii) {
    const kt_vec3 sizes = kt_scale(radii, copysign(1, radii.x));
    return fmin(sizes.x, fmin(sizes.y, sizes.z)) * KT_MODEL_MOST_RADIUS_RATIO >=
           fmax(sizes.x, fmax(sizes.y, sizes.z));
}

// Puts "line L, column C: " before the message.
void kt_model_locate(kt_error *error, kt_model_place place);

#define KT_MODEL_FAIL(error, place, ...)                                                                     \
    (kt_error_set((error), KT_ERROR_INPUT, __VA_ARGS__), kt_model_locate((error), (place)), false)

#endif
