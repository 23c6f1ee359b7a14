#include <mutex>
#include <thread>

#include <nlohmann/json.hpp>

#include "common/base/node_id.h"
#include "controller/console/console.h"
#include "controller/console/features/features.h"
#include "controller/lab/measurement_output.h"
#include "controller/lab/measurement_page.h"
#include "controller/lab/measuring.h"

namespace tutti {
namespace {

/// A measurement that has ended well, ready to send.
struct Finished {
    Json summary;  ///< Without each pair's figures.
    std::string json;
    std::string page;
};

/// One measurement. It runs as `tutti measure` does, on a thread and a link of its own.
class Job {
public:
    struct State {
        std::string stage = "Calling the nodes";
        double done = 0;
        bool over = false;
        std::optional<Error> failure;
        std::shared_ptr<const Finished> finished;
    };

    Job(RelayFlags flags, MeasureOptions options)
        : flags_(std::move(flags)),
          options_(std::move(options)),
          thread_([this](const std::stop_token& stop) { run(stop); }) {}

    void cancel() { thread_.request_stop(); }

    [[nodiscard]] State state() const {
        const std::scoped_lock lock(mutex_);
        return state_;
    }

private:
    void set(State state) {
        const std::scoped_lock lock(mutex_);
        state_ = std::move(state);
    }

    void run(const std::stop_token& stop) {
        try {
            RealLoop loop;
            const Timer watch = loop.every(50ms, [&stop] {
                if (stop.stop_requested()) {
                    throw Error("cancelled", "The measurement was stopped.");
                }
            });
            RelayClient relay(loop, flags_);
            const RoomMeasurement measurement =
                measure_room(relay, options_, [this](const std::string& stage, double done) {
                    set({stage, done});
                });
            Json json = to_json(measurement);
            std::string whole = json_line(json);
            json.erase("responses");
            set({.over = true,
                 .finished = std::make_shared<Finished>(
                     Finished{std::move(json), std::move(whole), measurement_page(measurement)})});
        } catch (...) {
            set({.over = true, .failure = to_error(std::current_exception())});
        }
    }

    RelayFlags flags_;
    MeasureOptions options_;
    mutable std::mutex mutex_;
    State state_;
    std::jthread thread_;  ///< Last, so that it ends first.
};

std::vector<std::string> nodes_in(const JsonInput& list) {
    std::vector<std::string> ids;
    if (!list.is_null()) {
        std::ranges::transform(list.items(kMaxNodes), std::back_inserter(ids), &JsonInput::node_id);
    }
    return ids;
}

MeasureOptions options_of(const ApiCall& call) {
    const JsonInput body = call.body({"speakers", "microphones", "level_db", "duration_s", "length_s", "equalise"});
    MeasureOptions options{.speakers = nodes_in(body["speakers"]),
                           .microphones = nodes_in(body["microphones"]),
                           .equalise = body["equalise"].boolean(false)};
    if (!body["level_db"].is_null()) {
        options.level_db = body["level_db"].number(kQuietestSweepDb, 0);
    }
    response::Series& series = options.series;
    series.sweep.duration_s = body["duration_s"].optional_number().value_or(series.sweep.duration_s);
    series.length_s = body["length_s"].optional_number().value_or(series.length_s);
    check_series(series);
    return options;
}

/// The measurement that runs, and the last one that ended well.
class Measurements {
public:
    explicit Measurements(Console& console) : console_(console) { publish({.over = true}); }

    void start(const ApiCall& call) {
        if (job_) {
            throw Error("busy", "A measurement is running. Stop it, or wait until it is over.");
        }
        job_.emplace(console_.options().relay, options_of(call));
        timer_ = console_.loop().every(200ms, [this] { look(); });
        look();
        call.done();
    }

    void stop(const ApiCall& call) {
        if (job_) {
            job_->cancel();
        }
        call.done();
    }

    [[nodiscard]] const Finished& last() const {
        if (!last_) {
            throw Error("no_measurement", "This console has not measured the room yet.");
        }
        return *last_;
    }

private:
    void look() {
        const Job::State state = job_->state();
        last_ = state.finished ? state.finished : last_;
        publish(state);
        if (state.over) {
            job_.reset();
            timer_.reset();
        }
    }

    void publish(const Job::State& state) {
        const bool failed = state.failure && state.failure->code() != "cancelled";
        console_.publish_state(
            {{"event", "measurement"},
             {"running", !state.over},
             {"stage", state.over ? "" : state.stage},
             {"done", state.done},
             {"error", failed ? Json{{"code", state.failure->code()}, {"message", state.failure->what()}} : Json()},
             {"result", last_ && state.over ? last_->summary : Json()}});
    }

    Console& console_;
    std::shared_ptr<const Finished> last_;
    std::optional<Job> job_;
    Timer timer_;
};

}  // namespace

void add_measurement(Console& console) {
    auto& measurements = console.keep<Measurements>(console);
    console.route("POST /measurement", [&measurements](const ApiCall& call) { measurements.start(call); });
    console.route("DELETE /measurement", [&measurements](const ApiCall& call) { measurements.stop(call); });
    console.route("GET /measurement",
                  [&measurements](const ApiCall& call) { call.respond({.body = measurements.last().json}); });
    console.route("GET /measurement/report", [&measurements](const ApiCall& call) {
        call.respond({.type = "text/html; charset=utf-8",
                      .body = measurements.last().page,
                      .headers = "Content-Disposition: attachment; filename=acoustics.html\r\n"});
    });
}

}  // namespace tutti
