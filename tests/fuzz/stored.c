// The files that Katachi writes for itself, told apart by their first line: features, indexes with their
// signatures, the ledger of `katachi watch`, and keys.
#include "common/messaging/keys.h"
#include "common/messaging/task_features.h"
#include "gateway/cli/ledger.h"
#include "gateway/plan/kinds.h"
#include "katachi/v1/comparison.pb-c.h"
#include "tests/fuzz/harness/fuzz.h"
#include "tests/support/scratch.h"

static bool read_features(kt_task *task, const char *path, kt_error *error) {
    kt_features features;
    if (!kt_task_read_features(&features, task, &(kt_task_input){.name = path, .path = path}, error)) {
        return false;
    }
    KT_REQUIRE(features.list.count > 0 && features.skin.mesh.triangle_count > 0);
    kt_features_free(&features);
    return true;
}

static bool check_signature(const Katachi__V1__Signature *message, kt_error *error) {
    kt_signature signature;
    return kt_signature_of_message(&signature, message) || KT_FAIL(error, KT_ERROR_INPUT, "bad signature");
}

static bool read_index(kt_arena *arena, const char *path, kt_error *error) {
    const Katachi__V1__PartIndex *index =
        KT_AS(part_index, kt_message_read(arena, KT_DESCRIPTOR(part_index), path, KT_KIND_INDEX, error));
    bool accepted = index != NULL;
    for (size_t i = 0; accepted && i < index->n_entries; i++) {
        accepted = check_signature(index->entries[i]->signature, error);
    }
    return accepted;
}

// The last two readers open their files themselves.
static bool read_lines(kt_bytes input, kt_error *error) {
    static const char *folder;
    static const char *path;
    folder = folder ? folder : kt_scratch_path("");
    path = path ? path : kt_scratch_path("watch-ledger.jsonl");
    remove(path);
    KT_REQUIRE(kt_file_write(path, input, error));
    if (!kt_fuzz_begins(input, "{") || !memchr(input.data, '\n', input.size)) {
        kt_key key;
        return kt_key_read(&key, path, "public", error) && kt_key_listed(&key, path);
    }
    kt_ledger ledger;
    const bool accepted = kt_ledger_open(&ledger, folder, error);
    kt_ledger_close(&ledger);
    return accepted;
}

bool kt_fuzz_read(kt_bytes input, kt_error *error) {
    kt_task task = {0};
    const char *path = kt_fuzz_path(input);
    const char *kind = kt_kind_of_content(&task.arena, input, path);
    const bool accepted = kt_same(kind, KT_KIND_FEATURES) ? read_features(&task, path, error)
                          : kt_same(kind, KT_KIND_INDEX)  ? read_index(&task.arena, path, error)
                                                          : read_lines(input, error);
    kt_arena_free(&task.arena);
    return accepted;
}
