#pragma once

#include <cstdint>
#include <cstdlib>
#include <string_view>

#include "common/base/error.h"

namespace tutti {

inline std::string_view as_text(const std::uint8_t* data, std::size_t size) {
    return {reinterpret_cast<const char*>(data), size};
}

/// Refusing with an `Error` is right. Any other exception is a finding.
template <typename Action>
void may_refuse(Action&& action) {
    try {
        action();
    } catch (const Error&) {
        return;
    }
}

inline void must_hold(bool holds) {
    if (!holds) {
        std::abort();
    }
}

}  // namespace tutti
