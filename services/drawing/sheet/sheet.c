#include "services/drawing/sheet/sheet.h"

#include <fnmatch.h>

#include "common/core/words.h"
#include "common/formats/text.h"
#include "services/drawing/sheet/dashes.h"

// What offices call their layers and symbols, in English, German, French, Japanese and Chinese.
static const char HIDDEN_NAMES[] =
    "*hidden*,hid,*dashed*,*verdeckt*,*caché*,*隠れ*,*かくれ*,*陰線*,*破線*,*虚线*,*隐藏*";
static const char HATCH_NAMES[] = "*hatch*,*schraff*,*hachure*,*ハッチ*,*剖面线*";
static const char ASIDE_NAMES[] =
    "*center*,*centre*,cl,axis,axes,*mittel*,*中心*,dim,dims,dim[-_ ]*,*[-_ ]dim,*[-_ ]dims,*dimension*,"
    "*bemaß*,*bemass*,*cotation*,*寸法*,*尺寸*,*标注*,defpoints,*annot*,text,texts,note,notes,*文字*,*注記*,"
    "border*,*title*,*rahmen*,*図枠*,*表題*,*图框*,*标题*,aux,aux[-_ ]*,auxiliary*,*construction*,*hilfs*,"
    "*補助*,*辅助*,*viewport*,sw_note*,sw_table*,sw_sfsymbol*,sw_datum*,sw_gtol*";

bool kt_scale_parse(double *scale, const char *text, kt_error *error) {
    const size_t head = strcspn(text, ":/");
    double real = 1;
    if (!*text) {
        return true;
    }
    const bool read =
        kt_word_to_number(scale, kt_word_trim((kt_bytes){text, head})) &&
        (!text[head] ||
         kt_word_to_number(&real, kt_word_trim((kt_bytes){text + head + 1, strlen(text + head + 1)})));
    *scale /= real;
    return (read && real > 0 && *scale > 0 && isnormal(*scale)) ||
           KT_FAIL(error, KT_ERROR_INPUT, "--scale: '%s' is no scale; give drawn to real size, as 1:2 or 5:1",
                   text);
}

// Copies the first of the names, and returns the rest of them or NULL.
static const char *next_pattern(char pattern[KT_HINT_SIZE], const char *patterns) {
    patterns += strspn(patterns, " ");
    const size_t size = strcspn(patterns, ",");
    snprintf(pattern, KT_HINT_SIZE, "%.*s", (int)size, patterns);
    return patterns[size] && patterns[size + 1] ? patterns + size + 1 : NULL;
}

static bool matches(const char *patterns, const char *name) {
    while (patterns && *patterns) {
        char pattern[KT_HINT_SIZE];
        patterns = next_pattern(pattern, patterns);
        if (kt_same(pattern, name) || fnmatch(pattern, name, FNM_CASEFOLD | FNM_NOESCAPE) == 0) {
            return true;
        }
    }
    return false;
}

static bool check_pattern(const char *pattern, const kt_dxf *files, size_t count, kt_error *error) {
    kt_hint hint = {.typed = pattern};
    for (const kt_dxf *dxf = files; dxf < files + count; dxf++) {
        bool *seen = KT_NEW(bool, dxf->names.count);
        if (!seen) {
            return KT_FAIL_MEMORY(error);
        }
        bool found = false;
        for (size_t i = 0; !found && i < dxf->strokes.count + dxf->gaps.count; i++) {
            const uint32_t layer = i < dxf->strokes.count ? dxf->strokes.items[i].layer
                                                          : dxf->gaps.items[i - dxf->strokes.count].layer;
            if (!seen[layer]) {
                seen[layer] = true;
                found = matches(pattern, dxf->names.items[layer]);
                kt_hint_offer(&hint, dxf->names.items[layer]);
            }
        }
        free(seen);
        if (found) {
            return true;
        }
    }
    return KT_FAIL(error, KT_ERROR_INPUT, "no layer '%s' has lines; %s", pattern, kt_hint_text(&hint));
}

bool kt_layer_choice_check(const kt_layer_choice *choice, const kt_dxf *files, size_t count,
                           kt_error *error) {
    const char *lists[] = {choice->only, choice->hidden, choice->ignored};
    for (size_t i = 0; i < KT_COUNT_OF(lists); i++) {
        for (const char *rest = lists[i]; rest && *rest;) {
            char pattern[KT_HINT_SIZE];
            rest = next_pattern(pattern, rest);
            if (!check_pattern(pattern, files, count, error)) {
                return false;
            }
        }
    }
    return true;
}

typedef struct {
    kt_line_role usual;
    bool chosen, hidden, ignored;
} meaning;

