#include "relay/room/record_file.h"

#include <google/protobuf/util/json_util.h>

#include "common/base/error.h"
#include "common/base/files.h"

namespace tutti {

void write_record(const std::filesystem::path& path, const google::protobuf::Message& record) {
    google::protobuf::util::JsonPrintOptions options;
    options.add_whitespace = true;
    options.preserve_proto_field_names = true;
    std::string json;
    if (!google::protobuf::util::MessageToJsonString(record, &json, options).ok()) {
        throw Error("internal", "Protobuf could not write {}.", path.string());
    }
    write_file(path, json, Readers::kOwner);
}

void read_record(const std::filesystem::path& path, std::uint32_t version, std::string_view remedy,
                 google::protobuf::Message& record) {
    google::protobuf::util::JsonParseOptions options;
    options.ignore_unknown_fields = true;
    const bool parsed = google::protobuf::util::JsonStringToMessage(read_file(path, 4 << 20), &record, options).ok();
    const std::uint32_t found =
        record.GetReflection()->GetUInt32(record, record.GetDescriptor()->FindFieldByName("version"));
    if (found > version) {
        throw Error("newer_format", "{} is of version {}, and this relay reads version {}. Upgrade Tutti.",
                    path.string(), found, version);
    }
    if (!parsed || found == 0) {
        throw Error("damaged_file", "{} is damaged. {}", path.string(), remedy);
    }
}

}  // namespace tutti
