#pragma once

#include <cstddef>
#include <functional>

namespace tutti {

/// Calls `work` once for each index below `count`, on all cores. The first exception stops it, and is thrown again.
void parallel_for(std::size_t count, const std::function<void(std::size_t)>& work);

}  // namespace tutti
