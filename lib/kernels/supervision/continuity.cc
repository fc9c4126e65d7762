#include "kernels/supervision/continuity.h"

#include "kernels/dsp/least_squares.h"
#include "kernels/supervision/thresholds.h"

#include <algorithm>

namespace gridfreq {
namespace {

using Fit = LeastSquares<8>;

} // namespace

void ContinuityTest::collect(const float* x, double period) {
    constexpr double nudge = 0.1; // two reads this far apart give a value and its slope
    const int count = length(period);
    const double delays[] = {0, nudge, period, period + nudge};
    for (size_t i = 0; i < delayed_.size(); ++i) {
        delayed_[i].resize(count);
        read_delayed(x, delays[i], count, delayed_[i].data());
    }
    const auto& [now, now_early, before, before_early] = delayed_;
    double mean = 0;
    const int whole_periods = static_cast<int>(nearest(2 * period));
    for (int n = 0; n < whole_periods; ++n)
        mean += (now[n] + before[n]) / (2.0 * whole_periods);
    for (int n = 0; n < count; ++n) {
        const double a = now[n], b = now_early[n], c = before[n], d = before_early[n];
        points_.push_back({(n + 1 - count) / period, (a + b - c - d) / 2,
                           (a - b + c - d) / (2 * nudge) * period / two_pi,
                           (a + b + c + d) / 4 - mean});
    }
}

double ContinuityTest::misfit(const Waveform& waveform, int64_t end, double period,
                              const Tone& tone, Bend bend) {
    points_.clear();
    const int lead = reach(period) - length(period);
    for (int k = 0; k < waveform.channels; ++k)
        collect(excerpt_.read(waveform, k, end - reach(period), end - 1, tone) + lead, period);

    const double freedom = bend == Bend::any ? 1 : 0;
    const auto row = [freedom](const Point& point, double bend_time) {
        const double after = std::max(point.time - bend_time, 0.0);
        const double period_after = std::max(after - 1, 0.0);
        const double step = after - period_after,
                     corner = freedom * (square(after) - square(period_after));
        return Fit::Vector{point.slope,          point.slope * point.time,
                           point.value,          point.value * point.time,
                           point.slope * step,   point.value * step * freedom,
                           point.slope * corner, point.value * corner};
    };
    double least = unlimited, best_time = 0;
    Fit::Vector best{};
    const auto consider = [&](double bend_time) {
        Fit fit;
        for (const Point& point : points_)
            fit.add(row(point, bend_time), point.change);
        const auto solution = fit.solve();
        if (fit.residual(solution) < least &&

            std::abs(solution[5]) < threshold::largest_amplitude_bend &&
            std::abs(solution[6]) < threshold::largest_corner) {
            least = fit.residual(solution);
            best_time = bend_time;
            best = solution;
        }
    };
    for (double bend_time = -3.2; bend_time < -0.1; bend_time += 0.1)
        consider(bend_time);
    const double coarse = best_time;
    for (double offset = -0.075; offset < 0.08; offset += 0.0125)
        consider(coarse + offset);

    double worst = 0;
    for (const Point& point : points_)
        worst = std::max(worst, std::abs(point.change - Fit::dot(row(point, best_time), best)));
    return worst;
}

} // namespace gridfreq
