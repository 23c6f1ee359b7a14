#pragma once

#include <filesystem>
#include <string>

#include "common/wire/loop.h"

namespace tutti {

/// Looks at the state folder every few seconds, off the loop, so that a full disk is known before a round needs it.
class DiskWatch {
public:
    struct Finding {
        std::uintmax_t free_bytes = 0;
        std::string trouble;  ///< Empty if all is well.
    };

    /// The first look waits for the disk. `changed` is called when trouble comes or goes.
    DiskWatch(Loop& loop, const std::filesystem::path& folder, Action changed);

    [[nodiscard]] const Finding& finding() const { return *finding_; }

private:
    std::shared_ptr<Finding> finding_;
    Timer timer_;
};

}  // namespace tutti
