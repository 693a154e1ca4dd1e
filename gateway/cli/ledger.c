#include "gateway/cli/ledger.h"

#include <sys/file.h>
#include <unistd.h>

#include "common/messaging/json.h"

#define LEDGER_NAME "watch-ledger.jsonl"

enum {
    LEDGER_VERSION = 1
};

// Names are kept as JSON has them, so one that is not UTF-8 is looked up in the same form.
static kt_path key_of(const char *name, const char *detail) {
    json_t *text = kt_json_text(name);
    const kt_path key = kt_path_join(text ? json_string_value(text) : name, detail);
    json_decref(text);
    return key;
}

bool kt_ledger_has(const kt_ledger *ledger, const char *name, const char *stamp_or_hash) {
    return json_object_get(ledger->seen, key_of(name, stamp_or_hash).text) != NULL;
}

bool kt_ledger_has_folder(const kt_ledger *ledger, const char *folder) {
    return json_object_get(ledger->folders, key_of(folder, "").text) != NULL;
}

static bool remember(kt_ledger *ledger, kt_ledger_entry entry) {
    return json_object_set_new_nocheck(ledger->seen, key_of(entry.name, entry.stamp).text, json_true()) ==
               0 &&
           json_object_set_new_nocheck(ledger->seen, key_of(entry.name, entry.hash).text, json_true()) == 0 &&
           json_object_set_new_nocheck(ledger->folders, key_of(entry.folder, "").text, json_true()) == 0;
}

// Takes over `line`.
static bool append(kt_ledger *ledger, json_t *line, kt_error *error) {
    const bool written =
        fseek(ledger->file, 0, SEEK_END) == 0 && json_dumpf(line, ledger->file, JSON_COMPACT) == 0 &&
        fputc('\n', ledger->file) != EOF && fflush(ledger->file) == 0 && fsync(fileno(ledger->file)) == 0;
    json_decref(line);
    return written || KT_FAIL_SYSTEM(error, ledger->path.text, "write it");
}

bool kt_ledger_add(kt_ledger *ledger, kt_ledger_entry entry, kt_error *error) {
    return append(ledger,
                  json_pack("{so ss ss so}", "name", kt_json_text(entry.name), "stamp", entry.stamp, "hash",
                            entry.hash, "folder", kt_json_text(entry.folder)),
                  error) &&
           (remember(ledger, entry) || KT_FAIL_MEMORY(error));
}

static bool read_line(kt_ledger *ledger, const char *line, size_t number, kt_error *error) {
    json_t *json = json_loads(line, 0, NULL);
    kt_ledger_entry entry;
    const char *id = "";
    int version = 0;
    bool ok = number == 1 ? json_unpack(json, "{si ss}", "katachi_watch", &version, "id", &id) == 0 &&
                                version == LEDGER_VERSION
                          : json_unpack(json, "{ss ss ss ss}", "name", &entry.name, "stamp", &entry.stamp,
                                        "hash", &entry.hash, "folder", &entry.folder) == 0 &&
                                remember(ledger, entry);
    if (ok && number == 1) {
        snprintf(ledger->id.text, sizeof ledger->id.text, "%s", id);
    }
    json_decref(json);
    return ok || KT_FAIL(error, KT_ERROR_INPUT,
                         "%s: line %zu: it is damaged, or of a later Katachi; mend or remove it",
                         ledger->path.text, number);
}

static bool read_lines(kt_ledger *ledger, kt_error *error) {
    char *line = NULL;
    size_t capacity = 0;
    off_t whole = 0;
    bool ok = true;
    ssize_t length = 0;
    for (size_t number = 1;
         ok && (length = getline(&line, &capacity, ledger->file)) > 0 && line[length - 1] == '\n'; number++) {
        ok = read_line(ledger, line, number, error);
        whole += length;
    }
    free(line);
    // A last line without its ending was cut short by a crash, and so was never promised.
    return ok && (length <= 0 || ftruncate(fileno(ledger->file), whole) == 0 ||
                  KT_FAIL_SYSTEM(error, ledger->path.text, "mend it"));
}

bool kt_ledger_open(kt_ledger *ledger, const char *folder, kt_error *error) {
    *ledger = (kt_ledger){
        .path = kt_path_join(folder, LEDGER_NAME), .seen = json_object(), .folders = json_object()};
    ledger->file = fopen(ledger->path.text, "a+e");
    if (!ledger->file) {
        return KT_FAIL_SYSTEM(error, ledger->path.text, "open it");
    }
    if (flock(fileno(ledger->file), LOCK_EX | LOCK_NB) != 0) {
        return KT_FAIL(error, KT_ERROR_INPUT, "%s: another 'katachi watch' is using it; stop that one first",
                       folder);
    }
    if (!read_lines(ledger, error)) {
        return false;
    }
    if (*ledger->id.text) {
        return true;
    }
    ledger->id = kt_id_random();
    return append(ledger, json_pack("{si ss}", "katachi_watch", LEDGER_VERSION, "id", ledger->id.text),
                  error) &&
           kt_path_sync(folder, error);
}

void kt_ledger_close(kt_ledger *ledger) {
    if (ledger->file) {
        fclose(ledger->file);
    }
    json_decref(ledger->seen);
    json_decref(ledger->folders);
    *ledger = (kt_ledger){0};
}
