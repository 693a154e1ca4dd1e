#include "services/drawing/drawing.h"

#include "common/core/clock.h"
#include "common/core/words.h"
#include "services/drawing/sheet/view_files.h"

#define DEFAULT_SECONDS 20
#define EXACT_SHARE 0.7    // of the time; the rest is kept for the nearest solid
#define LARGEST_PART 5000  // millimetres: some programs call every file metres, and no part is so large
#define SMALLEST_PART 1e-3 // millimetres: the kernel's own tolerance is a ten-thousandth of this
#define HUGE_PART 1e7      // millimetres: past this a double no longer holds that tolerance
#define UNRELATED 0.33     // of the lines: two views of one part, with a few faults, leave far less unmatched
#define ROUGH 5e-5         // of the part: a reading that moves lines by more is worth a note

#define NOTE(drawing, ...)                                                                                   \
    ((drawing)->arena.failed =                                                                               \
         !KT_PUSH(&(drawing)->notes, kt_arena_print(&(drawing)->arena, __VA_ARGS__)) ||                      \
         (drawing)->arena.failed)

kt_drawing_options kt_drawing_defaults(void) {
    return (kt_drawing_options){.scale = 1, .seconds = DEFAULT_SECONDS};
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

static bool check_layout(const kt_layout *layout, const kt_error *gap, kt_error *error) {
    if (layout->count < 2 && gap->code) {
        return KT_FAIL(error, KT_ERROR_INPUT, "it shows too few views: %s", gap->message);
    }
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
    double unit = kt_unit_of(dxf, options->unit);
    if (unit == 0) {
        NOTE(drawing, "the file states no unit, so millimetres are assumed; --units sets another");
    } else if (unit != options->unit.size && unit > 1 && unit * size > LARGEST_PART) {
        NOTE(drawing,
             "in the file's own unit the part would be %.4g m long, so millimetres are assumed; --units sets "
             "another",
             unit * size / 1000);
        unit = 0;
    } else if (unit != options->unit.size && unit != 1) {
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
    if (drawing->sheet.gap.code) {
        NOTE(drawing, "%s, or set it aside with --ignore-layers", drawing->sheet.gap.message);
    }
    if (found->obstacle.code) {
        NOTE(drawing, "no search was made: %s", found->obstacle.message);
    }
    if (found->matches.count == KT_MOST_SOLUTIONS) {
        NOTE(drawing, "the search stops at %d solids, so more may match", KT_MOST_SOLUTIONS);
    } else if (found->matches.count == 1 && found->cut_short) {
        NOTE(drawing, "the search could not list every solid that may match");
    }
    if (found->unbuilt) {
        NOTE(drawing, "the search found a solid that the CAD kernel could not build, or that does not match");
    }
    for (int i = 0; i < drawing->layout.count; i++) {
        if (kt_comparison_omits_in(&answer->comparison, i)) {
            NOTE(drawing, "the %s view leaves out hidden edges of this solid; --overlay shows them",
                 answer->view_names[i]);
        }
    }
    if (answer->crowding > 0) {
        NOTE(drawing, "a hidden edge within %.2g mm of a line was taken to need none of its own",
             answer->crowding);
    }
    if (answer->depths_open) {
        NOTE(drawing,
             "no line shows how deep its hidden faces lie, so other solids match too; add hidden lines");
    } else if (answer->comparison.corner_omitted) {
        NOTE(drawing, "no line shows whether its hidden faces are square, slanted or round, so other solids "
                      "may match; add hidden lines");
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

// Three figures agree in three sizes, which is no accident. Two agree in one, as any two may.
static bool check_related(const kt_drawing *drawing, kt_error *error) {
    const kt_solutions *found = &drawing->solutions;
    const kt_comparison *nearest = &kt_drawing_answer(drawing)->comparison;
    return drawing->layout.count > 2 || found->late || found->obstacle.code || drawing->sheet.gap.code ||
           kt_comparison_misfit(nearest) <= UNRELATED * nearest->drawn_length ||
           KT_FAIL(error, KT_ERROR_INPUT,
                   "its two figures agree in one size, but no solid comes near both, so they seem not to be "
                   "views of one part; if they are, add the third view");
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
    return check_related(drawing, error);
}

bool kt_drawing_solve(kt_drawing *drawing, const kt_dxf *files, const char *const *names, size_t count,
                      const kt_drawing_options *options, kt_error *error) {
    *drawing = (kt_drawing){0};
    const kt_view_files given = {files, names, count, options->layers, options->unit};
    int front = 0;
    kt_progress_report(options->progress, "finding the views", 0);
    const bool ok =
        kt_layer_choice_check(&options->layers, files, count, error) &&
        (count == 1 ? kt_layout_read(&drawing->layout, &drawing->sheet, files, &options->layers, error)
                    : kt_view_files_compose(&drawing->layout, &drawing->sheet, &front, &given, error)) &&
        check_layout(&drawing->layout, &drawing->sheet.gap, error) &&
        choose_unit(drawing, &files[front], options, error) &&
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
