# Turns each room's trials by one method into a row of a Markdown table. Errors are pooled over the trials' nodes.

def rms: if length > 0 then map(. * .) | add / length | sqrt else null end;
def worst: map(fabs) | max;
def errors(field): [.[].errors[] | field | values];
def share(part; whole): (map(whole) | add) as $all | if $all > 0 then "\(map(part) | add) of \($all)" else "–" end;

# Two significant digits, or a whole number.
def shown(scale):
    if . == null then "–"
    elif . == 0 then "0"
    else (. * scale) as $value | pow(10; [1 - ($value | log10 | floor), 0] | max) as $unit | ($value * $unit | round) / $unit
    end;

# Where a source seems to be: the mean of the speakers' true places, each weighted by the power of its feed.
def image(feed): (map(feed * feed) | add) as $power | [range(3) as $axis | map(feed * feed * .at[$axis]) | add / $power];
def image_shift: [image(.found), image(.real)] | transpose | map(.[0] - .[1] | . * .) | add | sqrt;

def columns: {
    placed: ["Placed", "\(map(.placed) | add) of \(map(.placed + (.unplaced | length)) | add)"],
    warned: ["Rounds with a warning", "\(map(select(.warnings != [])) | length) of \(length)"],
    within: ["Within the 95% radius", share(.within_radius; .with_radius)],
    within_time: ["Within the 95% time bound", share(.within_time_bound; .with_time_bound)],
    position_rms: ["Position RMS, cm", (errors(.position_m) | rms | shown(100))],
    position_max: ["Worst position, cm", (errors(.position_m) | worst | shown(100))],
    height_rms: ["Height RMS, cm", (errors(.height_m) | rms | shown(100))],
    sync_rms: ["Sync RMS, µs", (errors(.sync_s) | rms | shown(1e6))],
    sync_max: ["Worst sync, µs", (errors(.sync_s) | worst | shown(1e6))],
    clock_rms: ["Clock RMS, ppm", (errors(.clock_ppm) | rms | shown(1))],
    clock_max: ["Worst clock, ppm", (errors(.clock_ppm) | worst | shown(1))],
    gain_rms: ["Gain RMS, dB", (errors(.gain_db) | rms | shown(1))],
    gain_max: ["Worst gain, dB", (errors(.gain_db) | worst | shown(1))],
    feed_rms: ["Feed RMS, dB", ([.[].pans[][] | select(.found > 0) | .found / .real | 20 * log10] | rms | shown(1))],
    image_max: ["Worst shift of the source, cm", ([.[].pans[] | image_shift] | worst | shown(100))],
    round: ["Round, s", (.[0].round_s | shown(1))],
    solve: ["Solve, processor s", (map(.solve_s) | min | shown(1))]
};

($columns | split(" ")) as $names
| map(.trials |= (columns | [.[$names[]]]))
| (["Room", "Method"] + [.[0].trials[][0]]),
  (["---", "---"] + ($names | map("--:"))),
  (.[] | [if .method == "default" then .room else "" end, .method] + [.trials[][1]])
| "| " + join(" | ") + " |"
