#include "kernels/supervision/period_search.h"

#include "kernels/supervision/thresholds.h"

#include <algorithm>

namespace gridfreq {
namespace {

constexpr double lag_step = 1.03;
constexpr double shortest_lag = 2.9; // samples; the splines remove what is faster

} // namespace

PeriodSearch::PeriodSearch(double nominal_period)
    : nominal_period_(nominal_period),
      shortest_(std::max(nominal_period / threshold::highest_sought, shortest_lag)),
      longest_(nominal_period / threshold::lowest_sought) {}

int PeriodSearch::span(double period) const {
    return static_cast<int>(std::max({period, nominal_period_, 12.0}));
}

bool PeriodSearch::fits(double period, int64_t end) const {
    return period <= longest_ && end - span(period) - 1 - delayed_reach(period) >= 0;
}

Repetition PeriodSearch::compare(const Waveform& waveform, int64_t end, double period) {
    const int count = span(period) + 1;
    constexpr int lead = Repetition::lead;
    now_.resize(lead + count);
    before_.resize(lead + count);
    Repetition repetition;
    for (int k = 0; k < waveform.channels; ++k) {
        const float* x = waveform.channel[k].at(end - count);
        read_delayed(x, 0, count, &now_[lead]);
        read_delayed(x, period, count, &before_[lead]);
        repetition.add(k, &now_[lead + 1], &before_[lead + 1], count - 1, true);
    }
    return repetition;
}

PeriodSearch::Candidate PeriodSearch::refine(const Waveform& waveform, int64_t end, double period) {
    Candidate candidate{period, unlimited};
    for (int pass = 0; pass < 4 && period >= shortest_ && fits(period, end); ++pass) {
        const Repetition repetition = compare(waveform, end, period);
        candidate = {period, repetition.aperiodicity()};
        period += std::clamp(repetition.period_correction(), -0.03 * period, 0.03 * period);
    }
    return candidate;
}

double PeriodSearch::fundamental_of(const Waveform& waveform, int64_t end, Candidate found) {
    // A weak fundamental under a strong harmonic leaves a small mismatch that a multiple of the lag
    // removes. So does a subharmonic under the mains; nearness to nominal settles which it is.
    const auto is_near_nominal = [&](double period) {
        return std::abs(nominal_period_ / period - 1) < threshold::near_nominal;
    };
    if (is_near_nominal(found.period))
        return found.period;
    for (int multiple = 2; multiple <= 7; ++multiple) {
        const double period = multiple * found.period;
        if (found.aperiodicity < (is_near_nominal(period)
                                      ? threshold::hidden_fundamental_near_nominal
                                      : threshold::hidden_fundamental))
            continue;
        const Candidate longer = refine(waveform, end, period);
        if (longer.aperiodicity < threshold::fundamental_leaves * found.aperiodicity)
            return longer.period;
    }
    return found.period;
}

std::optional<double> PeriodSearch::find(const Waveform& waveform, int64_t end) {
    double earlier = unlimited, previous = unlimited;
    for (double lag = shortest_; fits(lag, end); lag *= lag_step) {
        const Repetition repetition = compare(waveform, end, lag);
        if (lag == shortest_ && repetition.ac_energy() == 0)
            break;
        const double current = repetition.aperiodicity();
        // A slow wave resembles itself at the shortest lags, so the first lag is no minimum.
        if (std::isfinite(earlier) && previous < earlier && previous <= current &&
            previous < threshold::promising_lag) {
            const Candidate candidate = refine(waveform, end, lag / lag_step);
            if (candidate.aperiodicity < threshold::periodic)
                return fundamental_of(waveform, end, candidate);
        }
        earlier = previous;
        previous = current;
    }
    return std::nullopt;
}

} // namespace gridfreq
