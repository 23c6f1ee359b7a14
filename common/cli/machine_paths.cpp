#include "common/cli/machine_paths.h"

#include <cstdlib>

namespace tutti {
namespace {

namespace fs = std::filesystem;

fs::path user_folder(const char* variable, const char* in_home) {
    const fs::path given = path_variable(variable);
    return (given.empty() ? path_variable("HOME") / in_home : given) / "tutti";
}

}  // namespace

fs::path path_variable(const char* name) {
    const char* value = std::getenv(name);
    return value == nullptr ? "" : value;
}

fs::path program_folder() {
    return fs::read_symlink("/proc/self/exe").parent_path();
}

fs::path machine_root() {
    const fs::path given = path_variable("TUTTI_ROOT");
    return given.empty() ? "/" : fs::absolute(given);
}

fs::path system_config_folder() {
    return machine_root() / "etc/tutti";
}

fs::path user_config_folder() {
    return user_folder("XDG_CONFIG_HOME", ".config");
}

fs::path user_state_folder() {
    return user_folder("XDG_STATE_HOME", ".local/state");
}

std::vector<fs::path> config_files(const std::string& name) {
    std::vector<fs::path> files;
    for (const fs::path& folder : {user_config_folder(), system_config_folder()}) {
        if (std::error_code ignored; !name.empty() && fs::exists(folder / name, ignored)) {
            files.push_back(folder / name);
        }
    }
    return files;
}

fs::path room_config_file(const std::string& room) {
    return system_config_folder() / "rooms" / room / "relay.toml";
}

fs::path room_state_folder(const std::string& room) {
    return machine_root() / "var/lib/tutti" / room;
}

fs::path join_file(const fs::path& folder, const std::string& room, const std::string& role) {
    return folder / "rooms" / room / (role + ".join");
}

fs::path node_join_file() {
    return system_config_folder() / "node.join";
}

fs::path node_state_folder() {
    return machine_root() / "var/lib/tutti-node";
}

}  // namespace tutti
