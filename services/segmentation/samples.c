#include "services/segmentation/samples.h"

kt_samples kt_take_samples(kt_sample_buffer *buffer, const kt_graph *graph, kt_indices vertices,
                           uint32_t most, const uint32_t *marks) {
    const uint32_t first = buffer->count;
    most = most < KT_MOST_SAMPLES - first ? most : KT_MOST_SAMPLES - first;
    const uint32_t count = vertices.count < most ? vertices.count : most;
    for (uint32_t i = 0; i < count; i++) {
        const uint32_t vertex = vertices.items[(size_t)i * vertices.count / count];
        buffer->points[first + i] = graph->points[vertex];
        if (marks) {
            buffer->normals[first + i] = kt_graph_normal(graph, vertex, marks);
        }
    }
    buffer->count += count;
    return (kt_samples){buffer->points + first, marks ? buffer->normals + first : NULL, count};
}
