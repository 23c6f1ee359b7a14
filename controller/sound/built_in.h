#pragma once

#include <string>

#include "controller/sound/sound.h"

namespace tutti {

/// The file at `name`, or where there is none, the built-in sound of that name: `chime` or `tune`.
/// `-` is standard input. Throws `unreadable_file`.
std::unique_ptr<Sound> open_sound(const std::string& name, bool channels_apart = false);

/// Two strokes of a small bell, in a second and a half.
std::unique_ptr<Sound> chime();

/// Ten seconds of plucked strings over a shaker. Sharp onsets and a wide band make it easy to place by ear.
std::unique_ptr<Sound> tune();

}  // namespace tutti
