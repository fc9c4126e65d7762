#pragma once

#include <algorithm>
#include <cstdint>
#include <cstring>

namespace gridfreq {

/// The largest size. Sizes order as their bit patterns do, and a maximum of integers vectorises.
template <typename Value>
float largest_size(int count, const Value& value_at) {
    int32_t most = 0;
    for (int n = 0; n < count; ++n) {
        const float value = value_at(n);
        int32_t bits;
        std::memcpy(&bits, &value, sizeof bits);
        most = std::max(most, bits & INT32_MAX);
    }
    float size;
    std::memcpy(&size, &most, sizeof size);
    return size;
}

} // namespace gridfreq
