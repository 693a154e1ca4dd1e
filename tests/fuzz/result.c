// What a client makes of a step's result: the operation's name, a divider, and the result in protobuf, or in
// JSON, as a server sends it. It is shown as JSON and as the operation's own table.
#include "common/core/words.h"
#include "common/messaging/json.h"
#include "gateway/plan/job_view.h"
#include "tests/fuzz/harness/fuzz.h"

static void show(const kt_operation *operation, const ProtobufCMessage *result) {
    char *text = NULL;
    size_t size = 0;
    FILE *memory = open_memstream(&text, &size);
    json_t *json = kt_message_to_json(result);
    KT_REQUIRE(json && json_dumpf(json, memory, KT_JSON_STYLE) == 0);
    json_decref(json);
    if (operation->print) {
        operation->print(memory, result);
    }
    fclose(memory);
    free(text);
}

static ProtobufCBinaryData packed(kt_arena *arena, const kt_operation *operation, kt_bytes input) {
    kt_error error;
    json_t *json = json_loadb(input.data, input.size, 0, NULL);
    const ProtobufCMessage *result =
        json ? kt_message_from_json(arena, operation->result, json, &error) : NULL;
    const ProtobufCBinaryData bytes =
        result ? kt_message_pack(arena, result) : (ProtobufCBinaryData){input.size, (uint8_t *)input.data};
    json_decref(json);
    return bytes;
}

bool kt_fuzz_read(kt_bytes input, kt_error *error) {
    kt_arena arena = {0};
    const kt_bytes name = kt_fuzz_next_piece(&input);
    Katachi__V1__StepStatus step = KATACHI__V1__STEP_STATUS__INIT;
    step.operation = kt_arena_print(&arena, "%.*s", (int)name.size, name.data);
    const kt_operation *operation = kt_operation_find(step.operation, error);
    const ProtobufCMessage *result = NULL;
    if (operation) {
        step.outcome = KT_MESSAGE(&arena, outcome);
        step.outcome->result = packed(&arena, operation, input);
        result = kt_step_result(&arena, &step, error);
        error->code = KT_ERROR_INPUT; // a client blames its own version
    }
    if (result) {
        show(operation, result);
    }
    kt_arena_free(&arena);
    return result != NULL;
}
