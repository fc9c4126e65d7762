// What the tracker and the ready chains say about one instant.
#pragma once

#include <gnuradio/gridfreq/kernels/reporting/status.h>
#include <gnuradio/gridfreq/kernels/reporting/time_base.h>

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
    double uncertainty = unknown; ///< of the frequency
    uint8_t status = status::good;
    Reason reason = Reason::none;
    Timestamp origin{}; ///< of the input; the epoch is the whole second before it

    /// Of several reasons, the one that leaves the least of the report is kept.
    void flag(Reason cause) {
        status |= status_of(cause);
        if (gravity(cause) > gravity(reason))
            reason = cause;
    }

    /// Takes on another report's flags, but not its doubt, which is of its own frequency.
    void inherit(const Report& other) {
        if (status_of(other.reason) != status::uncertain)
            flag(other.reason);
        if (other.status & status::clipped)
            flag(Reason::clip_level);
    }
};

/// A span of a record between two breaks.
struct Stretch {
    double start, stop; ///< seconds from the first sample
    /// The mean over the span and its uncertainty, and the extremes of what is within the
    /// tolerance.
    double frequency, uncertainty, lowest, highest;
    double magnitude;
    /// The state half a cycle inside each end. `turns` is the phase of a cosine.
    struct End {
        double time, frequency, magnitude, turns;
    } first, last;
};

/// The flags of all reports between two input positions, but for doubt of their own frequency.
inline uint8_t status_between(const std::deque<Report>& reports, double from, double to) {
    uint8_t flags = status::good;
    for (auto report = reports.begin(); report != reports.end() && report->position <= to; ++report)
        if (report->position >= from)
            flags |= report->status & ~status::uncertain;
    return flags;
}

} // namespace gridfreq
