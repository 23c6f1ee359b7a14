#pragma once

#include <functional>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "common/base/error.h"
#include "common/base/files.h"

/// HTTP as a site sees it, free of any socket.
namespace tutti {

inline constexpr std::size_t kMaxBodyBytes = 1 << 20;

struct HttpRequest {
    std::string method;
    std::vector<std::string> path;  ///< Its segments, decoded.
    std::map<std::string, std::string> query;
    std::string host;
    std::string origin;
    std::string authorization;
    std::string peer;  ///< The sender's address, without its port.
    std::string body;
    std::shared_ptr<ScratchFolder> upload;  ///< In place of `body`: a folder that holds only `upload_file()`.

    /// Fills `path` and `query`. Throws `bad_request`.
    void set_target(std::string_view target);
    /// Empty if it is absent.
    [[nodiscard]] std::string parameter(const std::string& name) const;
    [[nodiscard]] std::filesystem::path upload_file() const { return upload->path() / "upload"; }
};

struct HttpResponse {
    unsigned status = 200;
    std::string type = "application/json";
    std::string body = "{}";
    std::string headers;  ///< Whole lines, each with its CRLF.
};

using Respond = std::function<void(const HttpResponse&)>;

/// `{"error": {"code", "message"}}`, with the status that suits the code.
HttpResponse error_response(const Error& error);

/// Throws `wrong_host` unless the request names an IP address, `localhost` or one of `names`. A page that has pointed
/// its own name at this machine names none of these.
void check_host(const HttpRequest& request, const std::vector<std::string>& names);

/// Throws `wrong_origin` if a page from elsewhere sent the request.
void check_origin(const HttpRequest& request);

}  // namespace tutti
