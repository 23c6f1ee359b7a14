#include "controller/commands/groups.h"

namespace tutti {

void add_field_commands(Arguments& /*arguments*/, Context& /*context*/) {}

}  // namespace tutti
