#include "common/messaging/store.h"

#include <dirent.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/core/file.h"
#include "common/core/words.h"

enum {
    HASH_BLOCK = 1 << 22
};

typedef struct {
    kt_stored file;
    time_t used;
} cached_file;

kt_id kt_id_random(void) {
    uint8_t bytes[KT_RANDOM_ID_LENGTH / 2];
    kt_id id = {0};
    randombytes_buf(bytes, sizeof bytes);
    sodium_bin2hex(id.text, sizeof id.text, bytes, sizeof bytes);
    return id;
}

void kt_hasher_start(kt_hasher *hasher) {
    const int chose_vector_code = sodium_init();
    (void)chose_vector_code; // without it the portable code gives the same hash
    hasher->size = 0;
    crypto_generichash_init(&hasher->state, NULL, 0, KT_ID_LENGTH / 2);
}

void kt_hasher_add(kt_hasher *hasher, const void *data, size_t size) {
    if (size > 0) {
        hasher->size += size;
        crypto_generichash_update(&hasher->state, data, size);
    }
}

kt_stored kt_hasher_finish(kt_hasher *hasher) {
    uint8_t hash[KT_ID_LENGTH / 2];
    kt_stored stored = {.size = hasher->size};
    crypto_generichash_final(&hasher->state, hash, sizeof hash);
    sodium_bin2hex(stored.id.text, sizeof stored.id.text, hash, sizeof hash);
    return stored;
}

kt_id kt_hash_bytes(const void *data, size_t size) {
    kt_hasher hasher;
    kt_hasher_start(&hasher);
    kt_hasher_add(&hasher, data, size);
    return kt_hasher_finish(&hasher).id;
}

bool kt_hash_file(kt_stored *stored, const char *path, kt_error *error) {
    kt_input input;
    if (!kt_input_open(&input, path, error)) {
        kt_error_prefix(error, "%s", path);
        return false;
    }
    kt_hasher hasher;
    kt_hasher_start(&hasher);
    for (size_t offset = 0; offset < input.bytes.size; offset += HASH_BLOCK) {
        const size_t size = input.bytes.size - offset < HASH_BLOCK ? input.bytes.size - offset : HASH_BLOCK;
        kt_hasher_add(&hasher, input.bytes.data + offset, size);
        kt_input_evict(&input, offset, size);
    }
    kt_input_close(&input);
    *stored = kt_hasher_finish(&hasher);
    return true;
}

bool kt_store_open(kt_store *store, const char *folder, bool private, kt_error *error) {
    *store = (kt_store){kt_path_join(folder, "files"), kt_path_join(folder, "work"), private};
    return kt_folder_make(store->files.text, error) && kt_folder_make(store->work.text, error);
}

kt_path kt_store_path(const kt_store *store, const char *id) {
    return kt_word_plain(id, KT_ID_LENGTH) ? kt_path_join(store->files.text, id) : (kt_path){""};
}

bool kt_store_touch(const kt_store *store, const char *id, uint64_t *size) {
    const kt_path path = kt_store_path(store, id);
    struct stat status;
    if (stat(path.text, &status) != 0) {
        return false;
    }
    if (!store->private) { // there, it is a link to the user's own file
        utimensat(AT_FDCWD, path.text, NULL, 0);
    }
    if (size) {
        *size = (uint64_t)status.st_size;
    }
    return true;
}

bool kt_store_verify(const kt_store *store, const char *id, kt_error *error) {
    const kt_path path = kt_store_path(store, id);
    struct stat before;
    struct stat after;
    kt_stored found;
    if (stat(path.text, &before) != 0) {
        return KT_FAIL(error, KT_ERROR_INPUT, "file %s is not in the store; send it again", id);
    }
    if (store->private) {
        return true;
    }
    if (!kt_hash_file(&found, path.text, error)) {
        return false;
    }
    if (kt_same(found.id.text, id)) {
        return true;
    }
    if (stat(path.text, &after) == 0 && after.st_ino == before.st_ino) { // not one that has just been sent
        unlink(path.text);
    }
    return KT_FAIL(error, KT_ERROR_INPUT,
                   "stored file %s no longer matches its hash; check the server's disk, and send it again",
                   id);
}

bool kt_store_adopt(kt_stored *stored, const kt_store *store, const char *path, kt_error *error) {
    if (store->private) {
        stored->id = kt_id_random();
    } else if (!kt_hash_file(stored, path, error) || !kt_path_sync(path, error)) {
        return false;
    }
    if (rename(path, kt_store_path(store, stored->id.text).text) != 0 ||
        !kt_store_touch(store, stored->id.text, &stored->size)) {
        return KT_FAIL_SYSTEM(error, path, "store it");
    }
    return store->private || kt_path_sync(store->files.text, error);
}

static int newest_first(const void *a, const void *b) {
    const time_t first = ((const cached_file *)a)->used;
    const time_t second = ((const cached_file *)b)->used;
    return (first < second) - (first > second);
}

void kt_store_trim(const kt_store *store, uint64_t most_bytes) {
    DIR *folder = opendir(store->files.text);
    if (!folder) {
        return;
    }
    KT_LIST(cached_file) files = {0};
    for (const struct dirent *entry; (entry = readdir(folder));) {
        struct stat status;
        if (strlen(entry->d_name) == KT_ID_LENGTH && fstatat(dirfd(folder), entry->d_name, &status, 0) == 0) {
            cached_file file = {.file.size = (uint64_t)status.st_size, .used = status.st_mtime};
            memcpy(file.file.id.text, entry->d_name, KT_ID_LENGTH);
            if (!KT_PUSH(&files, file)) {
                break;
            }
        }
    }
    if (files.count > 0) {
        qsort(files.items, files.count, sizeof *files.items, newest_first);
    }
    uint64_t kept = 0;
    for (size_t i = 0; i < files.count; i++) {
        kept += files.items[i].file.size;
        if (kept > most_bytes) {
            unlinkat(dirfd(folder), files.items[i].file.id.text, 0);
        }
    }
    KT_LIST_FREE(&files);
    closedir(folder);
}
