// Comes before all else under the thread sanitizer. There protobuf's header adds members to each map field, which the
// system's library was built without, and reflection then reads them as pointers.
#pragma once

#include <memory>  // first, since the standard library must know of the sanitizer

#pragma push_macro("__SANITIZE_THREAD__")
#undef __SANITIZE_THREAD__
#include <google/protobuf/map_field.h>
#pragma pop_macro("__SANITIZE_THREAD__")
