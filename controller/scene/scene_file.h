#pragma once

#include "controller/scene/scene.h"

namespace tutti {

inline constexpr int kSceneVersion = 1;
inline constexpr std::size_t kMaxSceneBytes = 32 << 20;

/// `file` names the text in errors, and its folder is where relative paths begin. Throws `bad_scene` or `newer_format`.
Scene parse_scene(std::string_view bytes, const std::filesystem::path& file);

/// The TOML of a scene that was captured. Sounds in or below the folder of `file` get relative paths.
std::string scene_text(const Scene& scene, const std::filesystem::path& file);

}  // namespace tutti
