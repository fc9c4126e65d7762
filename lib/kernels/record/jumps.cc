#include "kernels/record/jumps.h"

#include "kernels/record/thresholds.h"

#include <algorithm>

namespace gridfreq::record {
namespace {

/// Points on each side of a jump that are left out: half a cycle, and room for its length and
/// place.
constexpr int spoilt = 7;

/// A step against a polynomial, over a window of `reach` points on each side.
struct StepTest {
    StepTest(int reach, int degree)
        : reach(reach), with_step(window(reach)), smooth(window(reach)) {
        Vector u, step;
        for (int n = -reach; n <= reach; ++n) {
            u.push_back(n / static_cast<double>(reach));
            step.push_back(std::clamp(n / static_cast<double>(points_per_cycle), -0.5, 0.5));
        }
        with_step.add_powers(u, 0, degree);
        smooth.add_powers(u, 0, degree + 2);
        filter = with_step.add(step).filter;
        noise = noise_gain(filter);
        ripple = ripple_gain(filter, 1);
    }

    static Vector window(int reach) {
        Vector weights;
        for (int n = -reach; n <= reach; ++n)
            weights.push_back(std::min(1.0, 2 * (1 - std::abs(n) / (reach + 1.0))));
        return weights;
    }

    int reach;
    Basis with_step, smooth;
    Vector filter;
    double noise, ripple;
};

/// The point of the clearest jump, or -1.
int clearest_jump(const PhaseSeries& series) {
    static const std::array tests{StepTest(14, 1), StepTest(28, 2), StepTest(64, 2),
                                  StepTest(140, 3)};
    for (const StepTest& test : tests) {
        int best = -1;
        double best_score = square(threshold::jump_errors);
        for (int n = test.reach; n + test.reach < series.size(); n += 2) {
            const double* points = &series.phase[n - test.reach];
            const double size = dot(test.filter.data(), points, test.filter.size());
            const double score =
                square(size) / (test.noise * series.noise[n] + test.ripple * series.ripple[n]);
            if (!(score > best_score && std::abs(size) > threshold::least_jump))
                continue;
            // Modulation, a ramp's corner and the flank of a jump nearby are no step.
            const double misfit = test.with_step.misfit(points);
            if (misfit < threshold::most_jump_misfit * (series.noise[n] + series.ripple[n]) &&
                misfit < test.smooth.misfit(points))
                best = n, best_score = score;
        }
        if (best >= 0)
            return best;
    }
    return -1;
}

} // namespace

void split_at_jumps(PhaseSeries series, std::vector<PhaseSeries>& parts) {
    if (series.size() <= points_per_cycle)
        return;
    const int jump = clearest_jump(series);
    if (jump < 0)
        return parts.push_back(std::move(series));
    const double position = series.position_of(jump);
    split_at_jumps(series.part(0, jump - spoilt + 1, {series.span.from, position}), parts);
    split_at_jumps(series.part(jump + spoilt, series.size(), {position, series.span.to}), parts);
}

} // namespace gridfreq::record
