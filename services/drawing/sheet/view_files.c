#include "services/drawing/sheet/view_files.h"

#include "common/core/folder.h"
#include "common/core/words.h"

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

// Puts `other` beside `anchor`, in the direction given by a unit vector along an axis.
static bool attach(kt_drawing_sheet *sheet, const kt_drawing_sheet *other, double scale, kt_rect anchor,
                   kt_vec2 direction, kt_error *error) {
    const kt_rect own = kt_lines_bounds(&other->lines);
    const kt_vec2 sizes = kt_add_scaled2(kt_rect_size(anchor), kt_rect_size(own), scale);
    const double step = fabs(kt_dot2(sizes, direction)) / 2 + fmax(sizes.x, sizes.y) / 8;
    const kt_vec2 middle = kt_add_scaled2(kt_between2(anchor.low, anchor.high, 0.5), direction, step);
    const kt_vec2 shift = kt_add_scaled2(middle, kt_between2(own.low, own.high, 0.5), -scale);
    sheet->gap = sheet->gap.code ? sheet->gap : other->gap;
    sheet->switched_off = sheet->switched_off || other->switched_off;
    bool ok = true;
    for (size_t i = 0; ok && i < other->lines.count; i++) {
        kt_line line = other->lines.items[i];
        line.curve = kt_curve2_mapped(&line.curve, (kt_vec2){scale, scale}, shift);
        ok = KT_PUSH(&sheet->lines, line);
    }
    for (size_t i = 0; ok && i < other->hatches.count; i++) {
        const kt_rect hatch = other->hatches.items[i];
        ok = KT_PUSH(&sheet->hatches, (kt_rect){kt_add_scaled2(shift, hatch.low, scale),
                                                kt_add_scaled2(shift, hatch.high, scale)});
    }
    return ok || KT_FAIL_MEMORY(error);
}

static bool read_view(kt_drawing_sheet *view, const kt_view_files *given, int index, kt_error *error) {
    kt_layout own = {0};
    const char *name = given->names[index];
    bool ok = kt_layout_read(&own, view, &given->files[index], &given->layers, error);
    if (view->gap.code) {
        kt_error_prefix(&view->gap, "%s", name);
    }
    if (ok && own.count == 0) {
        ok = view->gap.code
                 ? KT_FAIL(error, KT_ERROR_INPUT, "%s", view->gap.message)
                 : KT_FAIL(error, KT_ERROR_INPUT, "%s shows no closed outline; check its layers", name);
    }
    kt_layout_free(&own);
    return ok;
}

bool kt_view_files_compose(kt_layout *layout, kt_drawing_sheet *sheet, int *front, const kt_view_files *given,
                           kt_error *error) {
    static const kt_vec2 directions[] = {[KT_PLACE_ABOVE] = {0, 1},
                                         [KT_PLACE_BELOW] = {0, -1},
                                         [KT_PLACE_RIGHT] = {1, 0},
                                         [KT_PLACE_LEFT] = {-1, 0}};
    int at[KT_MOST_VIEWS];
    if (!assign_places(at, given->names, given->count, error) ||
        !read_view(sheet, given, at[KT_PLACE_FRONT], error)) {
        return false;
    }
    *front = at[KT_PLACE_FRONT];
    const kt_rect anchor = kt_lines_bounds(&sheet->lines);
    const double front_unit = kt_unit_of(&given->files[*front], given->unit);
    bool ok = true;
    for (int place = KT_PLACE_ABOVE; ok && place < KT_MOST_VIEWS; place++) {
        if (at[place] >= 0) {
            kt_drawing_sheet view = {0};
            const double unit = kt_unit_of(&given->files[at[place]], given->unit);
            ok = read_view(&view, given, at[place], error) &&
                 attach(sheet, &view, unit > 0 && front_unit > 0 ? unit / front_unit : 1, anchor,
                        directions[place], error);
            kt_sheet_free(&view);
        }
    }
    return ok && (kt_layout_find(layout, sheet) || KT_FAIL_MEMORY(error)) &&
           ((size_t)layout->count == given->count ||
            KT_FAIL(error, KT_ERROR_INPUT,
                    "the views in these files do not agree in size; give them as front, top and right, or "
                    "name them so"));
}
