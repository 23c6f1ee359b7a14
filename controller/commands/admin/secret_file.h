#pragma once

#include <filesystem>

namespace tutti {

/// A relay tells a secret only once, so call this before asking for one. Throws `unwritable_file`, or `file_exists` if
/// `file` is the caller's `own_token`, a backup or a private key, none of which could be made again.
void check_place_for_secret(const std::filesystem::path& file, const std::filesystem::path& own_token);

}  // namespace tutti
