#include "kernels/supervision/residual.h"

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
    int first = 0, last = count_ - 1;
    while (!(size_at(first) > limit))
        ++first;
    while (!(size_at(last) > limit))
        --last;
    return Excess{first_ + first, first_ + last, peak_};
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
