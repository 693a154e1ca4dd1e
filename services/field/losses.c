// Each operand is gauged as `thickness` would gauge it, with the ball's diameter as the limit. A thin place
// is lost where its middle is on the other side of the result's boundary.
#include "services/field/losses.h"

#include "common/geometry/repair.h"
#include "services/field/shapes.h"
#include "services/field/thickness.h"

// Of the operand's diagonal. A small feature has triangles of its own, however few the samples on large ones.
#define SPACING 0.01
// Gauges are taken this far over the ball's diameter, to find the walls of just that size.
#define LIMIT_MARGIN 1.02

static bool is_lost(const kt_stage *stage, bool is_gap, kt_vec3 point, double least_distance) {
    const double distance = kt_field_settle(stage->result, point, &(kt_cursor){0}).distance;
    return (is_gap ? -distance : distance) > least_distance;
}

// Only a fillet keeps a wall that is just as thick as its ball.
static bool is_too_thin(const kt_stage *stage, bool is_gap, const kt_gauge *gauge, double diameter) {
    return stage->is_fillet && !is_gap ? kt_gauge_is_thin(gauge, diameter)
                                       : gauge->thickness - gauge->uncertainty <= diameter;
}

static kt_vec3 middle_of(const kt_gauge *gauge) {
    return kt_scale(kt_add(gauge->from, gauge->to), 0.5);
}

static bool add_loss(kt_losses *losses, const kt_stage *stage, bool is_gap, const kt_thin_place *place) {
    const kt_transform *outwards = &stage->to_figure;
    const kt_vec3 across = kt_transform_direction(outwards, kt_sub(place->least.to, place->least.from));
    return KT_PUSH(losses, (kt_loss){is_gap, stage->is_fillet, stage->place, kt_length(across),
                                     kt_transform_point(outwards, middle_of(&place->least)),
                                     place->area * pow(fabs(kt_transform_determinant(outwards)), 2.0 / 3),
                                     kt_box_transformed(place->bounds, outwards)});
}

static bool find_of_kind(kt_losses *losses, const kt_stage *stage, const kt_faceted *operand, bool is_gap,
                         kt_error *error) {
    const double radius = is_gap ? stage->radii.concave : stage->radii.convex;
    if (radius == 0 || operand->manifold.mesh.triangle_count == 0) {
        return true;
    }
    const kt_gauging options = {
        .limit = LIMIT_MARGIN * 2 * radius,
        .gaps = is_gap != stage->operand->unbounded,
        .thin_only = true,
        .least_spacing = fmax(stage->operand->cell, SPACING * kt_box_diagonal(stage->operand->bounds))};
    kt_thickness found;
    if (!kt_thickness_gauge(&found, operand, options, error)) {
        return false;
    }
    const double touch = kt_field_touch(stage->result);
#pragma omp parallel for schedule(dynamic, 256)
    for (uint32_t t = 0; t < found.map.triangle_count; t++) {
        kt_gauge *gauge = &found.gauges[t];
        if (!is_too_thin(stage, is_gap, gauge, 2 * radius) ||
            !is_lost(stage, is_gap, middle_of(gauge), -touch)) {
            *gauge = KT_NO_GAUGE;
        }
    }
    bool ok = kt_thickness_summarise(&found);
    for (size_t i = 0; ok && i < found.places.count; i++) {
        ok = add_loss(losses, stage, is_gap, &found.places.items[i]);
    }
    kt_thickness_free(&found);
    return ok || KT_FAIL_MEMORY(error);
}

static bool find_in_mesh(kt_losses *losses, const kt_stage *stage, const kt_faceted *operand,
                         kt_error *error) {
    return find_of_kind(losses, stage, operand, false, error) &&
           find_of_kind(losses, stage, operand, true, error);
}

// What is too thin for the operand's mesh is known only by points on it.
static bool find_among_strays(kt_losses *losses, const kt_stage *stage, const kt_contour *contour,
                              bool is_gap) {
    const double cell = stage->operand->cell;
    kt_thin_place place = {.bounds = kt_box_empty()};
    for (size_t i = contour->strays.count; i-- > 0;) {
        const kt_vec3 point = contour->strays.items[i];
        if (is_lost(stage, is_gap, point, cell)) {
            place = (kt_thin_place){
                {.from = point, .to = point}, place.area + cell * cell, kt_box_add(place.bounds, point)};
        }
    }
    return place.area == 0 || add_loss(losses, stage, is_gap, &place);
}

static bool find_in_field(kt_losses *losses, const kt_stage *stage, kt_error *error) {
    kt_faceted operand = {0};
    // A mesh encloses the bounded side.
    kt_field *field =
        stage->operand->unbounded ? kt_field_complement(&operand.arena, stage->operand) : stage->operand;
    if (!field) {
        return KT_FAIL_MEMORY(error);
    }
    field->cell = stage->operand->cell;
    kt_contour contour;
    bool ok = kt_contour_build(&contour, field, field->cell, error);
    if (ok && kt_contour_lacks_features(&contour)) {
        ok = ((stage->radii.convex == 0 || find_among_strays(losses, stage, &contour, false)) &&
              (stage->radii.concave == 0 || find_among_strays(losses, stage, &contour, true))) ||
             KT_FAIL_MEMORY(error);
    }
    ok = ok && kt_repair(&operand.manifold, NULL, &contour.mesh, error) &&
         (kt_faceted_compare_with_field(&operand, field) || KT_FAIL_MEMORY(error)) &&
         find_in_mesh(losses, stage, &operand, error);
    kt_contour_free(&contour);
    kt_faceted_free(&operand);
    return ok;
}

static int larger_first(const void *first, const void *second) {
    const double a = ((const kt_loss *)first)->area;
    const double b = ((const kt_loss *)second)->area;
    return (a < b) - (a > b);
}

bool kt_find_losses(kt_losses *losses, const kt_figure *figure, const kt_faceted *imports, kt_error *error) {
    bool ok = true;
    for (size_t i = 0; ok && i < figure->stages.count; i++) {
        const kt_stage *stage = &figure->stages.items[i];
        ok = stage->import == KT_NONE ? find_in_field(losses, stage, error)
                                      : find_in_mesh(losses, stage, &imports[stage->import], error);
    }
    if (losses->count > 1) {
        qsort(losses->items, losses->count, sizeof *losses->items, larger_first);
    }
    return ok;
}
