#include <criterion/criterion.h>
#include <stdint.h>

#include "common/core/memory.h"

TestSuite(memory, .timeout = 30);

Test(memory, an_overflowing_size_is_refused) {
    kt_arena arena = {0};
    cr_assert_not_null(KT_TAKE(&arena, double, 0));
    cr_assert_not(arena.failed);
    cr_assert_null(KT_TAKE(&arena, double, SIZE_MAX / 4));
    cr_assert(arena.failed);
    kt_arena_free(&arena);
}

Test(memory, a_list_keeps_its_items_while_it_grows) {
    KT_LIST(int) list = {0};
    for (int i = 0; i < 1000; i++) {
        cr_assert(KT_PUSH(&list, i * i));
    }
    cr_assert_not(KT_RESERVE(&list, SIZE_MAX / 2));
    cr_assert_eq(list.count, 1000);
    cr_assert_eq(list.items[999], 999 * 999);
    KT_LIST_FREE(&list);
}
