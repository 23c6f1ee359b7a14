#pragma once

#include <filesystem>
#include <string>

namespace tutti {

/// The random key by which a relay knows this machine again. It is made on first use, and kept in `node.key`.
std::string machine_key(const std::filesystem::path& state_dir);

}  // namespace tutti
