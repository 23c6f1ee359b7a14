#include "compute/solve/joint_fit.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "common/base/statistics.h"
#include "compute/solve/arrival_model.h"
#include "compute/solve/offsets.h"

namespace tutti {
namespace {

/// In sigmas: where an error stops pulling, and where its link is left out.
constexpr double kKnee = 2.5;
constexpr double kGateSigmas = 5;
/// The same while first paths count as upper bounds.
constexpr double kEarlyKnee = 8;
constexpr double kLateKnee = 0.7;
constexpr double kBoundingReachM = 1;
/// The self distances and the free choice of frame stand in for this many arrivals, and leave some to check with.
constexpr double kBorrowedArrivals = 4;
/// With few arrivals to spare, the scatter leans on this much experience of this value.
constexpr double kUsualScatterM = 0.002;
constexpr double kUsualCount = 3;
constexpr double kLeastScatterM = 0.0002;
constexpr double kMostScatterM = 0.1;
/// The most scatter that microphones level with their speakers give, and the error of an own pulse if they are not.
constexpr double kLevelScatterM = 0.0025;
constexpr double kRaisedSigmaM = 0.05;

class JointFit {
public:
    JointFit(const Links& links, Fit& fit)
        : links_(links), fit_(fit), model_(fit.seats, fit.dimensions, fit.sound_speed_m_s) {
        const auto usable = [&](const HeardLink& link) { return fit.joins_placed(link); };
        spare_before_ = static_cast<double>(std::ranges::count_if(links.all(), usable)) - model_.free_count();
    }

    /// Takes each link's first path as an upper bound on its length. A layout may leave it late, but hardly early.
    void approach(Facing facing) {
        for (std::size_t node = 0; node < fit_.seats.size(); ++node) {
            model_.set_facing_known(node, facing == Facing::kGuessed);
        }
        bounding_ = true;
        // Until the fit is finer than a desk's echo, the nearest path would as likely be that echo.
        for (const double scatter_m : {0.04, 0.02, 0.01, 0.005}) {
            fit_.scatter_m = scatter_m;
            choose_paths(false);
            descend();
        }
        bounding_ = false;
        fit_.scatter_m = 0.01;
    }

    void refine() {
        choose_paths(true);
        find_facings();
        for (int pass = 0; pass < 6; ++pass) {
            descend();
            const double scatter_m = estimate_scatter_m();
            const double before_m = std::exchange(fit_.scatter_m, std::max(scatter_m, fit_.scatter_m / 3));
            choose_paths(true);
            distrust_bodies(pass > 0 ? scatter_m : 0);
            if (pass > 1 && std::abs(fit_.scatter_m - before_m) < 0.1 * before_m) {
                break;
            }
        }
        Residuals residuals(model_.values().size());
        add_all(residuals);
        model_.set_sigmas(residuals);
    }

    double descend_as_chosen() {
        find_facings();
        return descend();
    }

private:
    [[nodiscard]] bool is_assumed(const HeardLink& link) const {
        return link.from == link.to && !model_.facing_known(link.to);
    }

    [[nodiscard]] Trust trust(const HeardLink& link, const LinkFit& chosen) const {
        const Path& path = link.paths[chosen.path];
        if (is_assumed(link) && spare_before_ < 0) {
            return {chosen.sigma_m};
        }
        if (!bounding_ || link.from == link.to) {
            return {chosen.sigma_m, kKnee};
        }
        const bool early = model_.excess_m(link, path) < 0;
        return {chosen.sigma_m, early && path.beeps > 1 ? kEarlyKnee : kLateKnee};
    }

    [[nodiscard]] double noise_m(const Path& path) const {
        return kNoiseSigmaChips * fit_.chip_m / std::sqrt(path.snr);
    }

    [[nodiscard]] double sigma_m(const HeardLink& link, const Path& path) const {
        const double sigma_m = std::hypot(fit_.scatter_m, noise_m(path));
        if (link.from != link.to) {
            return sigma_m;
        }
        return std::hypot(sigma_m, is_assumed(link) ? fit_.seats[link.to].self_sigma_m : own_sigma_m_);
    }

    [[nodiscard]] LinkFit judge(const HeardLink& link, std::size_t path) const {
        LinkFit result{path, model_.excess_m(link, link.paths[path]), sigma_m(link, link.paths[path])};
        result.used = std::abs(result.excess_m) < std::max(kGateSigmas * result.sigma_m, 0.3 * fit_.chip_m);
        // Without its own pulse a node that few others check could be anywhere.
        result.used |= is_assumed(link) && spare_before_ < 0;
        result.used |= bounding_ && std::abs(result.excess_m) < kBoundingReachM;
        return result;
    }

    void choose_paths(bool any_path) {
        for (const HeardLink& link : links_.all()) {
            if (!fit_.joins_placed(link)) {
                continue;
            }
            LinkFit& best = fit_.links[links_.index_of(link)];
            best = judge(link, link.first);
            for (std::size_t path = 0; any_path && path < link.paths.size(); ++path) {
                const LinkFit other = judge(link, path);
                best = other.used && (!best.used || std::abs(other.excess_m) < std::abs(best.excess_m)) ? other : best;
            }
        }
    }

    void add_all(Residuals& residuals) const {
        for (const HeardLink& link : links_.all()) {
            if (const LinkFit& chosen = fit_.links[links_.index_of(link)]; chosen.used) {
                model_.add_arrival(link, link.paths[chosen.path], trust(link, chosen), residuals);
            }
        }
        for (std::size_t node = 0; node < fit_.seats.size(); ++node) {
            if (fit_.seats[node].placed) {
                model_.add_body(node, residuals);
            }
        }
    }

