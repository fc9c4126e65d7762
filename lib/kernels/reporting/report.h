// What the tracker and the ready chains say about one instant.
#pragma once

#include "kernels/dsp/numeric.h"
#include "kernels/supervision/status.h"

#include <deque>

namespace gridfreq {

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

/// The flags of all reports between two input positions.
inline uint8_t status_between(const std::deque<Report>& reports, double from, double to) {
    uint8_t flags = status::good;
    for (auto report = reports.begin(); report != reports.end() && report->position <= to; ++report)
        if (report->position >= from)
            flags |= report->status;
    return flags;
}

} // namespace gridfreq
