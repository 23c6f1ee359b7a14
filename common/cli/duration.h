#pragma once

#include <string>
#include <string_view>

namespace tutti {

/// Seconds, or numbers with units: `90`, `15m`, `1h30m`, `2 days`. Throws `usage` for anything else, and outside 1 s to
/// `longest_s`.
double parse_duration_s(std::string_view flag, const std::string& given, double longest_s);

/// In its two largest units.
std::string duration_text(double duration_s);

}  // namespace tutti
