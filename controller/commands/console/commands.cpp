#include "controller/commands/groups.h"

namespace tutti {

void add_console_commands(Arguments& /*arguments*/, Context& /*context*/) {}

}  // namespace tutti
