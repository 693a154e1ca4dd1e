#include "services/drawing/drawing.h"

#include "common/core/clock.h"
#include "common/core/folder.h"
#include "common/core/words.h"

#define DEFAULT_SECONDS 20
#define EXACT_SHARE 0.7 // of the time; the rest is kept for the nearest solid
#define LARGEST_PART                                                                                         \
    5000 // millimetres: some programs call every file metres, and no part is so large in them
#define SMALLEST_PART 1e-3 // millimetres: the kernel's own tolerance is a ten-thousandth of this
#define HUGE_PART 1e7
#define ROUGH 5e-5 // of the part: a reading that moves lines by more is worth a note

#define NOTE(drawing, ...)                                                                                   \
    ((drawing)->arena.failed =                                                                               \
         !KT_PUSH(&(drawing)->notes, kt_arena_print(&(drawing)->arena, __VA_ARGS__)) ||                      \
         (drawing)->arena.failed)

kt_drawing_options kt_drawing_defaults(void) {
    return (kt_drawing_options){.scale = 1, .seconds = DEFAULT_SECONDS};
}

// Model space, unless paper space has more views. Layers that are switched off are the last resort.
static bool read_sheet(kt_drawing_sheet *sheet, kt_layout *layout, const kt_dxf *dxf,
                       const kt_layer_choice *layers, kt_error *error) {
    bool ok = true;
    kt_layer_choice choice = *layers;
    for (int pass = 0; ok && pass < 4 && layout->count < 2; pass++) {
        choice.switched_off = pass >= 2;
        kt_drawing_sheet other;
        kt_layout others = {0};
        ok = kt_sheet_from_dxf(&other, dxf, pass % 2, &choice, error) &&
             (kt_layout_find(&others, &other) || KT_FAIL_MEMORY(error));
        if (ok && (pass == 0 || others.count > layout->count)) {
            kt_sheet_free(sheet);
            kt_layout_free(layout);
            *sheet = other;
            *layout = others;
        } else {
            kt_sheet_free(&other);
            kt_layout_free(&others);
        }
    }
    return ok;
}

// Where third angle puts the view that a file's name speaks of; -1 if it speaks of none.
static int place_named(const char *path) {
    static const struct {
        const char *word;
        kt_place place;
    } words[] = {{"front", KT_PLACE_FRONT},  {"正面", KT_PLACE_FRONT},  {"主视", KT_PLACE_FRONT},
                 {"bottom", KT_PLACE_BELOW}, {"下面", KT_PLACE_BELOW},  {"left", KT_PLACE_LEFT},
                 {"左", KT_PLACE_LEFT},      {"right", KT_PLACE_RIGHT}, {"右", KT_PLACE_RIGHT},
                 {"side", KT_PLACE_RIGHT},   {"側面", KT_PLACE_RIGHT},  {"top", KT_PLACE_ABOVE},
                 {"plan", KT_PLACE_ABOVE},   {"平面", KT_PLACE_ABOVE},  {"俯视", KT_PLACE_ABOVE}};
    const char *name = kt_path_name(path);
    // The last such word counts, as in "front_plate_top.dxf"; "side" only if there is no other.
    const char *latest = NULL;
    int place = -1;
    for (size_t i = 0; i < KT_COUNT_OF(words); i++) {
        const bool vague = kt_same(words[i].word, "side") || kt_same(words[i].word, "側面");
        for (const char *at = strcasestr(name, words[i].word); at; at = strcasestr(at + 1, words[i].word)) {
            if ((!latest || at > latest) && !(vague && place == KT_PLACE_LEFT)) {
                latest = at;
                place = (int)words[i].place;
            }
        }
    }
    return place;
}

// Per place, the index of its file or -1.
static bool assign_places(int files[KT_MOST_VIEWS], const char *const *names, size_t count, kt_error *error) {
    static const kt_place usual_order[] = {KT_PLACE_FRONT, KT_PLACE_ABOVE, KT_PLACE_RIGHT};
    for (int by_name = 1; by_name >= 0; by_name--) {
        size_t placed = 0;
        for (int place = 0; place < KT_MOST_VIEWS; place++) {
            files[place] = -1;
        }
        for (size_t i = 0; i < count && (by_name || i < KT_COUNT_OF(usual_order)); i++) {
            const int place = by_name ? place_named(names[i]) : (int)usual_order[i];
            if (place >= 0 && files[place] < 0) {
                files[place] = (int)i;
                placed++;
            }
        }
        if (placed == count) {
            return files[KT_PLACE_FRONT] >= 0 ||
                   KT_FAIL(error, KT_ERROR_INPUT, "none of the files is the front view; add it");
        }
    }
    return KT_FAIL(
        error, KT_ERROR_INPUT,
        "%zu files, and each must be one view of one part; name them front, top, bottom, right or left",
        count);
}

