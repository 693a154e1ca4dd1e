#include "services/segmentation/samples.h"

// A vertex in a single row has only a normal that the neighbouring faces have bent.
static const double LONE_WEIGHT = 0.02;

kt_samples kt_take_samples(kt_sample_buffer *buffer, const kt_graph *graph, kt_indices vertices,
                           uint32_t most, const uint32_t *marks) {
    const uint32_t first = buffer->count;
    most = most < KT_MOST_SAMPLES - first ? most : KT_MOST_SAMPLES - first;
    const uint32_t count = vertices.count < most ? vertices.count : most;
    for (uint32_t i = 0; i < count; i++) {
        const uint32_t vertex = vertices.items[(size_t)i * vertices.count / count];
        buffer->points[first + i] = graph->points[vertex];
        if (marks) {
            const kt_vec3 normal = kt_graph_normal(graph, vertex, marks);
            buffer->normals[first + i] = kt_dot(normal, normal) > 0
                                             ? normal
                                             : kt_scale(kt_graph_normal(graph, vertex, NULL), LONE_WEIGHT);
        }
    }
    buffer->count += count;
    return (kt_samples){buffer->points + first, marks ? buffer->normals + first : NULL, count};
}

kt_samples kt_keep_inliers(kt_sample_buffer *buffer, const kt_surface *surface, double noise, bool normals) {
    uint32_t kept = 0;
    for (uint32_t i = 0; i < buffer->count; i++) {
        if (pow(kt_surface_distance(surface, buffer->points[i]) / noise, 2) < KT_OUTLIER_COST) {
            buffer->points[kept] = buffer->points[i];
            if (normals) {
                buffer->normals[kept] = buffer->normals[i];
            }
            kept++;
        }
    }
    buffer->count = kept;
    return (kt_samples){buffer->points, normals ? buffer->normals : NULL, kept};
}