    double descend() {
        std::vector<double> values = model_.values();
        const auto problem = [this](const std::vector<double>& x, Residuals& residuals) {
            model_.set_values(x);
            add_all(residuals);
        };
        const double cost = minimise(values, problem, 10);
        model_.set_values(values);
        return cost;
    }

    /// How many more arrivals are used than there are unknowns.
    [[nodiscard]] double spare_arrivals() const {
        return static_cast<double>(std::ranges::count(fit_.links, true, &LinkFit::used)) - model_.free_count();
    }

    /// A few nodes have too few arrivals to tell which way each faces, and a guess would be reported as a fact.
    void find_facings() {
        std::vector<int> used(fit_.seats.size());
        for (const HeardLink& link : links_.all()) {
            if (link.from != link.to && fit_.links[links_.index_of(link)].used) {
                ++used[link.from];
                ++used[link.to];
            }
        }
        const bool enough = spare_before_ >= 0 && spare_arrivals() >= -kBorrowedArrivals;
        for (std::size_t node = 0; node < used.size(); ++node) {
            const Seat& seat = fit_.seats[node];
            const bool shown = enough && !seat.no_microphone && used[node] >= 2 * fit_.dimensions + 3;
            model_.set_facing_known(node, seat.microphone_held || (shown && seat.self_distance_m > seat.self_sigma_m));
        }
    }

    /// Self distances that are plainly wrong for many nodes are trusted less for all. So are the nodes' own pulses, if
    /// they or the rest fit badly: a microphone high on a lid is further from its speaker than a level layout can show.
    void distrust_bodies(double scatter_m) {
        std::vector<double> stretches_m;
        std::size_t unused = 0;
        for (std::size_t node = 0; node < fit_.seats.size(); ++node) {
            if (const Seat& seat = fit_.seats[node]; seat.placed && model_.facing_known(node)) {
                stretches_m.push_back(std::abs(distance(seat.speaker_m, seat.microphone_m) - seat.self_distance_m));
                const HeardLink* own = links_.find(node, node);
                unused += static_cast<std::size_t>(own != nullptr && !fit_.links[links_.index_of(*own)].used);
            }
        }
        // With arrivals to spare, such pulses stand out by themselves.
        const bool hidden = spare_before_ < model_.free_count() && scatter_m > kLevelScatterM;
        if (!stretches_m.empty() && (hidden || 6 * unused > stretches_m.size())) {
            own_sigma_m_ = kRaisedSigmaM;
        }
        model_.set_least_self_sigma(std::max(1.5 * median(stretches_m), own_sigma_m_));
    }

    /// The scatter that puts two thirds of the errors within one sigma, as normal errors are.
    [[nodiscard]] double estimate_scatter_m() const {
        // The fit has absorbed the errors of all but the spare arrivals.
        const double spare = std::max(spare_arrivals() + fit_.dimensions + 2, 0.0);
        const double absorbed = (spare + model_.free_count()) / std::max(spare, 1.0);
        std::vector<double> needed_m2;
        for (const HeardLink& link : links_.all()) {
            if (const LinkFit& chosen = fit_.links[links_.index_of(link)]; chosen.used && link.from != link.to) {
                const Path& path = link.paths[chosen.path];
                needed_m2.push_back(absorbed * square(model_.excess_m(link, path)) - square(noise_m(path)));
            }
        }
        const double squares_m2 = std::max(spare, 1.0) * std::max(quantile(needed_m2, 0.68), 0.0);
        return std::clamp(std::sqrt((squares_m2 + kUsualCount * square(kUsualScatterM)) / (spare + kUsualCount)),
                          kLeastScatterM, kMostScatterM);
    }

    const Links& links_;
    Fit& fit_;
    ArrivalModel model_;
    bool bounding_ = false;
    double spare_before_ = 0;  ///< As `spare_arrivals`, were every link used.
    double own_sigma_m_ = 0;
};

}  // namespace

void tie_starts(const Links& links, Fit& fit) {
    const std::size_t count = fit.seats.size();
    std::vector<Difference> starts;
    for (const HeardLink& link : links.all()) {
        if (fit.joins_placed(link)) {
            const double flight_m = distance(fit.seats[link.from].speaker_m, fit.seats[link.to].microphone_m);
            // The first arrival from afar is more often an echo.
            const double weight = std::min(link.first_path().snr / 100, 1.0) / (1 + square(flight_m / 4));
            starts.push_back({count + link.to, link.from, link.first_path().delay_m - flight_m, weight});
        }
    }
    const std::vector<double> starts_m = fit_offsets(2 * count, starts, 0.12);
    for (std::size_t node = 0; node < count; ++node) {
        fit.seats[node].play_start_m = starts_m[node];
        fit.seats[node].record_start_m = starts_m[count + node];
        fit.seats[node].extra_ppm = 0;
    }
}

void fit_jointly(const Links& links, Fit& fit, Facing facing) {
    fit.links.assign(links.all().size(), {});
    JointFit joint(links, fit);
    joint.approach(facing);
    joint.refine();
}

double descend_jointly(const Links& links, Fit& fit) {
    return JointFit(links, fit).descend_as_chosen();
}

void refine_jointly(const Links& links, Fit& fit) {
    JointFit(links, fit).refine();
}

}  // namespace tutti
