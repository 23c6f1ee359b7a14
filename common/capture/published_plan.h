#pragma once

#include "common/capture/plan.h"

namespace tutti {

/// The published form's round. Nodes take turns, and each turn is two beeps in a row: the ranging pulse, and the
/// sounder a fixed time later. Throws `bad_pulse` or `bad_plan`.
Capture plan_published(const std::vector<std::string>& ids, const PlanOptions& options);

}  // namespace tutti
