// Files in and out, a chunk at a time.
#include <ctype.h>

#include "common/core/words.h"
#include "gateway/http/routes.h"

enum {
    SEND_BYTES = 256 << 10
};

typedef struct {
    kt_hasher hasher;
    kt_exchange *exchange;
    const char *id;
    kt_arena arena;
    const Katachi__V1__Chunk *chunk; // the latest
} download;

void kt_route_upload(kt_exchange *self) {
    kt_stored stored;
    if (!kt_upload_finish(&stored, &self->upload, &self->error)) {
        kt_respond_problem(self, 0);
        return;
    }
    Katachi__V1__File file = KATACHI__V1__FILE__INIT;
    file.id = stored.id.text;
    file.size = stored.size;
    kt_respond_message(self, MHD_HTTP_CREATED, &file.base);
    kt_respond_header(self, MHD_HTTP_HEADER_LOCATION, kt_arena_print(&self->arena, "/v1/files/%s", file.id));
}

// A damaged file is cut off before its last chunk, so that no client takes it for whole.
static bool next_chunk(download *self) {
    kt_arena_free(&self->arena);
    self->chunk = kt_download_chunk(self->exchange->client, &self->arena, self->id, self->hasher.size,
                                    KT_CHUNK_BYTES, &self->exchange->error);
    if (!self->chunk || self->chunk->data.len == 0) {
        return false;
    }
    kt_hasher_add(&self->hasher, self->chunk->data.data, self->chunk->data.len);
    return self->hasher.size < self->chunk->file->size ||
           kt_download_is_whole(self->exchange->client, &self->hasher, self->id, &self->exchange->error);
}

static ssize_t read_download(void *context, uint64_t position, char *buffer, size_t most) {
    download *self = context;
    if (position >= self->hasher.size && !next_chunk(self)) {
        return MHD_CONTENT_READER_END_WITH_ERROR;
    }
    const size_t left = self->hasher.size - position;
    const size_t size = left < most ? left : most;
    memcpy(buffer, self->chunk->data.data + self->chunk->data.len - left, size);
    return (ssize_t)size;
}

static void free_download(void *context) {
    kt_arena_free(&((download *)context)->arena);
    free(context);
}

// RFC 8187: whatever the name holds, it stays a name.
static const char *attachment(kt_arena *arena, const char *name) {
    char encoded[3 * NAME_MAX + 1] = "";
    char *end = encoded;
    for (size_t i = 0; name[i] && i < NAME_MAX; i++) {
        const unsigned char c = (unsigned char)name[i];
        end += snprintf(end, 4, isalnum(c) || strchr(".-_", c) ? "%c" : "%%%02X", c);
    }
    return kt_arena_print(arena, *name ? "attachment; filename*=UTF-8''%s" : "attachment%s", encoded);
}

void kt_respond_file(kt_exchange *self, const char *id, const char *name) {
    if (!kt_exchange_connect(self)) {
        return;
    }
    const Katachi__V1__Chunk *head = kt_download_chunk(self->client, &self->arena, id, 0, 0, &self->error);
    if (!head) {
        kt_respond_problem(self, 0);
        return;
    }
    download *state = aligned_alloc(_Alignof(download), sizeof *state);
    struct MHD_Response *response = NULL;
    if (state) {
        *state = (download){.exchange = self, .id = id};
        kt_hasher_start(&state->hasher);
        response = MHD_create_response_from_callback(head->file->size, SEND_BYTES, read_download, state,
                                                     free_download);
    }
    if (!response) {
        free(state);
    }
    kt_respond(self, MHD_HTTP_OK, "application/octet-stream", response);
    kt_respond_header(self, MHD_HTTP_HEADER_CONTENT_DISPOSITION, attachment(&self->arena, name));
}

void kt_route_download(kt_exchange *self) {
    kt_respond_file(self, self->arguments[0], "");
}
