#pragma once

#include <string>

#include "common/base/error.h"

namespace tutti {

/// "CODE: MESSAGE" of the error that `action` throws, or "no error".
template <typename Action>
std::string error_of(Action&& action) {
    try {
        action();
    } catch (const Error& error) {
        return error.code() + ": " + error.what();
    }
    return "no error";
}

}  // namespace tutti
