// For the comparison benchmark.
//   blocks             prints the milliseconds to repair, decompose and compare two ten-feature parts
//   blocks FOLDER N    writes N different blocks there, as 0.stl and so on
#include <time.h>

#include "common/core/folder.h"
#include "common/formats/mesh_write.h"
#include "common/geometry/repair.h"
#include "services/comparison/comparison.h"
#include "services/decomposition/decomposition.h"
#include "tests/support/block.h"
#include "tests/support/require.h"

enum {
    RUNS = 20
};

static double processor_ms(void) {
    return 1000.0 * (double)clock() / CLOCKS_PER_SEC;
}

static void time_stages(double least[3], kt_random *random) {
    kt_block blocks[2] = {kt_block_of_ten(), kt_block_of_ten()};
    blocks[1].posts[0] = kt_post_through(15, 20, 4, 6.6, 20, 0);
    kt_decomposition parts[2];
    kt_error error;
    double spent[3] = {0};
    for (int side = 0; side < 2; side++) {
        const kt_transform pose = kt_random_pose(random, 100);
        kt_mesh mesh = kt_block_mesh(&blocks[side], &pose);
        kt_manifold manifold;
        const double start = processor_ms();
        KT_REQUIRE(kt_repair(&manifold, NULL, &mesh, &error));
        const double repaired = processor_ms();
        KT_REQUIRE(kt_decompose(&parts[side], &manifold, NULL, &error));
        spent[0] += repaired - start;
        spent[1] += processor_ms() - repaired;
        kt_manifold_free(&manifold);
    }
    kt_comparison found;
    const double start = processor_ms();
    KT_REQUIRE(kt_compare(&found, &parts[0].features, &parts[1].features, (kt_compare_options){0}, &error));
    spent[2] = processor_ms() - start;
    KT_REQUIRE(found.same_structure && found.pairs.count == 10 && !found.same);
    for (int stage = 0; stage < 3; stage++) {
        least[stage] = fmin(least[stage], spent[stage]);
    }
    kt_comparison_free(&found);
    kt_decomposition_free(&parts[0]);
    kt_decomposition_free(&parts[1]);
}

static void write_block(const char *folder, unsigned long number) {
    kt_random random = {number};
    const double top = kt_random_between(&random, 8, 40);
    kt_block block = {.boxes = {{KT_PART_ADD, {{0, 0, 0}, {kt_random_between(&random, 70, 150), 40, top}}}}};
    for (uint32_t i = 0, count = kt_random_below(&random, 4); i < count; i++) {
        const double ends[] = {0, top / 2, 1.5 * top};
        block.posts[i] =
            kt_post_blind(12 + 22 * i, 20, 4 + 4 * kt_random_below(&random, 3),
                          kt_random_between(&random, 3, 8), top, ends[kt_random_below(&random, 3)]);
        block.posts[i].through = block.posts[i].rings[1].z == 0;
    }
    const kt_transform pose = kt_random_pose(&random, 100);
    kt_mesh mesh = kt_block_mesh(&block, &pose);
    char name[32];
    snprintf(name, sizeof name, "%lu.stl", number);
    kt_error error;
    KT_REQUIRE(kt_mesh_write(kt_path_join(folder, name).text, KT_FORMAT_STL, &mesh, NULL, &error));
    kt_mesh_free(&mesh);
}

int main(int argc, char **argv) {
    if (argc == 3) {
        for (unsigned long i = 0, count = strtoul(argv[2], NULL, 10); i < count; i++) {
            write_block(argv[1], i);
        }
        return 0;
    }
    double least[3] = {INFINITY, INFINITY, INFINITY};
    kt_random random = {1};
    for (int run = 0; run < RUNS; run++) {
        time_stages(least, &random);
    }
    printf("%.3f %.3f %.3f\n", least[0], least[1], least[2]);
    return 0;
}
