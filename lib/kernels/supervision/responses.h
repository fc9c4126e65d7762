// How a report, and the points that it is judged by, respond to noise and to breaks.
#pragma once

#include "kernels/phasor/phasor_filter.h"
#include "kernels/supervision/predictor.h"

namespace gridfreq {

/// Something that may happen to the phase at one instant, of unit size.
struct Event {
    /// A jump in phase, a step in frequency, a step in ROCOF, a smooth trend with no instant, or
    /// anything at all in one point.
    enum class Kind { jump, step, corner, trend, point } kind;
    int offset;              ///< samples after the newest point's centre
    double cost;             ///< the error that it gives the report
    Predictor::Points trace; ///< what it adds to the points
};

/// Points are the probe's frequency every half period, the newest one ending where the report's
/// window does. For a window of many periods they are averaged and further apart.
class Responses {
public:
    Responses(const PhasorFilter& report, const PhasorFilter& probe);

    double tuning() const { return tuning_; }
    /// Samples between points.
    int stride() const { return stride_; }
    /// Samples of the waveform that a point reads on each side, and of the probe's series.
    int reach() const { return reach_; }
    int spread() const { return (smoothing_.size() - 1) * period_ / 2; }
    double point_at(const History& series, int64_t centre) const {
        if (smoothing_.size() == 1)
            return *series.at(centre);
        const float* first = series.at(centre - spread());
        double sum = 0;
        for (size_t k = 0; k < smoothing_.size(); ++k)
            sum += smoothing_[k] * first[k * period_];
        return sum;
    }

    void points_from(const History& series, int64_t centre, int count, double* points) const {
        if (smoothing_.size() > 1) {
            for (int n = 0; n < count; ++n)
                points[n] = point_at(series, centre + n * stride_);
            return;
        }
        const float* point = series.at(centre);
#pragma GCC unroll 4
        for (int n = 0; n < count; ++n)
            points[n] = point[n * stride_];
    }

    /// Jumps come first, from the newest back; the first `jumps_in_window` cost the report. The
    /// last are the points, in order.
    const std::vector<Event>& events() const { return events_; }
    /// The offset at which the report's window begins.
    int window_start() const { return window_start_; }
    /// How many points read nothing but the report's window. If one, it is the report itself.
    int points_in_window() const { return points_in_window_; }
    int jumps_in_window() const { return jumps_in_window_; }
    /// So many of those jumps are tested at every report.
    static constexpr int most_jumps = 64;
    using Jumps = std::array<float, most_jumps>;
    /// By point, then jump: the steps from point to point in their traces.
    const std::array<Jumps, Predictor::span>& jump_steps() const { return jump_steps_; }

    /// For white phase noise of unit density: the variance of the report and of a point, and the
    /// points' density at a frequency in cycles a point.
    double report_noise() const { return report_noise_; }
    double point_noise() const { return point_noise_; }
    double noise_density(double frequency) const;

    /// The highest frequency, in cycles a point, that the error filter takes for the truth in part.
    double highest_modulation() const;
    /// Where the report stops following the points, in the same unit.
    double stop_band() const { return 0.5 * stop_band_ / bins; }
    /// The report's gain over a point's.
    double relative_gain(double frequency) const;

    /// The error that a changing amplitude gives, for a unit of its bend. Mistuning treats its two
    /// sidebands unequally, and those of the image lie beside the filter's zero.
    double amplitude_leak(double mistuning) const {
        return mistuning_leak_ * std::abs(mistuning) + image_leak_;
    }

    /// Gives the part of a report that is not the slow truth: what the filter takes from
    /// modulation, and all that it lets through above its pass band.
    struct ErrorFilter {
        int length = 0;           ///< odd
        Predictor::Points taps{}; ///< the last `length` of them
        double noise = 0;         ///< as report_noise()
    };
    const ErrorFilter& error_filter(int length) {
        if (!error_filters_[length].length)
            design_error_filter(length);
        return error_filters_[length];
    }

private:
    void design_error_filter(int length);
    void add_events(const std::vector<double>& report, const std::vector<double>& point);

    static constexpr int bins = 100; ///< up to half the rate of points

    double tuning_;
    int period_, stride_, reach_;
    std::vector<double> smoothing_;
    std::vector<Event> events_;
    std::array<Jumps, Predictor::span> jump_steps_{};
    int window_start_, points_in_window_, jumps_in_window_ = 0, pass_band_ = 0, stop_band_ = 0;
    double report_noise_, point_noise_, mistuning_leak_ = 0, image_leak_;
    std::array<double, bins + 1> report_gain_, point_gain_, noise_density_;
    std::array<ErrorFilter, Predictor::span> error_filters_{}; ///< by length, once needed
};

} // namespace gridfreq
