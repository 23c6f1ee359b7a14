#include "controller/commands/groups.h"

namespace tutti {

void add_setup_commands(Arguments& /*arguments*/, Context& /*context*/) {}

}  // namespace tutti
