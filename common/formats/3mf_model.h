// The objects and build items of a 3MF package, as its XML states them. Private to 3mf*.c.
#ifndef KATACHI_FORMATS_3MF_MODEL_H
#define KATACHI_FORMATS_3MF_MODEL_H

#include "common/core/file.h"
#include "common/formats/builder.h"
#include "common/geometry/transform.h"

#define KT_3MF_CORE "http://schemas.microsoft.com/3dmanufacturing/core/2015/02"
#define KT_3MF_START_PART "http://schemas.microsoft.com/3dmanufacturing/2013/01/3dmodel"

// A build item, or a component of an object.
typedef struct {
    uint64_t object; // its id, keyed by the number of its part in the archive
    kt_transform transform;
} kt_3mf_use;

typedef struct {
    size_t first, count;
} kt_3mf_range;

typedef struct {
    uint64_t key; // as in kt_3mf_use
    kt_3mf_range vertices, triangles, components;
    bool support; // printed beside the part, and no piece of it
} kt_3mf_object;

typedef struct {
    kt_builder meshes; // every object's, in millimetres; corners count from the object's first vertex
    KT_LIST(kt_3mf_object) objects;
    KT_LIST(kt_3mf_use) components, items;
} kt_3mf_model;

// Reads the start part and every part that it refers to. Free the model either way.
bool kt_3mf_parse(kt_3mf_model *model, kt_bytes archive, kt_error *error);
void kt_3mf_model_free(kt_3mf_model *model);

#endif
