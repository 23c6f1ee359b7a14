#include "controller/distances/distance_table.h"

#include "common/base/files.h"
#include "common/table/table.h"

namespace tutti {

std::vector<MeasuredDistance> read_distances(const std::filesystem::path& path) {
    enum : std::size_t { kA, kB, kDistance };
    const Table table(read_file(path, kMaxTableBytes), path.string(),
                      {{{"a", "nodea", "from"}}, {{"b", "nodeb", "to"}}, {{"distance"}, Quantity::kLength}});
    std::vector<MeasuredDistance> distances;
    for (std::size_t row = 0; row < table.rows(); ++row) {
        if (!table.is_blank(row, kDistance) && table.node_id(row, kA) != table.node_id(row, kB)) {
            distances.push_back(
                {table.node_id(row, kA), table.node_id(row, kB), table.number(row, kDistance, 0, kMaxCoordinateM)});
        }
    }
    return distances;
}

}  // namespace tutti
