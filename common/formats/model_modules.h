// A call of one of the language's own modules, and its arguments. model_modules.c has their table.
#ifndef KATACHI_FORMATS_MODEL_MODULES_H
#define KATACHI_FORMATS_MODEL_MODULES_H

#include "common/formats/model_reader.h"

typedef struct {
    kt_reader *reader;
    const kt_syntax *syntax;
    const kt_scope *arguments;
    kt_model_node *children;
} kt_module_call;

#define KT_CALL_STOP(call, format, ...)                                                                      \
    kt_reader_stop((call)->reader, (call)->syntax->place, "%s(): " format, (call)->syntax->text,             \
                   ##__VA_ARGS__)

// Undefined if it is not given.
kt_value kt_argument(const kt_module_call *call, const char *name);

// Finite. `name` is for the message.
double kt_as_number(const kt_module_call *call, kt_value value, const char *name);
// A list of two or three numbers; a missing third is `rest`.
kt_vec3 kt_as_point(const kt_module_call *call, kt_value value, const char *name, double rest);

double kt_number_argument(const kt_module_call *call, const char *name, double otherwise);
// Not negative.
double kt_size_argument(const kt_module_call *call, const char *name, double otherwise);
// A single number stands for all three.
kt_vec3 kt_vector_argument(const kt_module_call *call, const char *name, double otherwise);
bool kt_is_centred(const kt_module_call *call);
// $fn: 0 for round, else at least 3.
uint32_t kt_sides_argument(const kt_module_call *call);

kt_model_node *kt_call_node(const kt_module_call *call, kt_model_kind kind, kt_model_node *children);
kt_model_node *kt_call_transformed(const kt_module_call *call, kt_model_node *shape, kt_transform transform);

typedef kt_model_node *kt_module(const kt_module_call *call);

// model_primitives.c
kt_module kt_make_cube, kt_make_sphere, kt_make_cylinder, kt_make_polyhedron, kt_make_import;
kt_module kt_make_square, kt_make_circle, kt_make_polygon;

// model_operations.c
kt_module kt_make_union, kt_make_difference, kt_make_intersection, kt_make_complement;
kt_module kt_make_translate, kt_make_rotate, kt_make_scale, kt_make_mirror, kt_make_multmatrix;
kt_module kt_make_linear_extrude, kt_make_rotate_extrude;
kt_module kt_make_offset3d, kt_make_shell, kt_make_fillet, kt_make_pseudo_hull;

#endif
