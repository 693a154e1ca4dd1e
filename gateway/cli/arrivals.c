#include "gateway/cli/arrivals.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/core/clock.h"
#include "common/core/words.h"
#include "common/formats/format.h"

static int is_candidate(const struct dirent *entry) {
    const kt_format format = kt_format_of_name(entry->d_name);
    return !strchr(".~", entry->d_name[0]) && format != KT_FORMAT_UNKNOWN && format != KT_FORMAT_PNG;
}

// False for what is not a file, or is still empty.
static bool take_stamp(kt_arrival *file, const char *folder) {
    struct stat status;
    if (stat(kt_path_join(folder, file->name).text, &status) != 0 || !S_ISREG(status.st_mode) ||
        status.st_size == 0) {
        return false;
    }
    snprintf(file->stamp, sizeof file->stamp, "%lld@%lld.%09ld", (long long)status.st_size,
             (long long)status.st_mtim.tv_sec, status.st_mtim.tv_nsec);
    return true;
}

bool kt_arrivals_look(kt_arrivals *arrivals, kt_error *error) {
    struct dirent **entries = NULL;
    const int count = scandir(arrivals->folder, &entries, is_candidate, alphasort);
    bool ok = count >= 0 || KT_FAIL_SYSTEM(error, arrivals->folder, "read the folder");
    const int64_t now = kt_steady_ms();
    json_t *since = json_object();
    arrivals->files.count = 0;
    for (int i = 0; i < count; i++) {
        kt_arrival file = {0};
        memcpy(file.name, entries[i]->d_name, strlen(entries[i]->d_name));
        if (ok && take_stamp(&file, arrivals->folder)) {
            const kt_path key = kt_path_join(file.name, file.stamp);
            const json_t *known = json_object_get(arrivals->since, key.text);
            const int64_t first = known ? json_integer_value(known) : now;
            file.finished = now - first >= arrivals->settle_ms;
            ok = (json_object_set_new_nocheck(since, key.text, json_integer(first)) == 0 &&
                  KT_PUSH(&arrivals->files, file)) ||
                 KT_FAIL_MEMORY(error);
        }
        free(entries[i]);
    }
    free(entries);
    json_decref(arrivals->since);
    arrivals->since = since;
    return ok;
}

bool kt_arrival_is_quiet(const kt_arrivals *arrivals, const kt_arrival *file) {
    kt_arrival again = *file;
    if (!take_stamp(&again, arrivals->folder) || !kt_same(again.stamp, file->stamp)) {
        return false;
    }
    // The kernel refuses a read lease on a file that is open for writing. A writer that came in the moment
    // for which it is held would be announced by a signal, so that is made a harmless one.
    const int descriptor =
        open(kt_path_join(arrivals->folder, file->name).text, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (descriptor < 0) {
        return errno != EWOULDBLOCK;
    }
    const bool written = fcntl(descriptor, F_SETSIG, SIGURG) == 0 &&
                         fcntl(descriptor, F_SETLEASE, F_RDLCK) != 0 && errno == EAGAIN;
    close(descriptor);
    return !written;
}

void kt_arrivals_free(kt_arrivals *arrivals) {
    KT_LIST_FREE(&arrivals->files);
    json_decref(arrivals->since);
    arrivals->since = NULL;
}
