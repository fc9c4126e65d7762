#include "kernels/supervision/responses.h"

#include "kernels/dsp/least_squares.h"
#include <gnuradio/gridfreq/kernels/dsp/windows.h>

#include <numeric>

namespace gridfreq {
namespace {

// A window of up to this many periods is seen whole by points half a period apart.
constexpr double periods_seen = 14.9;
constexpr double pass_band_droop = 0.06; // class P at the standard's fastest modulation
constexpr int transition_bins = 14;      // the least that 31 points can do
constexpr double pass_band_weight = 100; // there the signal is this many times the error
constexpr double stop_band_weight = 10;  // and there a tone may be
constexpr int skirt_bins = 3;    // widens class M's skirt, which so few taps cannot follow exactly
constexpr double stopped = 0.01; // the gain where the stop band begins
constexpr double least_gain_of_leak = 0.4; // beyond, the bend no longer shows the amplitude
constexpr int highest_trend = 5;

/// Of symmetric weights, at a frequency in cycles a sample.
double gain(const std::vector<double>& weights, double frequency) {
    const size_t half = weights.size() / 2;
    const Complex turn = std::polar(1.0, two_pi * frequency);
    Complex sum;
    for (size_t k = half; k > 0; --k)
        sum = (sum + weights[half + k]) * turn;
    return weights[half] + 2 * sum.real();
}

/// The variance of the averaged frequency for unit white phase.
double noise_of(const std::vector<double>& weights) {
    double sum = square(weights.front()) + square(weights.back());
    for (size_t k = 1; k < weights.size(); ++k)
        sum += square(weights[k] - weights[k - 1]);
    return sum;
}

/// What symmetric weights give at each time after a jump, a step or a corner.
class Transient {
public:
    explicit Transient(const std::vector<double>& weights) : half_(weights.size() / 2) {
        shapes_[0] = weights;
        for (int kind = 1; kind < 3; ++kind) {
            double sum = 0;
            for (const double value : shapes_[kind - 1]) {
                shapes_[kind].push_back(sum + value / 2);
                sum += value;
            }
        }
    }

    double at(Event::Kind kind, int time) const {
        const auto& shape = shapes_[static_cast<int>(kind)];
        if (time > half_ && kind == Event::Kind::corner)
            return shape.back() + time - half_;
        return std::abs(time) <= half_ ? shape[time + half_] : truth(kind, time);
    }

