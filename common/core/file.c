#include "common/core/file.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <libgen.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/random.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/core/memory.h"

enum {
    STREAM_BLOCK = 1 << 16
};

// A device that never ends must not fill the memory; 50 million triangles of binary STL fit.
static const size_t MOST_STREAMED_BYTES = (size_t)3 << 30;

static kt_error_code code_for(int number) {
    const bool exhausted = number == ENOMEM || number == ENOSPC || number == EDQUOT || number == EMFILE ||
                           number == ENFILE || number == EIO || number == EFBIG;
    return exhausted ? KT_ERROR_RESOURCE : KT_ERROR_INPUT;
}

static bool fail_reading(kt_error *error) {
    return KT_FAIL(error, code_for(errno), "cannot be read: %s", strerror(errno));
}

static bool fail_writing(const char *path, kt_error *error) {
    return KT_FAIL(error, code_for(errno), "%s: cannot be written: %s", path, strerror(errno));
}

static bool read_stream(kt_input *input, int descriptor, kt_error *error) {
    KT_LIST(char) buffer = {0};
    for (;;) {
        if (buffer.count > MOST_STREAMED_BYTES || !KT_RESERVE(&buffer, buffer.count + STREAM_BLOCK)) {
            KT_LIST_FREE(&buffer);
            return KT_FAIL(error, KT_ERROR_RESOURCE, "too long to read from a pipe; save it as a file");
        }
        const ssize_t got = read(descriptor, buffer.items + buffer.count, STREAM_BLOCK);
        if (got > 0) {
            buffer.count += (size_t)got;
        } else if (got == 0) {
            input->bytes = (kt_bytes){buffer.items, buffer.count};
            return true;
        } else if (errno != EINTR) {
            fail_reading(error);
            KT_LIST_FREE(&buffer);
            return false;
        }
    }
}

static bool read_descriptor(kt_input *input, int descriptor, kt_error *error) {
    struct stat status;
    if (fstat(descriptor, &status) != 0) {
        return fail_reading(error);
    }
    if (S_ISDIR(status.st_mode)) {
        return KT_FAIL(error, KT_ERROR_INPUT, "is a folder; name a file in it");
    }
    if (!S_ISREG(status.st_mode) || status.st_size == 0) {
        return read_stream(input, descriptor, error);
    }
    const char *data = mmap(NULL, (size_t)status.st_size, PROT_READ, MAP_PRIVATE, descriptor, 0);
    if (data == MAP_FAILED) { // NOLINT(performance-no-int-to-ptr): the system's own constant
        return errno == ENODEV ? read_stream(input, descriptor, error) : fail_reading(error);
    }
    *input = (kt_input){{data, (size_t)status.st_size}, true};
    return true;
}

bool kt_input_open(kt_input *input, const char *path, kt_error *error) {
    *input = (kt_input){0};
    const int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0) {
        return fail_reading(error);
    }
    const bool done = read_descriptor(input, descriptor, error);
    close(descriptor);
    return done;
}

void kt_input_evict(const kt_input *input, size_t offset, size_t size) {
    const size_t page = (size_t)sysconf(_SC_PAGESIZE);
    const size_t first = offset / page * page;
    const size_t end = (offset + size) / page * page;
    if (input->mapped && first < end) {
        madvise((char *)input->bytes.data + first, end - first, MADV_DONTNEED);
    }
}

void kt_input_close(kt_input *input) {
    if (input->mapped) {
        munmap((char *)input->bytes.data, input->bytes.size);
    } else {
        free((char *)input->bytes.data);
    }
    *input = (kt_input){0};
}

static int open_folder_of(const char *path, int flags) {
    char copy[PATH_MAX];
    snprintf(copy, sizeof copy, "%s", path);
    return open(dirname(copy), flags | O_CLOEXEC, 0666);
}

static char *hidden_name_beside(const char *path) {
    uint64_t unique = (uint64_t)getpid();
    if (getrandom(&unique, sizeof unique, 0) < 0) {
        return NULL;
    }
    const char *slash = strrchr(path, '/');
    const int folder_length = slash ? (int)(slash + 1 - path) : 0;
    char *name = NULL;
    return asprintf(&name, "%.*s.katachi-%016" PRIx64, folder_length, path, unique) < 0 ? NULL : name;
}

