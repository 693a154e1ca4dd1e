// Whole files in, by mapping; whole files out, appearing complete or not at all.
#ifndef KATACHI_CORE_FILE_H
#define KATACHI_CORE_FILE_H

#include <stddef.h>
#include <stdio.h>

#include "common/core/error.h"

// Bytes owned by someone else, with no terminator.
typedef struct {
    const char *data;
    size_t size;
} kt_bytes;

typedef struct {
    kt_bytes bytes;
    bool mapped; // a pipe is read into memory instead
} kt_input;

// The message gives the cause alone: the caller knows the name that the user knows the file by.
bool kt_input_open(kt_input *input, const char *path, kt_error *error);

// Gives back the memory of a range that has been read, so that a large file is never resident as a whole.
// The range stays readable.
void kt_input_evict(const kt_input *input, size_t offset, size_t size);

// Accepts a zeroed struct and leaves one.
void kt_input_close(kt_input *input);

// The file has no name until it is committed, so even a killed process leaves nothing behind. (Where the
// file system cannot do that, it has a hidden name beside its destination.) A device or pipe is written
// in place.
typedef struct {
    FILE *stream; // write errors are found on commit; there is no need to test each write
    bool durable; // set before committing to survive a power cut as well
    char *path, *temporary, *older;
    bool in_place, is_new;
} kt_output;

// Messages begin with the path.
bool kt_output_open(kt_output *output, const char *path, kt_error *error);

// Whether all that was written so far has reached the file. Call it at once to learn the cause.
bool kt_output_flush(kt_output *output, kt_error *error);

// Puts the file in place. Either way `output` is left zeroed; on failure an older file is unharmed.
bool kt_output_commit(kt_output *output, kt_error *error);

// The same for several: all are put in place, or none is.
bool kt_outputs_commit(kt_output *outputs, size_t count, kt_error *error);

// Accepts a zeroed struct and leaves one.
void kt_output_discard(kt_output *output);

bool kt_file_write(const char *path, kt_bytes bytes, kt_error *error);

// What follows the last dot of the last component, or "". Compare it with strcasecmp.
const char *kt_path_extension(const char *path);

// Raises the limit on open files, often only 1,024, as far as this process may.
void kt_allow_many_files(void);

#endif
