#include "kernels/record/smoother.h"

#include "kernels/record/left_out.h"

#include <algorithm>
#include <map>
#include <mutex>
#include <tuple>
#include <utility>

namespace gridfreq::record {
namespace {

constexpr size_t most_windows = 1500;

std::vector<int> knots_of(int count) {
    // Counted from the nearer end, so that the windows at all ends are the same ones.
    const int step = count < 12 * points_per_cycle ? 2 : points_per_cycle;
    std::vector<int> knots;
    for (int n = 0; 2 * n < count; n += step) {
        knots.push_back(n);
        if (2 * n < count - 1)
            knots.push_back(count - 1 - n);
    }
    std::sort(knots.begin(), knots.end());
    return knots;
}

/// From points to samples.
Polynomial stretched(Polynomial polynomial, double hop) {
    double scale = 1;
    for (double& coefficient : polynomial)
        coefficient *= std::exchange(scale, scale / hop);
    return polynomial;
}

/// Undoes the mean over one cycle that each point is.
Polynomial sharpened(Polynomial polynomial) {
    for (int power = 0; power + 2 <= highest_degree; ++power)
        polynomial[power] -=
            (power + 2) * (power + 1) * polynomial[power + 2] * square(points_per_cycle) / 24;
    return polynomial;
}

} // namespace

/// One window at one knot. Slopes are radians a point.
struct Smoother::Fit {
    const Window* window;
    std::array<double, highest_degree + 1> coefficients{}, errors{}, scores{};
    int degree = 1;
    double slope = 0, uncertainty = unlimited, of_noise = 0, of_beats = 0;

    Polynomial polynomial(int up_to) const {
        Polynomial sum{};
        for (int term = 0; term <= up_to; ++term)
            sum.add(coefficients[term], window->powers[term]);
        return sharpened(sum);
    }

