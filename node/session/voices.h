#pragma once

#include <map>

#include "common/wire/block_codec.h"
#include "node/core/player.h"

namespace tutti {

/// Hands the relay's audio and ramps to the player, with one voice for each source. Loop thread only.
class Voices {
public:
    explicit Voices(Player& player) : player_(player) {}
    Voices(const Voices&) = delete;
    Voices& operator=(const Voices&) = delete;
    /// Fades every source out.
    ~Voices();

    void add(const v1::AudioBlock& block);
    void add(const v1::Ramp& ramp);
    void end(const v1::EndSource& end);

    /// Call it every second. A block can overtake its source's end, and would otherwise leave a voice for ever.
    void drop_strays();

private:
    struct Entry {
        std::shared_ptr<Voice> voice;
        BlockDecoder decoder;
        int seconds_unramped = 0;  ///< Negative once a ramp has come.
    };

    /// Null if the player is full.
    Entry* entry_of(std::uint32_t source);

    Player& player_;
    std::map<std::uint32_t, Entry> entries_;
};

}  // namespace tutti