static int open_unpublished(kt_output *output) {
    // A nameless file gets its name through /proc.
    int descriptor = access("/proc/self/fd", X_OK) ? -1 : open_folder_of(output->path, O_TMPFILE | O_WRONLY);
    if (descriptor < 0) {
        output->temporary = hidden_name_beside(output->path);
        if (output->temporary) {
            descriptor = open(output->temporary, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
        }
    }
    return descriptor;
}

bool kt_output_open(kt_output *output, const char *path, kt_error *error) {
    struct stat older;
    const bool exists = stat(path, &older) == 0;
    *output = (kt_output){.in_place = exists && !S_ISREG(older.st_mode)};
    // A link is written through, not replaced.
    output->path = exists && !output->in_place ? realpath(path, NULL) : strdup(path);
    int descriptor = -1;
    if (output->path && (!exists || access(path, W_OK) == 0)) {
        descriptor = output->in_place ? open(path, O_WRONLY | O_CLOEXEC) : open_unpublished(output);
    }
    if (descriptor >= 0) {
        if (exists && !output->in_place) {
            fchmod(descriptor, older.st_mode & ACCESSPERMS);
        }
        output->stream = fdopen(descriptor, "wb");
    }
    if (!output->stream) {
        fail_writing(path, error);
        if (descriptor >= 0) {
            close(descriptor);
        }
        kt_output_discard(output);
        return false;
    }
    return true;
}

bool kt_output_flush(kt_output *output, kt_error *error) {
    return (fflush(output->stream) == 0 && !ferror(output->stream)) || fail_writing(output->path, error);
}

// All that a full disk can refuse: afterwards the file is whole and closed, under its hidden name.
static bool finish(kt_output *output) {
    const int descriptor = fileno(output->stream);
    if (output->in_place) {
        return true;
    }
    if (output->durable && fsync(descriptor) != 0) {
        return false;
    }
    if (!output->temporary) {
        char nameless[sizeof "/proc/self/fd/2147483647"];
        snprintf(nameless, sizeof nameless, "/proc/self/fd/%u", (unsigned)descriptor);
        output->temporary = hidden_name_beside(output->path);
        if (!output->temporary ||
            linkat(AT_FDCWD, nameless, AT_FDCWD, output->temporary, AT_SYMLINK_FOLLOW)) {
            return false;
        }
    }
    // Network file systems report a full disk only on closing.
    const int closed = fclose(output->stream);
    output->stream = NULL;
    return closed == 0;
}

// Where the file system has no links, the older file cannot be brought back.
static void keep_older(kt_output *output) {
    output->is_new = access(output->path, F_OK) != 0;
    output->older = output->is_new ? NULL : hidden_name_beside(output->path);
    if (output->older) {
        (void)!link(output->path, output->older);
    }
}

static bool publish(kt_output *output, bool revocably) {
    if (output->in_place) {
        return true;
    }
    if (revocably) {
        keep_older(output);
    }
    if (rename(output->temporary, output->path) != 0) {
        return false;
    }
    free(output->temporary);
    output->temporary = NULL;
    const int folder = output->durable ? open_folder_of(output->path, O_RDONLY | O_DIRECTORY) : -1;
    if (folder >= 0) {
        fsync(folder);
        close(folder);
    }
    return true;
}

static void withdraw(const kt_output *output) {
    if (output->older) {
        rename(output->older, output->path);
    } else if (output->is_new) {
        unlink(output->path);
    }
}

bool kt_outputs_commit(kt_output *outputs, size_t count, kt_error *error) {
    bool ok = true;
    for (size_t i = 0; ok && i < count; i++) {
        ok = kt_output_flush(&outputs[i], error) &&
             (finish(&outputs[i]) || fail_writing(outputs[i].path, error));
    }
    size_t published = 0;
    while (ok && published < count) {
        ok = publish(&outputs[published], published + 1 < count) ||
             fail_writing(outputs[published].path, error);
        published += ok;
    }
    while (!ok && published > 0) {
        withdraw(&outputs[--published]);
    }
    for (size_t i = 0; i < count; i++) {
        kt_output_discard(&outputs[i]);
    }
    return ok;
}

bool kt_output_commit(kt_output *output, kt_error *error) {
    return kt_outputs_commit(output, 1, error);
}

void kt_output_discard(kt_output *output) {
    if (output->stream) {
        fclose(output->stream);
    }
    if (output->temporary) {
        unlink(output->temporary);
    }
    if (output->older) {
        unlink(output->older);
    }
    free(output->older);
    free(output->path);
    free(output->temporary);
    *output = (kt_output){0};
}

bool kt_file_write(const char *path, kt_bytes bytes, kt_error *error) {
    kt_output output;
    if (!kt_output_open(&output, path, error)) {
        return false;
    }
    if (bytes.size > 0) {
        fwrite(bytes.data, 1, bytes.size, output.stream);
    }
    return kt_output_commit(&output, error);
}

const char *kt_path_extension(const char *path) {
    const char *dot = strrchr(path, '.');
    return dot && !strchr(dot, '/') ? dot + 1 : "";
}

void kt_allow_many_files(void) {
    struct rlimit limit;
    if (getrlimit(RLIMIT_NOFILE, &limit) == 0) {
        limit.rlim_cur = limit.rlim_max;
        setrlimit(RLIMIT_NOFILE, &limit);
    }
}
