#include "relay/access/token_desk.h"

#include "common/base/log.h"

namespace tutti {
namespace {

struct Outcome {
    TokenFiles::Change change;
    std::optional<v1::TokenStore> store;
};

TokenFiles::Change carry_out(const TokenFiles& files, const v1::Message& request) {
    if (request.has_create_token()) {
        return files.create(request.create_token().role(), request.create_token().note());
    }
    return request.has_rotate_token() ? files.rotate(request.rotate_token().id(), request.rotate_token().keep_old())
                                      : files.revoke(request.revoke_token().id());
}

std::string deed_of(const TokenFiles::Change& change) {
    if (change.issued.empty()) {
        return "revoked the token " + change.retired;
    }
    const std::string id = parse_token(change.issued, "a new token").id;
    return change.retired.empty() ? "created the token " + id : "rotated the token " + change.retired + " to " + id;
}

}  // namespace

void TokenDesk::serve(const ClientPtr& client, Channel& channel, const v1::Message& request) {
    if (request.has_list_tokens()) {
        channel.reply(request.request(), list({}));
        return;
    }
    const auto outcome = std::make_shared<Outcome>();
    const auto work = [outcome, request, files = credentials_.files()] {
        try {
            outcome->change = carry_out(files, request);
        } catch (const Error&) {
            outcome->store = files.read();  // a rotation may have got half way
            throw;
        }
        outcome->store = files.read();
    };
    room_.loop().offload(work, [this, alive = std::weak_ptr(alive_), outcome, client, id = request.request(),
                                open = channel.shared_from_this()](const std::exception_ptr& error) {
        if (alive.expired()) {
            return;
        }
        if (outcome->store) {
            credentials_.take(std::move(*outcome->store));
        }
        if (!error) {
            log::info("{} {}", client->description(), deed_of(outcome->change));
        }
        open->reply(id, error ? failure_message(to_error(error)) : list(outcome->change));
        expel_the_revoked();
    });
}

v1::Message TokenDesk::list(const TokenFiles::Change& change) const {
    v1::Message reply;
    v1::TokenList& list = *reply.mutable_token_list();
    list.set_issued(change.issued);
    list.set_retired(change.retired);
    for (const v1::TokenStore::Entry& stored : credentials_.store().tokens()) {
        v1::TokenList::Entry& entry = *list.add_tokens();
        entry.set_id(stored.id());
        entry.set_role(stored.role());
        entry.set_note(stored.note());
        entry.set_created_unix_s(stored.created_unix_s());
        entry.set_clients(std::ranges::count(room_.roster().clients(), stored.id(), &Client::token_id));
    }
    return reply;
}

void TokenDesk::expel_the_revoked() const {
    for (const ClientPtr& client : std::vector(room_.roster().clients())) {
        if (!client->guest &&
            std::ranges::count(credentials_.store().tokens(), client->token_id, &v1::TokenStore::Entry::id) == 0) {
            expel_(client);
        }
    }
}

}  // namespace tutti
