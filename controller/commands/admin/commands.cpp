#include "controller/commands/groups.h"

namespace tutti {

void add_admin_commands(Arguments& /*arguments*/, Context& /*context*/) {}

}  // namespace tutti
