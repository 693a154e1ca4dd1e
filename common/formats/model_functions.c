// The functions that a model may call. Angles are degrees.
#include "common/formats/model_reader.h"
#include "common/formats/text.h"

static const char UNSUPPORTED[] =
    "rands search lookup chr ord version version_num parent_module dxf_dim dxf_cross is_function";

typedef struct {
    kt_reader *reader;
    const kt_syntax *syntax;
    kt_value arguments;
} function_call;

double kt_sine_of_degrees(double degrees) {
    const double turn = remainder(degrees, 360);
    const double folded = fabs(turn) > 90 ? copysign(180, turn) - turn : turn;
    return fabs(folded) == 30 ? folded / 60 : sin(folded * KT_DEGREE);
}

static double cosine(double degrees) {
    return kt_sine_of_degrees(90 - degrees);
}

static double tangent(double degrees) {
    return kt_sine_of_degrees(degrees) / cosine(degrees);
}

static double arc_sine(double value) {
    return asin(value) / KT_DEGREE;
}

static double arc_cosine(double value) {
    return acos(value) / KT_DEGREE;
}

static double arc_tangent(double value) {
    return atan(value) / KT_DEGREE;
}

static double sign_of(double value) {
    return (value > 0) - (value < 0);
}

static kt_value item_of(const function_call *call, kt_value list, uint32_t index, kt_value_kind kind) {
    const kt_value item = index < list.count ? list.items[index] : (kt_value){0};
    if (item.kind != kind) {
        kt_reader_stop(call->reader, call->syntax->place, "%s() needs %s, not %s", call->syntax->text,
                       kt_value_description((kt_value){.kind = kind}), kt_value_description(item));
    }
    call->reader->steps++;
    return item;
}

static double number_in(const function_call *call, kt_value list, uint32_t index) {
    return item_of(call, list, index, KT_VALUE_NUMBER).number;
}

static kt_value of_two(const function_call *call) {
    const double first = number_in(call, call->arguments, 0);
    const double second = number_in(call, call->arguments, 1);
    return kt_number_value(kt_same(call->syntax->text, "pow") ? pow(first, second)
                                                              : atan2(first, second) / KT_DEGREE);
}

static kt_value extreme(const function_call *call) {
    const kt_value list = call->arguments.count == 1 && call->arguments.items[0].kind == KT_VALUE_LIST
                              ? call->arguments.items[0]
                              : call->arguments;
    double result = number_in(call, list, 0);
    for (uint32_t i = 1; i < list.count; i++) {
        result = (kt_same(call->syntax->text, "min") ? fmin : fmax)(result, number_in(call, list, i));
    }
    return kt_number_value(result);
}

static kt_value length(const function_call *call) {
    return kt_number_value(item_of(call, call->arguments, 0, KT_VALUE_LIST).count);
}

static kt_value norm(const function_call *call) {
    const kt_value list = item_of(call, call->arguments, 0, KT_VALUE_LIST);
    double result = 0;
    for (uint32_t i = 0; i < list.count; i++) {
        result = hypot(result, number_in(call, list, i));
    }
    return kt_number_value(result);
}

static kt_value cross(const function_call *call) {
    const kt_value a = item_of(call, call->arguments, 0, KT_VALUE_LIST);
    const kt_value b = item_of(call, call->arguments, 1, KT_VALUE_LIST);
    const bool flat = a.count == 2 && b.count == 2;
    kt_value *items = KT_READER_NEW(call->reader, kt_value, 3);
    for (uint32_t k = flat ? 2 : 0; k < 3; k++) {
        items[k] = kt_number_value(number_in(call, a, (k + 1) % 3) * number_in(call, b, (k + 2) % 3) -
                                   number_in(call, a, (k + 2) % 3) * number_in(call, b, (k + 1) % 3));
    }
    return flat ? items[2] : (kt_value){KT_VALUE_LIST, 3, .items = items};
}

