#include "relay/calibration/layout_merging.h"

#include <algorithm>
#include <iterator>
#include <set>

namespace tutti {
namespace {

/// Tells whether a part of a layout is about one of some nodes.
class About {
public:
    explicit About(const std::vector<std::string>& ids) : ids_(ids.begin(), ids.end()) {}

    bool operator()(const LayoutNode& node) const { return ids_.contains(node.id); }
    bool operator()(const Link& link) const { return ids_.contains(link.from) || ids_.contains(link.to); }
    bool operator()(const Warning& warning) const { return ids_.contains(warning.node); }

private:
    std::set<std::string> ids_;
};

void sort_nodes(Layout& layout) {
    std::sort(layout.nodes.begin(), layout.nodes.end(),
              [](const LayoutNode& a, const LayoutNode& b) { return a.id < b.id; });
}

}  // namespace

Layout without(Layout layout, const std::vector<std::string>& ids) {
    const About about(ids);
    std::erase_if(layout.nodes, about);
    std::erase_if(layout.links, about);
    std::erase_if(layout.warnings, about);
    return layout;
}

Layout with_joiners(const Layout& layout, const Layout& round, const std::vector<std::string>& joiners) {
    const About about(joiners);
    Layout merged = without(layout, joiners);
    std::copy_if(round.nodes.begin(), round.nodes.end(), std::back_inserter(merged.nodes), about);
    std::copy_if(round.links.begin(), round.links.end(), std::back_inserter(merged.links), about);
    std::copy_if(round.warnings.begin(), round.warnings.end(), std::back_inserter(merged.warnings), about);
    sort_nodes(merged);
    return merged;
}

void mark_absent(Layout& layout, const std::string& id, const std::string& reason) {
    layout = without(std::move(layout), {id});
    layout.nodes.push_back({id});
    layout.warnings.push_back({"left_out", id, id + " was left out of the round. " + reason});
    sort_nodes(layout);
}

void keep_measurements(Layout& written, const Layout& measured) {
    for (LayoutNode& node : written.nodes) {
        const LayoutNode* before = measured.find(node.id);
        if (before == nullptr) {
            continue;
        }
        if (before->latency) {
            node.latency = before->latency;
        }
        if (!node.speaker_gain_db) {
            node.speaker_gain_db = before->speaker_gain_db;
            node.too_quiet = before->too_quiet;
        }
    }
}

}  // namespace tutti