static double stated_unit(const kt_dxf *dxf, const kt_drawing_options *options) {
    return options->unit > 0 && (options->unit_overrides || dxf->unit == 0) ? options->unit : dxf->unit;
}

static bool compose_sheet(kt_drawing *drawing, int *front, const kt_dxf *files, const char *const *names,
                          size_t count, const kt_drawing_options *options, kt_error *error) {
    static const kt_vec2 directions[] = {[KT_PLACE_ABOVE] = {0, 1},
                                         [KT_PLACE_BELOW] = {0, -1},
                                         [KT_PLACE_RIGHT] = {1, 0},
                                         [KT_PLACE_LEFT] = {-1, 0}};
    int at[KT_MOST_VIEWS];
    if (!assign_places(at, names, count, error) ||
        !read_sheet(&drawing->sheet, &drawing->layout, &files[at[KT_PLACE_FRONT]], &options->layers, error)) {
        return false;
    }
    *front = at[KT_PLACE_FRONT];
    const kt_rect anchor = kt_lines_bounds(&drawing->sheet.lines);
    const double front_unit = stated_unit(&files[*front], options);
    bool ok = drawing->layout.count > 0 ||
              KT_FAIL(error, KT_ERROR_INPUT, "%s shows no closed outline; check its layers", names[*front]);
    for (int place = KT_PLACE_ABOVE; ok && place < KT_MOST_VIEWS; place++) {
        if (at[place] >= 0) {
            kt_drawing_sheet view = {0};
            kt_layout own = {0};
            const double unit = stated_unit(&files[at[place]], options);
            ok = read_sheet(&view, &own, &files[at[place]], &options->layers, error) &&
                 (own.count > 0 ||
                  KT_FAIL(error, KT_ERROR_INPUT, "%s shows no closed outline; check its layers",
                          names[at[place]])) &&
                 kt_sheet_attach(&drawing->sheet, &view, unit > 0 && front_unit > 0 ? unit / front_unit : 1,
                                 anchor, directions[place], error);
            kt_sheet_free(&view);
            kt_layout_free(&own);
        }
    }
    kt_layout_free(&drawing->layout);
    return ok && (kt_layout_find(&drawing->layout, &drawing->sheet) || KT_FAIL_MEMORY(error)) &&
           ((size_t)drawing->layout.count == count ||
            KT_FAIL(error, KT_ERROR_INPUT,
                    "the views in these files do not agree in size; give them as front, top and right, or "
                    "name them so"));
}

static bool has_hatched_view(const kt_layout *layout) {
    for (int i = 0; i < layout->count; i++) {
        if (layout->views[i].hatched) {
            return true;
        }
    }
    return false;
}

static bool refuse_sections(kt_error *error) {
    return KT_FAIL(
        error, KT_ERROR_INPUT,
        "it has section views (hatched), which are not read; draw plain views with hidden lines instead");
}

static bool check_layout(const kt_layout *layout, kt_error *error) {
    if (layout->count < 3 && layout->hatched && (layout->count < 2 || has_hatched_view(layout))) {
        return refuse_sections(error);
    }
    if (layout->count == 0) {
        return KT_FAIL(error, KT_ERROR_INPUT,
                       "it shows no view of a part: no lines make a closed outline; check the layers, or "
                       "choose them with --layers");
    }
    return layout->count > 1 || KT_FAIL(error, KT_ERROR_INPUT,
                                        "it shows one view only, and a solid needs two or three that agree "
                                        "in size; add them, or give one file for each view");
}

static bool choose_unit(kt_drawing *drawing, const kt_dxf *dxf, const kt_drawing_options *options,
                        kt_error *error) {
    double size = 0;
    for (int i = 0; i < drawing->layout.count; i++) {
        size = fmax(size, kt_rect_longer_side(drawing->layout.views[i].bounds));
    }
    double unit = stated_unit(dxf, options);
    if (unit == 0) {
        NOTE(drawing, "the file states no unit, so millimetres are assumed; --units sets another");
    } else if (unit != options->unit && unit > 1 && unit * size > LARGEST_PART) {
        NOTE(drawing,
             "in the file's own unit the part would be %.4g m long, so millimetres are assumed; --units sets "
             "another",
             unit * size / 1000);
        unit = 0;
    } else if (unit != options->unit && unit != 1) {
        NOTE(drawing, "the file's unit is %g mm; --units sets another", unit);
    }
    if (options->scale == 1 && dxf->dimension_factor > 0 && dxf->dimension_factor != 1) {
        NOTE(drawing,
             "the file's dimensions read %g times what is drawn, and the drawn size is used; --scale 1:%g "
             "changes that",
             dxf->dimension_factor, dxf->dimension_factor);
    }
    drawing->unit = (unit > 0 ? unit : 1) / options->scale;
    size *= drawing->unit;
    return (size >= SMALLEST_PART && size <= HUGE_PART) ||
           KT_FAIL(error, KT_ERROR_INPUT, "the part would be %g mm long; check --units and --scale", size);
}

