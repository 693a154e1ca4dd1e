#include "services/drawing/worker/result.h"

#include "common/core/sort.h"
#include "common/messaging/task_geometry.h"

enum {
    MOST_UNMATCHED = 1000
};

#define SET_POINT2(task, owner, field, point)                                                                \
    KT_TASK_SET_LIST(task, owner, field, ((const double[]){(point).x, (point).y}), 2)

static Katachi__V1__DrawingMethod method_of(const kt_answer *answer) {
    static const Katachi__V1__DrawingMethod methods[] = {
        [KT_METHOD_RULES] = KATACHI__V1__DRAWING_METHOD__DRAWING_METHOD_RULES,
        [KT_METHOD_SEARCH] = KATACHI__V1__DRAWING_METHOD__DRAWING_METHOD_SEARCH,
        [KT_METHOD_BOUNDS] = KATACHI__V1__DRAWING_METHOD__DRAWING_METHOD_BOUNDS};
    return methods[answer->method];
}

static Katachi__V1__ProjectionAngle angle_of(const kt_answer *answer) {
    return answer->first_angle ? KATACHI__V1__PROJECTION_ANGLE__PROJECTION_ANGLE_FIRST
                               : KATACHI__V1__PROJECTION_ANGLE__PROJECTION_ANGLE_THIRD;
}

static void add_views(kt_task *task, Katachi__V1__DrawingResult *result, const kt_drawing *drawing) {
    for (int i = 0; i < drawing->layout.count; i++) {
        const kt_sheet_view *view = &drawing->layout.views[i];
        Katachi__V1__DrawingView *message = KT_TASK_APPEND(task, result, views, drawing_view);
        message->name = (char *)kt_drawing_answer(drawing)->view_names[i];
        SET_POINT2(task, message, low, view->bounds.low);
        SET_POINT2(task, message, high, view->bounds.high);
        for (size_t k = 0; k < view->lines.count; k++) {
            ++*(view->lines.items[k].role == KT_LINE_HIDDEN ? &message->hidden_lines
                                                            : &message->visible_lines);
        }
    }
}

static void add_node(kt_task *task, Katachi__V1__DrawingResult *result, const kt_csg *tree, uint32_t index,
                     int32_t parent) {
    const kt_csg_node *node = &tree->nodes.items[index];
    const int32_t own = (int32_t)result->n_tree;
    Katachi__V1__CsgNode *message = KT_TASK_APPEND(task, result, tree, csg_node);
    message->kind = (char *)kt_csg_kind_name(node);
    message->name = (char *)(node->name ? node->name : "");
    message->parent = parent;
    for (uint32_t child = node->first_child; child != KT_NONE;
         child = tree->nodes.items[child].next_sibling) {
        add_node(task, result, tree, child, own);
    }
    if (kt_csg_is_boolean(node->kind)) {
        return;
    }
    double matrix[16];
    kt_transform_to_matrix(matrix, &node->frame);
    KT_TASK_SET_LIST(task, message, transform, matrix, 16);
    if (node->kind == KT_CSG_BOX) {
        KT_TASK_SET_POINT(task, message, size, node->size);
        return;
    }
    if (node->kind == KT_CSG_PYRAMID) {
        KT_TASK_SET_POINT(task, message, apex, node->apex);
    }
    message->n_polygon = 2 * node->corner_count;
    message->polygon = KT_TASK_TAKE(task, double, message->n_polygon);
    for (size_t i = 0; i < message->n_polygon; i++) {
        message->polygon[i] = kt_part2(tree->corners.items[node->first_corner + i / 2], (int)(i % 2));
    }
    message->height = node->height;
    message->radius = node->radius;
    message->top_radius = node->top_radius;
    message->major_radius = node->major_radius;
}

static void add_unmatched(kt_task *task, Katachi__V1__DrawingResult *result, const kt_answer *answer) {
    const kt_judged_stretch *stretches = answer->comparison.stretches.items;
    kt_ranked *order = KT_TASK_TAKE(task, kt_ranked, answer->comparison.stretches.count);
    size_t count = 0;
    for (uint32_t i = 0; i < answer->comparison.stretches.count; i++) {
        if (stretches[i].kind == KT_STRETCH_UNEXPLAINED || stretches[i].kind == KT_STRETCH_UNDRAWN) {
            order[count++] = (kt_ranked){kt_curve2_length(&stretches[i].curve), i};
        }
    }
    kt_sort_falling(order, count);
    for (size_t i = 0; i < count && i < MOST_UNMATCHED; i++) {
        const kt_judged_stretch *stretch = &stretches[order[i].number];
        Katachi__V1__UnmatchedLine *message = KT_TASK_APPEND(task, result, unmatched, unmatched_line);
        const kt_vec2 middle = kt_curve2_point(&stretch->curve, 0.5);
        message->view = (char *)answer->view_names[stretch->view];
        message->undrawn = stretch->kind == KT_STRETCH_UNDRAWN;
        SET_POINT2(task, message, start, stretch->curve.start);
        SET_POINT2(task, message, middle, middle);
        SET_POINT2(task, message, end, stretch->curve.end);
    }
}

void kt_fill_drawing_result(kt_task *task, Katachi__V1__DrawingResult *result, const kt_drawing *drawing) {
    const kt_answer *answer = kt_drawing_answer(drawing);
    result->verified = kt_drawing_is_verified(drawing);
    result->ambiguous = kt_drawing_is_ambiguous(drawing);
    result->timed_out = drawing->solutions.late;
    result->method = method_of(answer);
    result->angle = angle_of(answer);
    result->bounds = kt_task_box(task, answer->bounds);
    result->volume = answer->facts.volume;
    result->face_count = answer->facts.face_count;
    result->tolerance = answer->comparison.tolerance;
    result->matched = 1 - answer->comparison.unexplained_length / answer->comparison.drawn_length;
    result->unit = drawing->unit;
    add_views(task, result, drawing);
    add_node(task, result, &answer->tree, answer->tree.root, -1);
    add_unmatched(task, result, answer);
    for (size_t i = 0; i < drawing->solutions.matches.count; i++) {
        const kt_answer *match = &drawing->solutions.matches.items[i];
        Katachi__V1__DrawnSolid *message = KT_TASK_APPEND(task, result, solutions, drawn_solid);
        message->method = method_of(match);
        message->angle = angle_of(match);
        message->volume = match->facts.volume;
        message->face_count = match->facts.face_count;
    }
    result->n_notes = drawing->notes.count;
    result->notes = KT_TASK_TAKE(task, char *, result->n_notes);
    for (size_t i = 0; i < result->n_notes; i++) {
        result->notes[i] = kt_arena_print(&task->arena, "%s", drawing->notes.items[i]);
    }
}
