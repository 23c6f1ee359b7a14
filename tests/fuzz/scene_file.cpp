#include "controller/scene/scene_file.h"

#include "tests/fuzz/fuzzing.h"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    tutti::may_refuse([&] { tutti::parse_scene({reinterpret_cast<const char*>(data), size}, "/show/scene.toml"); });
    return 0;
}
