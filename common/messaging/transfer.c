#include "common/messaging/transfer.h"

#include "common/core/file.h"
#include "common/core/words.h"

// Long enough for a broker to restart, or to sync the end of a large file.
static const int64_t PATIENCE_MS = 20000;

bool kt_upload_start(kt_upload *upload, kt_client *client, kt_error *error) {
    *upload = (kt_upload){.client = client, .name = kt_id_random(), .buffer = malloc(KT_CHUNK_BYTES)};
    kt_hasher_start(&upload->hasher);
    return upload->buffer || KT_FAIL_MEMORY(error);
}

static bool send_chunk(kt_upload *upload, Katachi__V1__File *whole, kt_error *error) {
    Katachi__V1__Chunk chunk = KATACHI__V1__CHUNK__INIT;
    chunk.upload = upload->name.text;
    chunk.offset = upload->hasher.size - upload->filled;
    chunk.data = (ProtobufCBinaryData){upload->filled, upload->buffer};
    chunk.file = whole;
    chunk.of_step = upload->of_step;
    upload->filled = 0;
    kt_arena arena = {0};
    const bool sent = kt_client_call(upload->client, &arena, KT_ENVELOPE(PUT_CHUNK, put_chunk, &chunk),
                                     whole ? KT_BODY(FILE) : KT_BODY(DONE), PATIENCE_MS, error);
    kt_arena_free(&arena);
    return sent;
}

bool kt_upload_add(kt_upload *upload, const void *data, size_t size, kt_error *error) {
    for (const uint8_t *next = data; size > 0;) {
        if (upload->filled == KT_CHUNK_BYTES && !send_chunk(upload, NULL, error)) {
            return false;
        }
        const size_t taken = size < KT_CHUNK_BYTES - upload->filled ? size : KT_CHUNK_BYTES - upload->filled;
        memcpy(upload->buffer + upload->filled, next, taken);
        kt_hasher_add(&upload->hasher, next, taken);
        upload->filled += taken;
        next += taken;
        size -= taken;
    }
    return true;
}

bool kt_upload_finish(kt_stored *stored, kt_upload *upload, kt_error *error) {
    *stored = kt_hasher_finish(&upload->hasher);
    Katachi__V1__File whole = KATACHI__V1__FILE__INIT;
    whole.id = stored->id.text;
    whole.size = stored->size;
    const bool sent = send_chunk(upload, &whole, error);
    upload->name = (kt_id){""};
    return sent;
}

void kt_upload_close(kt_upload *upload) {
    if (*upload->name.text) {
        Katachi__V1__Chunk nothing = KATACHI__V1__CHUNK__INIT;
        nothing.upload = upload->name.text;
        kt_client_send(upload->client, &KT_ENVELOPE(PUT_CHUNK, put_chunk, &nothing));
    }
    free(upload->buffer);
    *upload = (kt_upload){0};
}

bool kt_upload_output(kt_stored *stored, kt_client *client, const char *path, kt_error *error) {
    kt_input input;
    if (!kt_input_open(&input, path, error)) {
        kt_error_prefix(error, "%s", path);
        return false;
    }
    kt_upload upload;
    bool ok = kt_upload_start(&upload, client, error);
    upload.of_step = true;
    for (size_t offset = 0; ok && offset < input.bytes.size; offset += KT_CHUNK_BYTES) {
        const size_t size =
            input.bytes.size - offset < KT_CHUNK_BYTES ? input.bytes.size - offset : KT_CHUNK_BYTES;
        ok = kt_upload_add(&upload, input.bytes.data + offset, size, error);
        kt_input_evict(&input, offset, size);
    }
    ok = ok && kt_upload_finish(stored, &upload, error);
    kt_upload_close(&upload);
    kt_input_close(&input);
    return ok;
}

const Katachi__V1__Chunk *kt_download_chunk(kt_client *client, kt_arena *arena, const char *id,
                                            uint64_t offset, uint32_t length, kt_error *error) {
    Katachi__V1__ChunkQuery query = KATACHI__V1__CHUNK_QUERY__INIT;
    query.id = (char *)id;
    query.offset = offset;
    query.length = length;
    const kt_envelope *answer = kt_client_call(client, arena, KT_ENVELOPE(GET_CHUNK, get_chunk, &query),
                                               KT_BODY(CHUNK), PATIENCE_MS, error);
    if (answer && (!answer->chunk->file || answer->chunk->data.len > length)) {
        kt_error_set(error, KT_ERROR_INTERNAL, "the broker sent a malformed piece of file %s", id);
        return NULL;
    }
    return answer ? answer->chunk : NULL;
}

bool kt_download_is_whole(kt_client *client, kt_hasher *hasher, const char *id, kt_error *error) {
    if (kt_same(kt_hasher_finish(hasher).id.text, id)) {
        return true;
    }
    Katachi__V1__ChunkQuery query = KATACHI__V1__CHUNK_QUERY__INIT;
    query.id = (char *)id;
    query.verify = true;
    kt_arena arena = {0};
    if (kt_client_call(client, &arena, KT_ENVELOPE(GET_CHUNK, get_chunk, &query), KT_BODY(CHUNK), PATIENCE_MS,
                       error)) {
        kt_error_set(error, KT_ERROR_RESOURCE, "file %s was damaged on its way; check the network", id);
    }
    kt_arena_free(&arena);
    return false;
}

bool kt_download_file(kt_client *client, const char *id, const char *path, kt_error *error) {
    kt_output output;
    if (!kt_output_open(&output, path, error)) {
        return false;
    }
    output.durable = true; // a cache trusts what it finds after a power cut
    kt_hasher hasher;
    kt_hasher_start(&hasher);
    bool ok = true;
    for (bool more = true; more;) {
        kt_arena arena = {0};
        const Katachi__V1__Chunk *chunk =
            kt_download_chunk(client, &arena, id, hasher.size, KT_CHUNK_BYTES, error);
        ok = chunk != NULL;
        more = ok && chunk->data.len > 0;
        if (more) {
            fwrite(chunk->data.data, 1, chunk->data.len, output.stream);
            kt_hasher_add(&hasher, chunk->data.data, chunk->data.len);
            more = hasher.size < chunk->file->size;
        }
        kt_arena_free(&arena);
    }
    ok = ok && kt_download_is_whole(client, &hasher, id, error) && kt_output_commit(&output, error);
    kt_output_discard(&output);
    return ok;
}
