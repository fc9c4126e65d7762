#include "kernels/record/phase_series.h"

#include "kernels/record/goertzel.h"
#include "kernels/record/thresholds.h"
#include "kernels/record/waveform_fit.h"

#include <algorithm>
#include <utility>

namespace gridfreq::record {
namespace {

constexpr double head_cycles = 6;
constexpr int probe_length = 20 * points_per_cycle, probe_step = 4 * points_per_cycle,
              probe_reach = 15;
/// Distances from the fundamental, as shares of it. The first is clear of modulation up to a tenth
/// and of tones from a half.
constexpr std::array bands{0.3, 0.45, 0.6, 0.75, 1.3, 1.5};

using Probe = std::array<Vector, 2>;

/// Blind to a frequency and a ramp, and scaled so that the output's power is a point's variance.
Probe probe_at(double band) {
    Vector window(probe_length), u(probe_length);
    Probe probe{window, window};
    for (int n = 0; n < probe_length; ++n) {
        u[n] = (n + 0.5) / probe_length - 0.5;
        window[n] = bell(2 * u[n]);
        probe[0][n] = std::cos(two_pi * band * n / points_per_cycle);
        probe[1][n] = std::sin(two_pi * band * n / points_per_cycle);
    }
    for (Vector& part : probe) {
        Basis basis(window);
        basis.add_powers(u, 0, 4);
        part = basis.add(part).filter;
        const double scale = std::sqrt(2 * noise_gain(part));
        for (double& tap : part)
            tap /= scale;
    }
    return probe;
}

/// Periods that are smooth, from the turning of the phasor over four cycles.
Vector refined_periods(const Samples& samples, double origin, Span span, const PeriodTrack& track,
                       double first, double hop, int count) {
    constexpr int step = points_per_cycle / 2;
    Vector turns;
    Complex last;
    for (int point = 0; point < count; point += step) {
        const double centre = first + point * hop,
                     period = std::min(track.at(centre), span.length());
        const double inside = std::clamp(centre, span.from + period / 2, span.to - period / 2);
        const Complex z = cycle_phasor(samples, inside - origin, period).positive *
                          std::polar(1.0, two_pi * (centre - inside) / period);
        const double expected = step * hop / period;
        if (point > 0)
            turns.push_back(turns_near(expected, z * std::conj(last)));
        last = z;
    }
    const Vector means = local_means(turns, 4);
    Vector periods(count);
    for (int point = 0; point < count; ++point) {
        const double place =
            std::clamp(point / static_cast<double>(step) - 0.5, 0.0, means.size() - 1.0);
        const size_t below = place, above = std::min(below + 1, means.size() - 1);
        const double rough = track.at(first + point * hop);
        periods[point] = std::clamp(
            step * hop / (means[below] + (place - below) * (means[above] - means[below])),
            0.8 * rough, 1.25 * rough);
    }
    return periods;
}

} // namespace

PhaseSeries::PhaseSeries(const Samples& samples, Span span, const PeriodTrack& track,
                         double narrowing)
    : span(span) {
    const Span head{span.from, std::min(span.to, span.from + head_cycles * track.at(span.from))};
    const WaveformFit fit(samples, head, track.at(head.middle()));
    const bool has_fit = std::isfinite(fit.residual()),
               is_all_fitted = has_fit && head.to == span.to;

    // One cycle's mean does not reject a decaying offset, nor quite the harmonics at a low rate.
    const int origin = std::ceil(span.from), size = static_cast<int>(span.to) - origin + 1;
    std::array<std::vector<float>, 2> copies;
    for (int k = 0; k < samples.channels; ++k) {
        copies[k].assign(samples.x[k] + origin, samples.x[k] + origin + size);
        for (int n = 0; has_fit && n < size; ++n) {
            const double decay = fit.decay_at(k, origin + n);
            if (!is_all_fitted && std::abs(decay) <= 1e-5 * std::abs(fit.decay_at(k, origin)))
                break;
            copies[k][n] -= decay + (is_all_fitted ? fit.harmonics_at(k, origin + n) : 0);
        }
    }
    const Samples cleaned{samples.channels, {copies[0].data(), copies[1].data()}, size};

    const auto period_at = [&](double position) {
        return is_all_fitted ? fit.period() : track.at(position);
    };
    double cycles = 0;
    const Span centres{span.from + period_at(span.from) / 2, span.to - period_at(span.to) / 2};
    const int steps = std::ceil(centres.length() / track.step);
    for (int n = 0; n < steps; ++n)
        cycles += centres.length() / steps /
                  period_at(centres.from + (n + 0.5) * centres.length() / steps);
    const int count = std::max<int>(nearest(cycles * points_per_cycle), points_per_cycle) + 1;
    first = centres.from;
    hop = centres.length() / (count - 1);
    measure_phasors(cleaned, origin,
                    is_all_fitted
                        ? Vector(count, fit.period())
                        : refined_periods(cleaned, origin, span, track, first, hop, count));
    // From five cycles on, the series itself shows its tones.
    const bool shows_ripple = count >= 5 * points_per_cycle;
    measure_noise(has_fit ? fit.cycle_variance(shows_ripple) : square(std::exp(log_amplitude[0])));
    measure_ripple(narrowing);
    beats = std::make_shared<const Beats>(*this);
}

void PhaseSeries::measure_phasors(const Samples& cleaned, double origin, const Vector& periods) {
    const int count = periods.size();
    std::vector<Sequences> z(count);
    for (int n = 0; n < count; ++n)
        z[n] = cycle_phasor(cleaned, position_of(n) - origin, periods[n]);
    phase.resize(count);
    log_amplitude.resize(count);
    for (int n = 0; n < count; ++n) {
        // A phasor that changes leaks its image. Its change is taken over half a cycle, for which
        // that leak is the same at both ends.
        const int early = std::clamp(n - 2, 0, count - 5), late = early + 4;
        const double omega = two_pi / tuned_period(periods[n]);
        const Complex back = std::polar(1.0, -omega * hop * (late - n));
        const Complex on =
            n - early == late - n ? std::conj(back) : std::polar(1.0, omega * hop * (n - early));
        const Complex change = (z[late].negative * back - z[early].negative * on) / (4 * hop);
        const Complex phasor = z[n].positive - std::conj(change) * Complex(0, 0.5 / omega);
        const double turned = std::arg(phasor) - two_pi * (n % points_per_cycle) / points_per_cycle;
        const double expected = n ? phase[n - 1] + omega * hop - two_pi / points_per_cycle : 0;
        phase[n] = turned + two_pi * nearest((expected - turned) / two_pi);
        log_amplitude[n] = std::log(std::norm(phasor) + 1e-300) / 2;
    }
}

void PhaseSeries::measure_noise(double fitted_variance) {
    static const std::vector<Probe> probes = [] {
        std::vector<Probe> all(bands.size());
        std::transform(bands.begin(), bands.end(), all.begin(), probe_at);
        return all;
    }();
    Vector powers(size()), inverse(size());
    for (int n = 0; n < size(); ++n)
        inverse[n] = 1 / (powers[n] = std::exp(2 * log_amplitude[n]));
    noise = local_means(inverse, 4 * points_per_cycle);

    const int count =
        size() < probe_length + 2 * probe_step ? 0 : (size() - probe_length) / probe_step + 1;
    Vector variances(std::max(count, 1), fitted_variance);
    std::array<Vector, bands.size()> found;
    for (size_t band = 0; band < bands.size() && count; ++band) {
        for (int k = 0; k < count; ++k) {
            const double* points = &phase[k * probe_step];
            found[band].push_back(powers[k * probe_step + probe_length / 2] *
                                  (square(dot(probes[band][0].data(), points, probe_length)) +
                                   square(dot(probes[band][1].data(), points, probe_length))));
        }
        found[band] = local_means(found[band], probe_reach);
    }
    for (int k = 0; k < count; ++k) {
        std::array<double, bands.size() - 1> outer;
        for (size_t band = 1; band < bands.size(); ++band)
            outer[band - 1] = found[band][k];
        std::sort(outer.begin(), outer.end());
        const double few = 1 + 2.0 / std::min(count, 2 * probe_reach);
        variances[k] =
            few * std::max(std::min(found[0][k], threshold::most_noise_slope * outer[0]), outer[1]);
    }
    for (int n = 0; n < size(); ++n)
        noise[n] *= variances[std::clamp<int>((n - probe_length / 2 + probe_step / 2) / probe_step,
                                              0, variances.size() - 1)];
}

void PhaseSeries::measure_ripple(double narrowing) {
    ripple.assign(size(), 0);
    // Differences, whose gain is one where the lag is half a period. For slow reports the tones lie
    // nearer to the modulation, which takes a higher order.
    add_ripple(points_per_cycle / 2, 4);
    add_ripple(points_per_cycle, 4);
    for (double lag = points_per_cycle * narrowing; lag > 1.2 * points_per_cycle; lag /= 1.4)
        add_ripple(nearest(lag), 12);
}

void PhaseSeries::add_ripple(int lag, int order) {
    const int count = size() - order * lag;
    if (count < lag)
        return;
    Vector squares = phase, filter(order * lag + 1);
    filter[0] = 1;
    for (int pass = 1; pass <= order; ++pass) {
        for (int n = 0; n < size() - pass * lag; ++n)
            squares[n] = (squares[n + lag] - squares[n]) / 2;
        for (int n = pass * lag; n >= 0; n -= lag)
            filter[n] = ((n ? filter[n - lag] : 0) - filter[n]) / 2;
    }
    squares.resize(count);
    std::transform(squares.begin(), squares.end(), squares.begin(), square);
    squares = local_means(squares, 6 * std::max(lag, points_per_cycle));
    const double of_white = noise_gain(filter);
    for (int n = 0; n < size(); ++n)
        ripple[n] = std::max(ripple[n], squares[std::clamp(n - order * lag / 2, 0, count - 1)] -
                                            of_white * noise[n]);
}

PhaseSeries PhaseSeries::part(int begin, int end, Span part) const {
    PhaseSeries other = *this;
    other.span = part;
    other.first = position_of(begin);
    for (Vector* values : {&other.phase, &other.log_amplitude, &other.noise, &other.ripple})
        *values = Vector(values->begin() + begin, values->begin() + end);
    for (double& value : other.phase)
        value += two_pi * (begin % points_per_cycle) / points_per_cycle;
    return other;
}

double edge_weight(int n, int count, double narrowing) {
    const double edge = std::min(2 * points_per_cycle * narrowing, std::max(count - 12.0, 1.0) / 3);
    return n + 1 < edge ? square(std::sin(pi / 2 * (n + 1) / edge)) : 1;
}

double noise_gain(const Vector& filter) {
    // Each point is the mean of eight independent pieces, which its neighbours share.
    double squares = 0, sum = 0;
    for (size_t n = 0; n < filter.size() + points_per_cycle; ++n) {
        sum += (n < filter.size() ? filter[n] : 0) -
               (n >= points_per_cycle ? filter[n - points_per_cycle] : 0);
        squares += sum * sum;
    }
    return squares / points_per_cycle;
}

double ripple_gain(const Vector& filter, double narrowing) {
    // At bands from the nearest tone to one and a half times the frequency.
    constexpr int count = 16;
    std::array<double, count> coefficients;
    const double ratio = std::pow(1.5 * narrowing / 0.45, 1.0 / (count - 1));
    double band = 0.45 / narrowing;
    for (double& coefficient : coefficients)
        coefficient = 2 * std::cos(two_pi * std::exchange(band, band * ratio) / points_per_cycle);
    double most = 0;
    for (const Complex gain : goertzel(filter, coefficients))
        most = std::max(most, std::norm(gain));
    return most;
}

Vector local_means(const Vector& values, int reach) {
    // By blocks, each summed from both ends: a running sum would keep the rounding of a huge value.
    const int count = values.size(), width = 2 * reach + 1;
    Vector since(count), until(count), means(count);
    for (int n = 0; n < count; ++n)
        since[n] = values[n] + (n % width ? since[n - 1] : 0);
    for (int n = count; n-- > 0;)
        until[n] = values[n] + ((n + 1) % width && n + 1 < count ? until[n + 1] : 0);
    for (int n = 0; n < count; ++n) {
        const int low = std::max(n - reach, 0), high = std::min(n + reach, count - 1);
        const double sum = low / width != high / width ? until[low] + since[high]
                           : low % width               ? until[low]
                                                       : since[high];
        means[n] = sum / (high - low + 1);
    }
    return means;
}

} // namespace gridfreq::record
