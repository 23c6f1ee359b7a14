#pragma once

#include "controller/client/relay_client.h"

namespace tutti {

std::filesystem::path short_round_folder(const std::filesystem::path& keep, int number);

/// Has the relay calibrate, and shows its progress. With `keep`, the last whole round's capture goes into that folder,
/// and each short round's into `short-1`, `short-2` and so on within it.
Layout run_calibration(RelayClient& relay, v1::Calibrate order, const std::optional<std::filesystem::path>& keep = {});

}  // namespace tutti
