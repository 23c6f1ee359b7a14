#pragma once

#include <optional>
#include <string>
#include <vector>

#include "common/capture/capture.h"

namespace tutti {

/// What the operator chose. For what is empty, the method chooses.
struct PlanOptions {
    Method method = Method::kDefault;
    Mode mode = Mode::kTdma;
    std::optional<double> carrier_hz;
    std::optional<double> chip_rate_hz;
    std::optional<int> chips;
    std::optional<double> slot_s;
    std::optional<double> level_db;
    std::optional<int> repeats;
    std::optional<double> threshold;
};

/// The schedule of a round in which every node beeps. Throws `too_few_nodes`, `bad_name`, `bad_pulse` or `bad_plan`.
Capture plan_round(const std::vector<std::string>& ids, const PlanOptions& options);

}  // namespace tutti
