#pragma once

#include "relay/access/credentials.h"
#include "relay/room/room.h"

namespace tutti {

/// Lists, creates, rotates and revokes tokens for operators. A change counts once it is on disk.
class TokenDesk {
public:
    /// `expel` is called for each client whose token has gone.
    TokenDesk(Room& room, Credentials& credentials, std::function<void(const ClientPtr&)> expel)
        : room_(room), credentials_(credentials), expel_(std::move(expel)) {}

    void serve(const ClientPtr& client, Channel& channel, const v1::Message& request);

private:
    [[nodiscard]] v1::Message list(const TokenFiles::Change& change) const;
    void expel_the_revoked() const;

    Room& room_;
    Credentials& credentials_;
    std::function<void(const ClientPtr&)> expel_;
    std::shared_ptr<int> alive_ = std::make_shared<int>();
};

}  // namespace tutti
