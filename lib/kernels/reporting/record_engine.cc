#include "kernels/reporting/record_engine.h"

#include "kernels/record/thresholds.h"
#include "kernels/supervision/thresholds.h"

namespace gridfreq {
namespace {

constexpr double oversampling = 1.75; // so that the decimator smears a break over less of a cycle
constexpr double batch_cycles = 1000;

} // namespace

RecordEngine::RecordEngine(const TrackerSettings& settings, std::deque<Report>& reports,
                           std::vector<Stretch>& stretches)
    : Engine(settings, oversampling, unfilled_), finished_(reports), stretches_(stretches),
      narrowing_(narrowing_for(settings.nominal, settings.report_rate)), smoother_(narrowing_),
      margin_(2 * smoother_.reach() * nominal_period_), batch_(batch_cycles * nominal_period_),
      clock_(time_base_) {}

void RecordEngine::advance() {
    clock_ = time_base_;
    while (time_base_.position_at(next_time()) <= consumed_ - 1) {
        Report report;
        if (is_gap_unreported_)
            report.flag(Reason::missing_samples);
        put_on_grid(report);
    }
    while (front_end_.waveform().end() >= given_ + batch_ + margin_)
        give_until(given_ + batch_, false);
}

void RecordEngine::forget() {
    give_until(front_end_.waveform().end(), false);
    for (; !unfilled_.empty(); unfilled_.pop_front()) {
        unfilled_.front().flag(Reason::missing_samples);
        finished_.push_back(unfilled_.front());
    }
    given_ = 0;
    is_stretch_open_ = false;
    held_frequency_ = held_rocof_ = unknown;
}

std::vector<RecordEngine::Run> RecordEngine::analyse(int64_t first, int64_t stop, bool is_last) {
    const Waveform& waveform = front_end_.waveform();
    std::vector<Run> runs;
    for (int64_t from = first, to = first; from < stop; from = ++to) {
        while (to < stop && !waveform.invalid.touches(to, to))
            ++to;
        if (to - from < std::max(nominal_period_ / 2, 8.0))
            continue;
        const record::Samples samples{
            waveform.channels,
            {waveform.channel[0].at(from), waveform.channel[waveform.channels - 1].at(from)},
            static_cast<int>(to - from)};
        runs.push_back(
            {from, to, record::Analysis(samples, waveform.unfiltered.at(from), nominal_period_)});
        level_ = std::max(level_, runs.back().analysis.level());
    }
    for (Run& run : runs)
        run.analysis.measure(smoother_, narrowing_, record::threshold::dead_level * level_,
                             is_last && !follows_gap_ && first == 0 && runs.size() == 1);
    return runs;
}

void RecordEngine::give_until(int64_t position, bool is_last) {
    const int64_t end = front_end_.waveform().end();
    const std::vector<Run> runs =
        analyse(std::max<int64_t>(given_ - margin_, 0), std::min(position + margin_, end), is_last);
    for (; !unfilled_.empty() &&
           (position == end || waveform_position(unfilled_.front().position) < position);
         unfilled_.pop_front())
        if (fill(unfilled_.front(), runs, is_last))
            finished_.push_back(unfilled_.front());
    for (const Run& run : runs)
        for (const record::Curve& curve : run.analysis.curves)
            note_stretch(run, curve, position);
    given_ = position;
    front_end_.release_before(given_ - margin_);
}

double RecordEngine::inset(const record::Analysis& analysis, double position) const {
    // Half a nominal cycle on each side, so that every break flags a report.
    return analysis.is_one_fit ? -unlimited
                               : std::clamp(nominal_period_ / 2, 0.4 * analysis.period_at(position),
                                            0.75 * analysis.period_at(position));
}

bool RecordEngine::fill(Report& report, const std::vector<Run>& runs, bool is_last) {
    const Waveform& waveform = front_end_.waveform();
    const double position = waveform_position(report.position);
    if (report.status != status::good)
        return true;
    const auto run = std::partition_point(runs.begin(), runs.end(), [&](const Run& run) {
        return run.stop < waveform.end() && run.stop <= position;
    });
    const double period =
        run == runs.end() ? nominal_period_ : run->analysis.period_at(position - run->first);
    const double own = run == runs.end() ? 0 : position - run->first,
                 clear = run == runs.end() ? 0 : inset(run->analysis, own);
    const bool is_in_run = run != runs.end() && report.position >= start_ - 1e-3 && own >= clear &&
                           position <= run->stop - 1 - clear;
    if (!is_in_run) {
        const bool is_missing = waveform.invalid.touches(position - period, position + period);
        const bool is_early = position < period;
        if (is_last && !is_early && !is_missing)
            return false;
        report.flag(is_early && !is_missing && !follows_gap_ ? Reason::starting
                                                             : Reason::missing_samples);
        return true;
    }

    const record::Analysis& analysis = run->analysis;
    const auto curve = std::partition_point(
        analysis.curves.begin(), analysis.curves.end(),
        [&](const record::Curve& curve) { return curve.span.to - clear < own; });
    const double least_amplitude = record::threshold::dead_level * level_;
    if (curve != analysis.curves.end() && own >= curve->span.from + clear) {
        const record::Reading reading = curve->at(own);
        const double multiple = reading.frequency * nominal_period_;
        if (reading.amplitude < least_amplitude)
            report.flag(Reason::signal_lost);
        else if (!(multiple >= threshold::lowest_frequency &&
                   multiple <= threshold::highest_frequency))
            report.flag(Reason::frequency_range);
        else
            fill_measured(report, reading);
        if (report.status != status::out_of_range)
            set_phasor(report, reading.amplitude, reading.turns, reading.frequency);
    } else {
        const Complex phasor = analysis.phasor_at(own);
        const auto is_near = [&](const record::Curve& other) {
            return own > other.span.from - period && own < other.span.to + period;
        };
        const bool is_by_stretch = (curve != analysis.curves.end() && is_near(*curve)) ||
                                   (curve != analysis.curves.begin() && is_near(curve[-1]));
        report.flag(std::abs(phasor) < least_amplitude && !is_by_stretch ? Reason::signal_lost
                    : is_by_stretch || analysis.has_tone_at(own)         ? Reason::waveform_break
                                                                         : Reason::not_periodic);
        set_phasor(report, std::abs(phasor), std::arg(phasor) / two_pi, 1 / period);
    }
    if (is_measured(report.status)) {
        if (report.status == status::good)
            held_frequency_ = report.frequency, held_rocof_ = report.rocof;
    } else if (report.status == status::disturbed) {
        report.frequency = held_frequency_;
        report.rocof = held_rocof_;
    } else {
        report.angle = unknown;
    }
    if (waveform.clipped.touches(position - period, position + period))
        report.flag(Reason::clip_level);
    return true;
}

void RecordEngine::fill_measured(Report& report, const record::Reading& reading) const {
    const double rate = settings_.sample_rate * report.clock / front_end_.decimator().factor();
    report.frequency = reading.frequency * rate;
    report.rocof = reading.rocof * rate * rate;
    const double of_rate = rate_uncertainty_ * report.frequency;
    report.uncertainty = reading.uncertainty * rate + of_rate;
    if (!(report.uncertainty <= settings_.tolerance))
        report.flag(2 * of_rate > report.uncertainty ? Reason::sample_rate : reading.doubt);
}

void RecordEngine::set_phasor(Report& report, double amplitude, double turns,
                              double frequency) const {
    const Decimator& decimator = front_end_.decimator();
    report.magnitude = amplitude / sqrt2 / decimator.gain(frequency / decimator.factor());
    const double reference = report.index * (settings_.nominal / settings_.report_rate);
    report.angle = wrapped_angle(turns - (reference - nearest(reference)));
}

double RecordEngine::seconds_at(double position) const {
    const Decimator& decimator = front_end_.decimator();
    return clock_.time_at(start_ + decimator.first_centre() + position * decimator.factor()) -
           clock_.origin().fraction;
}

void RecordEngine::note_stretch(const Run& run, const record::Curve& curve, int64_t until) {
    const record::Span span{std::max<double>(curve.span.from, given_ - run.first),
                            std::min<double>(curve.span.to, until - run.first)};
    if (span.length() <= 0)
        return;
    const Decimator& decimator = front_end_.decimator();
    const double rate = clock_.rate() / decimator.factor();
    const auto end_at = [&](double position) {
        const record::Reading reading = curve.at(position);
        const double magnitude =
            reading.amplitude / sqrt2 / decimator.gain(reading.frequency / decimator.factor());
        return Stretch::End{seconds_at(run.first + position), reading.frequency * rate, magnitude,
                            reading.turns};
    };
    const auto known = [&](double position) {
        return std::clamp(position, curve.knots.front().position, curve.knots.back().position);
    };
    Stretch own{seconds_at(run.first + span.from),
                seconds_at(run.first + span.to),
                0,
                0,
                unknown,
                unknown,
                0,
                end_at(known(span.from)),
                end_at(known(span.to))};

    // The ends are the least sure, and count for less.
    const int count = std::max<int>(span.length() / nominal_period_, 8);
    double total = 0;
    for (int n = 0; n < count; ++n) {
        const double position = known(span.from + (n + 0.5) * span.length() / count),
                     share = (n + 0.5) / count;
        const Stretch::End state = end_at(position);
        const double uncertainty =
            curve.at(position).uncertainty * rate + rate_uncertainty_ * state.frequency;
        const double weight =
            std::min(1.0, std::min(share, 1 - share) * span.length() / (2 * nominal_period_));
        total += weight;
        own.frequency += weight * state.frequency;
        own.uncertainty += weight * uncertainty;
        own.magnitude += weight * state.magnitude;
        if (uncertainty <= settings_.tolerance) {
            own.lowest = std::fmin(own.lowest, state.frequency);
            own.highest = std::fmax(own.highest, state.frequency);
        }
    }
    for (double* mean : {&own.frequency, &own.uncertainty, &own.magnitude})
        *mean /= total;

    if (is_stretch_open_ && span.from > curve.span.from) {
        Stretch& last = stretches_.back();
        const double share = (own.stop - own.start) / (own.stop - last.start);
        for (const auto mean : {&Stretch::frequency, &Stretch::uncertainty, &Stretch::magnitude})
            last.*mean += share * (own.*mean - last.*mean);
        last.lowest = std::fmin(last.lowest, own.lowest);
        last.highest = std::fmax(last.highest, own.highest);
        last.stop = own.stop;
        last.last = own.last;
    } else if (stretches_.size() < Tracker::most_stretches) {
        stretches_.push_back(own);
    } else {
        is_stretch_open_ = false;
        return;
    }
    is_stretch_open_ = span.to < curve.span.to;
}

} // namespace gridfreq
