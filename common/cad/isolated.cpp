#include "common/cad/isolated.hpp"

#include <BinTools.hxx>

#include <sys/prctl.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cmath>
#include <csignal>
#include <cstdio>
#include <sstream>
#include <system_error>

namespace {

bool limit_processor_time(double seconds) {
    sigset_t timer;
    sigemptyset(&timer);
    sigaddset(&timer, SIGPROF);
    sigprocmask(SIG_UNBLOCK, &timer, nullptr);
    signal(SIGPROF, SIG_DFL);
    // A timer of zero would be no limit at all.
    const auto microseconds = static_cast<long>(std::fmax(std::ceil(seconds * 1e6), 1));
    const itimerval limit = {{0, 0}, {microseconds / 1000000, microseconds % 1000000}};
    return setitimer(ITIMER_PROF, &limit, nullptr) == 0;
}

bool send_result(int channel, const std::function<TopoDS_Shape()> &work) noexcept {
    try {
        std::ostringstream stream;
        BinTools::Write(work(), stream);
        const std::string bytes = stream.str();
        FILE *out = fdopen(channel, "wb");
        return out && fwrite(bytes.data(), 1, bytes.size(), out) == bytes.size() && fclose(out) == 0;
    } catch (...) {
        return false;
    }
}

std::string receive_all(int channel) {
    std::string bytes;
    char chunk[1 << 16];
    for (ssize_t size = 0; (size = TEMP_FAILURE_RETRY(read(channel, chunk, sizeof chunk))) > 0;) {
        bytes.append(chunk, static_cast<size_t>(size));
    }
    return bytes;
}

} // namespace

TopoDS_Shape katachi::isolated(const std::function<TopoDS_Shape()> &work, double seconds) {
    int ends[2];
    if (pipe(ends) != 0) {
        throw std::system_error(errno, std::generic_category(), "pipe");
    }
    const pid_t child = fork();
    if (child == 0) {
        prctl(PR_SET_PDEATHSIG, SIGKILL);
        close(ends[0]);
        _exit(limit_processor_time(seconds) && send_result(ends[1], work) ? 0 : 1);
    }
    const int cause = errno;
    close(ends[1]);
    std::istringstream stream(receive_all(ends[0]));
    close(ends[0]);
    if (child < 0) {
        throw std::system_error(cause, std::generic_category(), "fork");
    }
    int status = 1;
    TEMP_FAILURE_RETRY(waitpid(child, &status, 0));
    TopoDS_Shape shape;
    if (status == 0) {
        BinTools::Read(shape, stream);
    }
    return shape;
}
