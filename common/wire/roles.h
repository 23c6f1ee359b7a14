#pragma once

#include <array>
#include <string>

#include "proto/tutti/v1/session.pb.h"

namespace tutti {

inline constexpr std::array kRoles{v1::ROLE_OPERATOR, v1::ROLE_NODE, v1::ROLE_COMPUTE};

/// `operator`, `node` or `compute`.
inline std::string role_name(v1::Role role) {
    return role == v1::ROLE_OPERATOR  ? "operator"
           : role == v1::ROLE_NODE    ? "node"
           : role == v1::ROLE_COMPUTE ? "compute"
                                      : "unknown";
}

/// `ROLE_UNSPECIFIED` for any other word.
inline v1::Role role_named(const std::string& name) {
    for (const v1::Role role : kRoles) {
        if (role_name(role) == name) {
            return role;
        }
    }
    return v1::ROLE_UNSPECIFIED;
}

}  // namespace tutti
