#include "common/layout/layout.h"

#include <algorithm>
#include <utility>

namespace tutti {

const LayoutNode* Layout::find(std::string_view id) const {
    const auto found = std::find_if(nodes.begin(), nodes.end(), [id](const LayoutNode& node) { return node.id == id; });
    return found == nodes.end() ? nullptr : &*found;
}

LayoutNode* Layout::find(std::string_view id) {
    return const_cast<LayoutNode*>(std::as_const(*this).find(id));
}

bool Layout::is_placed(std::string_view id) const {
    const LayoutNode* node = find(id);
    return node != nullptr && node->position_m;
}

std::size_t Layout::placed_count() const {
    return std::count_if(nodes.begin(), nodes.end(), [](const LayoutNode& node) { return node.position_m; });
}

std::vector<Point> Layout::positions_m() const {
    std::vector<Point> positions;
    for (const LayoutNode& node : nodes) {
        if (node.position_m) {
            positions.push_back(*node.position_m);
        }
    }
    return positions;
}

}  // namespace tutti
