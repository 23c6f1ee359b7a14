#include "common/itm/packed.h"

#include <bit>

#include "common/itm/big_endian.h"

namespace tutti::itm {
namespace {

constexpr float kLargestScale = 1e15F;

bool is_time(Ticks tick) {
    return tick >= -kMaxTick && tick <= kMaxTick;
}

}  // namespace

void pack(const Packet& packet, Ticks origin, std::string& bytes) {
    put(bytes, packet.band, 1);
    put(bytes, packet.extrema.size(), 2);
    put(bytes, packet.start - origin, 8);
    put(bytes, packet.blank, 4);
    put(bytes, std::bit_cast<std::uint32_t>(packet.scale), 4);
    for (const Extremum extremum : packet.extrema) {
        put(bytes, extremum.interval, 2);
        put(bytes, static_cast<std::uint8_t>(extremum.value), 1);
    }
}

std::size_t packed_size(std::string_view header) {
    take(header, 1);
    return kPackedHeaderBytes + 3 * take(header, 2);
}

std::optional<Packet> unpack(std::string_view& bytes, Ticks origin, int bands) {
    if (bytes.size() < packed_size(bytes)) {
        return std::nullopt;
    }
    Packet packet{.band = static_cast<int>(take(bytes, 1))};
    packet.extrema.resize(take(bytes, 2));
    const auto start = static_cast<Ticks>(take(bytes, 8));
    packet.blank = static_cast<Ticks>(take(bytes, 4));
    packet.scale = std::bit_cast<float>(static_cast<std::uint32_t>(take(bytes, 4)));
    bool valid = packet.band < bands && is_time(start) && is_time(origin) && packet.scale >= 0 &&
                 packet.scale <= kLargestScale && (packet.blank > 0 || !packet.extrema.empty());
    for (Extremum& extremum : packet.extrema) {
        extremum.interval = static_cast<std::uint16_t>(take(bytes, 2));
        extremum.value = static_cast<std::int8_t>(take(bytes, 1));
        valid = valid && extremum.interval >= kShortestInterval;
    }
    if (!valid) {
        return std::nullopt;
    }
    packet.start = origin + start;
    return packet;
}

}  // namespace tutti::itm
