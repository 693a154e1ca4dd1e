#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include "common/core/words.h"
#include "tests/bench/load/load.h"
#include "tests/support/require.h"

typedef struct {
    connection calls;
    FILE *answers;
    char line[128];
} beanstalkd_link;

static const char *next_line(beanstalkd_link *self) {
    KT_REQUIRE(fgets(self->line, sizeof self->line, self->answers));
    return self->line;
}

static void submit(connection *calls, long number) {
    beanstalkd_link *self = (beanstalkd_link *)calls;
    dprintf(fileno(self->answers), "put 0 0 60 32\r\n%032ld\r\n", number);
    KT_REQUIRE(kt_starts_with(next_line(self), "INSERTED"));
}

static double work(connection *calls) {
    beanstalkd_link *self = (beanstalkd_link *)calls;
    const double asked = seconds_now();
    dprintf(fileno(self->answers), "reserve-with-timeout 1\r\n");
    if (!kt_starts_with(next_line(self), "RESERVED ")) {
        return -1;
    }
    const long job = strtol(self->line + strlen("RESERVED "), NULL, 10);
    next_line(self);
    const double taken = seconds_now() - asked;
    dprintf(fileno(self->answers), "delete %ld\r\n", job);
    KT_REQUIRE(kt_starts_with(next_line(self), "DELETED"));
    return taken;
}

static void close_link(connection *calls) {
    fclose(((beanstalkd_link *)calls)->answers);
    free(calls);
}

connection *connect_to_beanstalkd(const char *socket_path) {
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    snprintf(address.sun_path, sizeof address.sun_path, "%s", socket_path);
    const int descriptor = socket(AF_UNIX, SOCK_STREAM, 0);
    beanstalkd_link *self = KT_NEW(beanstalkd_link, 1);
    KT_REQUIRE(self && connect(descriptor, (struct sockaddr *)&address, sizeof address) == 0);
    self->calls = (connection){submit, work, close_link};
    self->answers = fdopen(descriptor, "r");
    KT_REQUIRE(self->answers);
    return &self->calls;
}
