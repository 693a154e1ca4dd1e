// The deviation as colours on the nominal, which also shows what the scan did not see.
#ifndef KATACHI_INSPECTION_COLOUR_MAP_H
#define KATACHI_INSPECTION_COLOUR_MAP_H

#include "common/geometry/colour.h"
#include "services/comparison/inspection/deviation.h"

// Pale green within the limits; deep orange to dark red above and blue to navy below, so that lightness alone
// tells what is out. NAN is grey.
kt_colour kt_deviation_colour(double distance, kt_limits limits);

// For a point of the scan; one that is set aside is lilac.
kt_colour kt_point_colour(const kt_deviation *deviation, uint32_t point);

typedef struct {
    kt_vec3 normal;
    uint32_t face;
} kt_map_origin;

// The nominal in small triangles. No vertex is shared between faces.
typedef struct {
    KT_LIST(kt_vec3) vertices;
    KT_LIST(kt_triangle) triangles;
    KT_LIST(uint32_t) triangle_faces;
    KT_LIST(kt_map_origin) origins; // per vertex
    double *distances;              // per vertex; NAN where unseen
    kt_colour *colours;
} kt_colour_map;

// Free the map on failure too.
bool kt_colour_map_make(kt_colour_map *map, const kt_deviation *deviation, kt_error *error);
void kt_colour_map_free(kt_colour_map *map);

static inline kt_mesh kt_colour_map_mesh(const kt_colour_map *map) {
    return (kt_mesh){map->vertices.items, map->triangles.items, (uint32_t)map->vertices.count,
                     (uint32_t)map->triangles.count};
}

#endif
