#include "common/trust/base64.h"

#include <algorithm>

#include <openssl/evp.h>

namespace tutti {

std::string to_base64(std::string_view bytes) {
    std::string text(4 * (bytes.size() / 3 + 1) + 1, '\0');
    EVP_EncodeBlock(reinterpret_cast<unsigned char*>(text.data()), reinterpret_cast<const unsigned char*>(bytes.data()),
                    static_cast<int>(bytes.size()));
    text.resize((4 * bytes.size() + 2) / 3);
    std::ranges::replace(text, '+', '-');
    std::ranges::replace(text, '/', '_');
    return text;
}

std::optional<std::string> from_base64(std::string text) {
    const auto is_digit = [](unsigned char letter) {
        return std::isalnum(letter) != 0 || letter == '-' || letter == '_';
    };
    if (text.size() % 4 == 1 || !std::ranges::all_of(text, is_digit)) {
        return std::nullopt;
    }
    const std::size_t size = 3 * text.size() / 4;
    std::ranges::replace(text, '-', '+');
    std::ranges::replace(text, '_', '/');
    text.resize((text.size() + 3) / 4 * 4, '=');
    std::string bytes(3 * text.size() / 4, '\0');
    if (EVP_DecodeBlock(reinterpret_cast<unsigned char*>(bytes.data()),
                        reinterpret_cast<const unsigned char*>(text.data()), static_cast<int>(text.size())) < 0) {
        return std::nullopt;
    }
    bytes.resize(size);
    return bytes;
}

}  // namespace tutti
