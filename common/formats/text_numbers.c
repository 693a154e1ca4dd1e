// Numbers to and from text, in no locale.
#include <locale.h>
#include <math.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#include "common/core/words.h"
#include "common/formats/text.h"

enum {
    LONGEST_NUMBER = 400, // the largest double in full, and some decimals
    MOST_EXACT_POWER = 22,
    MOST_EXACT_DIGITS = 15
};

static locale_t plain_locale;

static void make_plain_locale(void) {
    plain_locale = newlocale(LC_ALL_MASK, "C", NULL);
}

static locale_t no_locale(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, make_plain_locale);
    return plain_locale;
}

// Takes the sign off the word, and says whether it was a minus; a word processor's minus is one too.
static bool take_sign(kt_bytes *word) {
    size_t size = word->size > 0 && (word->data[0] == '-' || word->data[0] == '+');
    if (word->size >= 3 && memcmp(word->data, "\xe2\x88\x92", 3) == 0) {
        size = 3;
    }
    const bool negative = size > 0 && word->data[0] != '+';
    *word = (kt_bytes){word->data + size, word->size - size};
    return negative;
}

static bool read_special(double *number, kt_bytes word) {
    const bool infinite = kt_word_is(word, "inf") || kt_word_is(word, "infinity");
    *number = infinite ? INFINITY : NAN;
    // Older Windows programs print 1.#INF, 1.#IND and 1.#QNAN.
    return infinite || kt_word_is(word, "nan") || kt_word_starts_with(word, "nan(") ||
           kt_word_starts_with(word, "1.#");
}

static double read_slowly(kt_bytes word) {
    char copy[LONGEST_NUMBER + 1];
    for (size_t i = 0; i < word.size; i++) {
        const char c = word.data[i];
        copy[i] = (char)(c == ',' ? '.' : c == 'd' || c == 'D' ? 'e' : c);
    }
    copy[word.size] = 0;
    return strtod_l(copy, NULL, no_locale());
}

bool kt_word_to_number(double *number, kt_bytes word) {
    static const double powers[MOST_EXACT_POWER + 1] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                                        1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                                        1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
    const bool negative = take_sign(&word);
    const char *at = word.data;
    const char *end = at + word.size;
    uint64_t mantissa = 0;
    int64_t digits = 0;
    int64_t exponent = 0;
    for (; at < end && kt_is_digit(*at); at++, digits++) {
        mantissa = 10 * mantissa + (uint64_t)(*at - '0');
    }
    // A comma with nothing after it is a separator.
    if (at < end && (*at == '.' || (*at == ',' && at + 1 < end))) {
        for (at++; at < end && kt_is_digit(*at); at++, digits++, exponent--) {
            mantissa = 10 * mantissa + (uint64_t)(*at - '0');
        }
    }
    int64_t power = 0;
    const bool scaled = at < end && (*at == 'e' || *at == 'E' || *at == 'd' || *at == 'D') &&
                        kt_word_to_integer(&power, (kt_bytes){at + 1, (size_t)(end - at - 1)});
    if (digits == 0 || (at < end && !scaled) || word.size > LONGEST_NUMBER) {
        return read_special(number, word);
    }
    exponent += power;
    if (digits > MOST_EXACT_DIGITS || llabs(exponent) > MOST_EXACT_POWER) {
        *number = read_slowly(word);
    } else {
        *number = exponent < 0 ? (double)mantissa / powers[-exponent] : (double)mantissa * powers[exponent];
    }
    *number = negative ? -*number : *number;
    return true;
}

bool kt_word_to_integer(int64_t *integer, kt_bytes word) {
    const bool negative = take_sign(&word);
    int64_t value = 0;
    for (size_t i = 0; i < word.size; i++) {
        if (!kt_is_digit(word.data[i]) || value >= INT64_MAX / 100) {
            return false;
        }
        value = 10 * value + (word.data[i] - '0');
    }
    *integer = negative ? -value : value;
    return word.size > 0;
}

const char *kt_number_print(char buffer[KT_NUMBER_SIZE], double number) {
    locale_t before = uselocale(no_locale());
    const int size = snprintf(buffer, KT_NUMBER_SIZE, "%.15g", number);
    double read = 0;
    if (!kt_word_to_number(&read, (kt_bytes){buffer, (size_t)size}) || read != number) {
        snprintf(buffer, KT_NUMBER_SIZE, "%.17g", number);
    }
    uselocale(before);
    return buffer;
}
