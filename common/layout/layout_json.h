#pragma once

#include <nlohmann/json_fwd.hpp>

#include "common/layout/layout.h"

namespace tutti {

using Json = nlohmann::ordered_json;

inline constexpr int kLayoutVersion = 1;

Json to_json(const Layout& layout);
Json to_json(const std::optional<Point>& point);
Json to_json(const std::optional<double>& number);

}  // namespace tutti
