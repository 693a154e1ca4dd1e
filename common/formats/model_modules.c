#include "common/formats/model_modules.h"

typedef struct {
    const char *name;
    const char *by_place; // the parameters, in the order in which they may be given without names
    const char *by_name;  // the others, with those that are accepted and change no shape
    kt_module *make;
    bool has_children;
} module;

static const module MODULES[] = {
    {"cube", "size center", "", kt_make_cube, false},
    {"sphere", "r", "d", kt_make_sphere, false},
    {"cylinder", "h r1 r2 center", "r d d1 d2", kt_make_cylinder, false},
    {"polyhedron", "points faces convexity", "triangles", kt_make_polyhedron, false},
    {"import", "file layer convexity origin scale", "timestamp", kt_make_import, false},
    {"square", "size center", "", kt_make_square, false},
    {"circle", "r", "d", kt_make_circle, false},
    {"polygon", "points paths convexity", "", kt_make_polygon, false},
    {"union", "", "", kt_make_union, true},
    {"group", "", "", kt_make_union, true},
    {"render", "convexity", "", kt_make_union, true},
    {"color", "c alpha", "", kt_make_union, true},
    {"difference", "", "", kt_make_difference, true},
    {"intersection", "", "", kt_make_intersection, true},
    {"complement", "", "", kt_make_complement, true},
    {"translate", "v", "", kt_make_translate, true},
    {"rotate", "a v", "", kt_make_rotate, true},
    {"scale", "v", "", kt_make_scale, true},
    {"mirror", "v", "", kt_make_mirror, true},
    {"multmatrix", "m", "", kt_make_multmatrix, true},
    {"linear_extrude", "height center convexity twist slices scale", "", kt_make_linear_extrude, true},
    {"rotate_extrude", "angle convexity", "", kt_make_rotate_extrude, true},
    {"offset3d", "r", "", kt_make_offset3d, true},
    {"shell", "t", "", kt_make_shell, true},
    {"fillet", "convex concave", "", kt_make_fillet, true},
    {"pseudo_hull", "r", "", kt_make_pseudo_hull, true},
};

#define THROUGH_MESH "export that part from OpenSCAD as STL, and import() it"

static const char *const UNSUPPORTED[][2] = {
    {"hull", "pseudo_hull(r) comes near it, or " THROUGH_MESH},
    {"minkowski", "offset3d(r) is the sum with a ball or an ellipsoid; otherwise " THROUGH_MESH},
    {"offset", "use offset3d(r) on the solid, or " THROUGH_MESH},
    {"resize", "use scale()"},
    {"text", THROUGH_MESH},
    {"projection", THROUGH_MESH},
    {"surface", THROUGH_MESH},
    {"roof", THROUGH_MESH},
    {"fill", THROUGH_MESH},
    {"assign", "use let()"},
    {"child", "use children()"},
};

kt_value kt_argument(const kt_module_call *call, const char *name) {
    const kt_binding *binding = kt_scope_find(call->reader, call->arguments, name, KT_SYNTAX_ASSIGN, NULL);
    return binding ? binding->value : (kt_value){0};
}

double kt_as_number(const kt_module_call *call, kt_value value, const char *name) {
    if (value.kind != KT_VALUE_NUMBER) {
        KT_CALL_STOP(call, "'%s' needs a number, not %s", name, kt_value_description(value));
    }
    if (!(fabs(value.number) <= KT_MODEL_LARGEST_NUMBER)) {
        KT_CALL_STOP(call, "'%s' has the value %g, and the limit is %g", name, value.number,
                     KT_MODEL_LARGEST_NUMBER);
    }
    return value.number;
}

kt_vec3 kt_as_point(const kt_module_call *call, kt_value value, const char *name, double rest) {
    if (value.kind != KT_VALUE_LIST || value.count < 2 || value.count > 3) {
        KT_CALL_STOP(call, "'%s' needs [x, y, z] or [x, y]", name);
    }
    return (kt_vec3){kt_as_number(call, value.items[0], name), kt_as_number(call, value.items[1], name),
                     value.count > 2 ? kt_as_number(call, value.items[2], name) : rest};
}

double kt_number_argument(const kt_module_call *call, const char *name, double otherwise) {
    const kt_value value = kt_argument(call, name);
    return value.kind == KT_VALUE_UNDEFINED ? otherwise : kt_as_number(call, value, name);
}

double kt_size_argument(const kt_module_call *call, const char *name, double otherwise) {
    const double size = kt_number_argument(call, name, otherwise);
    if (size < 0) {
        KT_CALL_STOP(call, "'%s' is %g, and cannot be negative", name, size);
    }
    return size;
}

