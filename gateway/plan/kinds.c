#include "gateway/plan/kinds.h"

#include "common/core/words.h"
#include "common/formats/format.h"

enum {
    LONGEST_ROUTE = 4,
    LONGEST_KIND = 16
};

const char *kt_kind_of_content(kt_arena *arena, kt_bytes content, const char *name) {
    char heading[64] = "";
    char kind[LONGEST_KIND + 1];
    char version[10];
    char end = 0;
    if (content.size > 0) {
        memcpy(heading, content.data, content.size < sizeof heading ? content.size : sizeof heading - 1);
    }
    const kt_format format = kt_format_of_content(content, name);
    if (format == KT_FORMAT_REGIONS || kt_format_of_content(content, NULL) == KT_FORMAT_STL ||
        sscanf(heading, "katachi %16[a-z0-9-] %9[0-9]%c", kind, version, &end) != 3 || end != '\n') {
        return kt_format_extension(format);
    }
    return kt_arena_print(arena, "%s", kind);
}

static kt_format claimant(const char *extension) {
    char name[LONGEST_KIND + 2];
    snprintf(name, sizeof name, ".%s", extension);
    const kt_format format = kt_format_of_name(name);
    return format == KT_FORMAT_POINTS ? KT_FORMAT_UNKNOWN : format; // "txt" and "csv" hold much else
}

bool kt_kind_is_claimed(const char *extension) {
    return claimant(extension) != KT_FORMAT_UNKNOWN;
}

const char *kt_kind_of_format(const char *extension) {
    return kt_kind_is_claimed(extension) ? kt_format_extension(claimant(extension)) : extension;
}

static int search(const kt_operation **first, const char *kind, const char *accepts, int steps_left) {
    if (kt_same(accepts, KT_KIND_ANY) || kt_word_listed(accepts, kind)) {
        return 0;
    }
    int shortest = KT_NO_ROUTE;
    for (const kt_operation *const *operation = kt_operations; steps_left > 0 && *operation; operation++) {
        if ((*operation)->converts_to && kt_word_listed((*operation)->inputs[0].accepts, kind)) {
            const kt_operation *next = NULL;
            const int length =
                1 + search(&next, kt_kind_of_format((*operation)->converts_to), accepts, steps_left - 1);
            if (length < shortest) {
                shortest = length;
                *first = *operation;
            }
        }
    }
    return shortest;
}

int kt_kind_route(const kt_operation **first, const char *kind, const char *accepts) {
    return search(first, kind, accepts, LONGEST_ROUTE);
}

const char *kt_kinds_text(kt_arena *arena, const char *kinds) {
    const char *text = "";
    while (*kinds) {
        const size_t length = strcspn(kinds, " ");
        const bool last = !kinds[length];
        text = kt_arena_print(arena, "%s%s.%.*s", text,
                              !*text ? ""
                              : last ? " or "
                                     : ", ",
                              (int)length, kinds);
        kinds += length + !last;
    }
    return text;
}
