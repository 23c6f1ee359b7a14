#include "relay/calibration/calibration.h"

#include "common/layout/frame.h"
#include "common/wire/round_messages.h"
#include "relay/calibration/layout_merging.h"

namespace tutti {
namespace {

/// In a smaller room another whole round is as quick as a join round, and better.
constexpr std::size_t kLeastAnchorsForARetry = 7;

bool is_placed(const Layout& layout, const std::string& id) {
    const LayoutNode* node = layout.find(id);
    return node != nullptr && node->position_m;
}

bool is_anchor(const Layout& layout, const Member& member) {
    return is_placed(layout, member.node->id()) && has_microphone(member.status);
}

bool contains(const std::vector<std::string>& ids, const std::string& id) {
    return std::find(ids.begin(), ids.end(), id) != ids.end();
}

}  // namespace

Calibration::Calibration(Room& room, std::filesystem::path spool_folder, Measuring& measuring, v1::Calibrate order,
                         ClientPtr keeper)
    : room_(room),
      spool_folder_(std::move(spool_folder)),
      measuring_(measuring),
      order_(std::move(order)),
      keeper_(std::move(keeper)),
      previous_(room.stored()) {}

Task<void> Calibration::run() {
    co_await call_the_roll();
    std::vector<std::string> wanted = present_ids();
    if (order_.join()) {
        layout_ = room_.required_layout().layout;
        order_.mutable_solve()->set_dimensions(solve_options_of(layout_).dimensions());
        order_.mutable_solve()->set_temperature_c(layout_.temperature_c);
        wanted = chosen_joiners();
        co_await join_round(wanted, false);
    } else {
        co_await whole_round();
    }

    while (present_.size() >= 2) {
        std::vector<std::string> beeped = present_ids();
        std::erase_if(beeped, [&wanted](const std::string& id) { return !contains(wanted, id); });
        const std::vector<std::string> weak = levels_->strengthen(layout_, beeped);
        if (weak.empty()) {
            break;
        }
        measuring_.audience.progress(fmt::format("Trying {} again, with stronger pulses",
                                                 weak.size() == 1 ? weak[0] : fmt::format("{} nodes", weak.size())),
                                     0);
        if (order_.join() || count_anchors(weak) >= std::max(kLeastAnchorsForARetry, weak.size())) {
            co_await join_round(weak, true);
        } else {
            co_await whole_round();
        }
    }

    for (const Member& member : absent_) {
        if (!order_.join() || contains(wanted, member.node->id())) {
            mark_absent(layout_, member.node->id(), *member.absence);
        }
    }
    check_result(wanted);
    if (previous_ && !order_.join()) {
        hold_still(layout_, previous_->layout);
    }
    co_await store(room_, layout_);
}

Task<void> Calibration::call_the_roll() {
    measuring_.audience.progress("Calling the nodes", 0);
    co_await find_worker(room_);
    std::vector<ClientPtr> nodes = room_.roster().with_role(v1::ROLE_NODE);
    std::sort(nodes.begin(), nodes.end(), [](const ClientPtr& a, const ClientPtr& b) { return a->id() < b->id(); });
    std::vector<Member> members = co_await ping(room_.loop(), nodes);
    part_with_the_absent(members);
    if (present_.size() < 2) {
        throw Error("too_few_nodes",
                    "A round needs at least 2 nodes, and {} ready. {}Start `tutti-node` on more laptops.",
                    present_.empty() ? "none is" : "only " + present_[0].node->id() + " is", absences());
    }
    if (std::ranges::count_if(present_, has_microphone, &Member::status) < 2) {
        throw Error("too_few_nodes",
                    "A round needs at least 2 nodes with a microphone. {}Allow the microphone on more devices.",
                    absences());
    }
    std::map<std::string, double> limits_db;
    for (const Member& member : present_) {
        limits_db[member.node->id()] = loudest_pulse_db(*member.node);
    }
    PlanOptions options = from_message(order_.plan());
    if (previous_) {
        options.previous = Layout{.nodes = previous_->layout.nodes};
    }
    levels_.emplace(std::move(options), std::move(limits_db), previous_ ? &previous_->layout : nullptr,
                    measuring_.over_sound);
}

Task<void> Calibration::whole_round() {
    const Capture capture = plan_round(present_ids(), levels_->options());
    Layout result = co_await measure(capture, std::nullopt);
    if (result.placed_count() >= layout_.placed_count()) {
        layout_ = std::move(result);
    }
}

Task<void> Calibration::join_round(std::vector<std::string> joiners, bool retry) {
    check_anchors(joiners);
    const Layout known = without(layout_, joiners);
    std::vector<Member> bystanders;  // not being placed now, and of no help with it
    std::erase_if(present_, [&](const Member& member) {
        const bool idle = !contains(joiners, member.node->id()) && !is_anchor(known, member);
        if (idle) {
            bystanders.push_back(member);
        }
        return idle;
    });
    const Capture capture = plan_join(present_ids(), joiners, known, levels_->options());
    const Layout result = co_await measure(capture, known);
    present_.insert(present_.end(), bystanders.begin(), bystanders.end());
    // A retry that places a node no better leaves it as it was.
    std::erase_if(joiners,
                  [&](const std::string& id) { return retry && is_placed(layout_, id) && !is_placed(result, id); });
    layout_ = with_joiners(layout_, result, joiners);
}

Task<Layout> Calibration::measure(Capture capture, std::optional<Layout> known) {
    const Layout* previous = previous_ ? &previous_->layout : nullptr;
    const Layout* reference = known ? &layout_ : previous;
    const Measurement measurement{present_, std::move(capture), order_.solve(), std::move(known), reference,
                                  keeper_,  !order_.join()};
    const std::shared_ptr<Round> round = co_await record(room_, spool_folder_, measuring_, measurement);
    measuring_.audience.progress("Solving", 0);
    Measured measured = co_await solve(room_, round, measurement);
    part_with_the_absent(measured.members);
    co_return std::move(measured.layout);
}

void Calibration::part_with_the_absent(const std::vector<Member>& members) {
    present_.clear();
    for (const Member& member : members) {
        (member.absence ? absent_ : present_).push_back({member.node, member.status, member.absence});
    }
}

std::vector<std::string> Calibration::present_ids() const {
    return ids_of(present_);
}

std::vector<std::string> Calibration::chosen_joiners() const {
    std::vector<std::string> joiners = present_ids();
    const std::vector<std::string> named(order_.joiners().begin(), order_.joiners().end());
    for (const std::string& id : named) {
        if (!contains(joiners, id)) {
            throw Error("no_node", "{} is not ready for a round. {}`tutti nodes` shows those that are.", id,
                        absences());
        }
    }
    std::erase_if(joiners,
                  [&](const std::string& id) { return named.empty() ? is_placed(layout_, id) : !contains(named, id); });
    if (joiners.empty()) {
        throw Error("no_node", "Every node that is online has a place. Name those to place again with --nodes.");
    }
    return joiners;
}

std::size_t Calibration::count_anchors(const std::vector<std::string>& joiners) const {
    return std::ranges::count_if(present_, [&](const Member& member) {
        return !contains(joiners, member.node->id()) && is_anchor(layout_, member);
    });
}

void Calibration::check_anchors(const std::vector<std::string>& joiners) const {
    const std::size_t anchors = count_anchors(joiners);
    const std::size_t needed = listeners_to_place(static_cast<int>(order_.solve().dimensions()));
    const bool any_listens = std::ranges::any_of(present_, [&](const Member& member) {
        return contains(joiners, member.node->id()) && has_microphone(member.status);
    });
    if (!any_listens && anchors < needed) {
        throw Error("too_few_nodes",
                    "{} has no microphone, so it takes {} placed nodes with one to find it, and there are {}. Add such "
                    "nodes, or give it a microphone.",
                    joiners.front(), needed, anchors);
    }
    if (anchors < kLeastAnchors) {
        throw Error("too_few_nodes",
                    "Placing a node by itself needs {} others that are online and measured, and have a microphone. Run "
                    "`tutti calibrate` for the whole room.",
                    kLeastAnchors);
    }
}

std::string Calibration::absences() const {
    std::string text;
    for (const Member& member : std::span(absent_).first(std::min<std::size_t>(absent_.size(), 3))) {
        text += fmt::format("{} was left out. {} ", member.node->id(), *member.absence);
    }
    return text;
}

void Calibration::check_result(std::vector<std::string> wanted) const {
    // A whole round stands or falls with the nodes that can hear.
    for (const std::vector<Member>* members : {&present_, &absent_}) {
        for (const Member& member : *members) {
            if (!order_.join() && !has_microphone(member.status)) {
                std::erase(wanted, member.node->id());
            }
        }
    }
    const std::size_t placed =
        std::count_if(wanted.begin(), wanted.end(), [this](const std::string& id) { return is_placed(layout_, id); });
    if (order_.join() ? placed > 0 : placed >= 2 && 2 * placed >= wanted.size()) {
        return;
    }
    const auto cause = std::find_if(layout_.warnings.begin(), layout_.warnings.end(),
                                    [&](const Warning& warning) { return contains(wanted, warning.node); });
    throw Error("round_failed", "The round placed {} of {} nodes, so the layout stays as it was. {}", placed,
                wanted.size(),
                !absent_.empty()                  ? absences()
                : cause != layout_.warnings.end() ? cause->message
                                                  : "Check the volumes and microphones.");
}

}  // namespace tutti
