#pragma once

#include "controller/commands/context.h"

namespace tutti {

void add_verify_command(Arguments& arguments, Context& context);

}  // namespace tutti
