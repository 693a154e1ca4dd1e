#include "services/broker/files.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include "common/core/clock.h"
#include "common/core/file.h"
#include "common/core/words.h"
#include "common/messaging/client.h"
#include "common/messaging/log.h"

enum {
    MOST_UPLOADS = 256,
    ABANDONED_MS = 600000,
    SWEEP_BATCH = 200, // files at a time, so that requests are not held up
    LONGEST_SWEEP_PAUSE_MS = 3600000
};

struct kt_incoming {
    kt_hasher hasher;
    kt_id name;
    kt_output output; // nameless until it is whole, so a crash leaves nothing
    int64_t heard_at;
};

static void forget(kt_files *files, size_t index) {
    kt_output_discard(&files->uploads.items[index]->output);
    free(files->uploads.items[index]);
    files->uploads.items[index] = files->uploads.items[--files->uploads.count];
}

void kt_files_close(kt_files *files) {
    while (files->uploads.count > 0) {
        forget(files, 0);
    }
    KT_LIST_FREE(&files->uploads);
    if (files->sweep) {
        closedir(files->sweep);
    }
}

uint64_t kt_files_free_bytes(const kt_store *store) {
    struct statvfs disk;
    return statvfs(store->files.text, &disk) == 0 ? (uint64_t)disk.f_bavail * disk.f_frsize : 0;
}

bool kt_files_have_room(const kt_files *files, const kt_store *store, kt_refusal *refusal) {
    return !files->reserve_bytes || kt_files_free_bytes(store) >= files->reserve_bytes ||
           KT_REFUSE(refusal, RESOURCE,
                     "the server's disk is full (under %" PRIu64 " MB free); make room and try again",
                     files->reserve_bytes >> 20);
}

static bool begin(kt_files *files, const kt_store *store, const char *name, kt_refusal *refusal) {
    if (files->uploads.count >= MOST_UPLOADS) {
        return KT_REFUSE(refusal, UNAVAILABLE, "too many uploads at once; try again");
    }
    kt_incoming *upload = aligned_alloc(_Alignof(kt_incoming), sizeof *upload);
    if (!upload || !KT_PUSH(&files->uploads, upload)) {
        free(upload);
        return KT_REFUSE(refusal, RESOURCE, "the broker is out of memory");
    }
    snprintf(upload->name.text, sizeof upload->name.text, "%s", name);
    kt_hasher_start(&upload->hasher);
    if (!kt_output_open(&upload->output, kt_path_join(store->files.text, "upload").text, &refusal->error)) {
        refusal->fault = KT_FAULT(RESOURCE);
        forget(files, files->uploads.count - 1);
        return false;
    }
    return true;
}

static bool append(kt_incoming *upload, const Katachi__V1__Chunk *chunk, kt_refusal *refusal) {
    FILE *stream = upload->output.stream;
    if (chunk->offset != upload->hasher.size) {
        return KT_REFUSE(refusal, UNAVAILABLE, "a piece of the upload was lost; send the file again");
    }
    if (chunk->data.len == 0) {
        return true;
    }
    if (fwrite(chunk->data.data, chunk->data.len, 1, stream) != 1 || fflush(stream) != 0) {
        return KT_REFUSE(refusal, RESOURCE, "the server cannot store the file: %s", strerror(errno));
    }
    // Writing back as it comes keeps the final sync, in which the broker hears nobody, short.
    sync_file_range(fileno(stream), (off_t)chunk->offset, (off_t)chunk->data.len, SYNC_FILE_RANGE_WRITE);
    kt_hasher_add(&upload->hasher, chunk->data.data, chunk->data.len);
    return true;
}

static bool publish(kt_incoming *upload, const kt_store *store, const char *id, kt_refusal *refusal) {
    if (!kt_same(kt_hasher_finish(&upload->hasher).id.text, id)) {
        return KT_REFUSE(refusal, INPUT, "the upload does not match its hash; send it again");
    }
    // Its name is known only now. Replacing a file of that name mends one that the disk has damaged.
    free(upload->output.path);
    upload->output.path = strdup(kt_store_path(store, id).text);
    upload->output.durable = true;
    refusal->fault = KT_FAULT(RESOURCE);
    return (upload->output.path || KT_FAIL_MEMORY(&refusal->error)) &&
           kt_output_commit(&upload->output, &refusal->error);
}

