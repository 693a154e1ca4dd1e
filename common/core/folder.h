// Paths and folders.
#ifndef KATACHI_CORE_FOLDER_H
#define KATACHI_CORE_FOLDER_H

#include <limits.h>
#include <stdio.h>

#include "common/core/error.h"

typedef struct {
    char text[PATH_MAX];
} kt_path;

// A path that is too long becomes "", which names no file.
kt_path kt_path_join(const char *folder, const char *name);

// What follows the last slash.
const char *kt_path_name(const char *path);

// Makes its parents too. It may exist already.
bool kt_folder_make(const char *path, kt_error *error);

// Removes all that it holds, as far as it can. Links are removed, never followed.
void kt_folder_empty(const char *path);

// Makes a file's content, or the names in a folder, survive a power cut.
bool kt_path_sync(const char *path, kt_error *error);

// Writes a file's content to a stream, whose own errors are left for the caller to find.
bool kt_file_send(FILE *to, const char *from, kt_error *error);

// The copy appears whole or not at all; if `durable`, it survives a power cut too.
bool kt_file_copy(const char *from, const char *to, bool durable, kt_error *error);

// A descriptor that holds the folder until it is closed or the process ends; -1 if another has it.
int kt_folder_lock(const char *path);

// For `return KT_FAIL_SYSTEM(...)`: "PATH: cannot ACTION: what errno says".
void kt_error_system(kt_error *error, const char *path, const char *action);
#define KT_FAIL_SYSTEM(error, path, action) (kt_error_system((error), (path), (action)), false)

#endif
