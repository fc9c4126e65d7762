// The map between sample positions and time.
#pragma once

#include <gnuradio/gridfreq/kernels/dsp/numeric.h>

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
    /// The instant `time` seconds after this one's whole second.
    Timestamp after_epoch(double time) const { return Timestamp{seconds, 0}.plus(time); }
    /// Hardware without a time reference counts from zero; no recording predates 1973.
    bool is_utc() const { return seconds >= 100'000'000; }
    bool operator==(const Timestamp& other) const {
        return seconds == other.seconds && fraction == other.fraction;
    }
};

/// Times count from the epoch, the whole second before the first sample, so that a double keeps
/// nanoseconds for a year.
class TimeBase {
public:
    /// What a time stamp did.
    enum class Change {
        none,
        origin, ///< told when the first sample was, so that times count from another epoch
        jump,   ///< showed that samples are missing
    };

    explicit TimeBase(double rate) : rate_(rate) {}

    double rate() const { return rate_; }
    Timestamp origin() const { return origin_; }

    double time_at(double position) const { return time_ + (position - position_) / rate_; }
    double position_at(double time) const { return position_ + (time - time_) * rate_; }

    /// Changes the rate from `position` on, with no jump in time.
    void set_rate(int64_t position, double rate) {
        time_ = time_at(position);
        position_ = position;
        rate_ = rate;
    }

    /// The same times for another count of samples, which begins at `position`.
    TimeBase counted_from(int64_t position, double rate) const {
        TimeBase other = *this;
        other.set_rate(position, rate);
        other.position_ = 0;
        return other;
    }

    /// States the time of a sample. A stock resampler moves a tag by up to `slack` samples.
    Change set_time(int64_t position, Timestamp stamp, double slack = 0) {
        const double expected = time_at(position), elapsed = expected - origin_.fraction;
        const bool is_first =
            !is_stamped_ && static_cast<double>(stamp.seconds) + stamp.fraction >= elapsed;
        const bool is_origin = elapsed == 0 || is_first || (stamp.is_utc() && !origin_.is_utc());
        if (is_origin)
            origin_ = stamp.plus(-elapsed);
        const double time = static_cast<double>(stamp.seconds - origin_.seconds) + stamp.fraction;
        const double play = slack / rate_, error = time - expected;
        const bool jumped = std::abs(error) > 2 * play + std::max(0.5 / rate_, 1e-6);
        time_ = is_origin || jumped ? time : time - std::clamp(error, -play, play);
        position_ = position;
        is_stamped_ = true;
        return is_origin ? Change::origin : jumped ? Change::jump : Change::none;
    }

private:
    double rate_;
    Timestamp origin_;
    int64_t position_ = 0;
    double time_ = 0;
    bool is_stamped_ = false;
};

} // namespace gridfreq
