// On a perfect part every zone is 0, so each reading is its own error.
#include <criterion/criterion.h>

#include "tests/services/comparison/inspection/fixture.h"

TestSuite(uncertainty, .timeout = 300);

enum {
    SCANS = 10
};

typedef struct {
    double count, covered, ratios;
} tally;

static tally tally_positions(const char *datums) {
    const kt_part plate = kt_part_plate();
    test_bench b;
    set_nominal(&b, &plate, 48, 0.5);
    cr_assert(kt_datums_parse(&b.plan.datums, &b.nominal, datums, &b.error));
    b.plan.align_by_datums = b.plan.datums.count > 0;
    tally all = {0};
    for (uint64_t seed = 1; seed <= SCANS; seed++) {
        kt_scan scan = kt_scan_simulate(&plate, (kt_scan_options){30000, 0.02, .seed = seed});
        cr_assert(inspect(&b, &scan.mesh));
        for (size_t c = 0; c < b.plan.checks.count; c++) {
            const kt_measurement found = b.found.measurements[c];
            if (b.plan.checks.items[c].kind == KT_CHECK_POSITION && !isnan(found.value)) {
                all = (tally){all.count + 1, all.covered + (found.value <= found.uncertainty),
                              all.ratios + found.value / found.uncertainty};
            }
        }
        kt_scan_free(&scan);
    }
    clear_bench(&b);
    return all;
}

// An uncertainty that is far too wide would cover the truth too, so the readings must also fill much of it.
static void assert_honest(tally all) {
    cr_assert(all.count >= 8 * SCANS);
    cr_assert(all.covered >= 0.92 * all.count, "%g of %g", all.covered, all.count);
    cr_assert(all.ratios > 0.35 * all.count, "%g", all.ratios / all.count);
}

Test(uncertainty, that_of_position_covers_the_truth_in_a_best_fit) {
    assert_honest(tally_positions(""));
}

// A small face comes first, so its tilt moves the far end of the part by more than the noise there does.
Test(uncertainty, that_of_position_takes_in_the_datums_own) {
    assert_honest(tally_positions("plane-6,plane-1,hole-1"));
}
