#include <gnuradio/gridfreq/kernels/harmonics/analyser.h>

#include "kernels/dsp/least_squares.h"
#include "kernels/supervision/thresholds.h"

#include <algorithm>

namespace gridfreq {
namespace {

using threshold::lowest_frequency, threshold::highest_frequency;
constexpr double settling_cycles = 8, supervisor_latency = 3;

} // namespace

HarmonicAnalyser::HarmonicAnalyser(std::shared_ptr<HarmonicMethod> method, double sample_rate,
                                   double nominal, int phases, int orders,
                                   std::optional<double> frequency_delay)
    : method_(std::move(method)), sample_rate_(sample_rate), nominal_(nominal / sample_rate),
      cycle_(sample_rate / nominal), orders_(orders), phases_(phases), frequency_(nominal_) {
    if (frequency_delay)
        delay_ = require_range("frequency_delay", *frequency_delay, 0, 10, "s") * sample_rate;
}

double HarmonicAnalyser::shortest_input() const {
    return std::max<double>(settling_cycles * cycle_, method_->margin()) + 1.05 * window() +
           std::max<double>(method_->margin() + cycle_,
                            (supervisor_latency + 1) * cycle_ + delay_.value_or(0));
}

void HarmonicAnalyser::take_frequency(const float* hertz, size_t count) {
    const int per_knot = nearest(cycle_ / 2); // half a cycle's mean has no ripple at twice nominal
    for (size_t n = 0; n < count; ++n, ++frequency_count_) {
        knot_sum_ += hertz[n];
        if (++knot_count_ == per_knot) {
            knots_.push_back({frequency_count_ - (per_knot - 1) / 2.0 - *delay_,
                              knot_sum_ / per_knot / (sample_rate_ * clock_)});
            knot_sum_ = knot_count_ = 0;
        }
    }
}

void HarmonicAnalyser::take_reports(std::deque<Report>& supervised) {
    for (const Report& report : supervised) {
        supervised_.push_back(report);
        if (!delay_)
            knots_.push_back({report.position, report.frequency / (sample_rate_ * report.clock)});
        if (std::isnan(start_) && report.status != status::settling &&
            report.position >= method_->margin() + cycle_)
            start_ = report.position;
    }
    supervised.clear();
}

void HarmonicAnalyser::process(const float* const* inputs, size_t count,
                               std::deque<Report>& supervised) {
    for (size_t k = 0; k < phases_.size(); ++k)
        phases_[k].append(inputs[k], count);
    if (!supervised.empty())
        clock_ = supervised.back().clock;
    if (delay_)
        take_frequency(inputs[phases_.size()], count);
    take_reports(supervised);
    if (std::isnan(start_))
        return;
    while (try_window()) {
    }
    const double oldest = start_ - 4 * cycle_ / lowest_frequency - 2 * delay_.value_or(0);
    while (supervised_.size() > 1 && supervised_.front().position < oldest)
        supervised_.pop_front();
    while (knots_.size() > 1 && knots_.front().position < oldest)
        knots_.pop_front();
    for (History& phase : phases_)
        phase.release_before(
            nearest(oldest - method_->margin() - 0.1 * window() / lowest_frequency));
}

std::optional<Sweep> HarmonicAnalyser::fit(double from, double to, double centre) const {
    LeastSquares<2> line;
    for (auto knot = knots_.begin(); knot != knots_.end() && knot->position <= to; ++knot)
        if (knot->position >= from)
            line.add({1, knot->position - centre}, knot->frequency);
    const auto [frequency, slope] = line.solve();
    if (!(frequency >= lowest_frequency * nominal_ &&
          frequency <= std::min(highest_frequency * nominal_, 0.34)))
        return std::nullopt;
    // A steeper slope is a jump, and would carry the window outside its margins.
    const double steepest = 0.1 * frequency / method_->length(frequency);
    return Sweep{frequency, std::clamp(slope, -steepest, steepest)};
}

std::optional<Sweep> HarmonicAnalyser::sweep_for(double length) const {
    const double centre = start_ + length / 2, end = start_ + length;
    if (method_->timing() == HarmonicMethod::Timing::over_window)
        return fit(start_ - cycle_ / 2, end + cycle_ / 2, centre);
    // What an estimator has delivered by the window's end describes an earlier time.
    const double known = end - delay_.value_or(0);
    if (method_->timing() == HarmonicMethod::Timing::predicted)
        return fit(known - 3 * cycle_, known, centre);
    const auto latest = fit(known - cycle_, known, known - cycle_ / 4);
    return latest ? std::optional(Sweep{latest->frequency}) : std::nullopt;
}

const Report& HarmonicAnalyser::report_at(double position) const {
    const auto is_later = [&](const Report& report) { return report.position > position; };
    return *std::prev(std::find_if(supervised_.begin() + 1, supervised_.end(), is_later));
}

bool HarmonicAnalyser::try_window() {
    // An estimator's window reaches as far to each side as it is late, and a break there spoils it.
    const double spread = delay_.value_or(0);
    const auto has_verdict = [&](double length) {
        const double needed = start_ + length + cycle_ / 2;
        return !knots_.empty() && knots_.back().position >= needed &&
               supervised_.back().position >= needed + spread;
    };
    // The length depends on the frequency over that length; twice round settles it.
    double length = method_->length(frequency_);
    std::optional<Sweep> sweep;
    for (int pass = 0; pass < 2; ++pass) {
        if (!has_verdict(length))
            return false;
        sweep = sweep_for(length);
        length = method_->length(sweep ? sweep->frequency : nominal_);
    }
    if (!sweep && is_first_ && start_ < 2 * settling_cycles * cycle_) {
        start_ += cycle_ / 2; // the estimator has yet to settle
        return true;
    }
    const double reach = 0.03 * length + method_->margin();
    if (!has_verdict(length) || start_ + length + reach >= phases_[0].end())
        return false;

    const std::vector<float> blank(orders_ + 1, unknown);
    const double centre = start_ + length / 2;
    const Report& report = report_at(centre);
    const double time =
        (report.index * cycle_ + (centre - report.position) / report.clock) / sample_rate_;
    Spectrum spectrum{time, unknown, unknown, blank, blank, blank};
    spectrum.origin = report.origin;
    spectrum.status =
        status_between(supervised_, start_ - cycle_ / 2, start_ + length + cycle_ / 2);
    const double earliest = method_->timing() == HarmonicMethod::Timing::over_window
                                ? start_
                                : start_ - 2 * cycle_ - spread;
    if (delay_ &&
        status_between(supervised_, earliest - spread, start_ + length + cycle_ / 2 + spread) &
            ~(status::settling | status::clipped) &&
        !spectrum.status)
        spectrum.status = status::disturbed;
    if (start_ - reach < phases_[0].begin())
        spectrum.status |= status::settling;
    if (!sweep && !(spectrum.status & ~status::clipped))
        spectrum.status |= status::no_signal;
    if (sweep && !(spectrum.status & ~(status::disturbed | status::clipped)))
        analyse(spectrum, centre, *sweep);
    spectra.push_back(std::move(spectrum));
    frequency_ = sweep ? sweep->frequency : nominal_;
    start_ += length;
    is_first_ = false;
    return true;
}

void HarmonicAnalyser::analyse(Spectrum& spectrum, double centre, Sweep sweep) {
    const size_t size = orders_ + 1;
    std::vector<double> power(size), between(size);
    // Phase A comes last, so that its phases are the ones that stay.
    for (auto phase = phases_.rbegin(); phase != phases_.rend(); ++phase) {
        lines_.frequency = sweep.frequency;
        lines_.phasors.resize(size);
        lines_.magnitudes.clear();
        lines_.interharmonics.assign(size, unknown);
        method_->analyse(*phase, centre, sweep, lines_);
        for (size_t k = 0; k < size; ++k) {
            power[k] += lines_.magnitudes.empty() ? std::norm(lines_.phasors[k])
                                                  : square(lines_.magnitudes[k]);
            between[k] += square(lines_.interharmonics[k]);
        }
    }
    double distortion = 0;
    const double fundamental_phase = std::arg(lines_.phasors[1]);
    for (size_t k = 0; k < size && is_below_nyquist(k, lines_.frequency) && !std::isnan(power[k]);
         ++k) {
        spectrum.magnitude[k] = std::sqrt(power[k] / phases_.size());
        spectrum.interharmonic[k] = std::sqrt(between[k] / phases_.size());
        const double reference =
            k == 1 ? spectrum.time * nominal_ * sample_rate_ : k * fundamental_phase / two_pi;
        spectrum.phase[k] = wrapped_angle(std::arg(lines_.phasors[k]) / two_pi - reference);
        distortion += k > 1 ? power[k] : 0;
    }
    spectrum.frequency = lines_.frequency * sample_rate_ * report_at(centre).clock;
    spectrum.thd = std::sqrt(distortion / power[1]);
    if (!std::isfinite(spectrum.thd))
        spectrum.status |= status::gap; // a NaN in the margin, beyond the supervisor's window
}

} // namespace gridfreq
