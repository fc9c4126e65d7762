// The tracker's verdict on a stretch of input, for methods that have none of their own.
#pragma once

#include "kernels/report.h"

#include <deque>

namespace gridfreq {

/// The flags of all reports between two input positions.
inline uint8_t status_between(const std::deque<Report>& reports, double from, double to) {
    uint8_t flags = status::good;
    for (auto report = reports.begin(); report != reports.end() && report->position <= to; ++report)
        if (report->position >= from)
            flags |= report->status;
    return flags;
}

} // namespace gridfreq
