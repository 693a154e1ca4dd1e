#include "services/field/losses.h"
#include "tests/services/field/models.h"

TestSuite(losses, .timeout = 120);

// A pin of diameter 1.5 at (3, 3), a fin 1 thick at x = 8, and a hole of diameter 2.4 at (14, 5).
#define PART                                                                                                 \
    "difference() { union() { cube([19, 10, 4]); translate([3, 3, 0]) cylinder(d = 1.5, h = 8); "            \
    "translate([7.5, 2, 0]) cube([1, 6, 7]); } translate([14, 5, -1]) cylinder(d = 2.4, h = 9); }"

typedef struct {
    kt_loss items[3];
} largest_losses;

static largest_losses losses_of(const char *text, const kt_faceted *imports, size_t count) {
    kt_figure figure;
    kt_contour contour;
    kt_losses losses = {0};
    kt_error error;
    cr_assert(try_figure(&figure, &contour, text, imports, 0.3, &error) &&
                  kt_find_losses(&losses, &figure, imports, &error),
              "%s", error.message);
    cr_assert(losses.count == count, "%s loses %zu", text, losses.count);
    largest_losses largest = {0};
    for (size_t i = 0; i < count && i < KT_COUNT_OF(largest.items); i++) {
        largest.items[i] = losses.items[i];
    }
    KT_LIST_FREE(&losses);
    kt_contour_free(&contour);
    kt_figure_free(&figure);
    return largest;
}

static void check_loss(kt_loss loss, bool is_gap, double width, double x) {
    cr_assert(loss.is_gap == is_gap);
    assert_near(loss.width, width, 0.08);
    assert_near(loss.point.x, x, 0.15);
}

Test(losses, a_fillet_names_each_wall_pin_and_hole_that_it_does_away_with) {
    const largest_losses found = losses_of("\nfillet(convex = 1, concave = 1.3) " PART, NULL, 3);
    check_loss(found.items[0], false, 1, 8);
    check_loss(found.items[1], true, 2.4, 14);
    check_loss(found.items[2], false, 1.5, 3);
    cr_assert(found.items[0].by_fillet && found.items[0].place.line == 2);
}

Test(losses, what_a_ball_only_rounds_is_no_loss) {
    losses_of("fillet(convex = 0.45, concave = 1.1) " PART, NULL, 0);
    losses_of("fillet(convex = 1) cube([12, 10, 2]);", NULL, 0);
    losses_of("pseudo_hull(5) " PART, NULL, 0);
    losses_of("shell(-1) " PART, NULL, 0);
}

Test(losses, offsets_of_a_mesh_lose_walls_inwards_and_gaps_outwards) {
    kt_faceted part = {.manifold = manifold_of(PART, NULL, 0.2)};
    const kt_loss fin = losses_of("offset3d(-0.6) import(\"part\");", &part, 1).items[0];
    check_loss(fin, false, 1, 8);
    cr_assert_not(fin.by_fillet);
    check_loss(losses_of("shell(1.3) import(\"part\");", &part, 1).items[0], true, 2.4, 14);
    kt_faceted_free(&part);
}

Test(losses, places_are_given_in_the_figures_own_space) {
    check_loss(losses_of("translate([100, 0, 0]) offset3d([-0.6, -0.5, -0.5]) " PART, NULL, 1).items[0],
               false, 1, 108);
    check_loss(losses_of("complement() offset3d(0.6) complement() " PART, NULL, 1).items[0], true, 1, 8);
}

Test(losses, a_rib_lower_than_it_is_wide_and_a_neck_that_parts_two_pieces_are_lost_too) {
    check_loss(losses_of("fillet(convex = 2) { cube([14, 9, 5]); translate([6, 3, 0]) cube([1.5, 3, 5.6]); }",
                         NULL, 1)
                   .items[0],
               false, 1.5, 6.75);
    losses_of("offset3d(-0.8) { cube(5); translate([4, 4, 0]) cube(5); }", NULL, 1);
}

Test(losses, a_fin_too_thin_for_the_cell_is_known_to_be_lost) {
    const kt_loss fin =
        losses_of("fillet(convex = 1) { cube([9, 9, 3]); translate([4, 2, 0]) cube([0.01, 5, 7]); }", NULL, 1)
            .items[0];
    check_loss(fin, false, 0, 4);
    cr_assert(fin.bounds.high.z > 6.5);
}
