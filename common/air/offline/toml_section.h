#pragma once

#include <string>
#include <string_view>
#include <vector>

#include <toml++/toml.h>

#include "common/base/error.h"
#include "common/geometry/point.h"

namespace tutti::air {

/// One table of a room file. It remembers which keys were asked for, so that any other can be named as a mistake.
/// A key that is absent leaves its value as it was. Throws `bad_room`, with the file and the line.
class TomlSection {
public:
    /// `table` may be null, for a section that the file does not have.
    TomlSection(const toml::table* table, std::string origin) : table_(table), origin_(std::move(origin)) {}

    void read(std::string_view key, double& value, double lowest, double highest);
    void read(std::string_view key, int& value, int lowest, int highest);
    void read(std::string_view key, bool& value);
    void read(std::string_view key, std::string& value);
    /// True if the key is there.
    bool read(std::string_view key, Point& value);
    /// Empty if the key is absent, and otherwise from `fewest` to `most` numbers.
    std::vector<double> numbers(std::string_view key, std::size_t fewest, std::size_t most, double lowest,
                                double highest);

    TomlSection section(std::string_view key);
    /// The tables of `[[key]]`.
    std::vector<TomlSection> sections(std::string_view key);

    /// Call it after the last read.
    void refuse_unknown_keys() const;
    /// An error at the line of `key`, or of the section if the key is absent.
    [[nodiscard]] Error error(std::string_view key, std::string_view problem) const;

private:
    const toml::node* find(std::string_view key);

    const toml::table* table_;
    std::string origin_;
    std::vector<std::string> known_;
};

}  // namespace tutti::air
