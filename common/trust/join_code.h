#pragma once

#include <optional>
#include <vector>

#include "common/trust/token.h"

namespace tutti {

/// All that a machine needs to join a room, as one word: `tutti-join1:ROOM:ROLE:REST`. docs/files.md has the format.
struct JoinCode {
    std::string room;
    std::string role;
    std::vector<std::string> addresses;
    Token token;
};

inline constexpr std::size_t kMaxJoinAddresses = 8;

/// Throws `usage` unless `name` can name a room. It is also the name of a folder and of a systemd unit.
void check_room_name(std::string_view name);

std::string to_text(const JoinCode& code);

bool holds_join_code(std::string_view text);
/// Takes it with other words around it, or broken over lines as by a mail program. Throws `bad_token` or
/// `newer_format`. `origin` names the text in errors, which never quote it.
JoinCode parse_join_code(std::string_view text, const std::string& origin);
/// Empty unless the file can be read and holds a whole one.
std::optional<JoinCode> join_code_in(const std::filesystem::path& file);

}  // namespace tutti
