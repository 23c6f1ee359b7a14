#include "common/base/log.h"

#include <array>

#include <spdlog/sinks/stdout_sinks.h>
#include <spdlog/spdlog.h>

#include "common/base/text.h"

namespace tutti::log {
namespace {

spdlog::logger& logger() {
    static spdlog::logger instance("tutti", std::make_shared<spdlog::sinks::stderr_sink_mt>());
    return instance;
}

}  // namespace

void start(const std::string& program, const std::string& level) {
    logger().set_pattern("%Y-%m-%d %H:%M:%S.%e " + program + " %l: %v");
    logger().set_level(spdlog::level::from_str(level));
}

void write(Level level, std::string_view line) {
    static constexpr std::array kLevels{spdlog::level::debug, spdlog::level::info, spdlog::level::warn,
                                        spdlog::level::err};
    logger().log(kLevels.at(static_cast<std::size_t>(level)), spdlog::string_view_t(printable(line)));
}

}  // namespace tutti::log
