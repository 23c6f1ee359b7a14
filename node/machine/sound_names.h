#pragma once

#include <string>

#include "proto/tutti/v1/session.pb.h"

/// What the names of devices, ports and controls give away. Sound systems have no other common way to say it.
namespace tutti {

/// `names` are those of a device, its driver and its port, in any order.
v1::SystemStatus::Kind kind_from_names(const std::string& names);

/// Whether this is a gain control, an echo canceller or a noise filter.
bool names_processing(const std::string& name);

}  // namespace tutti
