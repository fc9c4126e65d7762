#include "kernels/reporting/tracker.h"

#include "kernels/dsp/arctangent.h"
#include "kernels/supervision/thresholds.h"

#include <utility>

namespace gridfreq {
namespace {

// Times nominal; a little beyond 0.2 and 2, so that those two are inside.
constexpr double lowest_frequency = 0.19, highest_frequency = 2.05;
constexpr double lowest_tuning = 0.17;
constexpr double least_fundamental_share = 0.05;
constexpr double longest_filled_gap = 60; // seconds
// Of the phasor's logarithm, a nominal cycle squared: where the error passes class M's 0.3 Hz.
constexpr double sharpest_bend = 0.3;
// Of the amplitude. Noise or several interharmonics of this size cost class P about 0.1 Hz.
constexpr double most_protection_noise = 0.04;
constexpr int most_retunes = 3;
constexpr double trend_cycles = 8;

const TrackerSettings& checked(const TrackerSettings& settings) {
    require_sample_rate(settings.sample_rate, settings.nominal);
    require_range("report_rate", settings.report_rate, 0.01,
                  std::min(settings.sample_rate, 100 * settings.nominal), "reports/s");
    require_phases(settings.phases);
    return settings;
}

} // namespace

Tracker::Tracker(const TrackerSettings& settings)
    : settings_(checked(settings)), time_base_(settings.sample_rate),
      front_end_(settings.sample_rate / settings.nominal, settings.phases, 0),
      nominal_period_(waveform_rate() / settings.nominal), watch_(nominal_period_),
      bank_(settings.profile, nominal_period_, settings.nominal, settings.report_rate,
            front_end_.decimator()) {
    set_clip_level(settings.clip_level);
}

double Tracker::latency() {
    const int reach = bank_.tuned_to(1 / nominal_period_).reach();
    return reach / waveform_rate() + front_end_.decimator().first_centre() / time_base_.rate();
}

void Tracker::set_clip_level(double level) {
    front_end_.clip_level = require_range("clip_level", level, 0, 1e30);
}

void Tracker::set_rate(double rate) { time_base_.set_rate(consumed_, rate); }

void Tracker::skip(int64_t samples) {
    segment_start_ = consumed_ += samples;
    restart();
    align_grid();
}

void Tracker::align_grid() {
    next_index_ = std::ceil(time_base_.time_at(consumed_) * settings_.report_rate - 1e-6);
}

void Tracker::set_time(Timestamp stamp) {
    const TimeBase before = time_base_;
    const bool jumped = time_base_.set_time(consumed_, stamp);
    if (consumed_ == 0)
        align_grid();
    if (!jumped)
        return;
    const double last = before.time_at(consumed_), resumed = time_base_.time_at(consumed_);
    if (resumed < last - longest_filled_gap || resumed > last + longest_filled_gap) {
        while (next_time() < last) {
            emit_unmeasured(status::gap);
            reports.back().position = consumed_;
        }
        align_grid();
    }
    // Otherwise the grid goes on unbroken: try_report() finds no samples for the missing time, and
    // after a small step back it says gap once and waits until time has caught up.
    segment_start_ = consumed_;
    after_gap_ = owes_gap_ = true;
    restart();
}

void Tracker::restart() {
    front_end_.reset();
    watch_.reset();
    filter_ = carried_.filter = nullptr;
    retunes_ = 0;
    follow_watch_ = true;
    last_good_ = last_unbroken_ = {};
    last_good_amplitude_ = 0;
    spoilt_until_ = never;
}

double Tracker::next_centre() const {
    const Decimator& decimator = front_end_.decimator();
    return (time_base_.position_at(next_time()) - segment_start_ - decimator.first_centre()) /
           decimator.factor();
}

void Tracker::process(const float* const* phases, size_t count) {
    const size_t slice = 1024 * static_cast<size_t>(front_end_.decimator().factor());
    for (size_t done = 0; done < count; done += slice) {
        const size_t length = std::min(slice, count - done);
        front_end_.process(phases, done, length);
        consumed_ += length;
        while (try_report()) {
        }
        // Room for the widest window, should the next report retune to it.
        const double widest = bank_.longest_reach(1.01 * nominal_period_ / lowest_tuning);
        front_end_.release_before(
            std::min<int64_t>(watch_.position() - watch_.reach(), nearest(next_centre() - widest)));
    }
}

void Tracker::emit(const Report& report) {
    reports.push_back(report);
    reports.back().index = next_index_;
    // A report inside a gap has no sample of its own; the gap's place stands in.
    const double position = time_base_.position_at(next_time());
    reports.back().position =
        report.status == status::gap ? std::max<double>(position, segment_start_) : position;
    reports.back().clock = time_base_.rate() / settings_.sample_rate;
    ++next_index_;
    retunes_ = 0;
    follow_watch_ = report.status != status::good || settings_.report_rate < settings_.nominal;
}

void Tracker::emit_unmeasured(uint8_t status) {
    Report report;
    report.status = status;
    emit(report);
}

Estimate Tracker::estimate(const PhasorFilter& filter, int64_t middle) {
    const Waveform& waveform = front_end_.waveform();
    // Class M's own stop band does better than a tone extrapolated over its long window.
    const Tone tone = settings_.profile != Profile::measurement ? watch_.interferer() : Tone{};
    std::array<const float*, max_channels> x{};
    for (int k = 0; k < waveform.channels; ++k)
        x[k] = excerpt_.read(waveform, k, middle - filter.reach() - filter.padding(),
                             middle + filter.reach(), tone) +
               filter.padding();
    // At one report a cycle, the last report's third phasor is usually this one's first.
    const bool follows_on =
        !tone && carried_.filter == &filter && carried_.centre == middle - filter.spacing();
    const Estimate found =
        filter.estimate(x, waveform.channels, follows_on ? &carried_.phasor : nullptr);
    carried_ = {tone ? nullptr : &filter, middle + filter.spacing(), found.late};
    return found;
}

bool Tracker::try_report() {
    const Waveform& waveform = front_end_.waveform();
    const double centre = next_centre();
    const int64_t middle = nearest(centre);
    const double lowest = lowest_tuning / nominal_period_;
    const double highest = std::min(threshold::highest_sought / nominal_period_, 0.34);
    const auto tune = [&](double frequency) {
        filter_ = &bank_.tuned_to(std::clamp(frequency, lowest, highest));
    };

    // The window's length depends on its tuning, and the tuning on what the window holds.
    Estimate found{};
    for (;;) {
        if (follow_watch_ && retunes_ == 0)
            tune(1 / (watch_.lock().locked() ? watch_.lock().period() : nominal_period_));
        const int64_t end = middle + filter_->reach() + 1;
        if (end > waveform.end())
            return false;
        if (watch_.position() < end) {
            watch_.advance(waveform, end);
            if (follow_watch_ && retunes_ == 0)
                continue;
        }
        if (std::exchange(owes_gap_, false) || middle < filter_->reach()) {
            emit_unmeasured(after_gap_ ? status::gap : status::settling);
            return true;
        }
        found = estimate(*filter_, middle);
        const bool is_broken = watch_.breaks().certain >= middle - filter_->reach();
        if (FilterBank::covers(*filter_, found.frequency) || !watch_.lock().armed() || is_broken ||
            retunes_ == most_retunes)
            break;
        ++retunes_;
        tune(found.frequency);
    }

    Report report;
    fill(report, *filter_, found, centre);
    emit(report);
    return true;
}

uint8_t Tracker::lock_status(int64_t first, int64_t middle, double amplitude) const {
    if (watch_.lock().armed() && first >= watch_.lock().trusted_from())
        return status::good;
    // The window still holds the signal that was lost, or that signal is back after a long break.
    if (first < watch_.lock().lost_at() + 5 * watch_.lock().period() &&
        amplitude > 0.05 * last_good_amplitude_ && last_good_amplitude_ > 0)
        return status::disturbed;
    if (watch_.lock().armed() ? middle >= watch_.lock().trusted_from() - 2 * watch_.lock().period()
                              : watch_.position() < 16 * nominal_period_ && amplitude > 0)
        return status::settling;
    return status::no_signal;
}

bool Tracker::is_disturbed(int64_t first, const Course& measured) {
    const Breaks& breaks = watch_.breaks();
    if (std::max(breaks.certain, spoilt_until_) >= first)
        return true;
    const bool is_protection = settings_.profile != Profile::measurement;
    const double elapsed = measured.time - last_unbroken_.time;
    if (std::max({breaks.slight, breaks.fresh, is_protection ? never : breaks.faint}) < first) {
        const double weight = elapsed * settings_.nominal / trend_cycles;
        const bool continues = weight < 1 && std::isfinite(last_unbroken_.rocof);
        trend_ = continues ? trend_ + weight * (measured.rocof - trend_) : measured.rocof;
        last_unbroken_ = measured;
        return false;
    }
    // Whatever happened, a result that stays on its earlier course is right. The tolerance is under
    // the error that each profile promises never to exceed, and grows with a nominal above 60 Hz.
    const double tolerance = (is_protection ? 0.03 : 0.007) * std::max(1.0, settings_.nominal / 60);
    for (const double rocof : {last_unbroken_.rocof, trend_})
        if (std::abs(measured.frequency - last_unbroken_.frequency - rocof * elapsed) < tolerance)
            return false;
    spoilt_until_ = breaks.slight;
    return true;
}

bool Tracker::is_beyond_the_filter(const PhasorFilter& filter, const Estimate& estimate,
                                   double amplitude) const {
    if (std::abs(estimate.frequency / filter.frequency() - 1) > 0.02)
        return true; // retuning did not converge
    // Near the voltage null of a pole slip the phasor whips round faster than any window follows.
    const double bend = square(estimate.amplitude_bend) + square(two_pi * estimate.rocof);
    if (bend * square(square(nominal_period_)) > square(sharpest_bend))
        return true;
    // A ramp's share of the residual grows with the square of the period.
    const double allowed =
        most_protection_noise * std::max(1.0, square(watch_.lock().period() / nominal_period_));
    return settings_.profile == Profile::protection &&
           watch_.floor().usual_peak() > allowed * amplitude;
}

void Tracker::fill(Report& report, const PhasorFilter& filter, const Estimate& estimate,
                   double centre) {
    const Waveform& waveform = front_end_.waveform();
    const int64_t middle = nearest(centre), first = middle - filter.reach();
    const int64_t last = middle + filter.reach();
    if (waveform.invalid.touches(first, last)) {
        report.status = status::gap;
        return;
    }

    const double rate = waveform_rate(), offset = centre - middle;
    const Course measured{next_time(), (estimate.frequency + estimate.rocof * offset) * rate,
                          estimate.rocof * rate * rate};
    const double amplitude = std::sqrt(std::norm(estimate.phasor));
    uint8_t verdict = lock_status(first, middle, amplitude);
    if (verdict == status::good) {
        if (is_disturbed(first, measured))
            verdict =
                amplitude < 0.02 * last_good_amplitude_ ? status::no_signal : status::disturbed;
        else if (amplitude < least_fundamental_share * watch_.lock().level())
            verdict = status::no_signal;
        else if (measured.frequency < lowest_frequency * settings_.nominal ||
                 measured.frequency > highest_frequency * settings_.nominal)
            verdict = status::out_of_range;
        else if (is_beyond_the_filter(filter, estimate, amplitude))
            verdict = status::disturbed;
    }
    report.status = verdict | (waveform.clipped.touches(first, last) ? status::clipped : 0);

    Complex phasor = estimate.phasor;
    double frequency = filter.frequency();
    if (verdict == status::good) {
        last_good_ = measured;
        last_good_amplitude_ = amplitude;
        frequency = estimate.frequency;
        phasor = filter.corrected(phasor, frequency, estimate.rocof) *
                 (1 + estimate.amplitude_slope * offset);
    } else if (verdict != status::disturbed) {
        if (verdict == status::no_signal)
            report.magnitude = amplitude / sqrt2;
        return;
    }
    const Decimator& decimator = front_end_.decimator();
    report.frequency = last_good_.frequency;
    report.rocof = last_good_.rocof;
    report.magnitude =
        std::sqrt(std::norm(phasor)) / sqrt2 * decimator.gain_ratio(filter.frequency(), frequency);
    const double reference = next_index_ * (settings_.nominal / settings_.report_rate);
    report.angle = wrapped_angle(arctangent(phasor.imag(), phasor.real()) / two_pi +
                                 frequency * offset - (reference - nearest(reference)));
}

} // namespace gridfreq
