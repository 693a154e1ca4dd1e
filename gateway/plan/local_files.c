// Files and folders of this machine as a step's inputs.
#include "gateway/plan/plan.h"

#include <dirent.h>
#include <sys/stat.h>

#include "common/core/folder.h"
#include "common/formats/format.h"
#include "gateway/plan/kinds.h"

typedef struct {
    kt_plan *plan;
    kt_step *step;
    const kt_input_port *port;
    const char *units;
} destination;

static bool recognise(kt_plan *plan, kt_source *source, kt_error *error) {
    struct stat status;
    kt_input input;
    if (stat(source->path, &status) == 0 && !S_ISREG(status.st_mode) && !S_ISDIR(status.st_mode)) {
        return KT_FAIL(error, KT_ERROR_INPUT, "%s: is a pipe or device; save it as a file first",
                       source->name);
    }
    if (!kt_input_open(&input, source->path, error)) {
        kt_error_prefix(error, "%s", source->name);
        return false;
    }
    source->kind = kt_kind_of_content(&plan->arena, input.bytes, source->name);
    source->size = input.bytes.size;
    kt_input_close(&input);
    return true;
}

static bool suits(const destination *to, const char *kind) {
    const kt_operation *first = NULL;
    return kt_kind_route(&first, kind, to->port->accepts) != KT_NO_ROUTE;
}

// In a folder, what the port has no use for is passed over.
static bool add_file(const destination *to, const char *path, const char *name, bool found, kt_error *error) {
    kt_source source = {
        .port = to->port->name, .name = name, .path = path, .units = to->units, .in_folder = found};
    if (recognise(to->plan, &source, error)) {
        return (found && !suits(to, source.kind)) || kt_step_add_input(to->step, source, error);
    }
    if (found && !suits(to, kt_format_extension(kt_format_of_name(name)))) {
        return true;
    }
    source.path = NULL;
    source.failure = kt_arena_print(&to->plan->arena, "%s", error->message);
    return to->port->tolerant && kt_step_add_input(to->step, source, error);
}

static int is_visible(const struct dirent *entry) {
    return entry->d_name[0] != '.';
}

static const char *inside(kt_arena *arena, const char *folder, const char *name) {
    return kt_arena_print(arena, "%s%s%s", folder, folder[strlen(folder) - 1] == '/' ? "" : "/", name);
}

static bool add_folder(const destination *to, const char *path, const char *name, kt_error *error) {
    struct dirent **entries = NULL;
    // part9 comes before part10, as a run chart needs.
    const int count = scandir(path, &entries, is_visible, versionsort);
    bool ok = count >= 0 || KT_FAIL_SYSTEM(error, name, "read the folder");
    for (int i = 0; i < count; i++) {
        const char *entry_path = inside(&to->plan->arena, path, entries[i]->d_name);
        const char *entry_name = inside(&to->plan->arena, name, entries[i]->d_name);
        struct stat status; // a link to a folder is not followed, since it may lead in a circle
        const bool is_folder = lstat(entry_path, &status) == 0 && S_ISDIR(status.st_mode);
        ok = ok && (is_folder ? add_folder(to, entry_path, entry_name, error)
                              : add_file(to, entry_path, entry_name, true, error));
        free(entries[i]);
    }
    free(entries);
    return ok;
}

bool kt_plan_add_file(kt_plan *plan, kt_step *step, const char *port, const char *path, const char *name,
                      const char *units, kt_error *error) {
    const destination to = {plan, step, kt_operation_input(step->operation, port, error), units};
    struct stat status;
    if (!to.port) {
        return false;
    }
    if (!to.port->many || stat(path, &status) != 0 || !S_ISDIR(status.st_mode)) {
        return add_file(&to, path, name, false, error);
    }
    const size_t before = step->inputs.count;
    return add_folder(&to, path, name, error) &&
           (step->inputs.count > before ||
            KT_FAIL(error, KT_ERROR_INPUT, "%s: the folder has no file that %s can use", name,
                    step->operation->name));
}
