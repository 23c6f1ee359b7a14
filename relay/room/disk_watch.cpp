#include "relay/room/disk_watch.h"

#include <utility>

#include <unistd.h>

#include "common/base/files.h"
#include "common/base/log.h"

namespace tutti {
namespace {

namespace fs = std::filesystem;

constexpr Duration kPeriod = 5s;
/// About what the recordings of a small room's round take.
constexpr std::uintmax_t kLeastFreeBytes = 4 << 20;

DiskWatch::Finding look_at(const fs::path& folder) {
    std::error_code error;
    const std::uintmax_t free_bytes = fs::space(folder, error).available;
    if (::access(folder.c_str(), W_OK) != 0) {
        return {0, fmt::format("The relay cannot write to {}: {}.", folder.string(), system_cause())};
    }
    if (!error && free_bytes < kLeastFreeBytes) {
        return {free_bytes, fmt::format("The disk that holds {} is full. Free some space.", folder.string())};
    }
    return {error ? 0 : free_bytes, ""};
}

}  // namespace

DiskWatch::DiskWatch(Loop& loop, const fs::path& folder, Action changed)
    : finding_(std::make_shared<Finding>(look_at(folder))) {
    if (!finding_->trouble.empty()) {
        log::warning("{}", finding_->trouble);
    }
    timer_ = loop.every(kPeriod, [&loop, folder, changed = std::move(changed), weak = std::weak_ptr(finding_)] {
        const auto found = std::make_shared<Finding>();
        loop.offload([found, folder] { *found = look_at(folder); },
                     [found, weak, changed](const std::exception_ptr&) {
                         const auto finding = weak.lock();
                         if (finding && std::exchange(*finding, *found).trouble != found->trouble) {
                             log::warning("{}", found->trouble.empty() ? "The relay can store again." : found->trouble);
                             changed();
                         }
                     });
    });
}

}  // namespace tutti
