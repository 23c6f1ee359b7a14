#include "controller/commands/groups.h"

namespace tutti {

void add_itm_commands(Arguments& /*arguments*/, Context& /*context*/) {}

}  // namespace tutti
