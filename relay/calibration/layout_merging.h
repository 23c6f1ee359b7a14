#pragma once

#include "common/layout/layout.h"

namespace tutti {

/// `layout` less all that it says of the nodes in `ids`.
Layout without(Layout layout, const std::vector<std::string>& ids);

/// `layout`, with all that `round` says of the `joiners` in place of what it said of them. The others hold still.
Layout with_joiners(const Layout& layout, const Layout& round, const std::vector<std::string>& joiners);

/// Says that a node took no whole part in a round, in place of whatever the solver made of that.
void mark_absent(Layout& layout, const std::string& id, const std::string& reason);

/// Gives a layout that a user wrote the latencies and gains that were measured, which no tape can tell.
void keep_measurements(Layout& written, const Layout& measured);

}  // namespace tutti