    Reason doubt() const {
        return 2 * of_beats > uncertainty   ? Reason::ripple
               : uncertainty > 2 * of_noise ? Reason::misfit
                                            : Reason::noise;
    }
};

Smoother::Smoother(double narrowing) : narrowing_(narrowing) {
    // The first follows a modulation at a tenth of the frequency, or a fifth of the report rate.
    scales_.push_back({static_cast<int>(6.5 * points_per_cycle * std::max(narrowing / 2, 1.0)), 5});
    for (const double cycles : {10, 16, 27, 45, 70})
        if (cycles * points_per_cycle > 1.2 * scales_[0].reach && (cycles < 70 || narrowing > 3))
            scales_.push_back({static_cast<int>(cycles * points_per_cycle), 3});
}

Smoother::Window::Window(Scale scale, int left, int right, double narrowing) : left(left) {
    const int count = left + right + 1;
    const auto rise = [&](int room, int n) {
        return room < scale.reach ? edge_weight(n, count, narrowing) : 1;
    };
    Vector weights(count), u(count);
    for (int n = 0; n < count; ++n) {
        u[n] = n - left;
        weights[n] = bell(u[n] / (scale.reach + 1)) * rise(left, n) * rise(right, count - 1 - n);
    }
    terms = std::clamp(count / 3, 3, scale.degree + 2) + 1;
    Basis basis(weights);
    basis.add_powers(u, 0, terms - 1);

    Vector sum(count);
    for (int degree = 0; degree < terms; ++degree) {
        Basis::Term& term = basis.terms[degree];
        const double slope = sharpened(term.powers)[1];
        subtract(sum, -slope, term.filter.data());
        term_noise[degree] = noise_gain(term.filter);
        term_ripple[degree] = degree > 1 ? ripple_gain(term.filter, narrowing) : 0;
        sum_noise[degree] = noise_gain(sum);
        sum_ripple[degree] = degree > 0 && degree + 2 < terms ? ripple_gain(sum, narrowing) : 0;
        lively[degree] = lively_coefficient(degree);
        filters.push_back(std::move(term.filter));
        powers.push_back(term.powers);
    }
}

const Smoother::Window& Smoother::window(Scale scale, int left, int right) {
    left = std::min(left, scale.reach);
    right = std::min(right, scale.reach);
    // Those at the ends of long stretches are the same in every record, and slow to make.
    static std::mutex mutex;
    static std::map<std::tuple<double, int, int, int>, std::shared_ptr<const Window>> kept;
    const auto make = [&] {
        return std::make_shared<const Window>(scale, left, right, narrowing_);
    };
    if (std::max(left, right) < scale.reach)
        return *windows_.emplace_back(make());
    std::lock_guard lock(mutex);
    if (kept.size() > most_windows)
        kept.clear();
    auto& found = kept[{narrowing_, scale.reach, left, right}];
    return *windows_.emplace_back(found ? found : found = make());
}

std::vector<Smoother::Fit> Smoother::fits(const PhaseSeries& series, const std::vector<int>& knots,
                                          Scale scale) {
    const int count = knots.size();
    std::vector<Fit> found(count);
    for (int k = 0; k < count; ++k) {
        Fit& fit = found[k];
        const int n = knots[k];
        const bool is_whole =
            k > 0 && knots[k - 1] >= scale.reach && n + scale.reach < series.size();
        const Window& w = *(fit.window = is_whole ? found[k - 1].window
                                                  : &window(scale, n, series.size() - 1 - n));
        for (int term = 0; term < w.terms; ++term) {
            fit.coefficients[term] =
                dot(w.filters[term].data(), &series.phase[n - w.left], w.filters[term].size());
            fit.errors[term] = std::sqrt(w.term_noise[term] * series.noise[n] +
                                         w.term_ripple[term] * series.ripple[n]) +
                               1e-30;
            fit.scores[term] = std::abs(fit.coefficients[term]) / fit.errors[term];
        }
    }

    // The next two terms show what a degree leaves out. One that swings passes through zero, so its
    // largest nearby counts.
    std::vector<int> doubted;
    for (int n = 0; n < series.size(); ++n)
        if (series.doubted_jumps[n] > 0)
            doubted.push_back(n);
    const int near = std::max(scale.reach / 4, points_per_cycle);
    for (int k = 0, low = 0, high = 0; k < count; ++k) {
        Fit& fit = found[k];
        const Window& w = *fit.window;
        const int n = knots[k];
        for (; knots[low] < n - near; ++low) {
        }
        for (; high < count && knots[high] <= n + near; ++high) {
        }
        std::array<double, highest_degree + 1> missed{};
        for (int term = 2; term < w.terms; ++term) {
            double score = 0;
            for (int other = low; other < high; ++other)
                score = std::max(score, found[other].scores[term]);
            // Reports lie up to half a step from their knot.
            const double slope =
                std::hypot(w.powers[term][1], w.powers[term][2] * (knots[1] - knots[0]));
            missed[term] = square(slope * fit.errors[term]) *
                           left_out(score, fit.errors[term], w.lively[term]);
        }
        for (int degree = 1; degree + 2 < w.terms; ++degree) {
            const double of_noise = square(coverage) * (w.sum_noise[degree] * series.noise[n] +
                                                        w.sum_ripple[degree] * series.ripple[n]);
            double variance = of_noise + missed[degree + 1] + missed[degree + 2];
            for (int term = degree + 3; term < w.terms; ++term) {
                const double excess = std::max(fit.scores[term] - threshold::likely_term, 0.0);
                variance += square(w.powers[term][1] * fit.errors[term] * excess);
            }
            if (variance < square(fit.uncertainty)) {
                fit.degree = degree;
                fit.uncertainty = std::sqrt(variance);
                fit.of_noise = std::sqrt(of_noise);
            }
        }
        // A jump at the knot counts most, as about its size over half the reach.
        double of_jump = threshold::hidden_jump * std::sqrt(series.noise[n]);
        const double shortness = std::max(scale.reach / (0.8 * series.size()), 1.0);
        for (const int place : doubted)
            if (std::abs(place - n) < scale.reach)
                of_jump =
                    std::max(of_jump, shortness * series.doubted_jumps[place] *
                                          bell((place - n) / static_cast<double>(scale.reach)));
        fit.uncertainty = std::hypot(fit.uncertainty, 2 * of_jump / scale.reach);
        fit.slope = fit.polynomial(fit.degree)[1];
    }
    return found;
}

void Smoother::allow_for_beats(const PhaseSeries& series, const std::vector<int>& knots,
                               std::vector<Fit>& fits) {
    std::map<std::tuple<const Window*, int, int>, double> peaks;
    for (size_t k = 0; k < fits.size(); ++k) {
        Fit& fit = fits[k];
        const int spectrum = series.beats_at(knots[k]);
        if (spectrum < 0)
            continue;
        const auto [peak, is_new] = peaks.try_emplace({fit.window, fit.degree, spectrum});
        if (is_new) {
            Vector slope(fit.window->filters[0].size());
            for (int term = 1; term <= fit.degree; ++term)
                subtract(slope, -sharpened(fit.window->powers[term])[1],
                         fit.window->filters[term].data());
            peak->second = series.beats->peak_through(slope, spectrum);
        }
        fit.uncertainty += fit.of_beats = threshold::beat_factor * peak->second;
    }
}

Curve Smoother::measure(const PhaseSeries& series) {
    windows_.clear();
    const std::vector<int> knots = knots_of(series.size());
    const int count = knots.size();
    std::vector<std::vector<Fit>> all;
    for (const Scale scale : scales_) {
        if (!all.empty() && scales_[all.size() - 1].reach > 3 * series.size())
            break;
        std::vector<Fit> own = fits(series, knots, scale);
        allow_for_beats(series, knots, own);
        // A long window cannot see what it smooths away, but the shorter ones do (Lepski's rule).
        Vector excess(count);
        for (int k = 0; k < count; ++k)
            for (const std::vector<Fit>& shorter : all)
                excess[k] = std::max(excess[k], std::abs(own[k].slope - shorter[k].slope) -
                                                    shorter[k].uncertainty - own[k].uncertainty);
        const int near = scale.reach / 2 / points_per_cycle;
        for (int k = 0; k < count; ++k)
            own[k].uncertainty += threshold::disagreement_factor *
                                  *std::max_element(&excess[std::max(k - near, 0)],
                                                    &excess[std::min(k + near, count - 1)] + 1);
        all.push_back(std::move(own));
    }

    Curve curve{series.span, {}};
    const double turning = two_pi / points_per_cycle, to_cycles = 1 / (two_pi * series.hop);
    for (int k = 0; k < count; ++k) {
        const Fit &shortest = all[0][k], *best = &shortest;
        for (const std::vector<Fit>& own : all)
            best = own[k].uncertainty < best->uncertainty ? &own[k] : best;
        const bool has_tone = series.ripple[knots[k]] > square(threshold::phasor_ripple);
        const Fit& phase = has_tone ? *best : shortest;
        const int degree = phase.window->terms - 3;
        Fit level = phase;
        for (int term = 0; term <= degree; ++term) {
            const Vector& filter = level.window->filters[term];
            level.coefficients[term] = dot(
                filter.data(), &series.log_amplitude[knots[k] - level.window->left], filter.size());
        }
        const auto in_samples = [&](Polynomial phase) {
            phase[0] += turning * knots[k];
            phase[1] += turning;
            return stretched(phase, series.hop);
        };
        curve.knots.push_back(
            {series.position_of(knots[k]), in_samples(best->polynomial(best->degree)),
             in_samples(best->polynomial(std::max(best->degree, 2))),
             in_samples(phase.polynomial(degree)), stretched(level.polynomial(degree), series.hop),
             (best->uncertainty + threshold::resolution * turning) * to_cycles, best->doubt()});
    }
    return curve;
}

Reading Curve::at(double position) const {
    const auto is_before = [&](const Knot& knot) { return knot.position < position; };
    const auto after = std::partition_point(knots.begin() + 1, knots.end() - 1, is_before);
    const Knot &a = after[-1], &b = *after;
    const double place = (position - a.position) / (b.position - a.position),
                 share = std::clamp(place, 0.0, 1.0);
    const auto blend = [&](Polynomial Knot::*field, int derivative) {
        return (1 - share) * (a.*field).at(position - a.position, derivative) +
               share * (b.*field).at(position - b.position, derivative);
    };
    // Beyond the last knot the uncertainty goes on growing as it did.
    const double within = a.uncertainty + share * (b.uncertainty - a.uncertainty),
                 beyond = a.uncertainty + place * (b.uncertainty - a.uncertainty);
    return {blend(&Knot::turning, 1) / two_pi, blend(&Knot::rocof, 2) / two_pi,
            std::max(within, beyond),          std::exp(blend(&Knot::log_amplitude, 0)),
            blend(&Knot::phase, 0) / two_pi,   (share < 0.5 ? a : b).doubt};
}

} // namespace gridfreq::record
