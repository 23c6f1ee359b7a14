#pragma once

#include "controller/commands/context.h"

/// Each function declares one command of `tutti`, and lives in the file of that name.
namespace tutti::commands {

void simulate(Arguments& arguments, Context& context);
void score(Arguments& arguments, Context& context);
void pan(Arguments& arguments, Context& context);
void plan(Arguments& arguments, Context& context);
void solve(Arguments& arguments, Context& context);

}  // namespace tutti::commands
