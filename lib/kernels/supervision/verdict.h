// Whether a report is good: pure functions of what was measured and what the watch saw.
#pragma once

#include "kernels/supervision/uncertainty.h"
#include <gnuradio/gridfreq/kernels/reporting/settings.h>
#include <gnuradio/gridfreq/kernels/reporting/status.h>

namespace gridfreq {

/// What is known of one report's window. Positions and periods are in samples of the waveform,
/// frequencies in cycles a sample, and amplitudes in the input's units.
struct Evidence {
    int64_t first, middle;
    bool has_missing_samples, has_break;

    bool is_armed;
    int64_t trusted_from, lost_at, examined_to;
    double period, nominal_period;
    double level; ///< of the whole waveform

    Estimate estimate;
    double tuning;
    double last_amplitude; ///< of the last report that was measured, or zero
};

/// Why a window gives no measurement, if it gives none.
Reason judge_window(const Evidence& evidence);

/// In hertz.
struct Allowance {
    double tolerance, jump_cost;
};

/// What a measurement's frequency may be off by, in hertz.
struct Doubts {
    Budget tracker;
    double sample_rate;

    double total() const { return tracker.total + sample_rate; }
};

/// Why a measurement is not good, if it is not.
Reason judge_measurement(const Doubts& doubts, const Allowance& allowance);

} // namespace gridfreq
