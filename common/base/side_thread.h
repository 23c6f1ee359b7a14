#pragma once

#include <chrono>
#include <condition_variable>
#include <future>
#include <mutex>
#include <thread>

namespace tutti {

/// A thread that talks to another service of the machine, which may hang. It is asked to stop when this ends, and is
/// left behind if it takes too long. So `work` must own all that it uses.
class SideThread {
public:
    template <typename Work>
    explicit SideThread(Work work) {
        std::packaged_task<void(std::stop_token)> task(std::move(work));
        ended_ = task.get_future();
        thread_ = std::jthread(std::move(task));
    }
    SideThread(const SideThread&) = delete;
    SideThread& operator=(const SideThread&) = delete;

    ~SideThread() {
        thread_.request_stop();
        if (ended_.wait_for(std::chrono::milliseconds(200)) != std::future_status::ready) {
            thread_.detach();
        }
    }

private:
    std::future<void> ended_;
    std::jthread thread_;
};

/// Sleeps, but no longer than until a stop is asked for.
inline void rest(const std::stop_token& stop, std::chrono::milliseconds time) {
    std::mutex mutex;
    std::unique_lock lock(mutex);
    std::condition_variable_any().wait_for(lock, stop, time, [] { return false; });
}

}  // namespace tutti
