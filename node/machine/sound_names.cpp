#include "node/machine/sound_names.h"

#include <algorithm>
#include <cctype>

#include "common/base/text.h"

namespace tutti {
namespace {

/// Whether a word of `names` begins with one of `beginnings`.
bool mentions(const std::string& names, std::initializer_list<std::string_view> beginnings) {
    std::string words = " " + lower_case(names) + " ";
    std::ranges::replace_if(
        words, [](unsigned char letter) { return std::isalnum(letter) == 0; }, ' ');
    return std::ranges::any_of(beginnings, [&words](std::string_view beginning) {
        return words.find(" " + std::string(beginning)) != std::string::npos;
    });
}

}  // namespace

v1::SystemStatus::Kind kind_from_names(const std::string& names) {
    if (mentions(names, {"null ", "dummy "}) || (names + " ").find(".monitor ") != std::string::npos) {
        return v1::SystemStatus::DUMMY;
    }
    if (mentions(names, {"bluez", "bluetooth", "bluealsa"})) {
        return v1::SystemStatus::BLUETOOTH;
    }
    if (mentions(names, {"hdmi", "displayport"})) {
        return v1::SystemStatus::DISPLAY;
    }
    return mentions(names, {"headphone", "headset"}) ? v1::SystemStatus::HEADPHONES : v1::SystemStatus::OTHER;
}

bool names_processing(const std::string& name) {
    return mentions(name, {"agc ", "aec ", "auto gain", "automatic gain", "echo cancel", "echocancel", "noise suppress",
                           "noise cancel", "noise reduc", "noisetorch", "rnnoise", "easyeffects", "easy effects"});
}

}  // namespace tutti
