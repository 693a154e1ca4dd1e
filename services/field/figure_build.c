// Turns a model's tree into fields. Transforms are carried down to the leaves, so that boxes stay tight and a
// stretched mesh or box keeps an exact distance.
#include "common/geometry/repair.h"
#include "services/field/figure.h"
#include "services/field/shapes.h"

// The default cell is the diagonal over the first, or less to fit some cells across the thinnest wall, but
// not less than the diagonal over the second.
#define USUAL_CELLS 250.0
#define MOST_CELLS 1500.0
#define CELLS_IN_WALL 4.0

typedef struct {
    kt_figure *figure;
    kt_arena *arena;
    const kt_faceted *imports;
    int offset_depth;
    kt_transform to_figure; // from the space that is being built in
    kt_error *error;        // left as KT_ERROR_NONE when it is memory that ran out
} builder;

typedef kt_field *build_function(builder *work, const kt_model_node *node, const kt_transform *placement);
static build_function build;

static const kt_transform IN_PLACE = {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}, {0, 0, 0}};

static bool moves(const kt_transform *placement) {
    const kt_vec3 *rows = placement->rows;
    return !kt_same_point(placement->shift, IN_PLACE.shift) || !kt_same_point(rows[0], IN_PLACE.rows[0]) ||
           !kt_same_point(rows[1], IN_PLACE.rows[1]) || !kt_same_point(rows[2], IN_PLACE.rows[2]);
}

static kt_field *placed(const builder *work, kt_field *field, const kt_transform *placement) {
    return moves(placement) ? kt_field_transformed(work->arena, field, placement) : field;
}

static kt_transform scaling(kt_vec3 factors) {
    return (kt_transform){{{factors.x, 0, 0}, {0, factors.y, 0}, {0, 0, factors.z}}, {0, 0, 0}};
}

static kt_field *build_primitive(builder *work, const kt_model_node *node, const kt_transform *placement) {
    return placed(work, kt_field_primitive(work->arena, node->kind, node->primitive), placement);
}

// A box stretched along its own axes is another box.
static kt_field *build_box(builder *work, const kt_model_node *node, const kt_transform *placement) {
    const kt_vec3 *rows = placement->rows;
    const kt_vec3 stretch = {kt_length((kt_vec3){rows[0].x, rows[1].x, rows[2].x}),
                             kt_length((kt_vec3){rows[0].y, rows[1].y, rows[2].y}),
                             kt_length((kt_vec3){rows[0].z, rows[1].z, rows[2].z})};
    const kt_transform growth = scaling(stretch);
    const kt_transform undone = kt_transform_inverse(&growth);
    const kt_transform rest = kt_transform_then(&undone, placement);
    kt_model_node box = *node;
    box.primitive.half = kt_transform_direction(&growth, node->primitive.half);
    return build_primitive(work, &box, &rest);
}

static kt_field *build_polygon(builder *work, const kt_model_node *node, const kt_transform *placement) {
    return kt_field_polygon(work->arena, node->polygon, placement);
}

static kt_field *build_mesh(builder *work, const kt_model_node *node, const kt_faceted *part,
                            const kt_transform *placement) {
    kt_mesh_field *leaf = kt_mesh_field_new(work->arena, &part->manifold, placement, work->error);
    if (!leaf) {
        kt_model_locate(work->error, node->place);
        return NULL;
    }
    leaf->deviation = part->deviation * kt_transform_stretch(placement).most;
    work->figure->holes.count += leaf->holes.count;
    work->figure->holes.area += leaf->holes.area;
    return &leaf->field;
}

static kt_field *build_import(builder *work, const kt_model_node *node, const kt_transform *placement) {
    return build_mesh(work, node, &work->imports[node->import], placement);
}

static kt_field *build_polyhedron(builder *work, const kt_model_node *node, const kt_transform *placement) {
    kt_mesh copy;
    if (!kt_mesh_copy(&copy, &node->polyhedron, work->error)) {
        return NULL;
    }
    kt_faceted part = {0};
    kt_field *field =
        kt_repair(&part.manifold, NULL, &copy, work->error) ? build_mesh(work, node, &part, placement) : NULL;
    kt_manifold_free(&part.manifold);
    return field;
}

