#include "kernels/supervision/misfit.h"

#include "kernels/dsp/largest.h"
#include "kernels/dsp/least_squares.h"
#include "kernels/supervision/growing_fit.h"
#include "kernels/supervision/thresholds.h"
#include <gnuradio/gridfreq/kernels/dsp/vectorised.h>

#include <tuple>

namespace gridfreq {
namespace {

using Points = Predictor::Points;
constexpr int span = Predictor::span;
constexpr int most_events = 12;

/// How much of an event's cost counts, by its score.
float credence(float score) {
    const float from = threshold::possible_score, slope = 1 / (threshold::likely_score - from);
    const float share = (score - from) * slope;
    return std::min(share + std::abs(share), 2.0f) / 2; // from 0 to 1, in few instructions
}

/// The scores of `count` jumps from `start` on.
template <typename W, int count>
void weigh(const float* steps, const std::array<Responses::Jumps, span>& weights, float unit,
           int start, Responses::Jumps& scores) {
    constexpr int parts = count / W::floats, chains = std::max(8 / parts, 1); // additions wait
    typename W::Floats sums[chains][parts] = {};
#pragma GCC unroll 1
    for (int n = 0; n < span; n += chains)
        for (int k = 0; k < chains; ++k)
            for (int part = 0; part < parts; ++part)
                sums[k][part] += steps[n + k] * W::load(&weights[n + k][start + part * W::floats]);
    for (int part = 0; part < parts; ++part) {
        for (int k = 1; k < chains; ++k)
            sums[0][part] += sums[k][part];
        W::store(&scores[start + part * W::floats], unit * sums[0][part]);
    }
}

/// Takes the most telling event until none is certain. Returns what the explanation leaves
/// unexplained, plus a price for each event in it.
double grow(GrowingFit& fit, const Responses& responses, bool takes_only_jumps) {
    const std::vector<Event>& events = responses.events();
    const size_t first_point = events.size() - span;
    double price = 0;
    const double enough = responses.points_in_window() > 1
                              ? square(threshold::model_error) * fit.residual_energy()
                              : 0;
    for (int round = 0; round < most_events && fit.residual_energy() > enough; ++round) {
        size_t best = 0;
        double best_gain = 0, best_price = 0;
        for (size_t k = 0; k < first_point; ++k) {
            const bool is_jump = events[k].kind == Event::Kind::jump;
            if (takes_only_jumps && !is_jump)
                break;
            const double own_price =
                square(threshold::certain_score) + (is_jump ? 0 : threshold::jump_preference);
            const double gain = square(fit.error_and_score(k).second) - own_price;
            if (gain > best_gain)
                std::tie(best, best_gain, best_price) = std::tuple(k, gain, own_price);
        }
        if (best_gain == 0)
            break;
        fit.take(best);
        price += best_price;
        // No event is quite as modelled. What a strong one leaves would take many more to explain,
        // so if it is over, the points that it touched are written off.
        const Event& event = events[best];
        if (takes_only_jumps || event.kind == Event::Kind::trend ||
            event.offset > responses.window_start() || best_gain < square(threshold::strong_score))
            continue;
        for (size_t k = first_point; k + 1 < events.size(); ++k)
            if (std::abs(events[k].offset - event.offset) <= responses.reach())
                fit.take(k);
    }
    return price + std::max(fit.residual_energy() - enough, 0.0);
}

/// The most that one more jump in the window would cost.
double possible_jump_cost(const GrowingFit& fit, const Responses& responses, bool is_aftermath) {
    double cost = 0;
    for (int jump = 0; jump < responses.jumps_in_window(); ++jump) {
        const auto [error, score] = fit.error_and_score(jump);
        const double size = is_aftermath ? std::abs(score) + threshold::aftermath_score
                                         : credence(std::abs(score)) * std::abs(score);
        cost = std::max(cost, size * error * std::abs(responses.events()[jump].cost));
    }
    return cost;
}

/// From the lowest to the highest of the points, about their straight line.
double excursion(const Points& points, int first, const MisfitTest::Mask& unknown) {
    LeastSquares<2> line;
    for (int n = first; n < span; ++n)
        if (!unknown[n])
            line.add({1, static_cast<double>(n)}, points[n]);
    const double slope =
        span - first - (unknown >> first).count() >= span / 4 ? line.solve()[1] : 0;
    double low = unlimited, high = -unlimited;
    for (int n = first; n < span; ++n) {
        if (!unknown[n]) {
            low = std::min(low, points[n] - slope * n);
            high = std::max(high, points[n] - slope * n);
        }
    }
    return high - low;
}

} // namespace

[[gnu::noinline]] void MisfitTest::prepare(const Predictor& predictor, const Responses& responses,
                                           int first) {
    prepared_for_ = first;
    whitened_.clear();
    jumps_ = whole_vectors(std::min(responses.jumps_in_window(), Responses::most_jumps));
    vectorised([&](auto width) {
        using W = decltype(width);
        constexpr int together = 4; // rows, since each addition waits for the one before
        float rows[span][span] = {};
        for (int n = first + 1; n < span; ++n)
            predictor.whitening_row(n, first, rows[n]);
        for (int start = 0; start < jumps_; start += W::floats) {
            // Whitens each jump's steps, and then applies the transpose to that.
            typename W::Floats errors[span], energy{};
            for (int n = 0; n < span; n += together) {
                typename W::Floats sums[together] = {};
                for (int m = first + 1; m < n + together; ++m)
                    for (int k = 0; k < together; ++k)
                        sums[k] += rows[n + k][m] * W::load(&responses.jump_steps()[m][start]);
                for (int k = 0; k < together; ++k) {
                    errors[n + k] = sums[k];
                    energy += sums[k] * sums[k];
                }
            }
            float scale[W::floats];
            W::store(scale, energy);
            for (float& value : scale)
                value = value > 0 ? 1 / std::sqrt(value) : 0;
            for (int k = 0; k < W::floats; ++k)
                cost_per_score_[start + k] =
                    scale[k] * std::abs(responses.events()[start + k].cost);
            for (int m = 0; m < span; m += together) {
                typename W::Floats sums[together] = {};
                for (int n = m; n < span; ++n)
                    for (int k = 0; k < together; ++k)
                        sums[k] += rows[n][m + k] * errors[n];
                for (int k = 0; k < together; ++k)
                    W::store(&weights_[m + k][start], sums[k] * W::load(scale));
            }
        }
    });
}

Misfit MisfitTest::run(const Predictor& predictor, const Responses& responses, const Points& points,
                       int first, const Mask& unknown, double scale) {
    if (prepared_for_ != first)
        prepare(predictor, responses, first);
    if (unknown.any())
        return fit_events(predictor, responses, points, first, unknown, scale);

    float highest = 0, cost = 0;
    vectorised([&](auto width) {
        using W = decltype(width);
        float steps[span];
        steps[0] = 0;
        for (int start = 0; start < span; start += W::doubles) {
            const int n = std::max(start, 1); // so the first two vectors overlap
            W::store_narrowed(steps + n, W::load(&points[n]) - W::load(&points[n - 1]));
        }
        const float unit = 1 / scale;
        Responses::Jumps scores;
        if (jumps_ > most_lanes)
            for (int start = 0; start < jumps_; start += 2 * most_lanes)
                weigh<W, 2 * most_lanes>(steps, weights_, unit, start, scores);
        else
            weigh<W, most_lanes>(steps, weights_, unit, 0, scores);
        highest = largest_size(jumps_, [&](int k) { return scores[k]; });
        cost = largest_size(jumps_, [&](int k) {
            return credence(std::abs(scores[k])) * scores[k] * cost_per_score_[k];
        });
    });
    if (highest > threshold::certain_score)
        return fit_events(predictor, responses, points, first, unknown, scale);
    Misfit misfit;
    misfit.cost = highest > 0 ? cost * scale : 0; // not NaN
    return misfit;
}

[[gnu::noinline]] Misfit MisfitTest::fit_events(const Predictor& predictor,
                                                const Responses& responses, const Points& points,
                                                int first, const Mask& unknown, double scale) {
    const std::vector<Event>& events = responses.events();
    for (size_t k = whitened_.size(); k < events.size(); ++k)
        whitened_.push_back(predictor.whiten(events[k].trace, first));
    Points observed;
    for (int n = 0; n < span; ++n) // a spoilt point may be large enough to cost precision
        observed[n] = (points[unknown[n] ? span - 1 : n] - points.back()) / scale;
    GrowingFit fit(predictor.whiten(observed, first), whitened_);
    for (int n = first; n < span; ++n)
        if (unknown[n])
            fit.take(events.size() - span + n);

    // Just after a break something more is likely, such as decaying DC, and hard to see. One or two
    // points cannot tell that from a real change.
    const bool is_aftermath = (unknown >> (span - threshold::aftermath_points)).any();
    const double before_any =
        (unknown >> (span - 3)).any() ? possible_jump_cost(fit, responses, true) : 0;

    GrowingFit jumps_only = fit;
    const double price = grow(fit, responses, false);
    const auto main = std::find_if(fit.taken().begin(), fit.taken().end(), [&](size_t k) {
        return events[k].kind < Event::Kind::trend && events[k].offset > responses.window_start();
    });
    const bool holds_bend = main != fit.taken().end() && events[*main].kind != Event::Kind::jump;
    // A few points can be explained in many ways, and only a jump would make the report wrong.
    const auto is_jump = [&](size_t k) {
        return events[k].kind == Event::Kind::jump || events[k].kind == Event::Kind::point;
    };
    if (!std::all_of(fit.taken().begin(), fit.taken().end(), is_jump) &&
        grow(jumps_only, responses, true) < price)
        fit = jumps_only;

    Misfit misfit;
    const std::vector<size_t>& taken = fit.taken();
    for (const size_t k : taken) {
        if (events[k].kind == Event::Kind::trend)
            misfit.has_trend = true;
        else if (events[k].kind != Event::Kind::point)
            misfit.events.push_back(events[k].offset);
    }

    // Steps on the two sides of the report's instant cost it with opposite signs, and the instant
    // of each is not known that well, so their costs do not cancel.
    double step_cost = 0;
    for (const size_t step : taken)
        if (events[step].kind == Event::Kind::step)
            step_cost +=
                std::abs(fit.total([&](size_t k) { return k == step ? events[k].cost : 0; }).first);
    const auto cost_of = [&](auto is_counted) {
        return fit.total([&](size_t k) { return is_counted(events[k].kind) ? events[k].cost : 0; });
    };
    const auto [cost, deviation] =
        cost_of([](Event::Kind kind) { return kind != Event::Kind::step; });
    const double jump_cost =
        std::abs(cost_of([](Event::Kind kind) { return kind == Event::Kind::jump; }).first);
    const double possible_cost =
        std::max(before_any, possible_jump_cost(fit, responses, is_aftermath));
    // Many events can imitate something else by cancelling each other, at any size. A straight line
    // through only the recent points may take in half of a break, so their bound is twice as wide.
    const int recent = std::max(first, span - responses.points_in_window() - span / 4);
    const double recent_bound =
        threshold::most_cost_over_excursion * excursion(observed, recent, unknown);
    const double most =
        std::min(threshold::most_cost_over_excursion * excursion(observed, first, unknown),
                 (unknown >> recent).any() ? unlimited : 2 * recent_bound);
    const int spare = span - 1 - first - static_cast<int>(taken.size());
    const bool is_overfitted = responses.points_in_window() == 1 &&
                               static_cast<int>(misfit.events.size()) >= threshold::many_events &&
                               spare < threshold::fewest_spare_points;
    const double unexplained = is_overfitted ? recent_bound : 0;
    misfit.cost =
        std::max(std::min(std::abs(cost) + step_cost + possible_cost, most), unexplained) * scale;
    misfit.jump_cost = !holds_bend && jump_cost < most ? jump_cost * scale : 0;
    misfit.excess = std::sqrt(std::max(fit.residual_energy() / std::max(spare, 1), 1.0));
    misfit.deviation = std::min(deviation * misfit.excess, most / 2) * scale;
    return misfit;
}

} // namespace gridfreq
