#include "common/net/status_server.h"

#include <utility>

#include <boost/asio/read_until.hpp>
#include <boost/asio/write.hpp>
#include <boost/beast/http/empty_body.hpp>
#include <boost/beast/http/parser.hpp>
#include <boost/beast/http/status.hpp>
#include <fmt/core.h>

#include "common/net/tcp_acceptor.h"

namespace tutti {
namespace {

namespace asio = boost::asio;
namespace http = boost::beast::http;
using asio::ip::tcp;
using ErrorCode = boost::system::error_code;

constexpr std::size_t kMaxRequestBytes = 8 << 10;
constexpr long kMaxExchanges = 32;
constexpr Duration kExchangeTime = 5s;

/// One request and its answer, after which the connection closes.
struct Exchange {
    tcp::socket socket;
    std::weak_ptr<StatusServer::Pages> pages;
    std::shared_ptr<int> seat;
    std::string bytes;
    Timer deadline;
};

std::string answer(const std::string& bytes, const StatusServer::Pages& pages) {
    http::request_parser<http::empty_body> parser;
    ErrorCode error;
    parser.put(asio::buffer(bytes), error);
    const http::verb method = error ? http::verb::unknown : parser.get().method();
    StatusServer::Page page{error ? 400U : 405U, "text/plain", "This port answers GET requests.\n"};
    if (method == http::verb::get || method == http::verb::head) {
        const std::string_view target = parser.get().target();
        page = pages(target.substr(0, target.find('?')))
                   .value_or(StatusServer::Page{404, "text/plain", "This port serves /metrics and /health.\n"});
    }
    return fmt::format("HTTP/1.1 {} {}\r\nContent-Type: {}\r\nContent-Length: {}\r\nConnection: close\r\n\r\n{}",
                       page.status, std::string_view(http::obsolete_reason(http::int_to_status(page.status))),
                       page.type, page.body.size(), method == http::verb::head ? "" : page.body);
}

void serve(const std::shared_ptr<Exchange>& exchange) {
    asio::async_read_until(exchange->socket, asio::dynamic_buffer(exchange->bytes, kMaxRequestBytes), "\r\n\r\n",
                           [exchange](ErrorCode error, std::size_t) {
                               if (const auto pages = exchange->pages.lock(); pages && !error) {
                                   exchange->bytes = answer(exchange->bytes, *pages);
                                   asio::async_write(exchange->socket, asio::buffer(exchange->bytes),
                                                     [exchange](ErrorCode, std::size_t) {});
                               }
                           });
}

}  // namespace

StatusServer::StatusServer(Loop& loop, const Address& address, std::string_view flag, Pages pages)
    : acceptor_(std::make_unique<TcpAcceptor>(loop, address, flag)), pages_(std::make_shared<Pages>(std::move(pages))) {
    acceptor_->accept([this, &loop, seats = std::make_shared<int>()](tcp::socket socket) {
        if (seats.use_count() > kMaxExchanges) {
            return;
        }
        const auto exchange = std::make_shared<Exchange>(Exchange{std::move(socket), pages_, seats});
        exchange->deadline = loop.after(kExchangeTime, [&socket = exchange->socket] {
            ErrorCode ignored;
            socket.close(ignored);
        });
        serve(exchange);
    });
}

StatusServer::~StatusServer() = default;

Address StatusServer::address() const {
    return acceptor_->address();
}

}  // namespace tutti
