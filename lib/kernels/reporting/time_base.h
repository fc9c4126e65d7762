// The map between sample positions and time.
#pragma once

#include "kernels/dsp/numeric.h"

#include <algorithm>

namespace gridfreq {

/// An instant as rx_time tags carry it.
struct Timestamp {
    int64_t seconds = 0;
    double fraction = 0;

    Timestamp plus(double offset) const {
        const double whole = std::floor(fraction + offset);
        return {seconds + static_cast<int64_t>(whole), fraction + offset - whole};
    }
};

/// Times count from the epoch, the whole second before the first sample, so that a double keeps
/// nanoseconds for a year.
class TimeBase {
public:
    explicit TimeBase(double rate) : rate_(rate) {}

    double rate() const { return rate_; }
    Timestamp origin() const { return origin_; }
    Timestamp stamp(double time) const { return Timestamp{origin_.seconds, 0}.plus(time); }

    double time_at(double position) const { return time_ + (position - position_) / rate_; }
    double position_at(double time) const { return position_ + (time - time_) * rate_; }

    /// Changes the rate from `position` on, with no jump in time.
    void set_rate(int64_t position, double rate) {
        time_ = time_at(position);
        position_ = position;
        rate_ = rate;
    }

    /// States the time of a sample. Returns whether that is a jump, so that samples are missing.
    bool set_time(int64_t position, Timestamp stamp) {
        if (position == 0)
            origin_ = stamp;
        const double time = static_cast<double>(stamp.seconds - origin_.seconds) + stamp.fraction;
        const bool jumped = std::abs(time - time_at(position)) > std::max(0.5 / rate_, 1e-6);
        time_ = time;
        position_ = position;
        return position > 0 && jumped;
    }

private:
    double rate_;
    Timestamp origin_;
    int64_t position_ = 0;
    double time_ = 0;
};

} // namespace gridfreq
