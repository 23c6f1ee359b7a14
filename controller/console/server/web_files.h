#pragma once

#include <optional>
#include <string_view>

#include "controller/console/server/http.h"

namespace tutti {

/// A file that the build made from controller/console/web. Empty if there is none of that name.
std::string_view embedded_file(std::string_view name);

/// The same as an answer. Throws `no_route`.
inline HttpResponse web_file(std::string_view name) {
    const std::string_view content = embedded_file(name);
    if (content.empty()) {
        throw Error("no_route", "There is no such page.");
    }
    return {.type = name.ends_with(".html")  ? "text/html; charset=utf-8"
                    : name.ends_with(".css") ? "text/css; charset=utf-8"
                    : name.ends_with(".svg") ? "image/svg+xml"
                                             : "text/javascript; charset=utf-8",
            .body = std::string(content)};
}

}  // namespace tutti
