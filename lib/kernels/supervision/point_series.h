// The probe's frequency as points, counted back from the end of a report's window.
#pragma once

#include "kernels/phasor/frequency_probe.h"
#include "kernels/supervision/responses.h"

#include <optional>

namespace gridfreq {

/// Age 0 is the newest point. Positions are indices into the waveform.
class PointSeries {
public:
    /// The most points that are kept.
    static constexpr int memory = 256;

    /// One report's window.
    struct Window {
        const Waveform& waveform;
        const PhasorFilter &filter, &probe_filter;
        const Tone& tone; ///< what the report has had subtracted
        int64_t middle;
    };

    /// Starts again; `first` is the first sample that may be read.
    void reset(int64_t first) { first_ = first, is_started_ = false; }
    /// Moves on to a window. Returns whether the responses had to be made again.
    bool follow(const Window& window);

    Responses& responses() { return *responses_; }
    const Responses& responses() const { return *responses_; }

    /// How many points there are, and how many of them read nothing before `first`.
    int count() const { return count_since(first_); }
    int count_since(int64_t first) const;
    int64_t centre(int age) const { return newest_ - age * responses_->stride(); }
    /// The first sample that a point reads.
    int64_t start(int age) const { return centre(age) - responses_->reach(); }
    bool touch(const Spans& spans, int oldest_age, int newest_age) const {
        return spans.touches(start(oldest_age), centre(newest_age) + responses_->reach());
    }

    double frequency(int age) const {
        return responses_->point_at(probe_.frequency(), centre(age));
    }
    double amplitude(int age) const {
        return responses_->point_at(probe_.amplitude(), centre(age));
    }
    /// From one age to another, in that order.
    void read(int oldest_age, int newest_age, double* frequencies,
              double* amplitudes = nullptr) const;
    /// The newest comes last, and zeros stand for those beyond `count`.
    Predictor::Points newest(int count) const;
    /// The `span` points that end at an age of up to `most_shift`; zeros stand for missing ones.
    const double* recent(int age) const { return recent_.data() + most_shift - age; }
    static constexpr int most_shift = 2;

    /// The oldest sample that any point reads.
    int64_t oldest() const { return first_; }

private:
    void read_recent(bool follows_on);

    FrequencyProbe probe_;
    std::optional<Responses> responses_;
    int64_t first_ = 0, probe_first_ = 0, newest_ = 0;
    bool is_started_ = false, has_all_recent_ = false;
    std::array<double, Predictor::span + most_shift> recent_;
};

} // namespace gridfreq
