#include "relay/playback/source_table.h"

#include "common/base/log.h"
#include "common/wire/limits.h"
#include "common/wire/points.h"
#include "common/wire/source_edit.h"

namespace tutti {
namespace {

constexpr double kStopFadeS = 0.08;
constexpr double kNetworkS = 0.02;
constexpr Duration kNewsPeriod = 40ms;

bool within(double value, double lowest, double highest) {
    return value >= lowest && value <= highest;
}

bool is_place(const v1::Point& point) {
    return distance(from_message(point), {}) <= 2 * kMaxCoordinateM;
}

bool is_path(const v1::Path& path) {
    double time_s = 0;
    return within(path.waypoints_size(), 1, kMaxWaypoints) &&
           std::all_of(path.waypoints().begin(), path.waypoints().end(), [&time_s](const v1::Path::Waypoint& waypoint) {
               return is_place(waypoint.place()) &&
                      within(waypoint.time_s(), std::exchange(time_s, waypoint.time_s()), 1e7);
           });
}

void check(const v1::Source& source) {
    const auto require = [](bool holds, std::string_view rule) {
        if (!holds) {
            throw Error("bad_request", "A source needs {}.", rule);
        }
    };
    require(source.name().size() <= 256, "a name of at most 256 bytes");
    require(source.origin().size() <= 16 << 10, "an origin of at most 16 KiB");
    require(is_place(source.place()), "a place within 10 km");
    require(!source.has_path() || is_path(source.path()),
            fmt::format("a path of 1 to {} places in order of time", kMaxWaypoints));
    require(within(source.glide_s(), 0, 3600), "a glide of 0 to 3600 s");
    require(within(source.panning().rolloff_db(), 0, 60), "a rolloff of 0 to 60 dB");
    require(within(source.panning().blur_m(), 0, 100), "a blur of 0 to 100 m");
    require(within(source.gain_db(), -120, 20), "a gain of -120 to 20 dB");
}

}  // namespace

v1::Source SourceTable::open(const Client& owner, v1::Source source) {
    if (source.placing_case() != v1::Source::PLACING_NOT_SET) {
        static_cast<void>(room_.required_layout());
    }
    check(source);
    if (entries_.size() == kMaxSources) {
        throw Error("too_many_sources", "The room plays {} sources, which is its limit. Stop one with `tutti stop`.",
                    kMaxSources);
    }
    constexpr std::uint32_t kHighestKeptId = 1U << 30U;
    if (source.id() == 0 || source.id() > kHighestKeptId || entries_.contains(source.id())) {
        source.set_id(highest_id_ + 1);
    }
    highest_id_ = std::max(highest_id_, source.id());
    source.set_owner(owner.address);
    entries_.emplace(source.id(), Entry{source, &owner, Stream(source.id())});
    log::info("{} plays {} as source {}", owner.description(), source.name(), source.id());
    owners_.insert(&owner);
    announce({&owner});
    return source;
}

v1::Source SourceTable::edit(const v1::EditSource& edit) {
    Entry& entry = entry_of(edit.id());
    v1::Source source = entry.source;
    apply(edit, source);
    check(source);
    entry.source = source;
    announce({entry.owner});
    return source;
}

bool SourceTable::only_plays(const Client& client) const {
    return owners_.contains(&client) && !client.follows_pans;
}

void SourceTable::announce(const std::set<const Client*>& owners) {
    for (const Client* owner : owners) {
        if (owner->follows && only_plays(*owner)) {
            owner->control->send(list(owner));
        }
    }
    untold_ = news_pause_ != nullptr;
    if (!untold_) {
        tell_watchers();
    }
}

void SourceTable::tell_watchers() {
    Frame frame;
    for (const ClientPtr& client : room_.roster().clients()) {
        if (client->follows && !only_plays(*client)) {
            frame = frame ? frame : encode(list());
            client->control->send(frame);
        }
    }
    news_pause_ = room_.loop().after(kNewsPeriod, [this] {
        news_pause_.reset();
        if (std::exchange(untold_, false)) {
            tell_watchers();
        }
    });
}

v1::SourceList SourceTable::stop(const v1::StopSource& stop) {
    const Entry* only = stop.has_id() ? &entry_of(stop.id()) : nullptr;
    return stop_if([only](const Entry& entry) { return only == nullptr || &entry == only; });
}

void SourceTable::stop_all_of(const Client& owner) {
    stop_if([&owner](const Entry& entry) { return entry.owner == &owner; });
    owners_.erase(&owner);
}

v1::SourceList SourceTable::stop_if(const std::function<bool(const Entry&)>& chosen) {
    v1::SourceList stopped;
    std::set<const Client*> owners;
    for (const auto& [id, entry] : entries_) {
        if (chosen(entry)) {
            entry.stream.end(room_.clock().frame_now() + room_frames(room_.slowest_lead_s() + kNetworkS),
                             room_frames(kStopFadeS));
            *stopped.add_sources() = entry.source;
            owners.insert(entry.owner);
        }
    }
    for (const v1::Source& source : stopped.sources()) {
        entries_.erase(source.id());
        pans_.forget(source.id());
    }
    if (!owners.empty()) {
        announce(owners);
    }
    return stopped;
}

v1::Message SourceTable::list(const Client* owner) const {
    v1::Message message;
    v1::SourceList& list = *message.mutable_source_list();
    list.set_frame_now(room_.clock().frame_now());
    for (const auto& [id, entry] : entries_) {
        if (owner != nullptr && entry.owner != owner) {
            continue;
        }
        *list.add_sources() = entry.source;
        if (const v1::Point* place = pans_.place_at(id, list.frame_now())) {
            (*list.mutable_places_now())[id] = *place;
        }
    }
    return message;
}

double SourceTable::resync_s() const {
    double shortest_s = 0;
    for (const auto& [id, entry] : entries_) {
        if (const double period_s = entry.source.resync_s(); period_s > 0) {
            shortest_s = shortest_s > 0 ? std::min(shortest_s, period_s) : period_s;
        }
    }
    return shortest_s;
}

void SourceTable::add_block(const Client& owner, const v1::Message& message) {
    if (Stream* stream = stream_of(owner, message.audio_block().source())) {
        stream->add_block(message, room_.clock().frame_now());
    }
}

void SourceTable::pan(const Client& owner, const v1::Pan& pan) {
    Stream* stream = stream_of(owner, pan.source());
    if (stream != nullptr && pan.first_frame() < room_.clock().frame_now() + room_frames(2 * kMaxLeadS)) {
        stream->pan(pan, room_.roster());
        pans_.note(pan);
    }
}

SourceTable::Entry& SourceTable::entry_of(std::uint32_t id) {
    const auto found = entries_.find(id);
    if (found == entries_.end()) {
        throw Error("no_source", "Source {} is not playing. `tutti sources` shows those that are.", id);
    }
    return found->second;
}

Stream* SourceTable::stream_of(const Client& owner, std::uint32_t id) {
    const auto found = entries_.find(id);
    return found != entries_.end() && found->second.owner == &owner ? &found->second.stream : nullptr;
}

}  // namespace tutti
