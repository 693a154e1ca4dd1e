// `similar` and `families`: a library is its index's current entries and the signatures just made.
#include "services/comparison/search.h"
#include "common/messaging/task_features.h"
#include "katachi/v1/comparison.pb-c.h"
#include "services/comparison/worker/handlers.h"

#define FAMILY_SCORE 0.75

enum {
    DEFAULT_MATCHES = 10
};

typedef struct {
    kt_task *task;
    const Katachi__V1__SearchParameters *parameters;
    Katachi__V1__SearchResult *result;
    Katachi__V1__PartIndex *index; // to be written
    kt_feature_filter *filters;
    // The parts that pass the filters.
    const char **names;
    kt_signature *signatures;
    uint32_t count;
} library;

static bool read_signature(kt_signature *signature, kt_task *task, const kt_task_input *input,
                           kt_error *error) {
    const Katachi__V1__Signature *message =
        KT_AS(signature,
              kt_message_read(&task->arena, KT_DESCRIPTOR(signature), input->path, KT_KIND_SIGNATURE, error));
    return message &&
           (kt_signature_of_message(signature, message) ||
            KT_FAIL(error, KT_ERROR_INPUT,
                    "%s: the signature is damaged or of another version; give the part itself", input->name));
}

static void add_part(library *self, const char *name, const kt_signature *signature,
                     Katachi__V1__IndexEntry *entry) {
    self->result->part_count++;
    if (entry) {
        self->index->entries[self->index->n_entries++] = entry;
    }
    for (size_t i = 0; i < self->parameters->n_having; i++) {
        if (!kt_feature_filter_admits(self->filters[i], signature)) {
            return;
        }
    }
    self->names[self->count] = name;
    self->signatures[self->count++] = *signature;
}

static bool add_indexed_parts(library *self, const Katachi__V1__IndexUse *use, kt_error *error) {
    const kt_task_input *input = kt_task_input_of(self->task, "indexed");
    if (use->n_current == 0) {
        return true;
    }
    if (!input) {
        return KT_FAIL(error, KT_ERROR_INPUT, "index_use names entries, but there is no index; leave it out");
    }
    const Katachi__V1__PartIndex *old =
        KT_AS(part_index, kt_message_read(&self->task->arena, KT_DESCRIPTOR(part_index), input->path,
                                          KT_KIND_INDEX, error));
    for (size_t i = 0; old && i < use->n_current; i++) {
        Katachi__V1__IndexEntry *entry =
            use->current[i] < old->n_entries ? old->entries[use->current[i]] : NULL;
        kt_signature signature;
        if (!entry || !entry->file || !kt_signature_of_message(&signature, entry->signature)) {
            return KT_FAIL(error, KT_ERROR_INPUT,
                           "%s: entry %u is damaged, or changed meanwhile; run the command again",
                           input->name, use->current[i]);
        }
        add_part(self, kt_arena_print(&self->task->arena, "%s%s", use->folder, entry->file->name), &signature,
                 entry);
    }
    return old != NULL;
}

static void add_fresh_parts(library *self, const Katachi__V1__IndexUse *use) {
    kt_task *task = self->task;
    for (size_t i = 0, number = 0; i < task->input_count; i++) {
        const kt_task_input *input = &task->inputs[i];
        if (!kt_same(input->port, "in")) {
            continue;
        }
        Katachi__V1__FileStamp *stamp = number < use->n_fresh ? use->fresh[number] : NULL;
        number++;
        kt_signature signature;
        kt_error failure;
        if (!input->path || !read_signature(&signature, task, input, &failure)) {
            Katachi__V1__SkippedFile *skipped = KT_TASK_APPEND(task, self->result, skipped, skipped_file);
            skipped->name = (char *)input->name;
            skipped->reason =
                kt_arena_print(&task->arena, "%s", input->path ? failure.message : input->failure);
            continue;
        }
        Katachi__V1__IndexEntry *entry = KT_TASK_NEW(task, index_entry);
        entry->file = stamp;
        entry->signature = kt_signature_message(task, &signature);
        self->result->fresh_count++;
        add_part(self, input->name, &signature, stamp ? entry : NULL);
    }
}

