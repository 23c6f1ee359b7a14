#include "relay/playback/pan_feed.h"

#include "common/wire/limits.h"

namespace tutti {
namespace {

constexpr Duration kPeriod = 50ms;

}  // namespace

void PanFeed::note(const v1::Pan& pan) {
    Latest& latest = latest_[pan.source()];
    *latest.message.mutable_pan() = pan;
    latest.told = false;
    if (!pause_ && std::ranges::any_of(room_.roster().clients(), &Client::follows_pans)) {
        tell();
    }
}

void PanFeed::catch_up(const Client& follower) const {
    for (const auto& [source, latest] : latest_) {
        follower.control->send(latest.message);
    }
}

void PanFeed::tell() {
    pause_.reset();
    for (auto& [source, latest] : latest_) {
        if (std::exchange(latest.told, true)) {
            continue;
        }
        const Frame frame = encode(latest.message);
        for (const ClientPtr& client : room_.roster().clients()) {
            // One that is behind needs no more pictures of the past.
            if (client->follows_pans && client->control->connection().queued_bytes() < kMaxBulkQueueBytes) {
                client->control->send(frame);
            }
        }
        pause_ = pause_ ? pause_ : room_.loop().after(kPeriod, [this] { tell(); });
    }
}

}  // namespace tutti
