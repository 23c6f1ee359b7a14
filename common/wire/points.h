#pragma once

#include "common/geometry/point.h"
#include "proto/tutti/v1/session.pb.h"

namespace tutti {

inline v1::Point to_message(Point point) {
    v1::Point message;
    message.set_x(point.x);
    message.set_y(point.y);
    message.set_z(point.z);
    return message;
}

inline Point from_message(const v1::Point& message) {
    return {message.x(), message.y(), message.z()};
}

}  // namespace tutti
