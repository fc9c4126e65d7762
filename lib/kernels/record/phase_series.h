// The phase of a steady span at eight points a cycle, and how noisy it is.
#pragma once

#include "kernels/record/beats.h"
#include "kernels/record/samples.h"

#include <memory>

namespace gridfreq::record {

constexpr int points_per_cycle = 8;
constexpr double coverage = 2.58; ///< standard deviations that hold 99 %

struct PhaseSeries {
    /// Each point is over one cycle within the span. Ripple is what lies further from the
    /// fundamental than half its frequency over `narrowing`.
    PhaseSeries(const Samples& samples, Span span, const PeriodTrack& track, double narrowing);

    int size() const { return phase.size(); }
    double position_of(double point) const { return first + point * hop; }
    int beats_at(int point) const { return beats->spectrum_at(position_of(point)); }
    /// The points from `begin` up to `end`, standing for the span `part`.
    PhaseSeries part(int begin, int end, Span part) const;

    Span span;
    double first, hop;
    /// Radians, less the even turning of one cycle in eight points.
    Vector phase;
    Vector log_amplitude;
    /// In square radians round each point: a point's variance by white noise, and the mean square
    /// of tones.
    Vector noise, ripple;
    std::shared_ptr<const Beats> beats; ///< of the whole span, also in its parts
    /// Radians of a jump that may be at each point, as split_at_jumps() leaves it.
    Vector doubted_jumps;

private:
    void measure_phasors(const Samples& cleaned, double origin, const Vector& periods);
    void measure_noise(double fitted_variance);
    void measure_ripple(double narrowing);
    void add_ripple(int lag, int order);
};

/// A window's weight at a share of its reach.
inline double bell(double u) { return square(square(std::cos(pi / 2 * u))); }
/// The weight of point `n` of `count`, which rises from a span's end so that no tone leaks in
/// there.
double edge_weight(int n, int count, double narrowing);

/// The variance of a filter's output, for points whose own is one.
double noise_gain(const Vector& filter);
/// The most of a tone's mean square that it lets through.
double ripple_gain(const Vector& filter, double narrowing);

/// The mean of the values within `reach` of each.
Vector local_means(const Vector& values, int reach);

} // namespace gridfreq::record
