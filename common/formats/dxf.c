#include "common/formats/dxf.h"

#include "common/formats/dxf_curves.h"
#include "common/formats/dxf_tables.h"

enum {
    FROZEN = 1,                             // a flag of layers
    EXTERNAL = 4,                           // a flag of blocks
    MOST_EFFORT = 500 * KT_DXF_MOST_STROKES // a line takes about 250
};

typedef struct {
    kt_dxf *dxf;
    kt_dxf_tags tags;
    kt_dxf_tables tables;
    size_t visits;
} reader;

// What an entity inherits from the reference that places its block.
typedef struct {
    kt_dxf_pen pen;
    kt_bytes layer;
    int depth;
} placement;

static bool draw_entities(reader *in, kt_dxf_record head, const placement *place, kt_error *error);

static bool name_index(uint32_t *index, reader *in, kt_dxf_entry *entry, kt_error *error) {
    if (!entry->decoded) {
        char *name = kt_dxf_decode(&in->tables, entry->name);
        if (!name || !KT_PUSH(&in->dxf->names, name)) {
            free(name);
            return KT_FAIL_MEMORY(error);
        }
        entry->decoded = (uint32_t)in->dxf->names.count;
    }
    *index = entry->decoded - 1;
    return true;
}

static bool count_visit(reader *in, kt_dxf_record entity, kt_error *error) {
    if (in->tags.effort > MOST_EFFORT) {
        return KT_DXF_FAIL(&in->tags, entity.first, error,
                           "its blocks repeat more values than the limit; export the part's views alone");
    }
    return ++in->visits <= KT_DXF_MOST_STROKES ||
           KT_DXF_FAIL(&in->tags, entity.first, error,
                       "more than %d entities once blocks are in place; export the part's views alone",
                       KT_DXF_MOST_STROKES);
}

static bool add_gap(reader *in, kt_dxf_record entity, const char *kind, const kt_dxf_stroke *style,
                    kt_error *error) {
    return KT_PUSH(&in->dxf->gaps, (kt_dxf_gap){kind, style->layer, style->block, entity.first->place,
                                                style->on_paper, style->switched_off}) ||
           KT_FAIL_MEMORY(error);
}

static bool draw_insert(reader *in, kt_dxf_record insert, const placement *place, kt_error *error) {
    kt_dxf_entry *block = kt_dxf_lookup(&in->tables.blocks, kt_dxf_text(insert, 2));
    placement inner = {place->pen, place->layer, place->depth + 1};
    if (!name_index(&inner.pen.style.block, in, block, error)) {
        return false;
    }
    if (!kt_dxf_is(block->record, "block") || (kt_dxf_integer(block->record, 70, 0) & EXTERNAL)) {
        return add_gap(in, insert, NULL, &inner.pen.style, error);
    }
    if (inner.depth > KT_DXF_MOST_NESTING) {
        return KT_DXF_FAIL(&in->tags, insert.first, error,
                           "block \"%s\" includes itself, or blocks nest more than %d deep; explode it",
                           in->dxf->names.items[inner.pen.style.block], KT_DXF_MOST_NESTING);
    }
    const kt_vec3 origin = {0, 0, 0};
    const kt_vec3 base = kt_dxf_point(block->record, 10, origin);
    const kt_vec3 scale = {kt_dxf_number(insert, 41, 1), kt_dxf_number(insert, 42, 1),
                           kt_dxf_number(insert, 43, 1)};
    kt_transform turn = kt_rotation(origin, (kt_vec3){0, 0, kt_dxf_number(insert, 50, 0) * KT_DEGREE});
    turn.shift = kt_dxf_point(insert, 10, origin);
    const kt_transform frame = kt_dxf_object_frame(insert);
    const kt_transform to_owner = kt_transform_then(&turn, &frame);
    const kt_transform to_sheet = kt_transform_then(&to_owner, &place->pen.to_sheet);
    const int columns = kt_dxf_integer(insert, 70, 1);
    const int rows = kt_dxf_integer(insert, 71, 1);
    for (int row = 0; row < rows || row == 0; row++) {
        for (int column = 0; column < columns || column == 0; column++) {
            const kt_transform copy = {{{scale.x, 0, 0}, {0, scale.y, 0}, {0, 0, scale.z}},
                                       {column * kt_dxf_number(insert, 44, 0) - scale.x * base.x,
                                        row * kt_dxf_number(insert, 45, 0) - scale.y * base.y,
                                        -scale.z * base.z}};
            inner.pen.to_sheet = kt_transform_then(&copy, &to_sheet);
            if (!count_visit(in, insert, error) || !draw_entities(in, block->record, &inner, error)) {
                return false;
            }
        }
    }
    return true;
}

// The entity's kind, if it has lines that only the program which made it can draw; else NULL.
static const char *opaque_kind(kt_dxf_record entity) {
    static const char *const kinds[][2] = {
        {"region", "REGION"}, {"mline", "MLINE"}, {"acad_proxy_entity", "proxy entity"}};
    for (size_t i = 0; i < KT_COUNT_OF(kinds); i++) {
        if (kt_dxf_is(entity, kinds[i][0])) {
            return kinds[i][1];
        }
    }
    return NULL;
}

