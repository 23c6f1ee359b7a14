#include "controller/commands/groups.h"

namespace tutti {

void add_stage_commands(Arguments& /*arguments*/, Context& /*context*/) {}

}  // namespace tutti
