#include <criterion/criterion.h>
#include <dirent.h>
#include <signal.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/core/file.h"
#include "tests/support/scratch.h"

TestSuite(file, .timeout = 30);

static int count_files(void) {
    DIR *folder = opendir(kt_scratch_path(""));
    int count = -2;
    while (folder && readdir(folder)) {
        count++;
    }
    if (folder) {
        closedir(folder);
    }
    return count;
}

Test(file, an_older_file_stands_until_the_commit) {
    const char *path = kt_scratch_text("部品 1.txt", "old");
    chmod(path, 0640);
    kt_output output;
    kt_error error;
    cr_assert(kt_output_open(&output, path, &error));
    fputs("new", output.stream);
    fflush(output.stream);
    cr_assert_str_eq(kt_scratch_read(path, NULL), "old");
    output.durable = true;
    cr_assert(kt_output_commit(&output, &error));
    cr_assert_str_eq(kt_scratch_read(path, NULL), "new");
    struct stat status;
    cr_assert(stat(path, &status) == 0 && (status.st_mode & ACCESSPERMS) == 0640);
    cr_assert_eq(count_files(), 1);
}

Test(file, a_failed_write_harms_nothing_and_leaves_nothing) {
    const char *path = kt_scratch_text("part.txt", "old");
    struct rlimit before;
    getrlimit(RLIMIT_FSIZE, &before);
    signal(SIGXFSZ, SIG_IGN);
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){1000, before.rlim_max});
    static const char large[100000];
    kt_error error;
    const bool written = kt_file_write(path, (kt_bytes){large, sizeof large}, &error);
    setrlimit(RLIMIT_FSIZE, &before);
    cr_assert(!written && strstr(error.message, "part.txt: cannot be written"));
    cr_assert_str_eq(kt_scratch_read(path, NULL), "old");
    cr_assert_eq(count_files(), 1);
}

Test(file, a_link_is_written_through) {
    const char *target = kt_scratch_text("target", "old");
    cr_assert_eq(symlink(target, kt_scratch_path("link")), 0);
    kt_error error;
    cr_assert(kt_file_write(kt_scratch_path("link"), (kt_bytes){"new", 3}, &error));
    cr_assert_str_eq(kt_scratch_read(target, NULL), "new");
}

Test(file, a_pipe_is_read_whole) {
    int ends[2];
    cr_assert(pipe(ends) == 0 && write(ends[1], "piped", 5) == 5);
    close(ends[1]);
    char path[32];
    snprintf(path, sizeof path, "/dev/fd/%d", ends[0]);
    cr_assert_str_eq(kt_scratch_read(path, NULL), "piped");
}

Test(file, what_cannot_be_opened_gives_the_cause) {
    kt_input input;
    kt_output output;
    kt_error error;
    cr_assert(!kt_input_open(&input, kt_scratch_path("absent"), &error) &&
              strstr(error.message, "No such file"));
    cr_assert(!kt_input_open(&input, kt_scratch_path(""), &error) && strstr(error.message, "folder"));
    cr_assert(!kt_output_open(&output, kt_scratch_path("absent/a"), &error) && error.code == KT_ERROR_INPUT);
}

Test(file, when_the_last_of_several_cannot_take_its_place_the_others_give_theirs_back) {
    const char *const paths[] = {kt_scratch_text("older", "old"), kt_scratch_path("new"),
                                 kt_scratch_path("last")};
    kt_output outputs[3];
    kt_error error;
    for (int blocked = 1; blocked >= 0; blocked--) {
        for (size_t i = 0; i < 3; i++) {
            cr_assert(kt_output_open(&outputs[i], paths[i], &error));
            fputs("new", outputs[i].stream);
        }
        cr_assert_eq(blocked ? mkdir(paths[2], 0700) : 0, 0);
        cr_assert_eq(kt_outputs_commit(outputs, 3, &error), !blocked);
        rmdir(paths[2]);
        cr_assert_str_eq(kt_scratch_read(paths[0], NULL), blocked ? "old" : "new");
        cr_assert_eq(count_files(), blocked ? 1 : 3);
    }
}
