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
constexpr uint8_t uncertain = 64;
} // namespace status

/// Whether a report has values of its own, however doubtful.
constexpr bool is_measured(uint8_t flags) {
    return !(flags & ~(status::clipped | status::uncertain));
}

/// The rule that flagged a report; python/gridfreq/reports.py has the same numbers.
enum class Reason : uint8_t {
    none,
    starting,
    missing_samples,
    not_periodic,
    signal_lost,
    weak_fundamental,
    frequency_range,
    waveform_break,
    phase_jump,
    lock_lost,
    not_tuned,
    too_fast,
    noise,
    ripple,
    misfit,
    sample_rate,
    method_error,
    clip_level,
};

/// The flag that a reason raises.
constexpr uint8_t status_of(Reason reason) {
    switch (reason) {
    case Reason::none:
        return status::good;
    case Reason::starting:
        return status::settling;
    case Reason::missing_samples:
        return status::gap;
    case Reason::not_periodic:
    case Reason::signal_lost:
    case Reason::weak_fundamental:
        return status::no_signal;
    case Reason::frequency_range:
        return status::out_of_range;
    case Reason::waveform_break:
    case Reason::phase_jump:
    case Reason::lock_lost:
    case Reason::not_tuned:
    case Reason::too_fast:
        return status::disturbed;
    case Reason::clip_level:
        return status::clipped;
    default:
        return status::uncertain;
    }
}

/// How little a reason leaves of a report.
constexpr int gravity(Reason reason) {
    const uint8_t flag = status_of(reason);
    return flag == status::good        ? 0
           : flag == status::clipped   ? 1
           : flag == status::uncertain ? 2
           : flag == status::disturbed ? 3
                                       : 4;
}

} // namespace gridfreq