bool kt_files_put(kt_files *files, const kt_store *store, const Katachi__V1__Chunk *chunk,
                  kt_refusal *refusal) {
    if (!kt_word_plain(chunk->upload, KT_ID_LENGTH)) {
        return KT_REFUSE(refusal, INPUT, "the upload has no valid name");
    }
    size_t index = 0;
    while (index < files->uploads.count && !kt_same(files->uploads.items[index]->name.text, chunk->upload)) {
        index++;
    }
    const bool known = index < files->uploads.count;
    if (!chunk->file && chunk->data.len == 0) { // the sender gives up
        if (known) {
            forget(files, index);
        }
        return true;
    }
    if (!known && chunk->offset > 0) { // a last piece sent again, or the broker has restarted
        return (chunk->file && kt_store_touch(store, chunk->file->id, NULL)) ||
               KT_REFUSE(refusal, UNAVAILABLE, "the upload was interrupted; send the file again");
    }
    if (!known && !begin(files, store, chunk->upload, refusal)) {
        return false;
    }
    kt_incoming *upload = files->uploads.items[index];
    upload->heard_at = kt_steady_ms();
    if (chunk->offset < upload->hasher.size && !chunk->file) {
        return true; // sent again
    }
    const bool ok = (chunk->of_step || kt_files_have_room(files, store, refusal)) &&
                    append(upload, chunk, refusal) &&
                    (!chunk->file || publish(upload, store, chunk->file->id, refusal));
    if (!ok || chunk->file) {
        forget(files, index);
    }
    return ok;
}

Katachi__V1__Chunk *kt_files_get(kt_arena *arena, const kt_store *store, const Katachi__V1__ChunkQuery *query,
                                 kt_refusal *refusal) {
    const size_t length = query->length < KT_CHUNK_BYTES ? query->length : KT_CHUNK_BYTES;
    Katachi__V1__Chunk *chunk = KT_MESSAGE(arena, chunk);
    Katachi__V1__File *file = KT_MESSAGE(arena, file);
    uint8_t *data = KT_TAKE(arena, uint8_t, length);
    if (!chunk || !file || !data) {
        (void)KT_REFUSE(refusal, RESOURCE, "the broker is out of memory");
        return NULL;
    }
    if (!kt_store_touch(store, query->id, &file->size)) {
        (void)KT_REFUSE(refusal, NOT_FOUND, "file %s is not in the store", query->id);
        return NULL;
    }
    if (query->verify && !kt_store_verify(store, query->id, &refusal->error)) {
        refusal->fault = KT_FAULT(NOT_FOUND);
        kt_log("file_damaged", NULL, "%s", refusal->error.message);
        return NULL;
    }
    const int descriptor = open(kt_store_path(store, query->id).text, O_RDONLY | O_CLOEXEC);
    const ssize_t got = descriptor < 0 ? -1 : pread(descriptor, data, length, (off_t)query->offset);
    if (got < 0) {
        (void)KT_REFUSE(refusal, RESOURCE, "file %s cannot be read: %s", query->id, strerror(errno));
    }
    if (descriptor >= 0) {
        close(descriptor);
    }
    file->id = query->id;
    chunk->file = file;
    chunk->offset = query->offset;
    chunk->data = (ProtobufCBinaryData){(size_t)got, data};
    return got < 0 ? NULL : chunk;
}

bool kt_files_read_result(ProtobufCBinaryData *result, kt_arena *arena, const kt_store *store, const char *id,
                          kt_refusal *refusal) {
    kt_input input;
    if (!kt_input_open(&input, kt_store_path(store, id).text, &refusal->error)) {
        return KT_REFUSE(refusal, UNAVAILABLE, "the result is not in the store; send it again");
    }
    const size_t size = input.bytes.size;
    uint8_t *copy = size <= KT_MOST_RESULT_BYTES ? KT_TAKE(arena, uint8_t, size) : NULL;
    if (copy && size > 0) {
        memcpy(copy, input.bytes.data, size);
    }
    kt_input_close(&input);
    *result = (ProtobufCBinaryData){size, copy};
    return copy || KT_REFUSE(refusal, RESOURCE, "the result is too large for the broker's memory");
}

static void sweep_file(const kt_files *files, kt_queue *queue, const char *name) {
    struct stat status;
    if (fstatat(dirfd(files->sweep), name, &status, 0) == 0 && S_ISREG(status.st_mode) &&
        kt_calendar_ms() - 1000 * (int64_t)(status.st_mtime + 1) > files->grace_ms &&
        !KT_NUMBER(&queue->database, "SELECT 1 FROM file_uses WHERE file = ?", KT_TEXT(name)) &&
        !queue->database.failure && unlinkat(dirfd(files->sweep), name, 0) == 0) {
        kt_log("file_removed", NULL, "%s", name);
    }
}

void kt_files_tidy(kt_files *files, kt_queue *queue) {
    const int64_t now = kt_steady_ms();
    for (size_t i = files->uploads.count; i-- > 0;) {
        if (now - files->uploads.items[i]->heard_at > ABANDONED_MS) {
            forget(files, i);
        }
    }
    if (!files->sweep && now >= files->next_sweep_at) {
        files->sweep = opendir(queue->store.files.text);
        files->next_sweep_at =
            now + (files->grace_ms < LONGEST_SWEEP_PAUSE_MS ? files->grace_ms : LONGEST_SWEEP_PAUSE_MS);
    }
    for (int i = 0; files->sweep && i < SWEEP_BATCH; i++) {
        const struct dirent *entry = readdir(files->sweep);
        if (entry) {
            sweep_file(files, queue, entry->d_name);
        } else {
            closedir(files->sweep);
            files->sweep = NULL;
        }
    }
}