static kt_value concatenate(const function_call *call) {
    const kt_value *parts = call->arguments.items;
    size_t total = 0;
    for (uint32_t i = 0; i < call->arguments.count; i++) {
        total += parts[i].kind == KT_VALUE_LIST ? parts[i].count : 1;
    }
    kt_value *items = KT_READER_NEW(call->reader, kt_value, total);
    uint32_t count = 0;
    for (uint32_t i = 0; i < call->arguments.count; i++) {
        for (uint32_t k = 0; k < (parts[i].kind == KT_VALUE_LIST ? parts[i].count : 1); k++) {
            items[count++] = parts[i].kind == KT_VALUE_LIST ? parts[i].items[k] : parts[i];
        }
    }
    return (kt_value){KT_VALUE_LIST, count, .items = items};
}

// Enough for file names and messages: a list stands as "a list".
static kt_value join_text(const function_call *call) {
    const char *joined = "";
    for (uint32_t i = 0; i < call->arguments.count; i++) {
        const kt_value part = call->arguments.items[i];
        char digits[KT_NUMBER_SIZE];
        const char *text = part.kind == KT_VALUE_STRING    ? part.text
                           : part.kind == KT_VALUE_NUMBER  ? kt_number_print(digits, part.number)
                           : part.kind == KT_VALUE_BOOLEAN ? (kt_value_is_true(part) ? "true" : "false")
                                                           : kt_value_description(part);
        char *longer = KT_READER_NEW(call->reader, char, strlen(joined) + strlen(text) + 1);
        stpcpy(stpcpy(longer, joined), text);
        joined = longer;
    }
    return (kt_value){KT_VALUE_STRING, .text = joined};
}

static const struct {
    const char *name;
    double (*of_number)(double);
    kt_value (*general)(const function_call *call);
    kt_value_kind asks_for; // if it has neither function
} FUNCTIONS[] = {
    {"abs", .of_number = fabs},
    {"sign", .of_number = sign_of},
    {"floor", .of_number = floor},
    {"ceil", .of_number = ceil},
    {"round", .of_number = round},
    {"sqrt", .of_number = sqrt},
    {"exp", .of_number = exp},
    {"ln", .of_number = log},
    {"log", .of_number = log10},
    {"sin", .of_number = kt_sine_of_degrees},
    {"cos", .of_number = cosine},
    {"tan", .of_number = tangent},
    {"asin", .of_number = arc_sine},
    {"acos", .of_number = arc_cosine},
    {"atan", .of_number = arc_tangent},
    {"atan2", .general = of_two},
    {"pow", .general = of_two},
    {"min", .general = extreme},
    {"max", .general = extreme},
    {"len", .general = length},
    {"norm", .general = norm},
    {"cross", .general = cross},
    {"concat", .general = concatenate},
    {"str", .general = join_text},
    {"is_undef", .asks_for = KT_VALUE_UNDEFINED},
    {"is_bool", .asks_for = KT_VALUE_BOOLEAN},
    {"is_num", .asks_for = KT_VALUE_NUMBER},
    {"is_string", .asks_for = KT_VALUE_STRING},
    {"is_list", .asks_for = KT_VALUE_LIST},
};

void kt_offer_functions(kt_hint *hint) {
    for (size_t i = 0; i < KT_COUNT_OF(FUNCTIONS); i++) {
        kt_hint_offer(hint, FUNCTIONS[i].name);
    }
}

bool kt_call_function(kt_value *result, kt_reader *reader, const kt_syntax *call, kt_value arguments) {
    const function_call given = {reader, call, arguments};
    for (size_t i = 0; i < KT_COUNT_OF(FUNCTIONS); i++) {
        if (kt_same(FUNCTIONS[i].name, call->text)) {
            *result = FUNCTIONS[i].general ? FUNCTIONS[i].general(&given)
                      : FUNCTIONS[i].of_number
                          ? kt_number_value(FUNCTIONS[i].of_number(number_in(&given, arguments, 0)))
                          : kt_boolean_value(arguments.count > 0 &&
                                             arguments.items[0].kind == FUNCTIONS[i].asks_for);
            return true;
        }
    }
    if (kt_word_listed(UNSUPPORTED, call->text)) {
        kt_reader_stop(
            reader, call->place,
            "OpenSCAD's %s() is not supported; export the model as .csg, which has its values worked out",
            call->text);
    }
    return false;
}
