// The way from a point of one surface to another: between two triangles, or between the true faces of models.
#ifndef KATACHI_FIELD_SPAN_H
#define KATACHI_FIELD_SPAN_H

#include "common/geometry/mesh.h"
#include "services/field/field.h"

typedef struct {
    double distance; // INFINITY for none
    kt_vec3 from, to;
} kt_span;

#define KT_NO_SPAN ((kt_span){.distance = INFINITY})

static inline kt_span kt_span_lesser(kt_span a, kt_span b) {
    return b.distance < a.distance ? b : a;
}

static inline kt_span kt_span_reversed(kt_span span) {
    return (kt_span){span.distance, span.to, span.from};
}

// One triangle of a mesh, made ready to be compared with many.
typedef struct {
    const kt_mesh *mesh;
    uint32_t number;
    kt_vec3 corners[3], normal;
} kt_facet;

kt_facet kt_facet_of(const kt_mesh *mesh, uint32_t number);

// The shortest way between them; none if it is not under `limit`.
kt_span kt_span_between(const kt_facet *one, const kt_facet *other, double limit);

// A search embeds this as its first member. `measure` gives the span that starts at a point of the boundary.
typedef struct kt_span_search {
    kt_span (*measure)(const struct kt_span_search *self, kt_vec3 from);
    kt_span least;
} kt_span_search;

// Moves the start of the least span over the field's boundary, a few cells at most, while that lessens it.
void kt_span_descend(kt_span_search *search, const kt_field *field);

#endif