static bool draw_entity(reader *in, kt_dxf_record entity, const placement *outer, kt_error *error) {
    placement place = *outer;
    const kt_bytes own_layer = kt_dxf_text(entity, 8);
    if (own_layer.size && !kt_word_is(own_layer, "0")) {
        place.layer = own_layer;
    }
    kt_dxf_entry *layer = kt_dxf_lookup(&in->tables.layers, place.layer);
    const bool is_insert = kt_dxf_is(entity, "insert");
    const bool off = kt_dxf_integer(layer->record, 62, 0) < 0 && !is_insert;
    // Invisible, as are the states of a dynamic block that are not in use.
    if (kt_dxf_integer(entity, 60, 0)) {
        return true;
    }
    place.pen.style.switched_off |= off || (kt_dxf_integer(layer->record, 70, 0) & FROZEN);
    const kt_bytes line_type = kt_dxf_text(entity, 6);
    if (!line_type.size || kt_word_is(line_type, "bylayer")) {
        place.pen.style.pattern = kt_dxf_pattern(&in->tables, kt_dxf_text(layer->record, 6));
    } else if (!kt_word_is(line_type, "byblock")) {
        place.pen.style.pattern = kt_dxf_pattern(&in->tables, line_type);
    }
    if (outer->depth == 0 && kt_dxf_integer(entity, 67, 0)) {
        place.pen.style.on_paper = true;
    }
    const char *opaque = opaque_kind(entity);
    return name_index(&place.pen.style.layer, in, layer, error) &&
           (is_insert ? draw_insert(in, entity, &place, error)
            : opaque  ? add_gap(in, entity, opaque, &place.pen.style, error)
                      : kt_dxf_draw(&place.pen, entity, error));
}

static bool draw_entities(reader *in, kt_dxf_record head, const placement *place, kt_error *error) {
    for (kt_dxf_record entity = kt_dxf_next(head);
         entity.first < entity.end && !kt_dxf_is(entity, "endsec") && !kt_dxf_is(entity, "endblk");
         entity = kt_dxf_next(entity)) {
        if (!count_visit(in, entity, error) || !draw_entity(in, entity, place, error)) {
            return false;
        }
    }
    return true;
}

static bool paper_has_lines(const kt_dxf *dxf) {
    for (size_t i = 0; i < dxf->strokes.count; i++) {
        if (dxf->strokes.items[i].on_paper) {
            return true;
        }
    }
    return false;
}

static bool draw_sheet(reader *in, kt_error *error) {
    placement place = {.pen = {in->dxf, kt_transform_identity(), {.on_paper = false}}, .layer = {"0", 1}};
    if (!name_index(&place.pen.style.block, in, &(kt_dxf_entry){.name = {"", 0}}, error) ||
        !draw_entities(in, in->tables.entities, &place, error)) {
        return false;
    }
    // Layouts other than the current one are kept as blocks.
    place.pen.style.on_paper = true;
    const size_t drawn = in->dxf->strokes.count;
    const size_t layouts = paper_has_lines(in->dxf) ? 0 : in->tables.blocks.count;
    for (size_t i = 0; i < layouts && in->dxf->strokes.count == drawn; i++) {
        const kt_dxf_entry *block = &in->tables.blocks.items[i];
        if (kt_word_starts_with(block->name, "*paper_space") &&
            !draw_entities(in, block->record, &place, error)) {
            return false;
        }
    }
    in->dxf->binary = in->tags.binary;
    in->dxf->unit = in->tables.unit;
    in->dxf->dimension_factor = in->tables.dimension_factor;
    return !in->tags.not_a_number || KT_DXF_FAIL(&in->tags, in->tags.not_a_number, error,
                                                 "expected a finite number; export the drawing again");
}

bool kt_dxf_parse(kt_dxf *dxf, kt_bytes content, kt_error *error) {
    *dxf = (kt_dxf){0};
    if (content.size == 0) {
        return KT_FAIL(error, KT_ERROR_INPUT, "the file is empty; copy or export the drawing again");
    }
    const bool dwg = kt_word_starts_with(content, "ac10");
    if (dwg || kt_word_starts_with(content, "%pdf")) {
        return KT_FAIL(error, KT_ERROR_INPUT, "this is a %s file; " KT_DXF_EXPORT_ADVICE,
                       dwg ? "DWG" : "PDF");
    }
    reader in = {.dxf = dxf};
    const bool done = kt_dxf_tags_open(&in.tags, content, error) &&
                      kt_dxf_tables_read(&in.tables, &in.tags, error) && draw_sheet(&in, error);
    kt_dxf_tables_free(&in.tables);
    kt_dxf_tags_close(&in.tags);
    if (!done) {
        kt_dxf_free(dxf);
    }
    return done;
}

bool kt_dxf_read(kt_dxf *dxf, const char *path, const char *name, kt_error *error) {
    *dxf = (kt_dxf){0};
    kt_input input = {0};
    const bool done = kt_input_open(&input, path, error) && kt_dxf_parse(dxf, input.bytes, error);
    kt_input_close(&input);
    if (!done) {
        kt_error_prefix(error, "%s", name ? name : path);
    }
    return done;
}

void kt_dxf_explain_gap(kt_error *error, const kt_dxf *dxf, const kt_dxf_gap *gap) {
    const char *layer = dxf->names.items[gap->layer];
    if (gap->kind) {
        kt_error_set(error, KT_ERROR_INPUT,
                     "a %s on layer \"%s\" is not read, so lines may be missing; explode it", gap->kind,
                     layer);
    } else {
        kt_error_set(
            error, KT_ERROR_INPUT,
            "block \"%s\" on layer \"%s\" is not in the file, so lines may be missing; bind or explode it",
            dxf->names.items[gap->block], layer);
    }
    kt_dxf_locate(dxf->binary, gap->place, error);
}

void kt_dxf_free(kt_dxf *dxf) {
    for (size_t i = 0; i < dxf->names.count; i++) {
        free(dxf->names.items[i]);
    }
    KT_LIST_FREE(&dxf->names);
    KT_LIST_FREE(&dxf->strokes);
    KT_LIST_FREE(&dxf->hatches);
    KT_LIST_FREE(&dxf->gaps);
    *dxf = (kt_dxf){0};
}
