// Operators on a model's values. Where OpenSCAD would go on with undef, and draw something else, this stops.
#include "common/formats/model_reader.h"

const char *kt_value_description(kt_value value) {
    static const char *const DESCRIPTIONS[] = {"undef",    "true or false", "a number",
                                               "a string", "a list",        "a range"};
    return DESCRIPTIONS[value.kind];
}

bool kt_value_is_true(kt_value value) {
    return value.kind == KT_VALUE_BOOLEAN || value.kind == KT_VALUE_NUMBER ? value.number != 0
           : value.kind == KT_VALUE_STRING                                 ? value.text[0] != '\0'
                                                                           : value.count > 0;
}

kt_value kt_value_item(kt_value sequence, uint32_t index) {
    return sequence.kind == KT_VALUE_RANGE
               ? kt_number_value(sequence.items[0].number + index * sequence.items[1].number)
               : sequence.items[index];
}

static bool are_equal(kt_reader *reader, const kt_syntax *operation, kt_value left, kt_value right) {
    if (left.kind != right.kind || left.count != right.count) {
        return false;
    }
    if (left.kind == KT_VALUE_STRING) {
        return kt_same(left.text, right.text);
    }
    bool equal =
        (left.kind != KT_VALUE_NUMBER && left.kind != KT_VALUE_BOOLEAN) || left.number == right.number;
    for (uint32_t i = 0; equal && i < left.count; i++) {
        kt_reader_enter(reader, operation->place);
        equal = are_equal(reader, operation, kt_value_item(left, i), kt_value_item(right, i));
        reader->depth--;
    }
    return equal;
}

static kt_value on_numbers(const char *sign, double left, double right) {
    switch (sign[0]) {
    case '+':
        return kt_number_value(left + right);
    case '-':
        return kt_number_value(left - right);
    case '*':
        return kt_number_value(left * right);
    case '/':
        return kt_number_value(left / right);
    case '%':
        return kt_number_value(fmod(left, right));
    case '^':
        return kt_number_value(pow(left, right));
    default:
        return kt_boolean_value((sign[0] == '<' ? left < right : left > right) ||
                                (sign[1] == '=' && left == right));
    }
}

// Item by item; a side that is not `spread` goes whole with each item of the other.
static kt_value on_items(kt_reader *reader, const kt_syntax *operation, kt_value left, bool spread_left,
                         kt_value right, bool spread_right) {
    const uint32_t count =
        !spread_left || (spread_right && right.count < left.count) ? right.count : left.count;
    kt_value *items = KT_READER_NEW(reader, kt_value, count);
    for (uint32_t i = 0; i < count; i++) {
        items[i] = kt_value_operate(reader, operation, spread_left ? left.items[i] : left,
                                    spread_right ? right.items[i] : right);
    }
    return (kt_value){KT_VALUE_LIST, count, .items = items};
}

// Dot products, and products with matrices.
static kt_value multiply_lists(kt_reader *reader, const kt_syntax *operation, kt_value left, kt_value right) {
    if (left.count > 0 && left.items[0].kind == KT_VALUE_LIST) {
        return on_items(reader, operation, left, true, right, false);
    }
    if (left.count != right.count || left.count == 0) {
        kt_reader_stop(reader, operation->place, "lists of %u and %u items cannot be multiplied", left.count,
                       right.count);
    }
    const kt_syntax addition = {.text = "+", .place = operation->place};
    const kt_value products = on_items(reader, operation, left, true, right, true);
    kt_value sum = products.items[0];
    for (uint32_t i = 1; i < products.count; i++) {
        sum = kt_value_operate(reader, &addition, sum, products.items[i]);
    }
    return sum;
}

static kt_value operate(kt_reader *reader, const kt_syntax *operation, kt_value left, kt_value right) {
    const char *sign = operation->text;
    if (sign[0] == '=' || sign[0] == '!') {
        return kt_boolean_value(are_equal(reader, operation, left, right) == (sign[0] == '='));
    }
    if (left.kind == KT_VALUE_NUMBER && right.kind == KT_VALUE_NUMBER) {
        return on_numbers(sign, left.number, right.number);
    }
    if (left.kind == KT_VALUE_LIST && right.kind == KT_VALUE_LIST && strchr("+-*", sign[0])) {
        return sign[0] == '*' ? multiply_lists(reader, operation, left, right)
                              : on_items(reader, operation, left, true, right, true);
    }
    const bool scales = (left.kind == KT_VALUE_LIST && right.kind == KT_VALUE_NUMBER) ||
                        (left.kind == KT_VALUE_NUMBER && right.kind == KT_VALUE_LIST);
    if (!scales || !strchr("*/", sign[0])) {
        kt_reader_stop(reader, operation->place, "'%s' cannot join %s and %s", sign,
                       kt_value_description(left), kt_value_description(right));
    }
    return on_items(reader, operation, left, left.kind == KT_VALUE_LIST, right, right.kind == KT_VALUE_LIST);
}

kt_value kt_value_operate(kt_reader *reader, const kt_syntax *operation, kt_value left, kt_value right) {
    kt_reader_enter(reader, operation->place);
    const kt_value result = operate(reader, operation, left, right);
    reader->depth--;
    return result;
}
