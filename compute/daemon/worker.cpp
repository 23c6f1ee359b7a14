#include "compute/daemon/worker.h"

#include <nlohmann/json.hpp>

#include "common/base/log.h"
#include "common/layout/layout_file.h"
#include "common/layout/layout_json.h"
#include "common/wire/capture_download.h"
#include "compute/solve_capture.h"

namespace tutti {
namespace {

SolveOptions from_message(const v1::SolveOptions& message) {
    SolveOptions options;
    options.temperature_c = message.temperature_c();
    options.dimensions = static_cast<int>(message.dimensions());
    if (message.has_self_distance_m()) {
        options.self_distance_m = message.self_distance_m();
    }
    return options;
}

}  // namespace

Worker::Worker(RealLoop& loop, Dialer& dialer, const Token& token)
    : loop_(loop),
      link_(loop, dialer, make_hello(v1::ROLE_COMPUTE, token),
            {.up = [&dialer] { log::info("Working for the relay at {}", dialer.address()); },
             .down = [this](const Error& cause) { failure_ = link_.retry_unless_refused(cause); },
             .message = [this](const v1::Message& message, Channel& channel) { begin(message, channel); }}) {
    link_.connect();
}

void Worker::abandon() {
    link_.close();
    for (const auto& weak : jobs_) {
        if (const auto job = weak.lock()) {
            std::error_code ignored;
            std::filesystem::remove_all(job->folder.path(), ignored);
        }
    }
}

void Worker::begin(const v1::Message& message, Channel& channel) {
    if (!message.has_solve()) {
        throw unknown_message();
    }
    const auto job = std::make_shared<Job>(message.solve(), message.request(), channel.shared_from_this());
    std::erase_if(jobs_, [](const auto& weak) { return weak.expired(); });
    jobs_.push_back(job);
    download_capture(loop_, link_.bulk(), job->order.capture(), job->folder.path(),
                     [this, job](const std::exception_ptr& error) { error ? answer(*job, error) : solve(job); });
}

void Worker::solve(const std::shared_ptr<Job>& job) {
    const auto report = [&loop = loop_, weak = std::weak_ptr(job)](const std::string& stage, double done) {
        loop.post_from_any_thread([weak, stage, done] {
            if (const auto alive = weak.lock()) {
                alive->channel->send(progress_message(stage, done));
            }
        });
    };
    loop_.offload(
        [job, report] {
            SolveOptions options = from_message(job->order.options());
            options.progress = report;
            if (!job->order.known_json().empty()) {
                options.known = parse_layout_json(job->order.known_json(), "the relay's layout");
            }
            job->layout_json = to_json(solve_capture(job->folder.path(), options))
                                   .dump(-1, ' ', false, Json::error_handler_t::replace);
        },
        [job](const std::exception_ptr& error) { answer(*job, error); });
}

void Worker::answer(Job& job, const std::exception_ptr& error) {
    v1::Message reply;
    if (error) {
        reply = failure_message(to_error(error));
        log::warning("A job failed: {}", reply.failure().message());
    } else {
        reply.mutable_layout_document()->set_json(std::move(job.layout_json));
        log::info("Solved a round");
    }
    job.channel->reply(job.request, std::move(reply));
}

}  // namespace tutti
