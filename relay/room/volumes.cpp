#include "relay/room/volumes.h"

#include "common/base/decibel.h"
#include "common/base/log.h"
#include "common/wire/channel.h"
#include "proto/tutti/v1/records.pb.h"
#include "relay/room/record_file.h"

namespace tutti {
namespace {

constexpr std::uint32_t kVersion = 1;

}  // namespace

Volumes::Volumes(Loop& loop, std::filesystem::path file) : loop_(loop), file_(std::move(file)) {
    if (std::filesystem::exists(file_)) {
        v1::VolumeStore record;
        read_record(file_, kVersion, "Restore it, or delete it to go back to full volume.", record);
        room_ = record.room();
        nodes_ = {record.nodes().begin(), record.nodes().end()};
    }
}

void Volumes::set(const v1::SetVolume& change) {
    if (!(change.level_db() >= -120 && change.level_db() <= 0)) {
        throw Error("bad_request", "A volume is from -120 to 0 dB.");
    }
    v1::Volume& volume = change.has_node() ? nodes_[change.node()] : room_;
    if (change.has_level_db()) {
        volume.set_level_db(change.level_db());
    }
    if (change.has_muted()) {
        volume.set_muted(change.muted());
    }
    store();
}

void Volumes::store() const {
    v1::VolumeStore record;
    record.set_version(kVersion);
    *record.mutable_room() = room_;
    record.mutable_nodes()->insert(nodes_.begin(), nodes_.end());
    loop_.offload([file = file_, record] { write_record(file, record); },
                  [](const std::exception_ptr& error) {
                      if (error) {
                          log::warning("The volume holds only until the relay restarts. {}", to_error(error).what());
                      }
                  });
}

v1::Volume Volumes::of_node(const std::string& id) const {
    const auto found = nodes_.find(id);
    return found != nodes_.end() ? found->second : v1::Volume();
}

double Volumes::gain(const std::string& id) const {
    const v1::Volume own = of_node(id);
    return room_.muted() || own.muted() ? 0 : amplitude_from_db(std::min(room_.level_db() + own.level_db(), 0.0));
}

}  // namespace tutti
