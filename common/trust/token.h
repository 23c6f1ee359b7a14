#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace tutti {

/// What lets a client in, and lets it know the relay. Stored as the line `tutti1:ID:SECRET:PIN`.
struct Token {
    std::string id;
    std::string secret;
    std::string pin;  ///< The SHA-256 of the relay's public key.
};

std::string to_line(const Token& token);

/// Throws `bad_token`, or `newer_format`. `origin` names the text in errors, which never quote it.
Token parse_token(std::string_view text, const std::string& origin);

Token read_token(const std::filesystem::path& path);

}  // namespace tutti
