#include "common/geometry/alignment.h"

#include <vector>

#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

namespace tutti {
namespace {

RC_GTEST_PROP(Alignment, UndoesAnyTurnMirrorAndShift, (bool level, bool mirrored)) {
    const auto any = [] { return *rc::gen::inRange(-1000, 1000) / 100.0; };
    const double angle = any();
    std::vector<Point> from(*rc::gen::inRange(1, 8));
    std::vector<Point> onto;
    for (Point& point : from) {
        point = {any(), any(), level ? 0 : any()};
        const double x = mirrored ? -point.x : point.x;
        onto.push_back({x * std::cos(angle) - point.y * std::sin(angle) + 3,
                        x * std::sin(angle) + point.y * std::cos(angle) - 7, point.z + 1});
    }
    const RigidMotion motion = best_alignment(from, onto);
    for (std::size_t index = 0; index < from.size(); ++index) {
        RC_ASSERT(distance(motion(from[index]), onto[index]) < 1e-6);
    }
    RC_ASSERT(!level || motion.rows[2].z > 0.999999);
}

TEST(Alignment, NeverScales) {
    const std::vector<Point> from{{0, 0, 0}, {2, 0, 0}};
    const std::vector<Point> onto{{0, 0, 0}, {0, 4, 0}};
    EXPECT_LT(distance(best_alignment(from, onto)(from[0]), {0, 1, 0}), 1e-9);
}

TEST(Alignment, NoiseInHeightsDoesNotTurnALevelLayoutOver) {
    const std::vector<Point> from{{0, 0, 0.002}, {3, 0, -0.002}, {3, 2, 0.002}, {0, 2, -0.002}};
    const std::vector<Point> onto{{0, 0, -0.002}, {3, 0, 0.002}, {3, 2, -0.002}, {0, 2, 0.002}};
    EXPECT_NEAR(best_alignment(from, onto)({0, 0, 1}).z, 1, 1e-9);
}

TEST(Alignment, TiltsAFlatLayoutOntoARake) {
    const std::vector<Point> from{{0, 0, 0}, {2, 0, 0}, {0, 5, 0}};
    const std::vector<Point> onto{{0, 0, 0}, {2, 0, 0}, {0, 4, 3}};
    const RigidMotion motion = best_alignment(from, onto);
    EXPECT_LT(distance(motion(from[2]), onto[2]), 1e-6);
    EXPECT_NEAR(motion.rows[2].z, 0.8, 1e-6);
}

}  // namespace
}  // namespace tutti