kt_vec3 kt_vector_argument(const kt_module_call *call, const char *name, double otherwise) {
    const kt_value value = kt_argument(call, name);
    if (value.kind == KT_VALUE_LIST) {
        return kt_as_point(call, value, name, otherwise);
    }
    const double all = kt_number_argument(call, name, otherwise);
    return (kt_vec3){all, all, all};
}

bool kt_is_centred(const kt_module_call *call) {
    const kt_value value = kt_argument(call, "center");
    if (value.kind == KT_VALUE_NUMBER && value.number != 0 && value.number != 1) {
        KT_CALL_STOP(call,
                     "'center' is %g, not true or false; a decimal needs a point, and a vector [ ] round it",
                     value.number);
    }
    return kt_value_is_true(value);
}

uint32_t kt_sides_argument(const kt_module_call *call) {
    const double sides = kt_size_argument(call, "$fn", 0);
    if (sides > KT_MODEL_MOST_SIDES) {
        KT_CALL_STOP(call, "$fn is %g, and the limit is %d; leave it out for an exact round shape", sides,
                     KT_MODEL_MOST_SIDES);
    }
    return sides > 0 ? (uint32_t)fmax(sides, 3) : 0;
}

kt_model_node *kt_call_node(const kt_module_call *call, kt_model_kind kind, kt_model_node *children) {
    return kt_model_node_new(call->reader, kind, call->syntax->place, children);
}

static const char *next_word(const char *words) {
    words += strcspn(words, " ");
    return words + (*words == ' ');
}

static const char *copy_word(kt_reader *reader, const char *words) {
    const size_t length = strcspn(words, " ");
    return memcpy(KT_READER_NEW(reader, char, length + 1), words, length);
}

static _Noreturn void refuse_parameter(kt_reader *reader, const module *row, const kt_syntax *argument) {
    kt_hint *hint = KT_READER_NEW(reader, kt_hint, 1);
    hint->typed = argument->label;
    for (int named = 0; named < 2; named++) {
        for (const char *words = named ? row->by_name : row->by_place; *words; words = next_word(words)) {
            kt_hint_offer(hint, copy_word(reader, words));
        }
    }
    kt_reader_stop(reader, argument->place, "%s() has no parameter '%.60s'; %s", row->name, argument->label,
                   kt_hint_text(hint));
}

static void bind_arguments(kt_reader *reader, kt_scope *arguments, const module *row, const kt_syntax *call) {
    const char *unnamed = row->by_place;
    for (const kt_syntax *argument = call->parts[0]; argument; argument = argument->next) {
        const char *name = argument->label;
        if (!name) {
            if (!*unnamed) {
                kt_reader_stop(reader, argument->place,
                               "%s() takes fewer arguments; a vector needs [ ] round it", row->name);
            }
            name = copy_word(reader, unnamed);
            unnamed = next_word(unnamed);
        } else if (name[0] != '$' && !kt_word_listed(row->by_place, name) &&
                   !kt_word_listed(row->by_name, name)) {
            refuse_parameter(reader, row, argument);
        }
        kt_scope_bind(reader, arguments, name, kt_evaluate(reader, arguments->caller, argument));
    }
}

static kt_model_node *make(kt_reader *reader, const kt_scope *scope, const module *row,
                           const kt_syntax *syntax) {
    kt_scope arguments = {.caller = scope};
    bind_arguments(reader, &arguments, row, syntax);
    if (syntax->parts[1] && !row->has_children) {
        kt_reader_stop(reader, syntax->parts[1]->place, "%s() before this takes no children; end it with ';'",
                       row->name);
    }
    const kt_module_call call = {reader, syntax, &arguments,
                                 kt_run_statements(reader, scope, &arguments, syntax->parts[1])};
    return row->make(&call);
}

kt_model_node *kt_call_module(kt_reader *reader, const kt_scope *scope, const kt_syntax *call) {
    for (size_t i = 0; i < KT_COUNT_OF(MODULES); i++) {
        if (kt_same(MODULES[i].name, call->text)) {
            return make(reader, scope, &MODULES[i], call);
        }
    }
    for (size_t i = 0; i < KT_COUNT_OF(UNSUPPORTED); i++) {
        if (kt_same(UNSUPPORTED[i][0], call->text)) {
            kt_reader_stop(reader, call->place, "OpenSCAD's %s() is not supported; %s", call->text,
                           UNSUPPORTED[i][1]);
        }
    }
    return NULL;
}

void kt_offer_modules(kt_hint *hint) {
    for (size_t i = 0; i < KT_COUNT_OF(MODULES); i++) {
        kt_hint_offer(hint, MODULES[i].name);
    }
}
