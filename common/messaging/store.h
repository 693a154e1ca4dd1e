// A folder of files named by their content: the broker's store, or a remote worker's cache of it.
//     files/ID   whole and unchanging, since it is synced before it is named
//     work/N/    one worker's step in hand
// A private store serves one local command. Its names are arbitrary, and nothing is hashed or synced.
#ifndef KATACHI_MESSAGING_STORE_H
#define KATACHI_MESSAGING_STORE_H

#include <sodium.h>
#include <stdint.h>

#include "common/core/folder.h"

enum {
    KT_ID_LENGTH = 64,       // a hash in hexadecimal
    KT_RANDOM_ID_LENGTH = 24 // 96 bits
};

typedef struct {
    char text[KT_ID_LENGTH + 1];
} kt_id;

typedef struct {
    kt_id id;
    uint64_t size;
} kt_stored;

kt_id kt_id_random(void);

// BLAKE2b-256, as `b2sum -l 256` gives it.
typedef struct {
    crypto_generichash_state state;
    uint64_t size;
} kt_hasher;

void kt_hasher_start(kt_hasher *hasher);
void kt_hasher_add(kt_hasher *hasher, const void *data, size_t size);
kt_stored kt_hasher_finish(kt_hasher *hasher);
kt_id kt_hash_bytes(const void *data, size_t size);
bool kt_hash_file(kt_stored *stored, const char *path, kt_error *error);

typedef struct {
    kt_path files, work;
    bool private;
} kt_store;

// Makes the folders that are missing.
bool kt_store_open(kt_store *store, const char *folder, bool private, kt_error *error);

// "" for an id that could name anything else.
kt_path kt_store_path(const kt_store *store, const char *id);

// Whether it holds the file, which then counts as just used. `size` may be NULL.
bool kt_store_touch(const kt_store *store, const char *id, uint64_t *size);

// Checks a file against its name. A damaged one is removed, so that sending it again mends the store.
bool kt_store_verify(const kt_store *store, const char *id, kt_error *error);

// Moves a file in from the store's work folder.
bool kt_store_adopt(kt_stored *stored, const kt_store *store, const char *path, kt_error *error);

// For a cache: removes the files that were used longest ago until the rest fit.
void kt_store_trim(const kt_store *store, uint64_t most_bytes);

#endif
