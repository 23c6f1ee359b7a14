#pragma once

#include "common/cli/arguments.h"
#include "controller/pan/panner.h"

namespace tutti {

/// Declares `--panner`, `--rolloff` and `--blur`, with what `settings` holds as their defaults.
inline void add_pan_flags(Arguments& arguments, PanSettings& settings) {
    arguments.add("--panner", settings.panner, "How a place becomes amplitudes and delays").one_of(panner_names());
    arguments.add("--rolloff", settings.rolloff_db, "Decibels lost for each doubling of distance; 3 to 5 suit a room")
        .value_name("DB")
        .range(0, 60);
    arguments.add("--blur", settings.blur_m, "Spreads the source over more speakers").value_name("M").range(0, 100);
}

}  // namespace tutti
