// What a report can be flagged with.
#pragma once

#include <cstdint>

namespace gridfreq {

/// Bit flags; python/gridfreq/reports.py names the same bits.
namespace status {
constexpr uint8_t good = 0;
constexpr uint8_t settling = 1;
constexpr uint8_t disturbed = 2;
constexpr uint8_t no_signal = 4;
constexpr uint8_t gap = 8;
constexpr uint8_t clipped = 16;
constexpr uint8_t out_of_range = 32;
} // namespace status

} // namespace gridfreq
