#include "kernels/record/jumps.h"

#include "kernels/record/thresholds.h"

#include <algorithm>
#include <utility>

namespace gridfreq::record {
namespace {

/// Points on each side of a jump that are left out: half a cycle, and room for its length and
/// place.
constexpr int spoilt = 7;

/// A step against a polynomial, over a window of `left` points before it and `right` after.
struct StepTest {
    StepTest(int left, int right, int degree)
        : left(left), right(right), with_step(window()), smooth(window()) {
        Vector u, step;
        for (int n = -left; n <= right; ++n) {
            u.push_back(n / static_cast<double>(left + right));
            step.push_back(std::clamp(n / static_cast<double>(points_per_cycle), -0.5, 0.5));
        }
        with_step.add_powers(u, 0, degree);
        smooth.add_powers(u, 0, degree + (left == right ? 2 : 1));
        filter = with_step.add(step).filter;
        noise = noise_gain(filter);
    }

    Vector window() const {
        Vector weights;
        for (int n = -left; n <= right; ++n)
            weights.push_back(
                std::min(1.0, 2 * (1 - std::abs(n) / ((n < 0 ? left : right) + 1.0))));
        return weights;
    }

    /// A lopsided window serves only where an even one does not fit.
    std::pair<int, int> places(int count) const {
        const int reach = std::max(left, right), last = count - 1;
        return {std::max(left, right < reach ? last - reach : 0),
                std::min(last - right, left < reach ? reach : last)};
    }

    int left, right;
    Basis with_step, smooth;
    Vector filter;
    double noise;
};

/// The point of the clearest jump over `least` in the phase or the level, or -1. `doubts` gets the
/// size of those that are less clear, round their places.
int clearest_jump(const PhaseSeries& series, const Vector& values, double least, double narrowing,
                  Vector& doubts) {
    static const std::array tests{StepTest(14, 14, 1), StepTest(28, 28, 2),   StepTest(7, 28, 1),
                                  StepTest(28, 7, 1),  StepTest(64, 64, 3),   StepTest(20, 64, 2),
                                  StepTest(64, 20, 2), StepTest(140, 140, 3), StepTest(8, 8, 1),
                                  StepTest(5, 14, 1),  StepTest(14, 5, 1)};
    for (const StepTest& test : tests) {
        // The last are for a stretch too short for the others. Its parts would be too short to
        // measure.
        const bool only_doubts = test.left + test.right < 20;
        if (only_doubts && series.size() > 6 * points_per_cycle)
            break;
        if (&values == &series.log_amplitude && test.left + test.right > 60)
            break; // a step in level that needs a longer window is too small to count
        const double doubted_errors =
            only_doubts ? threshold::short_jump_errors : threshold::doubted_jump_errors;
        const double of_ripple = ripple_gain(test.filter, narrowing);
        int best = -1;
        double best_score = square(threshold::jump_errors);
        const auto [first, last] = test.places(series.size());
        for (int n = first; n <= last; n += test.left + test.right > 100 ? 4 : 2) {
            const double* points = &values[n - test.left];
            const double size = dot(test.filter.data(), points, test.filter.size());
            const double variance = test.noise * series.noise[n] + of_ripple * series.ripple[n];
            if (!(square(size) > square(doubted_errors) * variance && std::abs(size) > least))
                continue;
            const int beats = series.beats_at(n);
            const double beat = beats < 0 ? 0 : series.beats->peak_through(test.filter, beats);
            const double score =
                square(std::max(std::abs(size) - threshold::beat_factor * beat, 0.0)) / variance;
            if (!(score > square(doubted_errors)))
                continue;
            // Modulation, a ramp's corner and the flank of a jump nearby are no step.
            const double misfit = test.with_step.misfit(points),
                         smooth = test.smooth.misfit(points);
            const double noise = series.noise[n] + series.ripple[n],
                         of_one_term = noise * 2 * points_per_cycle / test.filter.size();
            if (!(misfit < threshold::most_jump_misfit * noise))
                continue;
            if (score > best_score && misfit < smooth && !only_doubts)
                best = n, best_score = score;
            if (misfit < smooth + threshold::doubted_jump_misfit * of_one_term)
                doubts[n] = std::max(doubts[n], std::abs(size));
        }
        if (best >= 0)
            return best;
    }
    return -1;
}

} // namespace

void split_at_jumps(PhaseSeries series, double narrowing, std::vector<PhaseSeries>& parts) {
    if (series.size() <= points_per_cycle)
        return;
    Vector of_level(series.size());
    series.doubted_jumps = of_level;
    int jump =
        clearest_jump(series, series.phase, threshold::least_jump, narrowing, series.doubted_jumps);
    if (jump < 0)
        jump =
            clearest_jump(series, series.log_amplitude, threshold::least_step, narrowing, of_level);
    if (jump < 0)
        return parts.push_back(std::move(series));
    const double position = series.position_of(jump);
    split_at_jumps(series.part(0, jump - spoilt + 1, {series.span.from, position}), narrowing,
                   parts);
    split_at_jumps(series.part(jump + spoilt, series.size(), {position, series.span.to}), narrowing,
                   parts);
}

} // namespace gridfreq::record
