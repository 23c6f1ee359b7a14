#include "compute/solve/joint_fit.h"

#include <algorithm>
#include <cmath>

#include "compute/solve/arrival_model.h"
#include "compute/solve/offsets.h"
#include "compute/statistics.h"

namespace tutti {
namespace {

constexpr double kKnee = 2.5;
constexpr double kGateSigmas = 5;
/// In chips: the error of the clearest arrival, from the desk's echo, and that of one as strong as the noise.
constexpr double kEchoSigma = 0.025;
constexpr double kNoiseSigma = 0.37;
/// With few arrivals to spare, the scatter leans on this much experience of this value.
constexpr double kUsualScatter = 2;
constexpr double kUsualCount = 3;
constexpr double kLeastScatter = 0.5;

class JointFit {
public:
    JointFit(const Links& links, Fit& fit)
        : links_(links), fit_(fit), model_(fit.seats, fit.dimensions, fit.sound_speed_m_s) {
        fit.links.assign(links.all().size(), {});
    }

    void run() {
        // Until the fit is finer than a desk's echo, the nearest path would as likely be that echo.
        for (const double scatter : {40, 15}) {
            fit_.scatter = scatter;
            choose_paths(false);
            descend();
        }
        fit_.scatter = 8;
        choose_paths(true);
        descend();
        find_facings();
        for (int pass = 0; pass < 4; ++pass) {
            fit_.scatter = std::max(estimate_scatter(), fit_.scatter / 2);
            choose_paths(true);
            descend();
        }
        choose_paths(true);
        Residuals residuals(model_.values().size());
        add_all(residuals);
        model_.set_sigmas(residuals);
    }

private:
    [[nodiscard]] double sigma_m(const HeardLink& link, const Path& path) const {
        const double sigma_m =
            fit_.scatter * fit_.chip_m * std::sqrt(square(kEchoSigma) + square(kNoiseSigma) / path.snr);
        const bool assumed = link.from == link.to && !model_.facing_known(link.to);
        return assumed ? std::hypot(sigma_m, fit_.seats[link.to].self_sigma_m) : sigma_m;
    }

    [[nodiscard]] LinkFit judge(const HeardLink& link, std::size_t path) const {
        LinkFit result{path, model_.excess_m(link, link.paths[path]), sigma_m(link, link.paths[path])};
        result.used = std::abs(result.excess_m) < std::max(kGateSigmas * result.sigma_m, 0.3 * fit_.chip_m);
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
                model_.add_arrival(link, link.paths[chosen.path], {chosen.sigma_m, kKnee}, residuals);
            }
        }
        for (std::size_t node = 0; node < fit_.seats.size(); ++node) {
            if (fit_.seats[node].placed) {
                model_.add_body(node, residuals);
            }
        }
    }

    void descend() {
        std::vector<double> values = model_.values();
        const auto problem = [this](const std::vector<double>& x, Residuals& residuals) {
            model_.set_values(x);
            add_all(residuals);
        };
        minimise(values, problem, 10);
        model_.set_values(values);
    }

    /// How many more arrivals are used than there are unknowns.
    [[nodiscard]] double spare_arrivals() const {
        return static_cast<double>(std::ranges::count(fit_.links, true, &LinkFit::used)) -
               static_cast<double>(model_.values().size());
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
        const bool enough = spare_arrivals() >= 0;
        for (std::size_t node = 0; node < used.size(); ++node) {
            const Seat& seat = fit_.seats[node];
            const bool shown = enough && used[node] >= 2 * fit_.dimensions + 3;
            model_.set_facing_known(node, seat.microphone_held || (shown && seat.self_distance_m > seat.self_sigma_m));
        }
    }

    [[nodiscard]] double estimate_scatter() const {
        std::vector<double> sizes;
        for (const HeardLink& link : links_.all()) {
            if (const LinkFit& chosen = fit_.links[links_.index_of(link)]; chosen.used && link.from != link.to) {
                sizes.push_back(fit_.scatter * std::abs(model_.excess_m(link, link.paths[chosen.path])) /
                                chosen.sigma_m);
            }
        }
        // Two thirds of normal errors are within one sigma. The fit has absorbed all but the spare ones.
        const double squares = square(quantile(sizes, 0.68)) * static_cast<double>(sizes.size());
        const double spare = std::max(spare_arrivals() + fit_.dimensions + 2, 0.0);
        return std::max(std::sqrt((squares + kUsualCount * square(kUsualScatter)) / (spare + kUsualCount)),
                        kLeastScatter);
    }

    const Links& links_;
    Fit& fit_;
    ArrivalModel model_;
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

void fit_jointly(const Links& links, Fit& fit) {
    JointFit(links, fit).run();
}

}  // namespace tutti
