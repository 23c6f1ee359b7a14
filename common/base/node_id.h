#pragma once

#include <cstddef>
#include <string_view>

namespace tutti {

inline constexpr std::size_t kMaxNodes = 256;

/// Throws `bad_name` unless `id` can name a node. An id is also a file name in a capture folder, and an item in lists.
void check_node_id(std::string_view id);

}  // namespace tutti
