#include "controller/commands/calibrating.h"

#include "common/capture/capture.h"
#include "common/layout/layout_file.h"
#include "common/wire/capture_download.h"
#include "controller/commands/context.h"

namespace tutti {
namespace {

/// Only a backstop: the relay has a deadline for every step.
constexpr Duration kLongestCalibration = 3600s;

void keep_capture(RelayClient& relay, const v1::Message& request, Channel& channel,
                  const std::filesystem::path& folder) {
    const auto answer = [weak = channel.weak_from_this(), id = request.request()](const std::exception_ptr& error) {
        if (const auto open = weak.lock()) {
            open->reply(id, error ? failure_message(to_error(error)) : done_message());
        }
    };
    download_capture(relay.loop(), relay.bulk(), request.keep_capture().capture(), folder,
                     [&loop = relay.loop(), folder, answer](const std::exception_ptr& error) {
                         error ? answer(error)
                               : loop.offload([folder] { write_capture(folder, read_capture(folder)); }, answer);
                     });
}

}  // namespace

std::filesystem::path short_round_folder(const std::filesystem::path& keep, int number) {
    return keep / fmt::format("short-{}", number);
}

Layout run_calibration(RelayClient& relay, v1::Calibrate order, const std::optional<std::filesystem::path>& keep) {
    order.set_keep(keep.has_value());
    const auto progress = std::make_shared<ProgressLine>();
    relay.on_message = [&relay, keep, weak = std::weak_ptr(progress), shorts = 0](const v1::Message& message,
                                                                                  Channel& channel) mutable {
        if (const auto line = weak.lock(); line && message.has_progress()) {
            line->show(message.progress().stage(), message.progress().done());
        } else if (keep && message.has_keep_capture()) {
            keep_capture(relay, message, channel,
                         message.keep_capture().partial() ? short_round_folder(*keep, ++shorts) : *keep);
        } else {
            throw unknown_message();
        }
    };
    v1::Message request;
    *request.mutable_calibrate() = std::move(order);
    return parse_layout_json(relay.ask(request, kLongestCalibration).layout_document().json(), "the relay's layout");
}

}  // namespace tutti
