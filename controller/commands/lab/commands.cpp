#include "controller/commands/groups.h"

namespace tutti {

void add_lab_commands(Arguments& /*arguments*/, Context& /*context*/) {}

}  // namespace tutti
