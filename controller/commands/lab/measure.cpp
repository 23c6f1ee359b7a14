#include <fmt/chrono.h>
#include <nlohmann/json.hpp>
#include <unistd.h>

#include "common/base/files.h"
#include "common/base/text.h"
#include "controller/commands/lab/commands.h"
#include "controller/commands/lab/sweep_flags.h"
#include "controller/lab/measurement_output.h"
#include "controller/lab/measurement_page.h"
#include "controller/lab/measuring.h"
#include "controller/lab/sound_files.h"

namespace tutti::commands {
namespace {

struct MeasureCall {
    MeasureOptions options;
    SweepFlags sweep;
    std::optional<std::filesystem::path> report;
};

/// So that a wrong path costs no minutes of sweeps.
void check_folder_of(const std::filesystem::path& file) {
    const std::filesystem::path folder = std::filesystem::absolute(file).parent_path();
    if (::access(folder.c_str(), W_OK) != 0 || std::filesystem::is_directory(file)) {
        throw Error("unwritable_file", "Cannot write {}. Give a file in a folder that is there and may be written to.",
                    file.string());
    }
}

void run(const Context& context, MeasureCall call) {
    MeasureOptions& options = call.options;
    options.series = series_of(call.sweep, kQuietestSweepDb);
    options.published = call.sweep.published();
    const Sweep& sweep = options.series.sweep;
    if (options.equalise &&
        (sweep.rate_hz < 32000 || (sweep.exponential() && (sweep.high_hz < 12000 || sweep.low_hz > 500)))) {
        throw Error(kUsage,
                    "--equalise needs a sweep that reaches from 500 Hz to 12 kHz, at a rate of 32 kHz or more.");
    }
    RealLoop loop;
    loop.catch_signals();
    RelayClient relay(loop, context.relay);
    if (options.folder) {
        make_folder(*options.folder);
        if (exists(*options.folder / "measurement.json")) {
            tell(fmt::format("This replaces the measurement in {}. Ctrl-C keeps it.", options.folder->string()));
        }
    } else {
        options.folder = fmt::format("measurement-{:%Y%m%d-%H%M%S}", fmt::localtime(std::time(nullptr)));
        check_folder_of(*options.folder);
    }
    if (call.report) {
        require_extension(*call.report, ".html");
        check_folder_of(*call.report);
    }
    ProgressLine line;
    const RoomMeasurement measurement =
        measure_room(relay, options, [&line](const std::string& stage, double done) { line.show(stage, done); });
    line.clear();

    Json document = to_json(measurement);
    write_file(*options.folder / "measurement.json",
               document.dump(1, ' ', false, Json::error_handler_t::replace) + "\n");
    if (call.report) {
        write_file(*call.report, measurement_page(measurement));
    }
    for (const Warning& warning : measurement.warnings) {
        tell(warning.message);
    }
    document["folder"] = options.folder->string();
    context.print(document, fmt::format("{}\nWrote {} responses as {}/FROM/TO.wav.\n", measurement_text(measurement),
                                        measurement.pairs.size(), printable(options.folder->string())));
}

}  // namespace

void measure(Arguments& arguments, Context& context) {
    const auto call = std::make_shared<MeasureCall>();
    MeasureOptions& options = call->options;
    Arguments command =
        arguments.command("measure", "Measure the impulse response from each speaker to each microphone",
                          [call, &context] { run(context, *call); });
    command.add("--speakers", options.speakers, "The nodes that play; by default all");
    command.add("--microphones", options.microphones, "The nodes that record; by default all");
    command.add("--out", options.folder, "A folder for the responses; by default a new one, named for the time")
        .value_name("DIR");
    command.add("--report", call->report, "One page with responses, decays, spectra and a map of speech clarity")
        .value_name("FILE.html");
    command.flag("--equalise,--equalize", options.equalise, "Correct each speaker's timbre from now on");
    command.add("--max-correction", options.most_correction_db, "The most that this raises or lowers a band")
        .value_name("DB")
        .range(0, 6);
    command.add("--level", options.level_db, "The sweeps' peak; by default each speaker's is chosen by ear")
        .value_name("DB")
        .range(kQuietestSweepDb, 0);
    add_sweep_flags(command, call->sweep);
}

}  // namespace tutti::commands
