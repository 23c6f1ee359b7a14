#include "node/machine/desktop_notices.h"

#include <cstring>
#include <list>

#include <systemd/sd-bus.h>

#include "common/base/log.h"
#include "common/base/side_thread.h"
#include "common/base/text.h"

namespace tutti {
namespace {

using namespace std::chrono_literals;
using Clock = std::chrono::steady_clock;

constexpr const char* kService = "org.freedesktop.Notifications";
constexpr const char* kPath = "/org/freedesktop/Notifications";
/// One pulse is recorded for little over a second, which is too short to read a notice.
constexpr auto kShortestShowing = 5s;
constexpr auto kRetryPeriod = 2s;
constexpr std::uint64_t kCallTimeUs = 3'000'000;

/// The one notice on the desktop.
class Popup {
public:
    /// An empty body takes it down. False if the desktop did not take it.
    bool set(const std::string& body) {
        sd_bus* opened = nullptr;
        int result = bus_ ? 0 : sd_bus_open_user(&opened);
        if (opened != nullptr) {
            bus_.reset(opened);
            sd_bus_set_method_call_timeout(opened, kCallTimeUs);
        }
        if (result >= 0) {
            result = body.empty() ? close() : notify(body);
        }
        if (result < 0) {
            bus_.reset();
            log::write(std::exchange(failed_, true) ? log::Level::kDebug : log::Level::kInfo,
                       "No desktop shows the notice of recording: " + std::generic_category().message(-result));
        }
        return result >= 0;
    }

private:
    // Critical, since desktops hide any other notice after a moment, and all others under "do not disturb".
    int notify(const std::string& body) {
        constexpr std::uint8_t kCritical = 2;
        constexpr std::int32_t kNeverExpires = 0;
        sd_bus_message* answer = nullptr;
        const int result =
            sd_bus_call_method(bus_.get(), kService, kPath, kService, "Notify", nullptr, &answer, "susssasa{sv}i",
                               "Tutti", id_, "audio-input-microphone", "Tutti is using this laptop's microphone",
                               body.c_str(), 0, 1, "urgency", "y", kCritical, kNeverExpires);
        const std::unique_ptr<sd_bus_message, decltype(&sd_bus_message_unref)> reply(answer, sd_bus_message_unref);
        return result < 0 ? result : sd_bus_message_read(reply.get(), "u", &id_);
    }

    int close() {
        if (id_ != 0) {  // it fails if the user has dismissed it
            sd_bus_call_method(bus_.get(), kService, kPath, kService, "CloseNotification", nullptr, nullptr, "u",
                               std::exchange(id_, 0));
        }
        return 0;
    }

    std::unique_ptr<sd_bus, decltype(&sd_bus_close_unref)> bus_{nullptr, sd_bus_close_unref};
    std::uint32_t id_ = 0;
    bool failed_ = false;
};

}  // namespace

struct DesktopNotices::Board {
    struct Entry {
        std::string text;
        Clock::time_point since;
        std::weak_ptr<void> holder;
    };

    /// What the notice should say now.
    std::string body() {
        const std::lock_guard lock(mutex);
        news = false;
        std::erase_if(entries, [](const Entry& entry) {
            return entry.holder.expired() && Clock::now() - entry.since > kShortestShowing;
        });
        std::string text;
        for (const Entry& entry : entries) {
            text += notice_markup(entry.text) + "\n";
        }
        return text.empty() ? text : text + "To take this laptop out of the room, run: tutti-node pause";
    }

    void run(const std::stop_token& stop) {
        Popup popup;
        std::string shown;
        while (!stop.stop_requested()) {
            const std::string wanted = body();
            const bool taken = wanted == shown || popup.set(wanted);
            shown = taken ? wanted : "";
            std::unique_lock lock(mutex);
            changed.wait_for(lock, stop, wanted.empty() ? 1h : taken ? 200ms : kRetryPeriod, [this] { return news; });
        }
        if (!shown.empty()) {
            popup.set("");
        }
    }

    std::mutex mutex;
    std::condition_variable_any changed;
    std::list<Entry> entries;
    bool news = false;
};

DesktopNotices::DesktopNotices()
    : board_(std::make_shared<Board>()),
      thread_(std::make_shared<SideThread>([board = board_](const std::stop_token& stop) { board->run(stop); })) {}

std::shared_ptr<void> DesktopNotices::show(const std::string& text) {
    std::shared_ptr<void> holder = std::make_shared<int>();
    const std::lock_guard lock(board_->mutex);
    std::erase_if(board_->entries,
                  [&text](const Board::Entry& entry) { return entry.text == text && entry.holder.expired(); });
    board_->entries.push_back({text, Clock::now(), holder});
    board_->news = true;
    board_->changed.notify_one();
    return holder;
}

// The bus refuses a whole message for one of Unicode's non-characters, so a name with one could hide the notice.
// They all end in one of these pairs of bytes, or lie from U+FDD0 to U+FDEF.
std::string notice_markup(const std::string& text) {
    const std::string plain = printable(text);
    const auto byte = [&plain](std::size_t at) { return at < plain.size() ? static_cast<std::uint8_t>(plain[at]) : 0; };
    std::string markup;
    for (std::size_t at = 0; at < plain.size(); ++at) {
        const std::size_t length = byte(at) >= 0xF0 ? 4 : byte(at) == 0xEF ? 3 : 0;
        const bool last_of_plane = length > 0 && byte(at + length - 2) == 0xBF && byte(at + length - 1) >= 0xBE;
        const bool reserved = length == 3 && byte(at + 1) == 0xB7 && byte(at + 2) >= 0x90 && byte(at + 2) <= 0xAF;
        if (last_of_plane || reserved) {
            markup += '?';
            at += length - 1;
        } else {
            const char letter = plain[at];
            markup += letter == '<'   ? "&lt;"
                      : letter == '>' ? "&gt;"
                      : letter == '&' ? "&amp;"
                                      : std::string(1, letter);
        }
    }
    return markup;
}

}  // namespace tutti
