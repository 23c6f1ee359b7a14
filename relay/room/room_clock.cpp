#include "relay/room/room_clock.h"

#include "common/trust/secrets.h"

namespace tutti {

void RoomClock::begin_timeline() {
    // Far enough from zero for no frame to be negative, and near enough for a double to hold its nanoseconds.
    constexpr Duration kEarliest = 1000s;
    constexpr Duration kSpan = 100000s;
    began_ = loop_.now();
    origin_ = RoomTime(kEarliest + Duration(random_number() % kSpan.count()));
    timeline_ = random_number() | 1U;
}

}  // namespace tutti
