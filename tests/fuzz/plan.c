// An inspection plan for the plate. One that is accepted must be written in a form that is accepted too.
#include "services/comparison/inspection/plan_file.h"
#include "tests/fuzz/harness/fuzz.h"
#include "tests/services/comparison/inspection/fixture.h"

static void require_round_trip(const kt_inspection_plan *plan, const kt_nominal *nominal) {
    char *text = NULL;
    size_t size = 0;
    FILE *memory = open_memstream(&text, &size);
    kt_plan_write(memory, plan, nominal);
    fclose(memory);
    kt_inspection_plan again = {0};
    kt_error error;
    KT_REQUIRE(kt_plan_read(&again, (kt_bytes){text, size}, nominal, &error));
    KT_REQUIRE(again.checks.count == plan->checks.count);
    kt_inspection_plan_free(&again);
    free(text);
}

bool kt_fuzz_read(kt_bytes input, kt_error *error) {
    static test_bench bench;
    if (bench.nominal.face_count == 0) {
        const kt_part plate = kt_part_plate();
        set_nominal(&bench, &plate, 24, 0);
    }
    kt_inspection_plan plan = {0};
    const bool accepted = kt_plan_read(&plan, input, &bench.nominal, error);
    for (size_t i = 0; accepted && i < plan.checks.count; i++) {
        const kt_check *check = &plan.checks.items[i];
        KT_REQUIRE(check->face < bench.nominal.face_count && check->limits.lower <= check->limits.upper);
    }
    if (accepted && plan.general.upper > plan.general.lower) {
        require_round_trip(&plan, &bench.nominal);
    }
    kt_inspection_plan_free(&plan);
    return accepted;
}
