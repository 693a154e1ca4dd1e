#include "common/formats/units.h"

#include <string.h>

#include "common/core/memory.h"
#include "common/formats/text.h"

bool kt_unit_parse(double *millimetres, const char *name, kt_error *error) {
    static const struct {
        double millimetres;
        const char *names[7];
    } units[] = {
        {1, {"", "mm", "millimetre", "millimeter"}},
        {10, {"cm", "centimetre", "centimeter"}},
        {1000, {"m", "metre", "meter"}},
        {0.001, {"um", "\xc2\xb5m", "\xce\xbcm", "micron", "micrometre", "micrometer"}},
        {0.001, {"\xb5m", "\x83\xcam", "㎛"}}, // in Latin-1 and Shift JIS, and as one character
        {1e-6, {"nm"}},
        {100, {"dm"}},
        {25.4, {"in", "inch", "inches", "zoll", "インチ"}},
        {0.0254, {"mil", "mils", "thou"}},
        {304.8, {"ft", "foot", "feet"}},
    };
    const kt_bytes word = {name ? name : "", name ? strlen(name) : 0};
    const bool plural = word.size > 4 && (word.data[word.size - 1] | ' ') == 's';
    for (size_t u = 0; u < KT_COUNT_OF(units); u++) {
        for (const char *const *known = units[u].names; *known; known++) {
            if (kt_word_is(word, *known) || kt_word_is((kt_bytes){word.data, word.size - plural}, *known)) {
                *millimetres = units[u].millimetres;
                return true;
            }
        }
    }
    return KT_FAIL(error, KT_ERROR_INPUT, "'%s' is not a unit of length; use mm, cm, m, um, in or ft",
                   word.data);
}
