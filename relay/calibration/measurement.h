#pragma once

#include "relay/calibration/round.h"

namespace tutti {

/// What the relay is measuring now, to which recordings, fetches and a worker's progress belong.
struct Measuring {
    std::weak_ptr<Round> round;
    Audience audience;
};

/// One round, from its first beep to its layout.
struct Measurement {
    std::vector<Member> members;
    Capture capture;
    v1::SolveOptions options;
    /// For a join round: the nodes that hold still.
    std::optional<Layout> known;
    /// The layout whose latencies the new ones go with, or null.
    const Layout* reference = nullptr;
    /// The operator who keeps the capture, or null.
    ClientPtr keeper;
    bool hush = true;
};

/// The layout, in which those who were left out have no place and a warning.
struct Measured {
    Layout layout;
    std::vector<Member> members;
};

/// Throws `no_worker` unless one is there, or comes within a moment.
Task<ClientPtr> find_worker(Room& room, std::vector<ClientPtr> tried = {});

/// Runs the round and has a worker solve it. If that worker goes, another takes over.
Task<Measured> measure(Room& room, std::filesystem::path spool_folder, Measuring& measuring, Measurement measurement);

}  // namespace tutti
