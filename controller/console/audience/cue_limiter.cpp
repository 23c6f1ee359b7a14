#include "controller/console/audience/cue_limiter.h"

namespace tutti {

Duration CueLimiter::admit(HostTime now, const std::string& seat, const std::string& sender) {
    while (!recent_.empty() && now - recent_.front().at >= kCueWindow) {
        recent_.pop_front();
    }
    int of_seat = 0;
    int of_sender = 0;
    int of_room = 0;
    for (auto cue = recent_.rbegin(); cue != recent_.rend(); ++cue) {
        of_seat += cue->seat == seat ? 1 : 0;
        of_sender += cue->sender == sender ? 1 : 0;
        if (++of_room == kCuesPerRoom || of_sender == kCuesPerSender || of_seat == kCuesPerSeat) {
            return cue->at + kCueWindow - now;
        }
    }
    recent_.push_back({now, seat, sender});
    return {};
}

}  // namespace tutti
