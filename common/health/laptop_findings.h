#pragma once

#include "common/health/finding.h"
#include "proto/tutti/v1/session.pb.h"

namespace tutti {

/// What a node runs in, which decides what its user can do about a finding.
enum class Platform { kNative, kBrowser };

/// What a node's own word shows to be wrong with its laptop. `name` is how the messages call it.
std::vector<Finding> laptop_findings(const std::string& id, const std::string& name, const v1::NodeStatus& status,
                                     Platform platform = Platform::kNative);

}  // namespace tutti
