#pragma once

#include <filesystem>

#include <google/protobuf/message.h>

/// The relay's own records, as protobuf's JSON with a `version` field. These wait for the disk.
namespace tutti {

void write_record(const std::filesystem::path& path, const google::protobuf::Message& record);

/// Throws `newer_format` if the file's version is above `version`, and `damaged_file` with `remedy` as the next step.
void read_record(const std::filesystem::path& path, std::uint32_t version, std::string_view remedy,
                 google::protobuf::Message& record);

}  // namespace tutti
