#include "kernels/supervision/signal_model.h"

#include "kernels/supervision/beat.h"
#include "kernels/supervision/thresholds.h"

#include <numeric>

namespace gridfreq {
namespace {

constexpr int span = Predictor::span;
// Points. A fit costs as much as twenty reports, so it is rare while nothing changes.
constexpr int short_pause = 12, long_pause = 96, longest_pause = 240;
constexpr int fewest_beat_points = 16, most_beat_points = 128;
constexpr int longest_average = 2000;
/// Cycles a point: above real swings, and below where the probe is deaf.
constexpr std::array noise_frequencies{0.08, 0.11, 0.14, 0.17, 0.2, 0.23, 0.26, 0.29, 0.32};

/// The median leaves out the lines of modulation and interharmonics.
double noise_density_of(const Predictor& predictor, const Responses& responses, double floor) {
    auto densities = noise_frequencies;
    for (double& place : densities)
        place = (predictor.density(place) + floor) / responses.noise_density(place);
    const auto median = densities.begin() + densities.size() / 2;
    std::nth_element(densities.begin(), median, densities.end());
    return *median;
}

} // namespace

[[gnu::noinline]] SignalModel::Fit SignalModel::fit(const PointSeries& points, const Spans& breaks,
                                                    int count) const {
    Fit fit;
    std::vector<std::vector<double>> runs;
    std::vector<double> amplitudes;
    std::array<double, PointSeries::memory> frequency, amplitude;
    points.read(count - 1, 0, frequency.data(), amplitude.data());
    if (!is_usual(points, breaks, count - 1, 0))
        for (int n = 0, age = count - 1; n < count; ++n, --age)
            frequency[n] = is_usual(points, breaks, age, age) ? frequency[n] : unknown;
    for (int first = 0, end; first < count; first = end + 1) {
        for (end = first; end < count && std::isfinite(frequency[end]);)
            ++end;
        if (end == first)
            continue;
        auto& run = runs.emplace_back(end - first - 1);
        for (int n = first + 1; n < end; ++n)
            run[n - first - 1] = frequency[n] - frequency[n - 1];
        amplitudes.push_back(std::reduce(amplitude.begin() + first + 1, amplitude.begin() + end));
        fit.steps += run.size();
    }
    if (fit.steps < threshold::fewest_steps)
        return fit;

    // The same noise shakes the phase of a weaker signal more.
    for (size_t r = 0; r < runs.size(); ++r)
        fit.amplitude =
            std::max(fit.amplitude, amplitudes[r] /= std::max<size_t>(runs[r].size(), 1));
    for (size_t r = 0; r < runs.size(); ++r)
        if (const double strength = amplitudes[r] / fit.amplitude; strength != 1)
            for (double& step : runs[r])
                step *= strength;

    const Responses& responses = points.responses();
    fit.predictor.fit(runs);
    const double floor = square(threshold::point_resolution * responses.tuning());
    fit.density = noise_density_of(fit.predictor, responses, floor);
    fit.predictor.add_white_noise(floor + threshold::least_whiteness * fit.density *
                                              responses.point_noise());
    return fit;
}

[[gnu::noinline]] double SignalModel::recent_errors(const PointSeries& points,
                                                    const Spans& breaks) const {
    const int count = threshold::points_of_calm;
    if (steps_ <= span || points.count() <= count || !is_usual(points, breaks, count, 0))
        return unlimited;
    const auto errors = predictor_.whiten(points.newest(count + 1), span - count - 1);
    const double strength = std::min(points.amplitude(0) / amplitude_, 1.0);
    return square(strength) *
           std::transform_reduce(errors.begin(), errors.end(), errors.begin(), 0.0) / count;
}

[[gnu::noinline]] bool SignalModel::restart_if_calm(const PointSeries& points,
                                                    const Spans& breaks) {
    const int count = threshold::points_of_calm;
    const Fit recent = fit(points, breaks, count + 1);
    if (recent.density * square(recent.amplitude) >
        threshold::calm_noise * density_ * square(amplitude_))
        return false;
    began_ = points.start(count);
    fit_by(next_look_);
    adopt(recent);
    beat_ = 0;
    return true;
}

[[gnu::noinline]] void SignalModel::measure_beat(const PointSeries& points, const Spans& breaks,
                                                 const Fit& fit) {
    // On the newest run that is long enough. With none, the last result stands.
    const int count = points.count_since(began_);
    for (int newest = 0, length = 0; newest + fewest_beat_points <= count; newest += length + 1) {
        length = std::min(count - newest, most_beat_points);
        if (!is_usual(points, breaks, newest + length - 1, newest))
            for (length = 0; is_usual(points, breaks, newest + length, newest + length);)
                ++length;
        if (length >= fewest_beat_points) {
            const double strength = std::min(points.amplitude(newest) / fit.amplitude, 1.0);
            beat_ = strength * beat_between(points, newest + length - 1, newest,
                                            fit.density / square(strength));
            return;
        }
    }
}

[[gnu::noinline]] bool SignalModel::adopt(const Fit& fit) {
    // While the noise stays the same, each fit adds to what is known of it.
    const double ratio = fit.density / density_;
    const bool is_same =
        steps_ > PointSeries::memory / 2 && std::max(ratio, 1 / ratio) < threshold::same_noise;
    const int news = std::clamp(since_fit_.looks * short_pause, long_pause, longest_pause);
    density_steps_ = is_same ? std::min(density_steps_ + news, longest_average) : fit.steps;
    density_ += (fit.density - density_) * (is_same ? 1.0 * news / density_steps_ : 1);
    predictor_ = fit.predictor;
    steps_ = fit.steps;
    amplitude_ = fit.amplitude;
    return is_same;
}

bool SignalModel::learn(const PointSeries& points, const Spans& breaks) {
    if (points.centre(0) >= next_look_) {
        next_look_ = points.centre(-short_pause);
        const double errors = recent_errors(points, breaks);
        if (errors <= threshold::calm_errors && restart_if_calm(points, breaks))
            return true;
        since_fit_.errors += errors;
        ++since_fit_.looks;
    }
    if (points.centre(0) < next_fit_ ||
        (points.centre(0) < last_fit_due_ &&
         since_fit_.errors <= threshold::usual_errors * since_fit_.looks))
        return false;
    found_.release_before(points.oldest());
    const Fit chosen = fit(points, breaks, points.count_since(began_));
    // Breaks may leave too few points to better the last model.
    const bool is_enough = chosen.steps >= std::clamp(steps_, threshold::fewest_steps, span / 2);
    if (is_enough)
        measure_beat(points, breaks, chosen);
    const bool is_settled = is_enough && adopt(chosen);
    since_fit_ = {};
    // An interharmonic is predicted well even as it grows, so only a fit can follow it.
    const bool has_beat =
        square(beat_) > threshold::faint_beat * density_ * points.responses().report_noise();
    last_fit_due_ = is_settled && !has_beat ? points.centre(-longest_pause) : never;
    next_fit_ = points.centre(-(is_settled ? long_pause : std::min(chosen.steps / 4, short_pause)));
    return is_enough;
}

void SignalModel::note(const PointSeries& points, const Spans& breaks, const Misfit& misfit) {
    const int64_t newest = points.centre(0), margin = points.responses().stride() / 2;
    for (const int offset : misfit.events)
        found_.add(newest + offset - margin, newest + offset + margin);
    if (misfit.has_trend)
        fit_by(points.centre(-short_pause));
    if (misfit.events.empty() || points.count_since(began_) < threshold::points_to_become_usual)
        return;
    // What goes on and on is the signal's new habit. Breaks that the watch saw never are.
    int others = 0;
    for (int age = 0; age < threshold::points_to_become_usual; ++age)
        others += !points.touch(found_, age, age) || points.touch(breaks, age, age);
    if (others < threshold::fewest_steps) {
        found_.reset();
        began_ = points.start(span + 2);
        fit_by(never);
    }
}

} // namespace gridfreq
