#pragma once

#include <filesystem>

#include "common/wire/channel.h"

namespace tutti {

/// Fetches a capture from the relay into `folder`: `capture.json`, and each `ID.wav`. The disk is written off the loop.
/// `done` gets what went wrong, or null.
void download_capture(Loop& loop, Channel& bulk, const v1::CaptureOffer& offer, const std::filesystem::path& folder,
                      std::function<void(std::exception_ptr)> done);

}  // namespace tutti
