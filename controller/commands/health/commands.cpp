#include "controller/commands/groups.h"

namespace tutti {

void add_health_commands(Arguments& /*arguments*/, Context& /*context*/) {}

}  // namespace tutti