    static double truth(Event::Kind kind, int time) {
        return kind == Event::Kind::jump || time <= 0 ? 0 : kind == Event::Kind::step ? 1 : time;
    }

private:
    int half_;
    std::array<std::vector<double>, 3> shapes_;
};

} // namespace

[[gnu::noinline]] Responses::Responses(const PhasorFilter& report, const PhasorFilter& probe)
    : tuning_(report.frequency()), period_(2 * probe.spacing()) {
    const int width = std::ceil((2 * report.reach() * tuning_ - 1.5) / periods_seen * 1.1);
    stride_ = width * probe.spacing();
    // Boxes like the probe's own three, but of `width` periods.
    smoothing_ = box_cascade(width, 3);
    std::vector<double> spaced((smoothing_.size() - 1) * period_ + 1);
    for (size_t k = 0; k < smoothing_.size(); ++k)
        spaced[k * period_] = smoothing_[k];
    const auto weights = report.frequency_weights();
    const auto point = convolve(probe.frequency_weights(), spaced);
    reach_ = point.size() / 2;
    report_noise_ = noise_of(weights);
    point_noise_ = noise_of(point);

    const double bin_width = 0.5 / bins / stride_;
    for (int bin = 0; bin <= bins; ++bin) {
        const double frequency = bin * bin_width, alias = 1.0 / stride_ - frequency;
        report_gain_[bin] = gain(weights, frequency);
        point_gain_[bin] = gain(point, frequency);
        noise_density_[bin] = (square(two_pi * frequency * point_gain_[bin]) +
                               square(two_pi * alias * gain(point, alias))) /
                              stride_;
        if (bin == pass_band_ + 1 && std::abs(report_gain_[bin] - 1) < pass_band_droop)
            pass_band_ = bin;
        if (bin == stop_band_ + 1 && report_gain_[bin] > stopped * point_gain_[bin])
            stop_band_ = bin;
        if (bin > 0 && report_gain_[bin] > least_gain_of_leak) {
            const double slope = (report_gain_[bin] - report_gain_[bin - 1]) / bin_width;
            mistuning_leak_ = std::max(mistuning_leak_, std::abs(slope) / report_gain_[bin] /
                                                            (square(two_pi) * frequency));
        }
    }
    // Faster changes than this show in the error filter.
    const double fastest = (pass_band_ + transition_bins / 2) * bin_width,
                 image = 2 * tuning_ - fastest;
    image_leak_ = std::abs(gain(weights, image)) * image / square(two_pi * fastest);
    add_events(weights, point);
}

void Responses::add_events(const std::vector<double>& report, const std::vector<double>& point) {
    constexpr int span = Predictor::span;
    const Transient of_report(report), of_point(point);
    const int report_reach = report.size() / 2, report_centre = reach_ - report_reach;
    window_start_ = report_centre - report_reach;
    points_in_window_ = (-window_start_ - reach_) / stride_ + 1;
    const int spacing = std::max(stride_ / 2, 1);
    for (const auto kind : {Event::Kind::jump, Event::Kind::step, Event::Kind::corner}) {
        for (int offset = reach_ - spacing; offset > (1 - span) * stride_ - reach_;
             offset -= spacing) {
            Event event{kind, offset, 0, {}};
            for (int n = 0; n < span; ++n)
                event.trace[n] = of_point.at(kind, (n + 1 - span) * stride_ - offset);
            const int time = report_centre - offset;
            if (std::abs(time) < report_reach) {
                event.cost = of_report.at(kind, time) - Transient::truth(kind, time);
                jumps_in_window_ += kind == Event::Kind::jump;
            }
            events_.push_back(event);
        }
    }
    for (int k = 0; k < std::min(jumps_in_window_, most_jumps); ++k)
        for (int n = 1; n < span; ++n)
            jump_steps_[n][k] = events_[k].trace[n] - events_[k].trace[n - 1];
    for (int degree = 1; degree <= highest_trend; ++degree) {
        events_.push_back({Event::Kind::trend, 0, 0, {}});
        for (int n = 0; n < span; ++n)
            events_.back().trace[n] = std::cos(degree * std::acos(2.0 * n / (span - 1) - 1));
    }
    for (int n = 0; n < span; ++n) {
        events_.push_back({Event::Kind::point, (n + 1 - span) * stride_, 0, {}});
        events_.back().trace[n] = 1;
    }
}

double Responses::noise_density(double frequency) const {
    return noise_density_[nearest(2 * bins * frequency)];
}

double Responses::highest_modulation() const { return 0.5 * (pass_band_ + transition_bins) / bins; }

double Responses::relative_gain(double frequency) const {
    const int bin = nearest(2 * bins * frequency);
    return report_gain_[bin] / point_gain_[bin];
}

[[gnu::noinline]] void Responses::design_error_filter(int length) {
    ErrorFilter& filter = error_filters_[length];
    using Fit = LeastSquares<Predictor::span / 2>;
    const int half = length / 2;
    Fit fit;
    for (int bin = 1; bin <= bins; ++bin) {
        const bool passes = bin <= pass_band_;
        if (!passes && bin < pass_band_ + transition_bins)
            continue;
        // The sign is the same on both sides, so that nothing between them goes unseen.
        const double own = std::abs(report_gain_[bin]);
        const bool is_skirt = !passes && own < 0.5 * point_gain_[bin];
        const double widened =
            is_skirt ? std::clamp(report_gain_[bin - skirt_bins], own, 4 * own) : own;
        const double error = passes ? report_gain_[bin] - 1 : -widened;
        const double wanted =
            std::clamp(error * point_gain_[bin] / (square(point_gain_[bin]) + 1e-12), -1.5, 1.5);
        const double weight = passes ? pass_band_weight * pass_band_ / bin
                                     : std::max(point_gain_[bin], 0.3) *
                                           (std::abs(wanted) < stopped ? stop_band_weight : 1);
        Fit::Vector row{};
        for (int k = 1; k <= half; ++k) // each term has no gain at DC
            row[k - 1] = weight * 2 * (std::cos(pi * bin * k / bins) - 1);
        fit.add(row, weight * wanted);
    }
    const auto solution = fit.solve();
    std::vector<double> taps(length);
    for (int k = 1; k <= half; ++k) {
        taps[half - k] = taps[half + k] = solution[k - 1];
        taps[half] -= 2 * solution[k - 1];
    }
    for (int bin = 1; bin <= bins; ++bin)
        filter.noise += square(gain(taps, 0.5 * bin / bins)) * noise_density_[bin] / bins;
    filter.length = length;
    std::copy(taps.begin(), taps.end(), filter.taps.end() - length);
}

} // namespace gridfreq
