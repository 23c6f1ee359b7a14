#pragma once

#include <algorithm>
#include <cstdint>
#include <string>
#include <string_view>

namespace tutti::itm {

/// Appends the low `width` bytes of `value`, the highest first.
inline void put(std::string& bytes, std::uint64_t value, int width) {
    for (int shift = 8 * (width - 1); shift >= 0; shift -= 8) {
        bytes.push_back(static_cast<char>(value >> shift));
    }
}

/// Removes `width` bytes from the front, or as many as there are, and gives their value.
inline std::uint64_t take(std::string_view& bytes, std::size_t width) {
    std::uint64_t value = 0;
    for (const char byte : bytes.substr(0, width)) {
        value = value << 8 | static_cast<unsigned char>(byte);
    }
    bytes.remove_prefix(std::min(width, bytes.size()));
    return value;
}

}  // namespace tutti::itm