static void add_notes(kt_drawing *drawing) {
    const kt_solutions *found = &drawing->solutions;
    const kt_answer *answer = kt_drawing_answer(drawing);
    if (found->obstacle.code) {
        NOTE(drawing, "no search was made: %s", found->obstacle.message);
    }
    if (found->matches.count == KT_MOST_SOLUTIONS) {
        NOTE(drawing, "the search stops at %d solids, so more may match", KT_MOST_SOLUTIONS);
    }
    if (found->unbuilt) {
        NOTE(drawing, "the search found a solid that the CAD kernel could not build, or that does not match");
    }
    for (int i = 0; i < drawing->layout.count; i++) {
        if (kt_answer_is_omitted_in(answer, i)) {
            NOTE(drawing, "the %s view leaves out hidden edges of this solid; --overlay shows them",
                 answer->view_names[i]);
        }
    }
    if (answer->depths_open) {
        NOTE(drawing,
             "no line shows how deep its hidden faces lie, so other solids match too; add hidden lines");
    }
    if (drawing->sheet.switched_off) {
        NOTE(drawing, "lines were taken from layers that are off or frozen");
    }
    if (answer->restyled) {
        NOTE(drawing, "a dashed line on the outline of a view was read as a visible one");
    }
    if (answer->snap > ROUGH * kt_box_diagonal(answer->bounds)) {
        NOTE(drawing, "coordinates within %.2g mm were taken as one, so sizes may be off by as much",
             answer->snap);
    }
    if (has_hatched_view(&drawing->layout)) {
        NOTE(drawing, "hatching was set aside, and its view read as a plain one");
    }
}

static bool reconstruct(kt_drawing *drawing, kt_angle_choice angle, const kt_drawing_options *options,
                        kt_error *error) {
    const int64_t start = kt_steady_ms();
    kt_solutions *found = &drawing->solutions;
    kt_solve_options solving = {angle, drawing->unit,
                                start + (int64_t)(1000 * EXACT_SHARE * options->seconds), options->all,
                                options->progress};
    if (!kt_solve_exactly(found, &drawing->layout, &solving, error)) {
        return false;
    }
    if (!found->matches.count && has_hatched_view(&drawing->layout)) {
        return refuse_sections(error);
    }
    solving.deadline = start + (int64_t)(1000 * options->seconds);
    if (!found->matches.count && !kt_solve_nearly(found, &drawing->layout, &solving, error)) {
        return false;
    }
    if (!kt_drawing_answer(drawing)->shape) {
        return KT_FAIL(error, KT_ERROR_INPUT,
                       "its views leave no room for a solid; check that they show one part");
    }
    add_notes(drawing);
    return true;
}

bool kt_drawing_solve(kt_drawing *drawing, const kt_dxf *files, const char *const *names, size_t count,
                      const kt_drawing_options *options, kt_error *error) {
    *drawing = (kt_drawing){0};
    int front = 0;
    kt_progress_report(options->progress, "finding the views", 0);
    const bool ok =
        kt_layer_choice_check(&options->layers, files, count, error) &&
        (count == 1 ? read_sheet(&drawing->sheet, &drawing->layout, files, &options->layers, error)
                    : compose_sheet(drawing, &front, files, names, count, options, error)) &&
        check_layout(&drawing->layout, error) && choose_unit(drawing, &files[front], options, error) &&
        reconstruct(drawing, count == 1 ? options->angle : KT_ANGLE_THIRD, options, error) &&
        (!drawing->arena.failed || KT_FAIL_MEMORY(error));
    if (!ok) {
        kt_error_prefix(error, "%s%s", names[0], count > 1 ? " and the others" : "");
    }
    return ok;
}

void kt_drawing_free(kt_drawing *drawing) {
    kt_sheet_free(&drawing->sheet);
    kt_layout_free(&drawing->layout);
    kt_solutions_free(&drawing->solutions);
    KT_LIST_FREE(&drawing->notes);
    kt_arena_free(&drawing->arena);
}