static kt_field *build_transform(builder *work, const kt_model_node *node, const kt_transform *placement) {
    const kt_transform both = kt_transform_then(&node->transform, placement);
    const kt_stretch stretch = kt_transform_stretch(&both);
    if (!(stretch.least > 1 / KT_MODEL_LARGEST_NUMBER && stretch.most < KT_MODEL_LARGEST_NUMBER &&
          kt_length(both.shift) < KT_MODEL_LARGEST_NUMBER)) {
        (void)KT_MODEL_FAIL(work->error, node->place, "the transforms here scale or move by more than 1e9");
        return NULL;
    }
    return build(work, node->first_child, &both);
}

// The union of `first` and its later siblings, each turned inside out if `complemented`.
static kt_field *build_siblings(builder *work, const kt_model_node *first, const kt_transform *placement,
                                bool complemented) {
    KT_LIST(kt_field *) parts = {0};
    bool ok = true;
    for (const kt_model_node *node = first; ok && node; node = node->next) {
        kt_field *part = build(work, node, placement);
        part = complemented ? kt_field_complement(work->arena, part) : part;
        ok = part && KT_PUSH(&parts, part);
    }
    kt_field *field = ok ? kt_field_union(work->arena, parts.items, parts.count) : NULL;
    KT_LIST_FREE(&parts);
    return field;
}

static kt_field *build_union(builder *work, const kt_model_node *node, const kt_transform *placement) {
    return build_siblings(work, node->first_child, placement, false);
}

static kt_field *build_intersection(builder *work, const kt_model_node *node, const kt_transform *placement) {
    return kt_field_complement(work->arena, build_siblings(work, node->first_child, placement, true));
}

static kt_field *build_difference(builder *work, const kt_model_node *node, const kt_transform *placement) {
    kt_field *stock = build(work, node->first_child, placement);
    kt_field *tools = stock ? build_siblings(work, node->first_child->next, placement, false) : NULL;
    return kt_field_intersection(work->arena, stock, kt_field_complement(work->arena, tools));
}

static kt_field *build_complement(builder *work, const kt_model_node *node, const kt_transform *placement) {
    return kt_field_complement(work->arena, build(work, node->first_child, placement));
}

static kt_field *build_extrusion(builder *work, const kt_model_node *node, const kt_transform *placement) {
    kt_field *profile = build(work, node->first_child, &IN_PLACE);
    return placed(work, kt_field_extrusion(work->arena, profile, node->extrusion), placement);
}

static kt_field *build_revolution(builder *work, const kt_model_node *node, const kt_transform *placement) {
    kt_field *profile = build(work, node->first_child, &IN_PLACE);
    kt_transform whole = *placement;
    const kt_box box = profile ? profile->bounds : kt_box_empty();
    if (!kt_box_is_void(box) && box.high.x <= KT_FIELD_TOUCH * -box.low.x) {
        const kt_transform mirror = scaling((kt_vec3){-1, 1, 1});
        const kt_transform half_turn = scaling((kt_vec3){-1, -1, 1});
        profile = placed(work, profile, &mirror);
        whole = kt_transform_then(&half_turn, placement);
    } else if (profile && !kt_box_is_void(box) && box.low.x < -KT_FIELD_TOUCH * box.high.x) {
        // Only the part at x >= 0 is swept; a box can overstate how far the profile reaches.
        kt_cursor cursor = {0};
        for (int i = 0; i < 32 * 32; i++) {
            const kt_vec3 point = {box.low.x * (i % 32 + 0.5) / 32,
                                   box.low.y + (box.high.y - box.low.y) * (floor(i / 32.0) + 0.5) / 32, 0};
            if (kt_field_measure(profile, point, &cursor).distance < 0) {
                (void)KT_MODEL_FAIL(
                    work->error, node->place,
                    "the profile of rotate_extrude crosses the axis; keep it to one side of x = 0");
                return NULL;
            }
        }
    }
    return placed(work, kt_field_revolution(work->arena, profile, node->revolution), &whole);
}

