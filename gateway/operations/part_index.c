#include "gateway/operations/part_index.h"

#include <sys/stat.h>
#include <unistd.h>

#include "common/core/folder.h"
#include "common/core/random.h"
#include "common/messaging/task_features.h"
#include "katachi/v1/comparison.pb-c.h"

// The length of the folder, with its slash, that all the files' names begin with. False if one is not a file
// here.
static bool common_folder(size_t *length, const kt_source **first, const kt_step *step) {
    *first = NULL;
    for (const kt_source *source = step->inputs.items; source < step->inputs.items + step->inputs.count;
         source++) {
        if (!kt_same(source->port, "in") || source->failure) {
            continue;
        }
        if (!source->path) {
            return false;
        }
        *length = *first ? *length : strlen(source->name);
        *first = *first ? *first : source;
        while (*length > 0 &&
               ((*first)->name[*length - 1] != '/' || strncmp((*first)->name, source->name, *length) != 0)) {
            (*length)--;
        }
    }
    return *first != NULL;
}

// In the user's cache, since a library is often shared or read-only. NULL if there is nowhere to write.
static const char *default_index(kt_arena *arena, const kt_source *file, size_t folder_length) {
    const char *cache = getenv("XDG_CACHE_HOME");
    const char *home = getenv("HOME");
    const size_t below = strlen(file->name) - folder_length;
    char folder[PATH_MAX];
    kt_error ignored;
    if (((!cache || *cache != '/') && !home) || strlen(file->path) < below ||
        !realpath(kt_arena_print(arena, "%.*s.", (int)(strlen(file->path) - below), file->path), folder)) {
        return NULL;
    }
    cache = cache && *cache == '/' ? kt_arena_print(arena, "%s/katachi", cache)
                                   : kt_arena_print(arena, "%s/.cache/katachi", home);
    uint64_t hash = 0;
    for (const char *c = folder; *c; c++) {
        hash = kt_scramble(hash + (unsigned char)*c);
    }
    return kt_folder_make(cache, &ignored) && access(cache, W_OK) == 0
               ? kt_arena_print(arena, "%s/%016llx." KT_KIND_INDEX, cache, (unsigned long long)hash)
               : NULL;
}

// An index is only a saving, so one that is damaged or outdated is made again. But a file that the user named
// and that never was one is not overwritten.
static bool read_index(Katachi__V1__PartIndex **index, kt_plan *plan, const char *path, bool named,
                       kt_error *error) {
    struct stat status;
    *index = NULL;
    if (stat(path, &status) != 0 || status.st_size == 0) {
        return true;
    }
    *index = KT_AS(part_index,
                   kt_message_read(&plan->arena, KT_DESCRIPTOR(part_index), path, KT_KIND_INDEX, error));
    return *index || !named ||
           KT_FAIL(error, KT_ERROR_INPUT,
                   "%s: it is not an index, or is damaged; delete it, or name another file", path);
}

static Katachi__V1__FileStamp *stamp_of(kt_arena *arena, const kt_source *source, size_t folder_length) {
    Katachi__V1__FileStamp *stamp = KT_MESSAGE(arena, file_stamp);
    struct stat status;
    if (stamp && source->path && stat(source->path, &status) == 0) {
        stamp->name = (char *)source->name + folder_length;
        stamp->size = (uint64_t)status.st_size;
        stamp->modified = status.st_mtim.tv_sec * INT64_C(1000000000) + status.st_mtim.tv_nsec;
        stamp->units = (char *)(source->units ? source->units : "");
    }
    return stamp;
}

typedef struct {
    const Katachi__V1__FileStamp *file;
    uint32_t entry;
} known_file;

static int compare_names(const void *a, const void *b) {
    return strcmp(((const known_file *)a)->file->name, ((const known_file *)b)->file->name);
}

static size_t list_known(known_file *known, const Katachi__V1__PartIndex *index) {
    size_t count = 0;
    for (uint32_t i = 0; index && i < index->n_entries; i++) {
        kt_signature signature;
        if (index->entries[i]->file && kt_signature_of_message(&signature, index->entries[i]->signature)) {
            known[count++] = (known_file){index->entries[i]->file, i};
        }
    }
    qsort(known, count, sizeof *known, compare_names);
    return count;
}

// Returns whether a file that could be read is new or has changed.
static bool sort_out(Katachi__V1__IndexUse *use, kt_plan *plan, kt_step *step, const known_file *known,
                     size_t known_count) {
    bool news = false;
    size_t kept = 0;
    for (size_t i = 0; i < step->inputs.count; i++) {
        const kt_source source = step->inputs.items[i];
        Katachi__V1__FileStamp *stamp =
            kt_same(source.port, "in") ? stamp_of(&plan->arena, &source, strlen(use->folder)) : NULL;
        const known_file *found = stamp && source.path ? bsearch(&(known_file){.file = stamp}, known,
                                                                 known_count, sizeof *known, compare_names)
                                                       : NULL;
        if (found && found->file->size == stamp->size && found->file->modified == stamp->modified &&
            kt_same(found->file->units, stamp->units)) {
            use->current[use->n_current++] = found->entry;
            continue;
        }
        step->inputs.items[kept++] = source;
        if (stamp) {
            use->fresh[use->n_fresh++] = stamp;
            news = news || source.path;
        }
    }
    step->inputs.count = kept;
    return news;
}

bool kt_plan_use_index(kt_plan *plan, kt_step *step, kt_error *error) {
    Katachi__V1__SearchParameters *parameters = KT_AS(search_parameters, step->parameters);
    const kt_target *named = kt_step_output(step, "index");
    const kt_source *first;
    size_t folder_length = 0;
    parameters->index_use = NULL;
    if (named && parameters->no_index) {
        return KT_FAIL(error, KT_ERROR_INPUT, "--index and --no-index contradict each other; keep one");
    }
    if (parameters->no_index || !common_folder(&folder_length, &first, step)) {
        return true;
    }
    const char *path = named ? named->path : default_index(&plan->arena, first, folder_length);
    Katachi__V1__PartIndex *index;
    if (!path || !read_index(&index, plan, path, named != NULL, error)) {
        return !path;
    }
    Katachi__V1__IndexUse *use = parameters->index_use = KT_MESSAGE(&plan->arena, index_use);
    known_file *known = KT_TAKE(&plan->arena, known_file, index ? index->n_entries : 0);
    uint32_t *current = KT_TAKE(&plan->arena, uint32_t, step->inputs.count);
    Katachi__V1__FileStamp **fresh = KT_TAKE(&plan->arena, Katachi__V1__FileStamp *, step->inputs.count);
    if (plan->arena.failed) {
        return KT_FAIL_MEMORY(error);
    }
    use->folder = kt_arena_print(&plan->arena, "%.*s", (int)folder_length, first->name);
    use->current = current;
    use->fresh = fresh;
    const bool changed = sort_out(use, plan, step, known, list_known(known, index)) || !index ||
                         use->n_current != index->n_entries;
    return (use->n_current == 0 || kt_plan_add_file(plan, step, "indexed", path, path, NULL, error)) &&
           (named || !changed || kt_plan_add_output(plan, step, "index", path, error));
}