static bool open_library(library *self, kt_task *task, kt_error *error) {
    *self = (library){.task = task,
                      .parameters = KT_AS(search_parameters, task->parameters),
                      .result = KT_AS(search_result, task->result),
                      .index = KT_TASK_NEW(task, part_index)};
    if (!(self->parameters->least_score >= 0 && self->parameters->least_score <= 1)) {
        return KT_FAIL(error, KT_ERROR_INPUT, "--least-score: %g is out of range; give 0 to 1",
                       self->parameters->least_score);
    }
    self->filters = KT_TASK_TAKE(task, kt_feature_filter, self->parameters->n_having);
    for (size_t i = 0; i < self->parameters->n_having; i++) {
        if (!kt_feature_filter_parse(&self->filters[i], self->parameters->having[i], error)) {
            return false;
        }
    }
    const Katachi__V1__IndexUse *use =
        self->parameters->index_use ? self->parameters->index_use : KT_TASK_NEW(task, index_use);
    const size_t most = use->n_current + task->input_count;
    self->names = KT_TASK_TAKE(task, const char *, most);
    self->signatures = KT_TASK_TAKE(task, kt_signature, most);
    self->index->version = KT_SIGNATURE_VERSION;
    self->index->entries = KT_TASK_TAKE(task, Katachi__V1__IndexEntry *, most);
    if (!add_indexed_parts(self, use, error)) {
        return false;
    }
    add_fresh_parts(self, use);
    const kt_task_output *output = kt_task_output_of(task, "index");
    return !output || kt_message_write(output->path, KT_KIND_INDEX, &self->index->base, error);
}

typedef struct {
    double rank;      // the greater comes first
    const char *head; // of its family
    const char *name;
    uint32_t part;
} ranked_part;

static int compare_ranks(const void *a, const void *b) {
    const ranked_part *x = a;
    const ranked_part *y = b;
    if (x->rank != y->rank) {
        return x->rank > y->rank ? -1 : 1;
    }
    if (x->head != y->head) {
        return strcmp(x->head, y->head);
    }
    const int headship = (y->name == y->head) - (x->name == x->head);
    return headship ? headship : strcmp(x->name, y->name);
}

bool kt_handle_similar(kt_task *task, kt_error *error) {
    library self;
    kt_signature part;
    if (!read_signature(&part, task, kt_task_input_of(task, "part"), error) ||
        !open_library(&self, task, error)) {
        return false;
    }
    ranked_part *ranking = KT_TASK_TAKE(task, ranked_part, self.count);
    for (uint32_t i = 0; i < self.count; i++) {
        ranking[i] = (ranked_part){kt_likeness(&part, &self.signatures[i]), NULL, self.names[i], i};
    }
    qsort(ranking, self.count, sizeof *ranking, compare_ranks);
    const uint32_t most = self.parameters->most > 0 ? self.parameters->most : DEFAULT_MATCHES;
    for (uint32_t i = 0; i < self.count && i < most && ranking[i].rank >= self.parameters->least_score; i++) {
        Katachi__V1__Match *match = KT_TASK_APPEND(task, self.result, matches, match);
        match->name = (char *)ranking[i].name;
        match->score = ranking[i].rank;
        match->reason = (char *)kt_likeness_reason(&task->arena, &part, &self.signatures[ranking[i].part]);
    }
    return !task->arena.failed || KT_FAIL_MEMORY(error);
}

bool kt_handle_families(kt_task *task, kt_error *error) {
    library self;
    if (!open_library(&self, task, error)) {
        return false;
    }
    uint32_t *heads = KT_TASK_TAKE(task, uint32_t, self.count);
    uint32_t *sizes = KT_TASK_TAKE(task, uint32_t, self.count);
    const double least_score = self.parameters->least_score > 0 ? self.parameters->least_score : FAMILY_SCORE;
    if (!kt_find_families(heads, self.signatures, self.count, least_score)) {
        return KT_FAIL_MEMORY(error);
    }
    ranked_part *ranking = KT_TASK_TAKE(task, ranked_part, self.count);
    for (uint32_t i = 0; i < self.count; i++) {
        sizes[heads[i]]++;
    }
    for (uint32_t i = 0; i < self.count; i++) {
        ranking[i] = (ranked_part){sizes[heads[i]], self.names[heads[i]], self.names[i], i};
    }
    qsort(ranking, self.count, sizeof *ranking, compare_ranks);
    for (uint32_t first = 0; first < self.count; first += (uint32_t)ranking[first].rank) {
        Katachi__V1__Family *family = KT_TASK_APPEND(task, self.result, families, family);
        family->description =
            (char *)kt_signature_features_text(&task->arena, &self.signatures[ranking[first].part]);
        family->names = KT_TASK_TAKE(task, char *, (size_t)ranking[first].rank);
        for (; family->n_names < (size_t)ranking[first].rank && first + family->n_names < self.count;
             family->n_names++) {
            family->names[family->n_names] = (char *)ranking[first + family->n_names].name;
        }
    }
    return !task->arena.failed || KT_FAIL_MEMORY(error);
}
