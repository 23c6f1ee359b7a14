#pragma once

#include <memory>
#include <optional>

#include "proto/tutti/v1/session.pb.h"

struct pa_context;
struct pa_mainloop;
struct pa_operation;

namespace tutti {

/// Asks PulseAudio, or PipeWire in its place, what it does to this process's streams. Use it on one thread.
class PulseMixer {
public:
    /// `channel` counts from 0.
    explicit PulseMixer(int channel) : channel_(channel) {}

    /// Empty if no server answers. It waits for up to some seconds, and asks only after the server has told of a
    /// change.
    std::optional<v1::SystemStatus> read();

private:
    bool connect();
    /// Handles what has come, or waits for it. False once the server is gone.
    bool iterate(int timeout_us);
    bool finish(pa_operation* operation);
    std::optional<v1::SystemStatus> ask();

    int channel_;
    std::shared_ptr<pa_mainloop> loop_;
    std::shared_ptr<pa_context> context_;
    std::optional<v1::SystemStatus> known_;
    bool changed_ = true;
};

}  // namespace tutti
