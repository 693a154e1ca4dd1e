// What `katachi watch` has finished: a file of JSON lines, each synced as it is added. The first line is
// {"katachi_watch":1,"id":...}; each other is {"name","stamp","hash","folder"}.
#ifndef KATACHI_CLI_LEDGER_H
#define KATACHI_CLI_LEDGER_H

#include <jansson.h>

#include "common/messaging/store.h"

typedef struct {
    const char *name;
    const char *stamp;  // its size and time, which spare hashing it again
    const char *hash;   // of its content
    const char *folder; // of its results
} kt_ledger_entry;

typedef struct {
    FILE *file;
    kt_path path;
    kt_id id;               // of this ledger among all
    json_t *seen, *folders; // sets
} kt_ledger;

// Refuses a ledger that another process has open.
bool kt_ledger_open(kt_ledger *ledger, const char *folder, kt_error *error);
void kt_ledger_close(kt_ledger *ledger);

// Whether a file of that name had that stamp or hash.
bool kt_ledger_has(const kt_ledger *ledger, const char *name, const char *stamp_or_hash);

bool kt_ledger_has_folder(const kt_ledger *ledger, const char *folder);

bool kt_ledger_add(kt_ledger *ledger, kt_ledger_entry entry, kt_error *error);

#endif
