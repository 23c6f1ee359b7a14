#include "controller/playback/owner.h"

#include "common/base/log.h"
#include "common/wire/limits.h"
#include "controller/sound/resampled_sound.h"

namespace tutti {
namespace {

constexpr Duration kTick = 20ms;
constexpr Duration kPatience = 30s;
/// What a change is given to reach the nodes. One that is later still glides, but not in step.
constexpr double kChangeMarginS = 0.015;
constexpr double kCalmLatencyS = 0.2;
constexpr double kLatencyPerJitter = 1.5;

}  // namespace

Owner::Owner(Loop& loop, Dialer& dialer, const v1::Hello& hello, Programme programme)
    : loop_(loop),
      link_(loop, dialer, hello,
            {.up = [this] { joined(); },
             .down = [this](const Error& cause) { lost(cause); },
             .message = [this](const v1::Message& message, Channel&) { receive(message); }}),
      sound_(at_room_rate(std::move(programme.sound))),
      start_(programme.start),
      start_block_(programme.start_block),
      latency_s_(programme.latency_s),
      samples_(kBlockFrames * sound_->channels()),
      timer_(loop.after(kTick, [this] { tick(); })) {
    for (Track& track : programme.tracks) {
        const BlockEncoder encoder(track.source().opus());
        voices_.push_back({std::move(track), voices_.size(), encoder});
    }
    link_.connect();
}

void Owner::joined() {
    v1::Message request;
    request.mutable_get_room()->set_follow(true);
    link_.control().request(request, kRequestTime, while_alive([this](const v1::Message& reply) { receive(reply); }));
}

void Owner::lost(const Error& cause) {
    room_.reset();
    opening_ = false;
    alive_ = std::make_shared<int>();
    for (Voice& voice : voices_) {
        voice.open = false;
    }
    const bool news = !lost_since_;
    lost_since_ = lost_since_.value_or(loop_.now());
    if (stopping_) {
        finish(std::nullopt);
    } else if (source_ids_.empty() || is_refusal(cause) || loop_.now() - *lost_since_ > kPatience) {
        finish(cause);
    } else {
        if (news) {
            log::warning("{} Trying again for {:.0f} s.", cause.what(), seconds(kPatience));
        }
        link_.retry();
    }
}

void Owner::finish(std::optional<Error> failure) {
    finished_ = true;
    failure_ = std::move(failure);
    alive_.reset();
    timer_.reset();
    link_.close();
}

void Owner::stop() {
    if (std::exchange(stopping_, true) || finished_) {
        return;
    }
    if (!link_.is_up() || voices_.empty() || !voices_.back().open) {
        finish(std::nullopt);
        return;
    }
    for (const Voice& voice : voices_) {  // the table that comes back without them finishes the job
        v1::Message request;
        request.mutable_stop_source()->set_id(voice.track.source().id());
        link_.control().request(request, kRequestTime, [](const v1::Message&) {});
    }
}

void Owner::receive(const v1::Message& message) {
    if (message.has_room_state()) {
        room_ = message.room_state();
    }
    const auto now = link_.room_now();
    if (!now || !room_) {
        return;
    }
    if (message.has_source_list()) {
        follow(message.source_list());
    } else if (message.has_room_state()) {
        for (Voice& voice : voices_) {
            voice.track.pan_again(room_frame(*now) + soonest());
        }
    }
    if (!finished_) {
        send_pans(room_frame(*now));
    }
}

void Owner::follow(const v1::SourceList& table) {
    const std::int64_t change = room_frame(*link_.room_now()) + soonest();
    voices_.remove_if([&](Voice& voice) {
        const auto row =
            std::find_if(table.sources().begin(), table.sources().end(),
                         [&voice](const v1::Source& source) { return source.id() == voice.track.source().id(); });
        if (voice.open && row != table.sources().end()) {
            voice.track.follow(*row, change);
        }
        return voice.open && row == table.sources().end();
    });
    if (voices_.empty()) {
        finish(std::nullopt);
    }
}

std::int64_t Owner::soonest() const {
    double slowest_s = 0;
    for (const v1::RoomState::Node& node : room_->nodes()) {
        slowest_s = std::max(slowest_s, node.lead_s());
    }
    return room_frames(slowest_s + kChangeMarginS);
}

std::int64_t Owner::lead() const {
    double jitter_s = link_.clock().jitter_s();
    for (const v1::RoomState::Node& node : room_->nodes()) {
        jitter_s = std::max(jitter_s, node.status().jitter_s());
    }
    const double latency_s = latency_s_.value_or(std::min(kCalmLatencyS + kLatencyPerJitter * jitter_s, kMaxLatencyS));
    return std::min(soonest() + room_frames(latency_s - kChangeMarginS), room_frames(kMaxLeadS - 0.1));
}

void Owner::tick() {
    try {
        const Duration wait = work();
        timer_ = finished_ ? nullptr : loop_.after(std::clamp<Duration>(wait, 1ms, kTick + 1ms), [this] { tick(); });
    } catch (const Error& error) {  // from the sound
        finish(error);
    }
}

Duration Owner::work() {
    const auto room_now = link_.room_now();
    if (!room_now || !room_) {
        return kTick;
    }
    const std::int64_t now = room_frame(*room_now);
    if (!std::exchange(opening_, true)) {
        open_sources(now);
    }
    if (!voices_.back().open) {
        return kTick;
    }
    send_pans(now);
    send_blocks(now);

    double delay_s = 0;
    for (const Voice& voice : voices_) {
        delay_s = std::max(delay_s, voice.track.longest_delay_s());
    }
    if (frames_ && now > first_block_ * kBlockFrames + *frames_ + room_frames(delay_s)) {
        stop();
    }
    return from_seconds(room_seconds((first_block_ + next_block_) * kBlockFrames - lead() - now + 1));
}

void Owner::open_sources(std::int64_t now) {
    if (timeline_ == 0 && start_block_) {
        timeline_ = link_.timeline();
        first_block_ = *start_block_;
        start_ = loop_.now() + from_seconds(room_seconds(first_block_ * kBlockFrames - now));
    } else if (timeline_ != link_.timeline()) {
        if (timeline_ == 0) {  // the first amplitudes need a moment to rise before the first frame
            const HostTime earliest =
                loop_.now() + from_seconds(room_seconds(std::max(lead(), soonest() + 3 * kBlockFrames) + kBlockFrames));
            start_ = std::max(start_.value_or(earliest), earliest);
        }
        timeline_ = link_.timeline();
        first_block_ = (now + room_frames(seconds(*start_ - loop_.now()))) / kBlockFrames + 1;
    }
    for (Voice& voice : voices_) {
        v1::Message request;
        *request.mutable_open_source()->mutable_source() = voice.track.source();
        request.mutable_open_source()->mutable_source()->set_first_frame(first_block_ * kBlockFrames);
        link_.control().request(request, kRequestTime, while_alive([this, &voice](const v1::Message& reply) {
                                    if (!reply.has_source()) {
                                        finish(to_error(reply.failure()));
                                        return;
                                    }
                                    voice.open = true;
                                    voice.track.follow(reply.source(), 0);
                                    voice.track.pan_again(0);
                                    lost_since_.reset();
                                    if (&voice == &voices_.back()) {
                                        source_ids_.clear();
                                        for (const Voice& opened : voices_) {
                                            source_ids_.push_back(opened.track.source().id());
                                        }
                                        tick();
                                    }
                                }));
    }
}

void Owner::send_pans(std::int64_t now) {
    const std::int64_t first = now + soonest();
    const std::int64_t horizon = now + lead();
    for (Voice& voice : voices_) {
        while (const auto pan = voice.open ? voice.track.next_pan(*room_, first, horizon) : std::nullopt) {
            link_.control().send(*pan);
        }
    }
}

void Owner::send_blocks(std::int64_t now) {
    const std::size_t channels = sound_->channels();
    for (const std::int64_t horizon = now + lead(); (first_block_ + next_block_) * kBlockFrames <= horizon;
         ++next_block_) {
        const std::size_t frames = next_block_ < 0 || frames_ ? 0 : sound_->read(samples_);
        if (next_block_ >= 0 && frames < kBlockFrames && !frames_) {
            frames_ = next_block_ * kBlockFrames + static_cast<std::int64_t>(frames);
        }
        const bool stale = (first_block_ + next_block_ + 1) * kBlockFrames < now;
        if (stale || link_.bulk().connection().queued_bytes() > kMaxBulkQueueBytes * channels) {
            continue;
        }
        for (Voice& voice : voices_) {
            Block block{};
            for (std::size_t frame = 0; frame < frames; ++frame) {
                block[frame] = samples_[frame * channels + voice.channel];
            }
            voice.track.prefilter(block);
            v1::Message message;
            message.mutable_audio_block()->set_source(voice.track.source().id());
            message.mutable_audio_block()->set_index(first_block_ + next_block_);
            voice.encoder.encode(block, *message.mutable_audio_block());
            link_.bulk().send(message);
        }
    }
}

Channel::OnReply Owner::while_alive(Channel::OnReply on_reply) const {
    return [alive = std::weak_ptr(alive_), on_reply = std::move(on_reply)](const v1::Message& reply) {
        if (!alive.expired()) {
            on_reply(reply);
        }
    };
}

}  // namespace tutti