// Where the ball of an offset comes out round, its operand is built in place. Otherwise it is built in the
// space where the ball is round.
typedef struct {
    kt_field *operand; // NULL on failure
    uint32_t import;   // as in kt_stage
    kt_transform back; // leads out of that space
    double scale;      // the ball's radius in it
} round_space;

// The offset's ball is a unit ball under `ball`.
static round_space build_in_round_space(builder *work, const kt_model_node *node,
                                        const kt_transform *placement, const kt_transform *ball) {
    const bool rolls = node->kind == KT_MODEL_FILLET || node->kind == KT_MODEL_PSEUDO_HULL;
    const int offsets = rolls ? 1 + (node->fillet.convex > 0) + (node->fillet.concave > 0) : 1;
    if (work->offset_depth + offsets > KT_MOST_OFFSET_DEPTH) {
        (void)KT_MODEL_FAIL(work->error, node->place,
                            "offsets are nested more than %d deep; mesh the inner part and import it",
                            KT_MOST_OFFSET_DEPTH);
        return (round_space){.back = IN_PLACE};
    }
    const kt_transform outwards = kt_transform_then(ball, placement);
    const kt_stretch stretch = kt_transform_stretch(&outwards);
    const kt_transform inwards = stretch.even ? *placement : kt_transform_inverse(ball);
    const kt_model_node *child = node->first_child;
    round_space space = {.import =
                             child->kind == KT_MODEL_IMPORT && !moves(&inwards) ? child->import : KT_NONE,
                         .back = stretch.even ? IN_PLACE : outwards,
                         .scale = stretch.even ? (stretch.least + stretch.most) / 2 : 1};
    builder inner = *work;
    inner.offset_depth += offsets;
    inner.to_figure = kt_transform_then(&space.back, &work->to_figure);
    space.operand = build(&inner, child, &inwards);
    return space;
}

// Lists the stage that made `result`, and leads that out of the round space.
static kt_field *finish_stage(builder *work, const kt_model_node *node, const round_space *space,
                              kt_field *result, kt_model_fillet radii) {
    const kt_stage stage = {space->operand,
                            result,
                            space->import,
                            radii,
                            kt_transform_then(&space->back, &work->to_figure),
                            node->kind == KT_MODEL_FILLET,
                            node->place};
    const bool ok = result && (radii.convex + radii.concave == 0 || KT_PUSH(&work->figure->stages, stage));
    return ok ? placed(work, result, &space->back) : NULL;
}

static kt_field *build_offset(builder *work, const kt_model_node *node, const kt_transform *placement) {
    if (node->radii.x == 0) {
        return build(work, node->first_child, placement);
    }
    const kt_transform ball = scaling(kt_scale(node->radii, copysign(1, node->radii.x)));
    const round_space space = build_in_round_space(work, node, placement, &ball);
    const double radius = copysign(space.scale, node->radii.x);
    return finish_stage(work, node, &space, kt_field_offset(work->arena, space.operand, radius),
                        (kt_model_fillet){fmax(-radius, 0), fmax(radius, 0)});
}

// A wall too thin to hollow stays as it is.
static kt_field *build_shell(builder *work, const kt_model_node *node, const kt_transform *placement) {
    const round_space space = build_in_round_space(work, node, placement, &IN_PLACE);
    const double thickness = space.scale * node->thickness;
    return finish_stage(work, node, &space, kt_field_shell(work->arena, space.operand, thickness),
                        (kt_model_fillet){0, fmax(thickness, 0)});
}

// A pseudo-hull is meant to fill gaps, and loses nothing by it.
static kt_field *build_fillet(builder *work, const kt_model_node *node, const kt_transform *placement) {
    const round_space space = build_in_round_space(work, node, placement, &IN_PLACE);
    const kt_model_fillet radii = {space.scale * node->fillet.convex, space.scale * node->fillet.concave};
    return finish_stage(work, node, &space, kt_field_fillet(work->arena, space.operand, radii),
                        node->kind == KT_MODEL_FILLET ? radii : (kt_model_fillet){0, 0});
}