static meaning meaning_of(const char *name, const kt_layer_choice *choice) {
    meaning found = {.usual = matches(HIDDEN_NAMES, name)  ? KT_LINE_HIDDEN
                              : matches(HATCH_NAMES, name) ? KT_LINE_HATCH
                              : matches(ASIDE_NAMES, name) ? KT_LINE_ASIDE
                                                           : KT_LINE_VISIBLE,
                     .chosen = matches(choice->only, name),
                     .hidden = matches(choice->hidden, name)};
    found.ignored =
        matches(choice->ignored, name) || (choice->only && *choice->only && !found.chosen && !found.hidden);
    return found;
}

static kt_line_role role_of(kt_line_pattern pattern, meaning layer, meaning block) {
    if (layer.ignored || layer.hidden) {
        return layer.ignored ? KT_LINE_ASIDE : KT_LINE_HIDDEN;
    }
    const kt_line_role named = layer.chosen && layer.usual != KT_LINE_HIDDEN ? KT_LINE_VISIBLE : layer.usual;
    const kt_line_role role = named > block.usual ? named : block.usual;
    if (role != KT_LINE_VISIBLE) {
        return role;
    }
    return pattern == KT_PATTERN_CONTINUOUS ? KT_LINE_VISIBLE
           : pattern == KT_PATTERN_DASHED   ? KT_LINE_HIDDEN
                                            : KT_LINE_ASIDE;
}

static bool is_taken(bool switched_off, meaning layer, const kt_layer_choice *choice) {
    return !switched_off || choice->switched_off || layer.chosen || layer.hidden;
}

// A frame or a symbol that is missing does no harm, if its name or its layer says that it is one.
static void find_gap(kt_error *found, const kt_dxf *dxf, bool paper, const meaning *meanings,
                     const kt_layer_choice *choice) {
    for (size_t i = 0; i < dxf->gaps.count && !found->code; i++) {
        const kt_dxf_gap *gap = &dxf->gaps.items[i];
        const kt_line line = {.role =
                                  role_of(KT_PATTERN_CONTINUOUS, meanings[gap->layer], meanings[gap->block])};
        if (gap->on_paper == paper && is_taken(gap->switched_off, meanings[gap->layer], choice) &&
            kt_line_is_edge(&line)) {
            kt_dxf_explain_gap(found, dxf, gap);
        }
    }
}

bool kt_sheet_from_dxf(kt_drawing_sheet *sheet, const kt_dxf *dxf, bool paper, const kt_layer_choice *choice,
                       kt_error *error) {
    *sheet = (kt_drawing_sheet){0};
    meaning *meanings = KT_NEW(meaning, dxf->names.count);
    bool ok = meanings != NULL;
    for (size_t i = 0; ok && i < dxf->names.count; i++) {
        meanings[i] = meaning_of(dxf->names.items[i], choice);
    }
    size_t edge_count = 0;
    for (size_t i = 0; ok && i < dxf->strokes.count; i++) {
        const kt_dxf_stroke *stroke = &dxf->strokes.items[i];
        const kt_line line = {.curve = stroke->curve,
                              .role =
                                  role_of(stroke->pattern, meanings[stroke->layer], meanings[stroke->block]),
                              .layer = stroke->layer,
                              .sampled = stroke->sampled};
        if (stroke->on_paper == paper && is_taken(stroke->switched_off, meanings[stroke->layer], choice)) {
            edge_count += kt_line_is_edge(&line);
            sheet->switched_off |= stroke->switched_off && kt_line_is_edge(&line);
            ok = KT_PUSH(&sheet->lines, line);
        }
    }
    if (ok) {
        find_gap(&sheet->gap, dxf, paper, meanings, choice);
    }
    free(meanings);
    for (size_t i = 0; ok && i < dxf->hatches.count; i++) {
        const kt_dxf_hatch *hatch = &dxf->hatches.items[i];
        ok = hatch->on_paper != paper || (hatch->switched_off && !sheet->switched_off) ||
             KT_PUSH(&sheet->hatches, hatch->bounds);
    }
    if (edge_count > KT_SHEET_MOST_LINES) {
        return KT_FAIL(error, KT_ERROR_INPUT,
                       "%zu lines, and %d is the most; choose the part's with --layers", edge_count,
                       KT_SHEET_MOST_LINES);
    }
    return (ok && kt_join_dashes(&sheet->lines)) || KT_FAIL_MEMORY(error);
}

void kt_sheet_free(kt_drawing_sheet *sheet) {
    KT_LIST_FREE(&sheet->lines);
    KT_LIST_FREE(&sheet->hatches);
}
