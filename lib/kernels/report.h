// What the tracker and the ready chains say about one instant.
#pragma once

#include "kernels/numeric.h"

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

struct Report {
    int64_t index = 0;   ///< on the grid: index / report rate seconds after the epoch
    double position = 0; ///< the same instant in input samples
    double clock = 1;    ///< the true sample rate over the stated one
    double frequency = unknown;
    double rocof = unknown;
    double magnitude = unknown;
    double angle = unknown;
    uint8_t status = status::good;
};

} // namespace gridfreq
