// The broker's side of the file store: chunks in and out, free space, and sweeping unused files.
#ifndef KATACHI_BROKER_FILES_H
#define KATACHI_BROKER_FILES_H

#include <dirent.h>

#include "services/broker/queue.h"

typedef struct kt_incoming kt_incoming;

typedef struct {
    KT_LIST(kt_incoming *) uploads;
    uint64_t reserve_bytes; // kept free, so that running jobs can still record their results
    int64_t grace_ms;       // for which a file that no job uses is kept
    DIR *sweep;
    int64_t next_sweep_at;
} kt_files;

void kt_files_close(kt_files *files);

uint64_t kt_files_free_bytes(const kt_store *store);
bool kt_files_have_room(const kt_files *files, const kt_store *store, kt_refusal *refusal);

// When it accepts a last piece, the file is durable.
bool kt_files_put(kt_files *files, const kt_store *store, const Katachi__V1__Chunk *chunk,
                  kt_refusal *refusal);

// NULL if it refuses.
Katachi__V1__Chunk *kt_files_get(kt_arena *arena, const kt_store *store, const Katachi__V1__ChunkQuery *query,
                                 kt_refusal *refusal);

// A step's result that its worker sent ahead as a file.
bool kt_files_read_result(ProtobufCBinaryData *result, kt_arena *arena, const kt_store *store, const char *id,
                          kt_refusal *refusal);

// Drops abandoned uploads, and looks at a few more files for ones to remove. Call it with everything
// committed.
void kt_files_tidy(kt_files *files, kt_queue *queue);

#endif
