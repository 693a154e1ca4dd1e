#include "common/core/folder.h"

#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/core/file.h"

enum {
    OPEN_FOLDERS = 16,
    COPY_BLOCK = 1 << 22
};

kt_path kt_path_join(const char *folder, const char *name) {
    kt_path path;
    if (snprintf(path.text, sizeof path.text, "%s/%s", folder, name) >= (int)sizeof path.text) {
        path.text[0] = '\0';
    }
    return path;
}

const char *kt_path_name(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

void kt_error_system(kt_error *error, const char *path, const char *action) {
    const bool users = errno == ENOENT || errno == EACCES || errno == ENOTDIR || errno == EISDIR;
    kt_error_set(error, users ? KT_ERROR_INPUT : KT_ERROR_RESOURCE, "%s: cannot %s: %s", path, action,
                 strerror(errno));
}

bool kt_folder_make(const char *path, kt_error *error) {
    kt_path made = kt_path_join(path, "");
    for (char *slash = strchr(made.text, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        if (*made.text && mkdir(made.text, 0777) != 0 && errno != EEXIST) {
            return KT_FAIL_SYSTEM(error, path, "make the folder");
        }
        *slash = '/';
    }
    return access(made.text, X_OK) == 0 || KT_FAIL_SYSTEM(error, path, "use the folder");
}

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *place) {
    (void)status, (void)type;
    if (place->level > 0) {
        remove(path);
    }
    return 0;
}

void kt_folder_empty(const char *path) {
    nftw(path, remove_entry, OPEN_FOLDERS, FTW_DEPTH | FTW_PHYS);
}

bool kt_path_sync(const char *path, kt_error *error) {
    const int file = open(path, O_RDONLY | O_CLOEXEC);
    const bool synced = (file >= 0 && fsync(file) == 0) || KT_FAIL_SYSTEM(error, path, "sync it");
    if (file >= 0) {
        close(file);
    }
    return synced;
}

bool kt_file_send(FILE *to, const char *from, kt_error *error) {
    kt_input input;
    if (!kt_input_open(&input, from, error)) {
        kt_error_prefix(error, "%s", from);
        return false;
    }
    for (size_t offset = 0; offset < input.bytes.size && !ferror(to); offset += COPY_BLOCK) {
        const size_t size = input.bytes.size - offset < COPY_BLOCK ? input.bytes.size - offset : COPY_BLOCK;
        fwrite(input.bytes.data + offset, 1, size, to);
        kt_input_evict(&input, offset, size);
    }
    kt_input_close(&input);
    return true;
}

bool kt_file_copy(const char *from, const char *to, bool durable, kt_error *error) {
    kt_output output;
    if (!kt_output_open(&output, to, error)) {
        return false;
    }
    output.durable = durable;
    const bool ok = kt_file_send(output.stream, from, error) && kt_output_commit(&output, error);
    kt_output_discard(&output);
    return ok;
}

int kt_folder_lock(const char *path) {
    const int folder = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (folder >= 0 && flock(folder, LOCK_EX | LOCK_NB) != 0) {
        close(folder);
        return -1;
    }
    return folder;
}
