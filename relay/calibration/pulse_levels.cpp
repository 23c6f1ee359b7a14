#include "relay/calibration/pulse_levels.h"

#include <algorithm>

namespace tutti {
namespace {

constexpr double kFirstLevelDb = -24;
constexpr double kQuietestLevelDb = -42;
/// Kept above the least that worked, for a room that is noisier next time.
constexpr double kReserveDb = 10;
constexpr double kStepForTheUnheardDb = 12;
constexpr int kMaxRetries = 2;
/// Four times the usual length gains 6 dB. A larger room's round would outlast what a node records.
constexpr int kLongChips = 4095;
constexpr std::size_t kMostLongBeepers = 64;

}  // namespace

PulseLevels::PulseLevels(PlanOptions chosen, std::map<std::string, double> limits_db, const Layout* previous)
    : options_(std::move(chosen)),
      limits_db_(std::move(limits_db)),
      may_raise_(!options_.level_db && options_.method == Method::kDefault),
      may_lengthen_(may_raise_ && !options_.chips && !options_.slot_s) {
    for (const auto& [id, limit_db] : limits_db_) {
        double level_db = may_raise_ ? kFirstLevelDb : options_.level_db.value_or(Pulse().level_db);
        const LayoutNode* before = previous != nullptr ? previous->find(id) : nullptr;
        if (may_raise_ && before != nullptr && before->position_m && before->pulse_level_db &&
            before->pulse_margin_db) {
            level_db =
                std::max(std::ceil(*before->pulse_level_db - *before->pulse_margin_db + kReserveDb), kQuietestLevelDb);
        }
        options_.node_level_db[id] = std::min(level_db, limit_db);
    }
}

std::vector<std::string> PulseLevels::strengthen(const Layout& result, const std::vector<std::string>& beeped) {
    if (!may_raise_ || ++retries_ > kMaxRetries) {
        return {};
    }
    const bool last = retries_ == kMaxRetries;
    std::vector<std::string> weak;
    bool raised = false;
    for (const std::string& id : beeped) {
        const LayoutNode* node = result.find(id);
        const bool heard = node != nullptr && node->position_m && node->pulse_margin_db;
        if (heard && *node->pulse_margin_db >= 0) {
            continue;
        }
        weak.push_back(id);
        double& level_db = options_.node_level_db.at(id);
        const double wanted_db = heard  ? std::ceil(level_db - *node->pulse_margin_db + kReserveDb)
                                 : last ? 0
                                        : level_db + kStepForTheUnheardDb;
        raised = raised || level_db < limits_db_.at(id);
        level_db = std::min(wanted_db, limits_db_.at(id));
    }
    const bool lengthen =
        may_lengthen_ && (last || !raised) && !options_.chips && !weak.empty() && weak.size() <= kMostLongBeepers;
    if (lengthen) {
        options_.chips = kLongChips;
    }
    return raised || lengthen ? weak : std::vector<std::string>();
}

}  // namespace tutti
