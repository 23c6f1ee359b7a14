#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace CLI {
class App;
class Option;
}  // namespace CLI

namespace tutti {

/// Refines the option that `Arguments::add` just declared.
class Option {
public:
    explicit Option(CLI::Option* option) : option_(option) {}

    Option required();
    Option one_of(const std::vector<std::string>& choices);
    Option range(double lowest, double highest);
    /// The environment variable that is read when the flag is absent.
    Option env(const std::string& variable);
    /// The word for the value in `--help`.
    Option value_name(const std::string& name);
    /// For `add_each`: it also takes all the words up to the next option.
    Option several();

private:
    CLI::Option* option_;
};

/// The flags of a program or of one command. It fronts CLI11, whose header would add ten seconds to every file.
class Arguments {
public:
    Arguments(const std::string& program, const std::string& description);

    /// A `name` with dashes is an option, and one without is positional. `--help` shows what `value` holds as the
    /// default. T is `int`, `double`, `std::string`, a path, an optional of those, or a comma-separated string vector.
    template <typename T>
    Option add(const std::string& name, T& value, const std::string& help);
    /// An option that may be given several times.
    Option add_each(const std::string& name, std::vector<std::string>& values, const std::string& help);
    Option flag(const std::string& name, bool& value, const std::string& help);

    /// A command that also takes this level's options. `run` is called at the end of `parse`.
    Arguments command(const std::string& name, const std::string& description, std::function<void()> run);
    /// A word that needs one of its own commands after it.
    Arguments group(const std::string& name, const std::string& description);

    /// False if the call only asked for help or the version, which is then printed. Throws `usage`.
    bool parse(int argc, const char* const* argv);

private:
    explicit Arguments(std::shared_ptr<CLI::App> app) : app_(std::move(app)) {}

    std::shared_ptr<CLI::App> app_;
};

}  // namespace tutti
