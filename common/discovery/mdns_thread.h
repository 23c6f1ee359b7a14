#pragma once

#include <memory>

namespace tutti {

class MdnsStack;

/// What is done with a stack. All calls come on the stack's thread.
class MdnsJob {
public:
    virtual ~MdnsJob() = default;

    /// Whether there is anything to do now. No stack is opened without.
    virtual bool wanted() { return true; }
    virtual void begin(MdnsStack& stack) = 0;
    /// Called after each event, and a few times a second. False asks to begin again, on a new stack.
    virtual bool go_on(MdnsStack& stack) = 0;
};

/// Keeps a job on a working stack: avahi-daemon's where it runs and allows the job, and otherwise the built-in one.
/// It runs on a thread of its own, for as long as the result is held.
std::shared_ptr<void> run_mdns(std::shared_ptr<MdnsJob> job);

}  // namespace tutti
