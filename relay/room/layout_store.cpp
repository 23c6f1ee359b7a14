#include "relay/room/layout_store.h"

#include <nlohmann/json.hpp>

#include "common/base/error.h"
#include "common/base/files.h"
#include "common/base/log.h"
#include "common/base/text.h"
#include "common/layout/layout_file.h"
#include "common/layout/layout_json.h"

namespace tutti {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t kKept = 20;

Json without_latencies(Layout layout) {
    for (LayoutNode& node : layout.nodes) {
        node.latency.reset();
    }
    return to_json(layout);
}

bool same_but_for_latencies(const fs::path& path, const Layout& layout) {
    try {
        return without_latencies(read_layout(path)) == without_latencies(layout);
    } catch (const Error&) {
        return false;  // a damaged file stays, for whoever wants to mend it
    }
}

}  // namespace

StoredLayout::StoredLayout(Layout value)
    : layout(std::move(value)), json(to_json(layout).dump(-1, ' ', false, Json::error_handler_t::replace)) {}

fs::path LayoutStore::path_of(long number) const {
    return folder_ / fmt::format("{:06}.json", number);
}

std::vector<long> LayoutStore::numbers() const {
    std::vector<long> found;
    std::error_code ignored;
    for (const auto& entry : fs::directory_iterator(folder_, ignored)) {
        const long number = std::strtol(entry.path().filename().c_str(), nullptr, 10);
        if (number > 0 && entry.path() == path_of(number)) {
            found.push_back(number);
        }
    }
    std::sort(found.rbegin(), found.rend());
    return found;
}

std::shared_ptr<const StoredLayout> LayoutStore::load() const {
    for (const long number : numbers()) {
        try {
            return std::make_shared<const StoredLayout>(read_layout(path_of(number)));
        } catch (const Error& error) {
            if (error.code() == "newer_format") {
                throw;
            }
            log::warning("Passed over a damaged layout. {}", error.what());
        }
    }
    return nullptr;
}

void LayoutStore::save(const StoredLayout& layout) const {
    make_folder(folder_);
    const std::vector<long> earlier = numbers();
    if (!earlier.empty() && same_but_for_latencies(path_of(earlier.front()), layout.layout)) {
        write_file(path_of(earlier.front()), layout.json);
        return;
    }
    write_file(path_of(earlier.empty() ? 1 : earlier.front() + 1), layout.json);
    for (std::size_t index = kKept - 1; index < earlier.size(); ++index) {
        std::error_code ignored;
        fs::remove(path_of(earlier[index]), ignored);
    }
}

}  // namespace tutti
