#include "kernels/reporting/streaming_engine.h"

#include "kernels/supervision/thresholds.h"
#include <gnuradio/gridfreq/kernels/dsp/arctangent.h>

#include <utility>

namespace gridfreq {
namespace {

constexpr double lowest_tuning = 0.17;  // times nominal
constexpr double highest_tuning = 0.34; // cycles a sample; the image must stay apart
constexpr int most_retunes = 3;

} // namespace

StreamingEngine::StreamingEngine(const TrackerSettings& settings, std::deque<Report>& reports)
    : Engine(settings, 1, reports), bank_(settings.profile, nominal_period_, settings.nominal,
                                          settings.report_rate, front_end_.decimator()),
      probe_bank_(Profile::protection, nominal_period_, settings.nominal, settings.nominal,
                  front_end_.decimator()),
      watch_(nominal_period_) {
    // A signal is judged by its recent past, so slow reports have unreported ones between them.
    steps_per_report_ =
        std::ceil(settings.nominal / bank_.narrowing() / settings.report_rate - 1e-9);
    step_rate_ = steps_per_report_ * settings.report_rate;
}

double StreamingEngine::latency() {
    const int reach = bank_.tuned_to(1 / nominal_period_).reach();
    return reach / waveform_rate() + front_end_.decimator().first_centre() / time_base_.rate();
}

void StreamingEngine::forget() {
    watch_.reset();
    uncertainty_.reset();
    segment_ = {};
}

void StreamingEngine::advance() {
    vectorised([this] {
        while (try_report()) {
        }
    });
    // Room for the widest window, should the next report retune to it.
    const double widest = bank_.longest_reach(1.01 * nominal_period_ / lowest_tuning);
    const int64_t oldest =
        std::min(watch_.position() - watch_.reach(),
                 nearest(waveform_position(time_base_.position_at(next_time())) - widest));
    front_end_.release_before(oldest);
    watch_.release_before(std::min(oldest, uncertainty_.oldest()));
}

void StreamingEngine::emit(Report report) {
    put_on_grid(report);
    segment_.retunes = 0;
    segment_.follows_watch = !is_measured(report.status) || step_rate_ < settings_.nominal;
}

void StreamingEngine::emit_unmeasured(Reason reason) {
    Report report;
    report.flag(reason);
    emit(report);
}

const Tone& StreamingEngine::interferer() const {
    // Class M's own stop band does better than a tone extrapolated over its long window.
    static const Tone none;
    return settings_.profile == Profile::protection ? watch_.interferer() : none;
}

Estimate StreamingEngine::estimate(const PhasorFilter& filter, int64_t middle) {
    const Waveform& waveform = front_end_.waveform();
    const Tone& tone = interferer();
    std::array<const float*, max_channels> x{};
    for (int k = 0; k < waveform.channels; ++k)
        x[k] = excerpt_.read(waveform, k, middle - filter.reach() - filter.padding(),
                             middle + filter.reach(), tone) +
               filter.padding();
    // At one report a cycle, the last report's third phasor is usually this one's first.
    auto& carried = segment_.carried;
    const bool follows_on =
        !tone && carried.filter == &filter && carried.centre == middle - filter.spacing();
    const Estimate found =
        filter.estimate(x, waveform.channels, follows_on ? &carried.phasor : nullptr);
    carried = {tone ? nullptr : &filter, middle + filter.spacing(), found.late};
    return found;
}

bool StreamingEngine::try_report() {
    const Waveform& waveform = front_end_.waveform();
    const PeriodLock& lock = watch_.lock();
    const double centre = waveform_position(time_base_.position_at(next_time()));
    const int64_t middle = nearest(centre);
    const PhasorFilter*& filter = segment_.filter;
    const auto tune = [&](double frequency) {
        const double highest =
            std::min(threshold::highest_sought / nominal_period_, highest_tuning);
        filter = &bank_.tuned_to(std::clamp(frequency, lowest_tuning / nominal_period_, highest));
    };

    // The window's length depends on its tuning, and the tuning on what the window holds.
    Estimate found{};
    for (;;) {
        const bool follows_watch = segment_.follows_watch && segment_.retunes == 0;
        if (follows_watch)
            tune(1 / (lock.locked() ? lock.period() : nominal_period_));
        const int64_t first = middle - filter->reach(), end = middle + filter->reach() + 1;
        if (end > waveform.end())
            return false;
        if (watch_.position() < end) {
            prefetcher_.fetch_some();
            watch_.advance(waveform, end);
            if (follows_watch)
                continue;
        }
        if (first < 0) {
            emit_unmeasured(follows_gap_ ? Reason::missing_samples : Reason::starting);
            return true;
        }
        prefetcher_.fetch_some();
        found = estimate(*filter, middle);
        if (FilterBank::covers(*filter, found.frequency) || !lock.armed() ||
            watch_.breaks().large.touches(first, end) || segment_.retunes == most_retunes)
            break;
        ++segment_.retunes;
        tune(found.frequency);
    }

    Report report = judge(*filter, found, middle);
    prefetcher_.fetch_some();
    fill(report, *filter, found, centre - middle);
    if (is_gap_unreported_)
        emit_unmeasured(Reason::missing_samples);
    else
        emit(report);
    return true;
}

Report StreamingEngine::judge(const PhasorFilter& filter, const Estimate& estimate,
                              int64_t middle) {
    const Waveform& waveform = front_end_.waveform();
    const PeriodLock& lock = watch_.lock();
    const int64_t first = middle - filter.reach(), last = middle + filter.reach();
    uncertainty_.follow({waveform, filter, probe_bank_.beside(filter), interferer(), middle},
                        watch_);

    Report report;
    report.flag(
        judge_window({first, middle, waveform.invalid.touches(first, last),
                      watch_.breaks().large.touches(first, last), lock.armed(), lock.trusted_from(),
                      lock.lost_at(), watch_.position(), lock.period(), nominal_period_,
                      lock.level(), estimate, filter.frequency(), segment_.last_amplitude}));
    if (report.status == status::good) {
        prefetcher_.fetch_some();
        const double rate = waveform_rate();
        const Doubts doubts{uncertainty_.assess(watch_, estimate, filter.frequency()).times(rate),
                            rate_uncertainty_ * estimate.frequency * rate};
        const double jump_cost =
            settings_.profile == Profile::protection ? unlimited : threshold::measurement_jump_cost;
        report.flag(judge_measurement(
            doubts, {settings_.tolerance, for_nominal(jump_cost, settings_.nominal)}));
        if (is_measured(report.status))
            report.uncertainty = doubts.total();
    }
    if (report.status != status::gap && waveform.clipped.touches(first, last))
        report.flag(Reason::clip_level);
    return report;
}

void StreamingEngine::fill(Report& report, const PhasorFilter& filter, const Estimate& estimate,
                           double offset) {
    Complex phasor = estimate.phasor;
    double frequency = filter.frequency();
    const double amplitude = std::sqrt(std::norm(phasor)), rate = waveform_rate();
    if (is_measured(report.status)) {
        report.frequency = (estimate.frequency + estimate.rocof * offset) * rate;
        report.rocof = estimate.rocof * rate * rate;
        segment_.last_amplitude = amplitude;
        // A misfit may be the first sign of a break, whose false frequency must not spread.
        if (report.reason != Reason::misfit) {
            frequency = estimate.frequency;
            phasor = filter.corrected(phasor, frequency, estimate.rocof) *
                     (1 + estimate.amplitude_slope * offset);
            segment_.held_frequency = report.frequency;
            segment_.held_rocof = report.rocof;
        }
    } else if (report.status & status::disturbed) {
        report.frequency = segment_.held_frequency;
        report.rocof = segment_.held_rocof;
    } else {
        if (report.status & status::no_signal)
            report.magnitude = amplitude / sqrt2;
        return;
    }
    const Decimator& decimator = front_end_.decimator();
    report.magnitude =
        std::sqrt(std::norm(phasor) / 2) * decimator.gain_ratio(filter.frequency(), frequency);
    const double reference = next_step_ * (settings_.nominal / step_rate_);
    report.angle = wrapped_angle(arctangent(phasor.imag(), phasor.real()) * (1 / two_pi) +
                                 frequency * offset - (reference - nearest(reference)));
}

} // namespace gridfreq
