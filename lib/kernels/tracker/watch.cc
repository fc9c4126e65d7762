#include "kernels/tracker/watch.h"

namespace gridfreq {
namespace {

// Residuals are shares of the signal's amplitude, or radians of phase.
constexpr double least_threshold = 0.0015; // a jump that costs class M about 6 mHz
constexpr double slight_break = 0.005;
constexpr double certain_break = 0.02;    // half of it, smeared into a phasor, is 1 % TVE
constexpr double gross_break = 0.4;       // more than any step of frequency that can be followed
constexpr double least_interferer = 4e-4; // costs class P about 1 mHz
constexpr double most_peak_over_lull = 12;
constexpr double threshold_over_floor = 3.5;

// The sum of -log(aperiodicity) over cycles. Noise of any colour does not gather this much.
constexpr double evidence_needed = 14;
constexpr int cycles_to_learn_floor = 3, cycles_to_learn_loud_floor = 12;
// A jump spoils two cycles, and a short dip up to four.
constexpr int aperiodic_cycles_allowed = 4;
// Of the period. Less adds nothing to the residual, and retuning the comb costs as much as running
// it.
constexpr double least_retuning = 5e-5;
constexpr int cycles_to_hold_interferer = 6;

} // namespace

Watch::Watch(double nominal_period)
    : nominal_period_(nominal_period), search_(nominal_period), period_(nominal_period) {}

void Watch::advance(const Waveform& waveform, int64_t end) {
    while (position_ < end) {
        if (locked()) {
            examine(waveform, std::min(end, position_ + static_cast<int64_t>(1.3 * period_)));
        } else {
            position_ = std::min(end, std::max(next_search_, position_));
            if (position_ >= next_search_)
                search(waveform);
        }
    }
}

void Watch::search(const Waveform& waveform) {
    if (const auto period = search_.find(waveform, position_))
        return lock(*period);
    // Often at first, for a quick start; then seldom, since noise may go on for hours.
    const double cycles = ++failed_searches_ < 30 ? 0.5 : 2;
    next_search_ = position_ + static_cast<int64_t>(cycles * nominal_period_);
}

void Watch::lock(double period) {
    state_ = State::learning;
    period_ = period;
    trusted_from_ = std::max<int64_t>(position_ - Comb::reach(period), 0);
    floor_.reset();
    cycle_ = {};
    tone_ = {};
    cycle_peak_ = evidence_ = level_ = 0;
    cycles_ = next_tone_search_ = check_period_at_ = 0;
    aperiodic_cycles_ = broken_cycles_ = 0;
    cycle_broken_ = tone_searched_ = false;
    breaks_.fresh = never;
    undecided_ = false;
}

double Watch::threshold() const {
    return std::max(least_threshold * level_, threshold_over_floor * typical_peak_);
}

void Watch::examine(const Waveform& waveform, int64_t end) {
    const int lead = Comb::reach(period_);
    const int64_t first = std::max<int64_t>(position_, lead);
    position_ = end;
    if (first >= end)
        return;

    const int count = static_cast<int>(end - first);
    double peak = 0;
    for (int k = 0; k < waveform.channels; ++k) {
        const float* x = excerpt_.read(waveform, k, first - lead - Comb::padding, end - 1, tone_) +
                         lead + Comb::padding;
        Comb& comb = combs_[k];
        comb.process(x, period_, count);
        cycle_.add(k, comb.now, comb.before, count, comb.has_previous);
        peak = std::max<double>(peak, comb.peak);
    }
    cycle_peak_ = std::max(cycle_peak_, peak);
    if (peak > slight_break * level_ && count >= 12)
        cycle_lull_ = std::min(cycle_lull_, lull(waveform.channels, count));

    if (armed() && peak > threshold()) {
        const auto is_hit = [&](int n) {
            return std::max(std::abs(combs_[0].residual[n]),
                            std::abs(combs_[waveform.channels - 1].residual[n])) > threshold();
        };
        int first_hit = 0, last_hit = count - 1;
        while (!is_hit(first_hit))
            ++first_hit;
        while (!is_hit(last_hit))
            --last_hit;
        classify(waveform, first + first_hit, first + last_hit, peak);
    } else if (undecided_) {
        classify(waveform, run_last_, run_last_, 0);
    }
    if (cycle_.count >= 0.85 * period_)
        close_cycle(waveform);
}

double Watch::lull(int channels, int count) const {
    constexpr int length = 3;
    float quietest = unlimited;
    for (int start = 0; start + length <= count; ++start) {
        float loudest = 0;
        for (int k = 0; k < channels; ++k)
            for (int n = start; n < start + length; ++n)
                loudest = std::max(loudest, std::abs(combs_[k].residual[n]));
        quietest = std::min(quietest, loudest);
    }
    return quietest;
}

void Watch::classify(const Waveform& waveform, int64_t first_hit, int64_t last_hit, double peak) {
    if (first_hit > run_last_ + 1.2 * period_) {
        run_first_ = first_hit;
        run_peak_ = 0;
        const int64_t quiet_end = first_hit - nearest(period_ / 2);
        usual_misfit_ = quiet_end < ContinuityTest::reach(period_)
                            ? unlimited
                            : continuity_.misfit(waveform, quiet_end, period_, tone_,
                                                 ContinuityTest::Bend::frequency_step);
    }
    run_last_ = last_hit;
    // The peak of what the continuity test still sees, roughly: older ones fade.
    run_peak_ = std::max(peak, undecided_ ? run_peak_ : 0.5 * run_peak_);

    const double age = (position_ - run_first_) / period_;
    const bool is_mature = age > 1.3, is_large = run_peak_ > certain_break * level_;
    const double size = undecided_ ? run_peak_ : peak;
    breaks_.fresh = never;
    undecided_ = false;
    bool is_explained = false;
    if (age > 0.6 && position_ >= ContinuityTest::reach(period_)) {
        const double allowed =
            std::max({std::min(1.8 * typical_peak_, 2.5 * usual_misfit_),
                      0.25 * least_threshold * level_, (is_mature ? 0.08 : 0.05) * run_peak_});
        const auto fits = [&](ContinuityTest::Bend bend) {
            return continuity_.misfit(waveform, position_, period_, tone_, bend) <= allowed;
        };
        is_explained = (is_mature && fits(ContinuityTest::Bend::any)) ||
                       fits(ContinuityTest::Bend::frequency_step);
    }
    // A jump that takes some milliseconds begins exactly as a large step of frequency does.
    if (is_explained && (!is_large || age > 2))
        return;
    cycle_broken_ |= !is_explained;
    if (is_explained || (!is_mature && run_peak_ < gross_break * level_)) {
        undecided_ = true;
        if (run_peak_ > slight_break * level_)
            breaks_.fresh = last_hit;
        return;
    }

    // The residual echoes a break for a period and a half; the break itself ended before that.
    const int64_t last = std::max(run_first_, last_hit - spline_delay - nearest(1.2 * period_));
    int64_t& mark = size > certain_break * level_  ? breaks_.certain
                    : size > slight_break * level_ ? breaks_.slight
                                                   : breaks_.faint;
    mark = std::max(mark, last);
}

void Watch::close_cycle(const Waveform& waveform) {
    const double aperiodicity = cycle_.aperiodicity();
    const double level = cycle_.level(waveform.channels);
    const bool collapsed = level < 0.01 * level_;
    if (aperiodicity < 1.5 * aperiodicity_limit && !collapsed) {
        aperiodic_cycles_ = 0;
        if (!armed())
            evidence_ -= std::log(std::max(aperiodicity, 1e-9));
        level_ = level;
        follow_period(cycle_.period_correction());
        // Noise is there all the time. Glitches leave lulls, however often they come.
        floor_.add({cycle_peak_, std::min(cycle_peak_, most_peak_over_lull * cycle_lull_), level,
                    position_});
        // The quantile moves slowly, and costs more than the rest of a quiet cycle.
        if (++cycles_ < 32 || cycles_ % 24 == 0 || cycle_peak_ > threshold())
            typical_peak_ = floor_.typical_peak(level);
        follow_interferer(waveform);
        if (!armed())
            arm_when_ready(waveform);
        else if (cycle_broken_)
            check_period_at_ = cycles_ + 2;
        else if (cycles_ == check_period_at_ && relock_if_on_multiple(waveform))
            lost_at_ = position_;
    } else {
        if (aperiodic_cycles_++ == 0)
            aperiodic_from_ = position_ - cycle_.count;
        // In heavy noise the threshold is high, and this is the surer sign.
        if (armed() && aperiodicity > 0.5)
            breaks_.certain = std::max(breaks_.certain, position_ - static_cast<int64_t>(period_));
        if (!armed() || aperiodic_cycles_ > aperiodic_cycles_allowed) {
            if (armed()) {
                lost_at_ = aperiodic_from_;
                lost_peak_ = typical_peak_;
                failed_searches_ = 0;
            }
            state_ = State::searching;
            next_search_ = position_;
            tone_ = {};
            breaks_.fresh = never;
            undecided_ = false;
        }
    }
    cycle_ = {};
    cycle_peak_ = 0;
    cycle_lull_ = unlimited;
    cycle_broken_ = false;
}

bool Watch::relock_if_on_multiple(const Waveform& waveform) {
    // A waveform also repeats after several periods, so a break can leave the lock on a multiple.
    const auto found = search_.find(waveform, position_);
    const bool is_multiple = found && *found < 0.6 * period_;
    if (is_multiple)
        lock(*found);
    return is_multiple;
}

void Watch::follow_period(double correction) {
    // A jump would pull the period away. If the breaks go on, the period may be their cause.
    broken_cycles_ = cycle_broken_ ? broken_cycles_ + 1 : 0;
    if ((broken_cycles_ == 0 || broken_cycles_ > 3) &&
        std::abs(correction) > least_retuning * period_)
        period_ = std::clamp(period_ + std::clamp(correction, -0.1 * period_, 0.1 * period_),
                             search_.shortest(), search_.longest());
}

void Watch::follow_interferer(const Waveform& waveform) {
    if (!tone_ && cycle_peak_ < least_interferer * level_) {
        tone_searched_ = true;
        return;
    }
    const bool is_due = tone_ || cycle_broken_ || cycles_ >= next_tone_search_;
    if (!is_due || position_ <= InterfererFit::reach(period_))
        return;
    next_tone_search_ = cycles_ + (cycles_ < 8 ? 1 : 32);

    const double guess = tone_misses_ < cycles_to_hold_interferer ? tone_.omega : 0;
    const auto [tone, residual, misfit] = interferer_fit_.fit(waveform, position_, period_, guess);
    const double strength = std::max(std::abs(tone.amplitude[0]), std::abs(tone.amplitude[1]));
    // A break inside the fit's window bends the tone, and would hide behind it.
    const bool is_spoilt = tone_ && armed() && tone_misses_ < cycles_to_hold_interferer &&
                           misfit > std::max(2.5 * tone_misfit_, 0.1 * least_interferer * level_);
    if (tone && !is_spoilt && strength < 0.3 * level_ &&
        residual > 0.3 * least_interferer * level_) {
        if (!tone_ && !armed())
            floor_.reset(); // what it has learnt was this tone
        tone_ = tone;
        tone_residual_ = residual;
        tone_misfit_ = std::max(misfit, 0.8 * std::min(tone_misfit_, 2 * misfit));
        tone_misses_ = 0;
    } else if (tone_ &&
               (++tone_misses_ > cycles_to_hold_interferer || residual < 0.3 * tone_residual_)) {
        tone_ = {};
    }
    // A fit that reaches back before the lock may have failed for that reason alone.
    tone_searched_ = tone_ || position_ - InterfererFit::reach(period_) >= trusted_from_;
}

bool Watch::is_alias(const Waveform& waveform) const {
    // A strong tone near a multiple of the decimated rate leaves a faint but clean low one.
    const int count = static_cast<int>(2 * period_);
    const float* x = waveform.unfiltered.at(position_ - count);
    const auto [low, high] = std::minmax_element(x, x + count);
    return level_ < 1e-3 * (static_cast<double>(*high) - *low);
}

void Watch::arm_when_ready(const Waveform& waveform) {
    if (floor_.size() < cycles_to_learn_floor || evidence_ < evidence_needed || !tone_searched_)
        return;
    if (is_alias(waveform)) {
        state_ = State::searching;
        next_search_ = position_ + static_cast<int64_t>(4 * nominal_period_);
        return;
    }
    if (relock_if_on_multiple(waveform))
        return;
    typical_peak_ = floor_.typical_peak(level_);
    // Three loud cycles may all belong to one fault, unless the last lock was as loud.
    if (typical_peak_ > std::max(certain_break * level_, threshold_over_floor * lost_peak_) &&
        floor_.size() < cycles_to_learn_loud_floor)
        return;
    state_ = State::armed;
    // Now that the threshold is known, it applies to the cycles that taught it.
    for (int age = 0; age < floor_.size(); ++age)
        if (floor_.cycle(age).peak > threshold())
            trusted_from_ = std::max(trusted_from_, floor_.cycle(age).end - nearest(period_));
}

} // namespace gridfreq