// A kind without a row is a primitive.
static build_function *const BUILDERS[KT_MODEL_KIND_COUNT] = {
    [KT_MODEL_BOX] = build_box,
    [KT_MODEL_POLYGON] = build_polygon,
    [KT_MODEL_POLYHEDRON] = build_polyhedron,
    [KT_MODEL_IMPORT] = build_import,
    [KT_MODEL_TRANSFORM] = build_transform,
    [KT_MODEL_UNION] = build_union,
    [KT_MODEL_DIFFERENCE] = build_difference,
    [KT_MODEL_INTERSECTION] = build_intersection,
    [KT_MODEL_COMPLEMENT] = build_complement,
    [KT_MODEL_EXTRUSION] = build_extrusion,
    [KT_MODEL_REVOLUTION] = build_revolution,
    [KT_MODEL_OFFSET] = build_offset,
    [KT_MODEL_SHELL] = build_shell,
    [KT_MODEL_FILLET] = build_fillet,
    [KT_MODEL_PSEUDO_HULL] = build_fillet,
};

static kt_field *build(builder *work, const kt_model_node *node, const kt_transform *placement) {
    return (BUILDERS[node->kind] ? BUILDERS[node->kind] : build_primitive)(work, node, placement);
}

// The next of 1, 1.5, 2, 2.5, 3, 4, 5, 6 and 8, times a power of ten, downwards.
static double round_down(double length) {
    static const double STEPS[] = {8, 6, 5, 4, 3, 2.5, 2, 1.5};
    const double decade = pow(10, floor(log10(length)));
    for (size_t i = 0; i < KT_COUNT_OF(STEPS); i++) {
        if (STEPS[i] * decade <= length * (1 + 1e-9)) {
            return decade < 1 ? STEPS[i] / round(1 / decade) : STEPS[i] * decade;
        }
    }
    return decade;
}

static double default_cell(const kt_field *field) {
    const double diagonal = kt_box_span(field->bounds);
    if (!(diagonal > 0)) {
        return 1;
    }
    return round_down(
        fmax(diagonal / MOST_CELLS, fmin(diagonal / USUAL_CELLS, field->finest / CELLS_IN_WALL)));
}

static bool build_fields(kt_figure *figure, const kt_figure_source *source, kt_error *error) {
    error->code = KT_ERROR_NONE;
    builder work = {figure, &figure->arena, source->imports, 0, IN_PLACE, error};
    figure->field = build(&work, source->root, &IN_PLACE);
    return figure->field || (error->code == KT_ERROR_NONE && KT_FAIL_MEMORY(error));
}

bool kt_figure_size(double *diagonal, const kt_figure_source *source, kt_error *error) {
    kt_figure figure = {0};
    const bool ok = build_fields(&figure, source, error);
    *diagonal = ok ? kt_box_span(figure.field->bounds) : 0;
    kt_figure_free(&figure);
    return ok;
}

bool kt_figure_build(kt_figure *figure, const kt_figure_source *source, kt_error *error) {
    *figure = (kt_figure){0};
    if (!(source->cell >= 0 && isfinite(source->cell))) {
        return KT_FAIL(error, KT_ERROR_INPUT, "the cell must be a positive length");
    }
    bool ok = build_fields(figure, source, error);
    if (ok) {
        figure->cell = source->cell > 0 ? source->cell : default_cell(figure->field);
        const kt_preparation preparation = {&figure->arena, figure->cell, source->for_queries,
                                            source->progress};
        ok = kt_field_prepare(figure->field, &preparation, error);
    }
    if (!ok) {
        kt_figure_free(figure);
    }
    return ok;
}

void kt_figure_free(kt_figure *figure) {
    KT_LIST_FREE(&figure->stages);
    kt_arena_free(&figure->arena);
    *figure = (kt_figure){0};
}
