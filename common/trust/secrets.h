#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace tutti {

/// From the system's secure generator.
std::string random_bytes(std::size_t count);
std::uint64_t random_number();

std::string sha256(std::string_view bytes);

/// Takes as long for a near miss as for a far one.
bool same_secret(std::string_view a, std::string_view b);

}  // namespace tutti
