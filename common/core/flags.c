#include "common/core/flags.h"

#include <ctype.h>
#include <math.h>

#include "common/core/words.h"

static bool is_flag(const char *word) {
    return word[0] == '-' && word[1] && word[1] != '.' && !isdigit((unsigned char)word[1]);
}

static const kt_flag *find(const kt_flag *const *tables, const char *name, kt_error *error) {
    kt_hint hint = {.typed = name};
    for (; *tables; tables++) {
        for (const kt_flag *flag = *tables; flag->name; flag++) {
            if (kt_same(flag->name, name) || (flag->alias && kt_same(flag->alias, name))) {
                return flag;
            }
            if (flag->help) {
                kt_hint_offer(&hint, flag->name);
            }
        }
    }
    kt_hint_offer(&hint, "--help");
    kt_error_set(error, KT_ERROR_INPUT, "unknown flag '%s'; %s", name, kt_hint_text(&hint));
    return NULL;
}

static bool store(const kt_flag *flag, const char *value, kt_error *error) {
    if (flag->text) {
        *flag->text = value;
        return true;
    }
    if (flag->each) {
        return KT_PUSH(flag->each, value) || KT_FAIL_MEMORY(error);
    }
    char *end = NULL;
    const double number = strtod(value, &end);
    if (end == value || *end || !isfinite(number)) {
        return KT_FAIL(error, KT_ERROR_INPUT, "%s: '%s' is not a number", flag->name, value);
    }
    if (number < flag->least || (flag->most != 0 && number > flag->most)) {
        return KT_FAIL(error, KT_ERROR_INPUT, "%s: %s is out of range; give at %s %g", flag->name, value,
                       number < flag->least ? "least" : "most",
                       number < flag->least ? flag->least : flag->most);
    }
    *flag->number = number;
    return true;
}

// Leaves *words at the last word that the flag uses.
static bool parse_flag(const kt_flag *const *tables, char *const **words, kt_error *error) {
    const char *equals = strchr(**words, '=');
    char name[64];
    snprintf(name, sizeof name, "%.*s", (int)strcspn(**words, "="), **words);
    const kt_flag *flag = find(tables, name, error);
    if (!flag) {
        return false;
    }
    if (flag->on) {
        *flag->on = true;
        return !equals || KT_FAIL(error, KT_ERROR_INPUT, "%s takes no value", name);
    }
    const char *value = equals ? equals + 1 : *++*words;
    if (!value || !*value || (!equals && kt_starts_with(value, "--"))) {
        return KT_FAIL(error, KT_ERROR_INPUT, "%s needs a value: %s %s", name, name, flag->value);
    }
    return store(flag, value, error);
}

bool kt_flags_parse(kt_word_list *rest, const kt_flag *const *tables, char *const *words, kt_error *error) {
    for (bool ended = false; *words; words++) {
        if (!ended && kt_same(*words, "--")) {
            ended = true;
        } else if (!ended && is_flag(*words)) {
            if (!parse_flag(tables, &words, error)) {
                return false;
            }
        } else if (!rest) {
            return KT_FAIL(error, KT_ERROR_INPUT, "unexpected word '%s'; see --help", *words);
        } else if (!KT_PUSH(rest, *words)) {
            return KT_FAIL_MEMORY(error);
        }
    }
    return true;
}

bool kt_flags_want_help(char *const *words) {
    for (; *words && !kt_same(*words, "--"); words++) {
        if (kt_same(*words, "--help") || kt_same(*words, "-h")) {
            return true;
        }
    }
    return false;
}

kt_flag_usage kt_flag_usage_of(const kt_flag *flag) {
    kt_flag_usage usage;
    snprintf(usage.text, sizeof usage.text, "%s%s%s%s%s", flag->alias ? flag->alias : "",
             flag->alias ? ", " : "", flag->name, flag->value ? " " : "", flag->value ? flag->value : "");
    return usage;
}

void kt_flags_describe_one(FILE *stream, const char *usage, const char *help) {
    fprintf(stream, "  %-24s %s\n", usage, help);
}

void kt_flags_describe(FILE *stream, const kt_flag *const *tables) {
    for (; *tables; tables++) {
        for (const kt_flag *flag = *tables; flag->name; flag++) {
            if (flag->help) {
                kt_flags_describe_one(stream, kt_flag_usage_of(flag).text, flag->help);
            }
        }
    }
}
