#pragma once

#include <cstddef>
#include <cstdint>

#include "common/time/times.h"

/// The limits of the wire. docs/protocol.md lists them.
namespace tutti {

inline constexpr std::uint32_t kProtocol = 3;

inline constexpr std::size_t kMaxHelloBytes = 4 << 10;
/// On bulk, and for everything from a node.
inline constexpr std::size_t kMaxFrameBytes = 64 << 10;
/// On the control connection of operators and workers. The layout of 256 nodes comes to 10 MB.
inline constexpr std::size_t kMaxDocumentBytes = 32 << 20;
/// With this much waiting on a bulk connection, audio is dropped and recordings wait.
inline constexpr std::size_t kMaxBulkQueueBytes = 512 << 10;

inline constexpr Duration kHandshakeTime = 5s;
/// How long a node or its relay may be silent before the other gives it up.
inline constexpr Duration kNodeSilence = 4s;
/// The same for operators and workers, whose pings may wait behind a layout.
inline constexpr Duration kClientSilence = 10s;
inline constexpr Duration kRequestTime = 10s;

/// Messages a second. A node sends under 150; the owner of 64 moving sources, with a sender that edits each, 10 000.
inline constexpr double kMaxNodeRateHz = 500;
inline constexpr double kMaxClientRateHz = 20000;
/// A client may send this much of its rate at once, as after a stall.
inline constexpr Duration kRateBurst = 10s;

inline constexpr std::size_t kMaxSources = 64;
inline constexpr int kMaxSourceId = 2'000'000'000;
inline constexpr int kMaxWaypoints = 10000;
inline constexpr double kMaxRecordingS = 180;

inline constexpr double kLongestInvitationS = 30 * 86400;
inline constexpr std::size_t kMaxCues = 8;
inline constexpr std::size_t kMaxCueLabelBytes = 80;

}  // namespace tutti
