#pragma once

#include <optional>
#include <string>
#include <string_view>

/// RFC 4648's alphabet for URLs, with no padding, so that no shell takes a character of it for its own.
namespace tutti {

std::string to_base64(std::string_view bytes);
std::optional<std::string> from_base64(std::string text);

}  // namespace tutti
