#include <criterion/criterion.h>
#include <math.h>
#include <string.h>

#include "common/messaging/json.h"
#include "katachi/v1/envelope.pb-c.h"
#include "katachi/v1/segmentation.pb-c.h"

static kt_arena arena;
static kt_error error;

static void free_arena(void) {
    kt_arena_free(&arena);
}

TestSuite(json, .fini = free_arena, .timeout = 30);

static ProtobufCMessage *parse(const ProtobufCMessageDescriptor *type, const char *text) {
    json_t *json = json_loads(text, 0, NULL);
    cr_assert_not_null(json);
    ProtobufCMessage *message = kt_message_from_json(&arena, type, json, &error);
    json_decref(json);
    return message;
}

static void assert_prints(const ProtobufCMessage *message, const char *expected) {
    cr_assert_not_null(message, "%s", error.message);
    json_t *json = kt_message_to_json(message);
    char *text = json_dumps(json, KT_JSON_STYLE);
    cr_assert_str_eq(text, expected);
    free(text);
    json_decref(json);
}

Test(json, zero_values_are_printed_and_loose_spellings_are_read) {
    assert_prints(parse(KT_DESCRIPTOR(fillet),
                        "{\"Kind\": \"plane-cylinder\", \"between\": \"7\", \"RADIUS\": \"0.1\"}"),
                  "{\"kind\":\"FILLET_KIND_PLANE_CYLINDER\",\"region\":0,\"between\":[7],\"radius\":0.1,"
                  "\"concave\":false}");
    assert_prints(
        parse(KT_DESCRIPTOR(chunk),
              "{\"offset\": \"18446744073709551615\", \"data\": \"AP8=\", \"file\": null}"),
        "{\"upload\":\"\",\"offset\":\"18446744073709551615\",\"data\":\"AP8=\",\"of_step\":false}");
}

Test(json, only_the_chosen_member_of_a_oneof_appears) {
    assert_prints(parse(KT_DESCRIPTOR(envelope), "{\"getOverview\": {}}"),
                  "{\"version\":0,\"request\":\"0\",\"get_overview\":{}}");
}

Test(json, what_json_cannot_hold_is_spelt_out) {
    Katachi__V1__Vertex vertex = KATACHI__V1__VERTEX__INIT;
    vertex.point = (double[]){NAN, -INFINITY, -0.0};
    vertex.n_point = 3;
    assert_prints(&vertex.base, "{\"point\":[\"NaN\",\"-Infinity\",0.0]}");
    Katachi__V1__File file = KATACHI__V1__FILE__INIT;
    file.id = "caf\xe9 \xe5\xbd\xa2\xe5";
    assert_prints(&file.base, "{\"id\":\"caf\xef\xbf\xbd \xe5\xbd\xa2\xef\xbf\xbd\",\"size\":\"0\"}");
}

Test(json, a_value_that_would_be_misread_is_refused) {
    static const char *const cases[][2] = {
        {"{\"area\": \"0,5\"}", "area: \"0,5\" is not a number; write decimals with a point"},
        {"{\"area\": \"nan\"}", "is not a number"},
        {"{\"area\": \"2mm\"}", "is not a number"},
        {"{\"area\": true}", "is not a number"},
        {"{\"triangle_count\": -1}", "a whole number from 0 to 4294967295"},
        {"{\"triangle_count\": 1.5}", "a whole number"},
        {"{\"side\": \"hoel\"}", "did you mean 'hole'?"},
        {"{\"side\": \"sideways\"}", "choose from shaft, hole"},
        {"{\"sphere\": {\"raduis\": 1}}", "sphere: unknown name 'raduis'; did you mean 'radius'?"},
        {"{\"cone\": {}, \"plane\": {}}", "plane: it excludes another"},
    };
    for (size_t i = 0; i < KT_COUNT_OF(cases); i++) {
        cr_assert_null(parse(KT_DESCRIPTOR(region), cases[i][0]), "%s", cases[i][0]);
        cr_assert_not_null(strstr(error.message, cases[i][1]), "%s", error.message);
    }
}

Test(json, a_message_that_unpacks_to_far_more_than_its_size_is_refused) {
    enum {
        STEPS = 100000
    };
    uint8_t *bytes = KT_TAKE(&arena, uint8_t, 2 * STEPS);
    cr_assert_not_null(bytes);
    for (size_t i = 0; i < STEPS; i++) {
        bytes[2 * i] = 0x0a; // an empty region
    }
    cr_assert_not_null(KT_UNPACK(&arena, segment_result, ((ProtobufCBinaryData){200, bytes})));
    cr_assert_null(KT_UNPACK(&arena, segment_result, ((ProtobufCBinaryData){2 * STEPS, bytes})));
}
