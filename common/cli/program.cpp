#include "common/cli/program.h"

#include <csignal>
#include <iostream>

#include "common/base/text.h"

namespace tutti {

std::string version() {
    return TUTTI_VERSION;
}

int run_program(const char* name, const std::function<void()>& body,
                const std::function<void(const Error&)>& on_failure) noexcept {
    std::signal(SIGPIPE, SIG_IGN);
    std::signal(SIGXFSZ, SIG_IGN);  // a write past a quota then fails as one to a full disk does
    const auto fail = [&](const Error& error) {
        std::cerr << name << ": " << printable(error.what()) << '\n';
        if (on_failure) {
            on_failure(error);
        }
        return error.code() == kUsage ? 2 : 1;
    };
    try {
        body();
        return 0;
    } catch (const Error& error) {
        return fail(error);
    } catch (const std::exception& error) {
        return fail(Error("internal", "{}", error.what()));
    }
}

}  // namespace tutti
