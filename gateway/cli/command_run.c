#include <strings.h>

#include "gateway/cli/commands.h"
#include "gateway/cli/output_paths.h"
#include "gateway/cli/run_plan.h"
#include "gateway/plan/pipeline.h"

#define USAGE "katachi run PIPELINE.json [FILE]"

static bool is_json(const char *path) {
    return strcasecmp(kt_path_extension(path), "json") == 0;
}

static bool check_words(const kt_word_list *words, kt_error *error) {
    if (words->count == 2 && !is_json(words->items[0]) && is_json(words->items[1])) {
        return KT_FAIL(error, KT_ERROR_INPUT, "the pipeline comes first; the usage is: " USAGE);
    }
    return words->count == 1 || words->count == 2 || KT_FAIL(error, KT_ERROR_INPUT, "the usage is: " USAGE);
}

kt_exit kt_command_run(kt_call call, kt_error *error) {
    kt_pipeline_files files = {0};
    bool check_only = false;
    kt_run_options options;
    kt_flag run_flags[KT_RUN_FLAG_COUNT];
    kt_run_flags(run_flags, &options, true);
    const kt_flag flags[] = {
        {"--into", "FOLDER", "where outputs go (the current folder)", .text = &files.output_folder},
        {"--check", NULL, "check the pipeline, and run nothing", .on = &check_only},
        {0},
    };
    const kt_flag *const tables[] = {flags, run_flags, NULL};
    if (call.describe) {
        const kt_argument arguments[] = {
            {"PIPELINE.json", "the steps"}, {"FILE", "what \"{input}\" stands for in them"}, {0}};
        call.describe(&(kt_help){"Run a graph of steps, the independent ones in parallel", USAGE, arguments,
                                 tables, "katachi run examples/scan-to-solid.json scan.stl --into results"});
        return KT_EXIT_DONE;
    }
    kt_word_list rest = {0};
    kt_plan plan = {0};
    kt_exit status = KT_EXIT_ERROR;
    if (kt_flags_parse(&rest, tables, call.words, error) && check_words(&rest, error)) {
        files.given = rest.count == 2 ? rest.items[1] : NULL;
        files.units = options.units;
        const bool sound = kt_pipeline_load(&plan, rest.items[0], files, error);
        if (sound && check_only) {
            status = KT_EXIT_DONE;
        } else if (sound && (options.detach || kt_plan_make_output_folders(&plan, error))) {
            status = kt_run_plan(&plan, &options, error);
        }
    }
    kt_plan_free(&plan);
    KT_LIST_FREE(&rest);
    return status;
}
