#include "controller/scene/scene_file.h"

#include "common/base/error.h"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    try {
        tutti::parse_scene({reinterpret_cast<const char*>(data), size}, "/show/scene.toml");
    } catch (const tutti::Error&) {
    }
    return 0;
}
