// The planner, on an operation table of the test's own.
#include <criterion/criterion.h>

#include "common/core/folder.h"
#include "gateway/plan/plan.h"
#include "tests/support/scratch.h"

#define MESSAGES .service = "any", .parameters = KT_DESCRIPTOR(file), .result = KT_DESCRIPTOR(file)

static const kt_operation import = {"import", MESSAGES, .inputs = {{"file", .accepts = "step"}},
                                    .outputs = {{"regions", .formats = "ktr"}}, .converts_to = "ktr"};
static const kt_operation segment = {
    "segment", MESSAGES, .inputs = {{"scan", .accepts = KT_KINDS_MESH}},
    .outputs = {{"output", .formats = "ply png"}, {"regions", .formats = "ktr"}}, .converts_to = "ktr"};
static const kt_operation drawing = {"drawing", MESSAGES, .inputs = {{"sheet", .accepts = "dxf"}},
                                     .outputs = {{"output", .formats = "stl step"}}, .converts_to = "step"};
static const kt_operation decompose = {"decompose", MESSAGES, .inputs = {{"part", .accepts = "ktr"}},
                                       .outputs = {{"features", .formats = "features"}},
                                       .converts_to = "features"};
static const kt_operation compare = {
    "compare", MESSAGES,
    .inputs = {{"a", .accepts = "features"}, {"others", "features", .many = true, .tolerant = true}}};

const kt_operation *const kt_operations[] = {&import, &segment, &drawing, &decompose, &compare, NULL};

static kt_plan plan;
static kt_error error;

static void free_plan(void) {
    kt_plan_free(&plan);
}

TestSuite(plan, .fini = free_plan, .timeout = 30);

#define STEP_FILE "ISO-10303-21;\nHEADER;\n"
#define DXF_FILE "0\nSECTION\n2\nHEADER\n"
#define OBJ_FILE "v 0 0 0\n"

static void add(kt_step *step, const char *port, const char *path) {
    cr_assert(kt_plan_add_file(&plan, step, port, path, kt_path_name(path), NULL, &error), "%s",
              error.message);
}

static const char *completed_operations(void) {
    cr_assert(kt_plan_complete(&plan, &error), "%s", error.message);
    const char *names = "";
    for (size_t i = 0; i < plan.steps.count; i++) {
        names =
            kt_arena_print(&plan.arena, "%s%s%s", names, i ? " " : "", plan.steps.items[i]->operation->name);
    }
    return names;
}

Test(plan, converting_steps_follow_from_the_content_and_not_the_name) {
    static const char *const cases[][2] = {
        {STEP_FILE, "import decompose"},
        {DXF_FILE, "drawing import decompose"},
        {OBJ_FILE, "segment decompose"},
        {"who knows", "segment decompose"},
    };
    for (size_t i = 0; i < KT_COUNT_OF(cases); i++) {
        plan.result = kt_plan_add_step(&plan, &decompose, "it", &error);
        add(plan.result, "part", kt_scratch_text("part.stl", cases[i][0]));
        cr_assert_str_eq(completed_operations(), cases[i][1]);
        cr_assert_str_eq(kt_step_input(plan.result, "part")->name, "part.stl");
        kt_plan_free(&plan);
    }
}

Test(plan, a_file_used_twice_is_converted_once_and_a_finished_one_not_at_all) {
    const char *part = kt_scratch_text("part", STEP_FILE);
    Katachi__V1__File any = KATACHI__V1__FILE__INIT;
    cr_assert(kt_message_write(kt_scratch_path("ready"), "features", &any.base, &error));
    plan.result = kt_plan_add_step(&plan, &compare, "it", &error);
    add(plan.result, "a", part);
    add(plan.result, "others", part);
    add(plan.result, "others", kt_scratch_path("ready"));
    cr_assert_str_eq(completed_operations(), "import decompose compare");
}

Test(plan, a_folder_gives_its_usable_files_in_order_and_a_bad_one_as_a_failure) {
    cr_assert(kt_folder_make(kt_scratch_path("library/inner"), &error));
    kt_scratch_text("library/b.step", STEP_FILE);
    kt_scratch_text("library/inner/c.obj", OBJ_FILE);
    kt_scratch_text("library/README", "Parts of the gearbox.");
    kt_scratch_text("library/.hidden.obj", OBJ_FILE);
    plan.result = kt_plan_add_step(&plan, &compare, "it", &error);
    add(plan.result, "others", kt_scratch_path("library"));
    add(plan.result, "others", kt_scratch_path("absent.stl"));
    cr_assert_not(
        kt_plan_add_file(&plan, plan.result, "a", kt_scratch_path("absent.stl"), "absent.stl", NULL, &error));
    add(plan.result, "a", kt_scratch_text("a", OBJ_FILE));
    completed_operations();
    const Katachi__V1__Graph *graph = kt_plan_graph(&plan, &error);
    const Katachi__V1__Step *step = graph->steps[graph->n_steps - 1];
    cr_assert_eq(step->n_inputs, 4);
    cr_assert_str_eq(step->inputs[0]->name, "library/b.step");
    cr_assert_str_eq(step->inputs[1]->name, "library/inner/c.obj");
    cr_assert(kt_starts_with(step->inputs[2]->failure, "absent.stl: cannot be read"));
    cr_assert(step->inputs[2]->tolerant && !step->inputs[3]->tolerant);
}

Test(plan, a_link_takes_the_exact_output_unless_the_user_has_fixed_the_format) {
    for (int fixed = 0; fixed < 2; fixed++) {
        kt_step *first = kt_plan_add_step(&plan, &drawing, "first", &error);
        kt_step *second = kt_plan_add_step(&plan, &decompose, "second", &error);
        add(first, "sheet", kt_scratch_text("sheet", DXF_FILE));
        cr_assert(!fixed || kt_plan_add_output(&plan, first, "output", "part.STL", &error));
        cr_assert(kt_step_add_input(second, (kt_source){.port = "part", .step = first}, &error));
        cr_assert_str_eq(completed_operations(),
                         fixed ? "drawing segment decompose" : "drawing import decompose");
        kt_plan_free(&plan);
    }
}
