#include "services/solid/audit.h"

#include "services/solid/crossings.h"

// In grains. No face that has passed the builder's checks is this far from its scan.
static const double FARTHEST_FROM_SHAPE = 3;
static const double FARTHEST_FROM_SCAN = 12;
// In spacings: the error of the mesh on which the shape is measured.
static const double CHORD = 0.02;
// In chords. The meshes of two faces that only touch can cross by two.
static const double LEAST_CROSSING = 2.5;
// In grains: the width of the smallest disc that mending cuts out.
static const double CROSSINGS_APART = 4;

// A region may have several carriers, and is lost if none has a face.
static bool list_lost_regions(kt_indices *lost, const kt_network *network) {
    const kt_layout *layout = network->layout;
    bool ok = true;
    for (size_t label = 0; ok && label < layout->carriers.count; label++) {
        const uint32_t region = layout->carriers.items[label].region;
        bool kept = region == KT_NONE;
        for (uint32_t face = 0; !kept && face < network->face_count; face++) {
            kept = kt_face_carrier(network, face)->region == region;
        }
        ok = kept || kt_indices_add_once(lost, region);
    }
    return ok;
}

static void count_faces(kt_solid_report *report, const kt_network *network) {
    const kt_layout *layout = network->layout;
    double areas[KT_CARRIER_NOTHING + 1] = {0};
    for (uint32_t face = 0; face < network->face_count; face++) {
        const kt_carrier *carrier = kt_face_carrier(network, face);
        const kt_triangle_span triangles = network->faces[face].triangles;
        report->facet_count += carrier->kind == KT_CARRIER_FACETS;
        report->inferred_count += carrier->kind == KT_CARRIER_ANALYTIC && carrier->region == KT_NONE;
        report->surface_counts[carrier->chart.surface.kind] += kt_carrier_has_surface(carrier);
        for (uint32_t i = 0; i < triangles.count; i++) {
            areas[carrier->kind] += kt_triangle_area(&layout->mesh, triangles.items[i]);
        }
    }
    const double total = areas[KT_CARRIER_ANALYTIC] + areas[KT_CARRIER_PATCH] + areas[KT_CARRIER_FACETS];
    report->analytic_share = areas[KT_CARRIER_ANALYTIC] / total;
    report->spline_share = areas[KT_CARRIER_PATCH] / total;
    report->faceted_share = areas[KT_CARRIER_FACETS] / total;
}

// How near the face's edges come to the point.
static double boundary_distance(const kt_network *network, uint32_t face, kt_vec3 point) {
    double least = INFINITY;
    for (uint32_t loop = 0; loop < network->faces[face].loop_count; loop++) {
        kt_side side = network->faces[face].loops[loop];
        do {
            const uint32_t vertex = kt_chain_nearest_vertex(network, &network->chains[side / 2], point);
            least = fmin(least, kt_distance(network->layout->mesh.vertices[vertex], point));
            side = network->next_side[side];
        } while (side != network->faces[face].loops[loop]);
    }
    return least;
}

// The face whose edges pass nearest to the defect's marks.
static uint32_t face_of(const kt_network *network, const kt_defect *defect) {
    uint32_t best = KT_NONE;
    double least = INFINITY;
    for (uint32_t face = 0; face < network->face_count; face++) {
        double sum = network->faces[face].label == KT_LABEL_NOTHING ? INFINITY : 0;
        for (uint32_t i = 0; i < defect->mark_count && sum < least; i++) {
            sum += boundary_distance(network, face, defect->marks[i]);
        }
        best = sum < least ? face : best;
        least = fmin(least, sum);
    }
    return best;
}

// The face whose surface passes nearest to a place that is far from the scan.
static uint32_t face_through(const kt_network *network, kt_vec3 place) {
    uint32_t best = KT_NONE;
    double least = network->layout->slack;
    for (uint32_t face = 0; face < network->face_count; face++) {
        const kt_carrier *carrier = kt_face_carrier(network, face);
        kt_vec3 normal;
        const double distance = kt_carrier_has_surface(carrier)
                                    ? fabs(kt_chart_probe(&carrier->chart, place, &normal))
                                    : INFINITY;
        best = distance < least ? face : best;
        least = fmin(least, distance);
    }
    return best;
}

