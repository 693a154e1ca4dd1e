// Files to and from the broker's store. The receiver's answer to one chunk is the credit for the next, so
// neither side holds more than a chunk. Both sides hash what passes.
#ifndef KATACHI_MESSAGING_TRANSFER_H
#define KATACHI_MESSAGING_TRANSFER_H

#include "common/messaging/client.h"
#include "common/messaging/store.h"

typedef struct {
    kt_hasher hasher;
    kt_client *client;
    kt_id name;
    uint8_t *buffer;
    size_t filled;
    bool of_step; // set it for what a running step made, which may use the disk's reserve
} kt_upload;

// After a failure with client->fault at FAULT_UNAVAILABLE, a new upload from the first byte may succeed.
bool kt_upload_start(kt_upload *upload, kt_client *client, kt_error *error);
bool kt_upload_add(kt_upload *upload, const void *data, size_t size, kt_error *error);

// True once the file is on the broker's disk.
bool kt_upload_finish(kt_stored *stored, kt_upload *upload, kt_error *error);

// Always call it. The broker forgets an upload that was not finished.
void kt_upload_close(kt_upload *upload);

// A file that a running step made.
bool kt_upload_output(kt_stored *stored, kt_client *client, const char *path, kt_error *error);

// Up to `length` bytes, with the size of the whole; NULL on failure. A length of 0 asks for the size alone.
const Katachi__V1__Chunk *kt_download_chunk(kt_client *client, kt_arena *arena, const char *id,
                                            uint64_t offset, uint32_t length, kt_error *error);

// Whether the hasher has seen the file's true content. If not, the broker is told to check its own copy.
bool kt_download_is_whole(kt_client *client, kt_hasher *hasher, const char *id, kt_error *error);

// `path` appears only if the content matches its id.
bool kt_download_file(kt_client *client, const char *id, const char *path, kt_error *error);

#endif
