#include <nlohmann/json.hpp>

#include "common/base/files.h"
#include "common/base/text.h"
#include "common/cli/known_rooms.h"
#include "common/discovery/interfaces.h"
#include "common/wire/roles.h"
#include "controller/client/relay_client.h"
#include "controller/commands/admin/admin.h"
#include "controller/commands/admin/secret_file.h"
#include "controller/setup/hosting.h"
#include "controller/setup/own_addresses.h"
#include "controller/view/text_table.h"

namespace tutti {
namespace {

struct TokenCall {
    std::string role = "node";
    std::string note;
    std::string id;
    bool keep_old = false;
    std::optional<std::filesystem::path> out;
};

v1::TokenList ask(const Context& context, const v1::Message& request) {
    RealLoop loop;
    return RelayClient(loop, context.relay).ask(request).token_list();
}

/// Where another machine finds the relay that this one talks to.
std::vector<std::string> addresses_for_others(const RelayFlags& relay) {
    if (relay.set_up && std::ranges::count(hosted_room_names(), relay.room) > 0) {
        return public_addresses(relay.room);
    }
    std::vector<std::string> addresses;
    for (const std::string_view text : split(relay.address, ',')) {
        const Address address = text.empty() ? Address{"localhost"} : parse_address(text);
        if (is_loopback(address.host)) {
            std::ranges::copy(own_addresses({.port = address.port}), std::back_inserter(addresses));
        }
        addresses.push_back(address.text());
    }
    addresses.resize(std::min(addresses.size(), kMaxJoinAddresses));
    return addresses;
}

/// An operator who rotates their own token would otherwise be locked out.
void renew_own_file(const RelayFlags& relay, const std::string& retired, const Token& token) {
    try {
        if (read_token(relay.token_file).id != retired) {
            return;
        }
        auto code = join_code_in(relay.token_file);
        if (code) {
            code->token = token;
        }
        write_file(relay.token_file, code ? to_text(*code) + "\n" : to_line(token), Readers::kOwner);
        tell(fmt::format("{} now holds the new token.", relay.token_file.string()));
    } catch (const Error& error) {
        tell(fmt::format("{} Store the new token yourself.", error.what()));
    }
}

void issue(const Context& context, const TokenCall& call, const v1::Message& request) {
    if (call.out) {  // whoever rotates their own token may well name its file
        check_place_for_secret(*call.out, request.has_rotate_token() ? "" : context.relay.token_file);
    }
    const v1::TokenList list = ask(context, request);
    const Token token = parse_token(list.issued(), "The relay's answer");
    const auto entry = std::ranges::find(list.tokens(), token.id, &v1::TokenList::Entry::id);
    const JoinCode code{context.relay.room.empty() ? "room" : context.relay.room,
                        entry == list.tokens().end() ? call.role : role_name(entry->role()),
                        addresses_for_others(context.relay), token};
    Json document{
        {"id", token.id}, {"role", code.role}, {"token", trimmed(list.issued())}, {"join_code", to_text(code)}};
    if (!list.retired().empty()) {
        document["retired"] = list.retired();
        renew_own_file(context.relay, list.retired(), token);
        tell(call.keep_old ? fmt::format("{0} holds until `tutti token revoke {0}`.", list.retired())
                           : fmt::format("{} is revoked, and its clients are dropped.", list.retired()));
    }
    if (call.out) {
        write_file(*call.out, list.issued(), Readers::kOwner);
    }
    tell(fmt::format("The new token is {}. Pass its join code to `tutti setup {}`, or keep it in a --token-file.",
                     token.id, code.role));
    context.print(document, to_text(code) + "\n");
}

void create(const Context& context, const TokenCall& call) {
    v1::Message request;
    request.mutable_create_token()->set_role(role_named(call.role));
    request.mutable_create_token()->set_note(call.note);
    issue(context, call, request);
}

void rotate(const Context& context, const TokenCall& call) {
    v1::Message request;
    request.mutable_rotate_token()->set_id(lower_case(call.id));
    request.mutable_rotate_token()->set_keep_old(call.keep_old);
    issue(context, call, request);
}

void revoke(const Context& context, const TokenCall& call) {
    v1::Message request;
    request.mutable_revoke_token()->set_id(lower_case(call.id));
    v1::Message inquiry;
    inquiry.mutable_list_tokens();
    const v1::TokenList before = ask(context, inquiry);
    const std::string id = ask(context, request).retired();
    const auto entry = std::ranges::find(before.tokens(), id, &v1::TokenList::Entry::id);
    const std::uint32_t dropped = entry == before.tokens().end() ? 0 : entry->clients();
    context.print(
        {{"revoked", id}, {"dropped", dropped}},
        fmt::format("{} is revoked. Clients dropped: {}.{}\n", printable(id), dropped,
                    dropped > 0 ? " To come back, each needs a new join code, as from `tutti setup code`." : ""));
}

void list(const Context& context) {
    v1::Message request;
    request.mutable_list_tokens();
    const v1::TokenList answer = ask(context, request);
    Json tokens = Json::array();
    std::vector<std::vector<std::string>> rows{{"id", "role", "created", "clients", "note"}};
    for (const v1::TokenList::Entry& entry : answer.tokens()) {
        tokens.push_back({{"id", entry.id()},
                          {"role", role_name(entry.role())},
                          {"created_unix_s", entry.created_unix_s() == 0 ? Json() : Json(entry.created_unix_s())},
                          {"clients", entry.clients()},
                          {"note", entry.note()}});
        rows.push_back({entry.id(), role_name(entry.role()), local_time_text(entry.created_unix_s()),
                        std::to_string(entry.clients()), entry.note()});
    }
    context.print({{"tokens", tokens}}, text_table(rows));
}

}  // namespace

void add_token_commands(Arguments& arguments, Context& context) {
    const auto call = std::make_shared<TokenCall>();
    const char* const id_help = "As `token list` shows it; or a role, for the token in the relay's state folder";
    const char* const out_help = "Also write the token to this file";
    Arguments group = arguments.group("token", "Create, list, rotate and revoke the room's tokens");
    group.command("list", "Show the tokens, without their secrets", [&context] { list(context); });

    Arguments command = group.command("create", "Make one more token", [call, &context] { create(context, *call); });
    command.add("--role", call->role, "Whom it lets in").one_of({"node", "operator", "compute"});
    command.add("--note", call->note, "Who or what it is for");
    command.add("--out", call->out, out_help);

    command = group.command("rotate", "Replace a token by a new one", [call, &context] { rotate(context, *call); });
    command.add("id", call->id, id_help).value_name("ID").required();
    command.flag("--keep-old", call->keep_old, "Let the old one hold until it is revoked");
    command.add("--out", call->out, out_help);

    command =
        group.command("revoke", "End a token, and drop its clients", [call, &context] { revoke(context, *call); });
    command.add("id", call->id, id_help).value_name("ID").required();
}

}  // namespace tutti