static bool add_defect(kt_solid_report *report, kt_faults *faults, const kt_network *network,
                       const kt_defect *defect) {
    const kt_layout *layout = network->layout;
    const kt_hit hit = kt_bvh_nearest(&layout->index, defect->place, INFINITY, KT_NONE);
    const uint32_t face =
        defect->mark_count > 0 ? face_of(network, defect) : face_through(network, defect->place);
    // Facets are the scan itself, so mending cannot part those that cross.
    if (hit.triangle != KT_NONE && !(defect->crossing && layout->labels[hit.triangle] == KT_LABEL_FACETS)) {
        const bool adrift = face != KT_NONE && hit.distance > FARTHEST_FROM_SHAPE * kt_layout_grain(layout);
        const uint32_t vertex = adrift ? kt_face_nearest_vertex(network, face, defect->place)
                                       : layout->mesh.triangles[hit.triangle].corners[0];
        kt_faults_add(faults, (kt_fault){KT_FAULT_REFUSED, vertex, face, KT_NONE});
    }
    return !faults->out_of_memory && KT_PUSH(&report->defects, defect->place);
}

// `closed` is whether it was written so.
static bool read_facts(kt_solid_report *report, bool *closed, const kt_shape *read, const kt_brep *written,
                       kt_error *error) {
    uint32_t solid_count = 0;
    *closed = true;
    for (uint32_t shell = 0; shell < written->shell_count; shell++) {
        *closed &= written->shells[shell].closed;
        solid_count += written->shells[shell].closed && written->shells[shell].within == shell;
        report->void_count += written->shells[shell].within != shell;
    }
    kt_shape_facts facts;
    if (!kt_shape_measure(&facts, read, error)) {
        return false;
    }
    report->closed = *closed && facts.solid_count == solid_count;
    report->valid =
        facts.valid && facts.face_count >= written->face_count && facts.solid_count == solid_count;
    report->solid_count = facts.solid_count;
    report->face_count = facts.face_count;
    report->edge_count = facts.edge_count;
    report->volume = facts.volume;
    report->area = facts.area;
    return true;
}

static double chord_of(const kt_layout *layout) {
    return CHORD * layout->spacing;
}

// What the kernel's checks do not see: faces that are off the scan, or that cross.
static bool measure(kt_solid_report *report, kt_defects *defects, const kt_shape *read,
                    const kt_layout *layout, kt_error *error) {
    const double grain = kt_layout_grain(layout);
    kt_shape_mesh mesh;
    report->measured = kt_shape_mesh_make(&mesh, read, chord_of(layout), error);
    if (report->measured) {
        report->deviation = kt_deviation_measure(&mesh, layout);
        if (report->deviation.from_shape.distance > FARTHEST_FROM_SHAPE * grain) {
            kt_defects_add(defects, report->deviation.from_shape.place);
        }
        if (report->deviation.from_scan.distance > FARTHEST_FROM_SCAN * grain) {
            kt_defects_add(defects, report->deviation.from_scan.place);
        }
        kt_crossings_find(defects, &mesh, LEAST_CROSSING * mesh.chord, CROSSINGS_APART * grain);
    }
    kt_shape_mesh_free(&mesh);
    return report->measured || error->code != KT_ERROR_RESOURCE;
}

bool kt_audit(kt_solid_report *report, kt_faults *faults, const kt_shape *read, const kt_brep *written,
              const kt_network *network, kt_error *error) {
    const kt_layout *layout = network->layout;
    bool closed;
    count_faces(report, network);
    if (!(list_lost_regions(&report->lost_regions, network) || KT_FAIL_MEMORY(error)) ||
        !read_facts(report, &closed, read, written, error)) {
        return false;
    }
    kt_defects by_measure = {.count = 0};
    kt_defects by_kernel = {.count = 0};
    if (!measure(report, &by_measure, read, layout, error) ||
        ((!report->valid || !report->measured) &&
         !kt_shape_find_defects(&by_kernel, read, closed, chord_of(layout), error))) {
        return false;
    }
    // The measures of a face that the kernel refuses mean little.
    const kt_defects *defects = by_kernel.count > 0 ? &by_kernel : &by_measure;
    report->valid &= report->measured && defects->count == 0;
    for (uint32_t i = 0; i < defects->count; i++) {
        if (!add_defect(report, faults, network, &defects->items[i])) {
            return KT_FAIL_MEMORY(error);
        }
    }
    return true;
}
