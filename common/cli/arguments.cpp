#include "common/cli/arguments.h"

#include <cmath>
#include <iostream>
#include <limits>

#include <CLI/CLI.hpp>

#include "common/base/error.h"
#include "common/base/text.h"
#include "common/cli/program.h"

namespace tutti {
namespace {

/// How one type of value is named, read and shown. CLI11's own conversions take `nan`, and read `010` as octal.
template <typename T>
struct Kind {
    static constexpr const char* kName = std::is_same_v<T, std::string> ? "TEXT" : "PATH";
    static T read(const std::string& /*name*/, const std::string& text) { return text; }
    static std::string show(const T& value) { return value; }
};

template <typename T>
    requires std::is_arithmetic_v<T>
struct Kind<T> {
    static constexpr const char* kName = std::is_integral_v<T> ? "N" : "NUMBER";
    static T read(const std::string& name, const std::string& text) {
        const auto number = parse_number(text);
        if (!number || std::abs(*number) > std::numeric_limits<T>::max() || static_cast<T>(*number) != *number) {
            throw CLI::ValidationError(name, fmt::format("\"{}\" is not a {}", text,
                                                         std::is_integral_v<T> ? "whole number" : "number like 1.5"));
        }
        return static_cast<T>(*number);
    }
    static std::string show(T value) { return fmt::format("{}", value); }
};

template <typename T>
struct Kind<std::optional<T>> : Kind<T> {
    static std::string show(const std::optional<T>& /*value*/) { return ""; }
};

template <>
struct Kind<std::vector<std::string>> {
    static constexpr const char* kName = "A,B,...";
    static std::vector<std::string> read(const std::string& /*name*/, const std::string& text) {
        std::vector<std::string> items;
        for (const std::string_view item : split(text, ',')) {
            if (!trimmed(item).empty()) {
                items.emplace_back(trimmed(item));
            }
        }
        return items;
    }
    static std::string show(const std::vector<std::string>& value) { return joined(value, ","); }
};

/// The words of the call that name the program and its command.
std::string call_so_far(const CLI::App& app) {
    const auto chosen = app.get_subcommands();
    return chosen.empty() ? app.get_name() : app.get_name() + " " + call_so_far(*chosen.front());
}

}  // namespace

Option Option::required() {
    option_->required()->default_str("");
    return *this;
}

Option Option::one_of(const std::vector<std::string>& choices) {
    option_->type_name(joined(choices, "|"))->transform([choices](const std::string& text) {
        std::string choice = lower_case(text);
        if (std::find(choices.begin(), choices.end(), choice) == choices.end()) {
            throw CLI::ValidationError(fmt::format("\"{}\" is not one of {}", text, joined(choices)));
        }
        return choice;
    });
    return *this;
}

Option Option::range(double lowest, double highest) {
    option_->check([lowest, highest](const std::string& text) {
        const auto number = parse_number(text);
        const bool outside = number && (*number < lowest || *number > highest);
        return outside ? fmt::format("{} is outside {} to {}", text, lowest, highest) : "";
    });
    return *this;
}

Option Option::env(const std::string& variable) {
    option_->envname(variable);
    return *this;
}

Option Option::value_name(const std::string& name) {
    option_->type_name(name);
    return *this;
}

Option Option::several() {
    option_->expected(1, -1)->allow_extra_args();
    return *this;
}

Arguments::Arguments(const std::string& program, const std::string& description)
    : app_(std::make_shared<CLI::App>(description, program)) {
    app_->set_version_flag("--version", program + " " + version());
    app_->get_formatter()->column_width(36);
    app_->get_formatter()->label("SUBCOMMAND", "COMMAND");
    app_->group("Commands");
}

template <typename T>
Option Arguments::add(const std::string& name, T& value, const std::string& help) {
    const auto store = [name, &value](const CLI::results_t& texts) {
        value = Kind<T>::read(name, texts.back());
        return true;
    };
    return Option(app_->add_option(name, store, help)->type_name(Kind<T>::kName)->default_str(Kind<T>::show(value)));
}

template Option Arguments::add(const std::string&, int&, const std::string&);
template Option Arguments::add(const std::string&, double&, const std::string&);
template Option Arguments::add(const std::string&, std::string&, const std::string&);
template Option Arguments::add(const std::string&, std::filesystem::path&, const std::string&);
template Option Arguments::add(const std::string&, std::optional<int>&, const std::string&);
template Option Arguments::add(const std::string&, std::optional<double>&, const std::string&);
template Option Arguments::add(const std::string&, std::optional<std::string>&, const std::string&);
template Option Arguments::add(const std::string&, std::optional<std::filesystem::path>&, const std::string&);
template Option Arguments::add(const std::string&, std::vector<std::string>&, const std::string&);

Option Arguments::add_each(const std::string& name, std::vector<std::string>& values, const std::string& help) {
    const auto store = [&values](const CLI::results_t& texts) {
        values = texts;
        return true;
    };
    return Option(app_->add_option(name, store, help)->multi_option_policy(CLI::MultiOptionPolicy::TakeAll));
}

Option Arguments::flag(const std::string& name, bool& value, const std::string& help) {
    return Option(app_->add_flag_callback(
        name, [&value] { value = true; }, help));
}

Arguments Arguments::command(const std::string& name, const std::string& description, std::function<void()> run) {
    Arguments arguments = group(name, description);
    arguments.app_->final_callback(std::move(run));
    return arguments;
}

Arguments Arguments::group(const std::string& name, const std::string& description) {
    app_->require_subcommand(0, 1);
    CLI::App* command = app_->add_subcommand(name, description)->fallthrough();
    return Arguments(std::shared_ptr<CLI::App>(app_, command));
}

bool Arguments::parse(int argc, const char* const* argv) {
    if (argc == 2 && argv[1] == std::string_view("help")) {
        std::cout << app_->help();
        return false;
    }
    try {
        app_->parse(argc, argv);
        const CLI::App* last = app_.get();
        while (!last->get_subcommands().empty()) {
            last = last->get_subcommands().front();
        }
        if (!last->get_subcommands(nullptr).empty()) {
            throw CLI::RequiredError("A command");
        }
    } catch (const CLI::Success& success) {
        app_->exit(success);
        return false;
    } catch (const CLI::ExtrasError&) {
        throw Error(kUsage, "Not understood: {}. A text with blanks needs quotes. See `{} --help`.",
                    joined(app_->remaining(true), " "), call_so_far(*app_));
    } catch (const CLI::ParseError& error) {
        throw Error(kUsage, "{}. See `{} --help`.", error.what(), call_so_far(*app_));
    }
    return true;
}

}  // namespace tutti
