#pragma once

#include "common/capture/plan.h"
#include "proto/tutti/v1/round.pb.h"

namespace tutti {

v1::Pulse to_message(const Pulse& pulse);
/// Throws `bad_pulse`.
Pulse from_message(const v1::Pulse& message);

v1::PlanOptions to_message(const PlanOptions& options);
PlanOptions from_message(const v1::PlanOptions& message);

}  // namespace tutti
