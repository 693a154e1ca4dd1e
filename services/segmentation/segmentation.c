#include "services/segmentation/segmentation.h"

#include "services/segmentation/assembly.h"
#include "services/segmentation/decimated_search.h"
#include "services/segmentation/edges.h"
#include "services/segmentation/facet_search.h"
#include "services/segmentation/fillets.h"
#include "services/segmentation/measuring.h"
#include "services/segmentation/scan_search.h"
#include "services/segmentation/sweeps.h"

static bool describe(kt_segmentation *result, const kt_manifold *manifold, const kt_labelling *labelling) {
    kt_arena arena = {0};
    kt_adjacency adjacency;
    const bool done = kt_measure_regions(result, &manifold->mesh, labelling) &&
                      kt_trace_edges(result, manifold) && kt_adjacency_list(&adjacency, result, &arena) &&
                      kt_find_fillets(result, &adjacency) && kt_find_sweeps(result, &adjacency);
    kt_arena_free(&arena);
    return done;
}

static bool search(kt_labelling *labelling, kt_scales *scales, const kt_manifold *manifold,
                   kt_progress *progress) {
    kt_arena arena = {0};
    kt_graph graph;
    bool done = kt_graph_of_vertices(&graph, manifold, &arena);
    if (done) {
        *scales = kt_measure_scales(&graph);
        const kt_texture texture = kt_measure_texture(manifold, *scales);
        switch (texture.kind) {
        case KT_TEXTURE_DENSE:
            done = kt_search_scan(labelling, manifold, &graph, *scales, progress);
            break;
        case KT_TEXTURE_EXPORTED:
            done = kt_search_facets(labelling, manifold, texture);
            break;
        case KT_TEXTURE_DECIMATED:
            done = kt_search_decimated(labelling, &manifold->mesh, texture, progress);
            break;
        }
    }
    kt_arena_free(&arena);
    return done;
}

bool kt_segment(kt_segmentation *result, const kt_manifold *manifold, kt_progress *progress,
                kt_error *error) {
    *result = (kt_segmentation){0};
    if (manifold->mesh.triangle_count == 0) {
        return KT_FAIL(error, KT_ERROR_INPUT, "no triangles to segment; mesh the points first");
    }
    kt_progress_report(progress, "measuring noise", 0);
    kt_labelling labelling = {0};
    kt_scales scales = {0};
    bool done = search(&labelling, &scales, manifold, progress) &&
                kt_assemble_regions(&result->regions, &labelling, manifold);
    free(labelling.labels);
    KT_LIST_FREE(&labelling.surfaces);
    result->regions.mean_edge = scales.edge;
    kt_progress_report(progress, "fitting surfaces", 0.85);
    if (!done || !describe(result, manifold, &labelling)) {
        kt_segmentation_free(result);
        return KT_FAIL_MEMORY(error);
    }
    return true;
}

bool kt_segmentation_describe(kt_segmentation *result, kt_regions *regions, const kt_manifold *manifold,
                              kt_error *error) {
    *result = (kt_segmentation){.regions = *regions};
    *regions = (kt_regions){0};
    if (!describe(result, manifold, &(kt_labelling){.source = KT_SURFACES_GIVEN})) {
        kt_segmentation_free(result);
        return KT_FAIL_MEMORY(error);
    }
    return true;
}

static void free_sweeps(kt_sweep_list *sweeps) {
    for (size_t i = 0; i < sweeps->count; i++) {
        KT_LIST_FREE(&sweeps->items[i].regions);
    }
    KT_LIST_FREE(sweeps);
}

void kt_segmentation_free(kt_segmentation *segmentation) {
    kt_regions_free(&segmentation->regions);
    free(segmentation->extents);
    for (size_t i = 0; i < segmentation->edges.count; i++) {
        KT_LIST_FREE(&segmentation->edges.items[i].points);
    }
    KT_LIST_FREE(&segmentation->edges);
    for (size_t i = 0; i < segmentation->fillets.count; i++) {
        KT_LIST_FREE(&segmentation->fillets.items[i].between);
    }
    KT_LIST_FREE(&segmentation->fillets);
    free_sweeps(&segmentation->extrusions);
    free_sweeps(&segmentation->revolutions);
    *segmentation = (kt_segmentation){0};
}
