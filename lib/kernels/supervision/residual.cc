#include "kernels/supervision/residual.h"

#include "kernels/dsp/least_squares.h"

namespace gridfreq {
namespace {

constexpr int quiet_moment = 3;             // samples
constexpr int fewest_to_hold_a_moment = 12; // samples; in fewer, a glitch leaves no quiet one
constexpr double shortest_cycle = 0.85;     // periods, so that one report's samples complete one

} // namespace

void Residual::examine(const Waveform& waveform, int64_t first, int64_t end, double period,
                       const Tone& tone, double loud) {
    const int lead = Comb::reach(period) + Comb::padding;
    channels_ = waveform.channels;
    first_ = first;
    period_ = period;
    count_ = static_cast<int>(end - first);
    peak_ = 0;
    for (int k = 0; k < channels_; ++k) {
        Comb& comb = combs_[k];
        comb.process(excerpt_.read(waveform, k, first - lead, end - 1, tone) + lead, period,
                     count_);
        sums_.repetition.add(k, comb.now, comb.before, count_, comb.has_previous);
        peak_ = std::max<double>(peak_, comb.peak);
    }
    sums_.peak = std::max(sums_.peak, peak_);
    if (peak_ > loud && count_ >= fewest_to_hold_a_moment)
        sums_.quietest = std::min(sums_.quietest, quietest());
}

double Residual::quietest() const {
    double least = unlimited;
    for (int start = 0; start + quiet_moment <= count_; ++start) {
        double loudest = 0;
        for (int n = start; n < start + quiet_moment; ++n)
            loudest = std::max(loudest, size_at(n));
        least = std::min(least, loudest);
    }
    return least;
}

std::optional<Residual::Excess> Residual::excess_over(double limit) const {
    if (!(peak_ > limit))
        return std::nullopt;
    Excess excess{first_ + count_, never, 0};
    for (int k = 0; k < channels_; ++k) {
        // A break's residual swings through zero once a period, and that of decaying DC does not.
        const float* residual = combs_[k].residual;
        const auto [low, high] = std::minmax_element(residual, residual + count_);
        LeastSquares<2> offset;
        const auto row = [&](int n) { return decltype(offset)::Vector{1, n / period_}; };
        for (int n = 0; n < count_ && count_ >= shortest_cycle * period_ && (*low > 0 || *high < 0);
             ++n)
            offset.add(row(n), residual[n]);
        const auto line = offset.solve();
        for (int n = 0; n < count_; ++n)
            if (const double size = std::abs(residual[n] - offset.dot(line, row(n))); size > limit)
                excess = {std::min(excess.first, first_ + n), std::max(excess.last, first_ + n),
                          std::max(excess.peak, size)};
    }
    return excess.peak > 0 ? std::optional(excess) : std::nullopt;
}

std::optional<Cycle> Residual::take_cycle(double period) {
    const Repetition& repetition = sums_.repetition;
    if (repetition.count < shortest_cycle * period)
        return std::nullopt;
    const int64_t end = first_ + count_;
    const Cycle cycle{end - repetition.count,
                      end,
                      repetition.aperiodicity(),
                      repetition.level(channels_),
                      repetition.period_correction(),
                      sums_.peak,
                      sums_.quietest};
    reset();
    return cycle;
}

} // namespace gridfreq
