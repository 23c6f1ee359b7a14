#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "common/capture/capture.h"
#include "common/layout/layout.h"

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
    std::map<std::string, double> node_level_db;  ///< By id, in place of `level_db`.
    std::optional<Layout> previous;               ///< Lets nodes that share a slot be far apart.
};

/// The schedule of a round in which every node beeps. Throws `too_few_nodes`, `bad_name`, `bad_pulse` or `bad_plan`.
Capture plan_round(const std::vector<std::string>& ids, const PlanOptions& options);

/// A short round in which all of `ids` listen, and only the `joiners` among them and a few nodes of `known` beep.
/// Solve it with `SolveOptions::known`. Throws as `plan_round` does.
Capture plan_join(const std::vector<std::string>& ids, const std::vector<std::string>& joiners, const Layout& known,
                  const PlanOptions& options);

/// What every method asks of a round's nodes, and of its slot, repeats, threshold and length.
void check_round_nodes(const std::vector<std::string>& ids);
void check_timing(const Capture& capture);

}  // namespace tutti
