#pragma once

#include <string>
#include <vector>

namespace tutti {

/// The rows of a QR code, with `1` for a dark module and `0` for a light one, and with no margin.
std::vector<std::string> qr_code(const std::string& text);

}  // namespace tutti
