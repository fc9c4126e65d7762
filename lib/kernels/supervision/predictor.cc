#include "kernels/supervision/predictor.h"

#include <gnuradio/gridfreq/kernels/dsp/numeric.h>
#include <gnuradio/gridfreq/kernels/dsp/vectorised.h>

#include <algorithm>
#include <numeric>

namespace gridfreq {
namespace {

// Two tones, flicker and a swing take eight poles, and the shape of the noise as many.
constexpr int highest_order = 16;
constexpr int steps_per_pole = 4;
constexpr double deepest_prediction = 1e-11; // of the variance; a double holds no more

/// The sum of products, and that of both series' squares. Both are zero beyond `length`.
template <typename W>
std::pair<double, double> correlate(const double* ahead, const double* behind, int length) {
    typename W::Doubles products[2] = {}, of_ahead[2] = {}, of_behind[2] = {};
    for (int n = 0; n < length; n += 2 * W::doubles) {
        for (int k = 0; k < 2; ++k) {
            const auto a = W::load(ahead + n + k * W::doubles),
                       b = W::load(behind + n + k * W::doubles);
            products[k] += a * b;
            of_ahead[k] += a * a;
            of_behind[k] += b * b;
        }
    }
    return {W::sum(products[0] + products[1]),
            W::sum((of_ahead[0] + of_ahead[1]) + (of_behind[0] + of_behind[1]))};
}

/// One stage of the lattice. Afterwards `ahead` begins one step later.
template <typename W>
void pass_stage(double* ahead, double* behind, int length, double reflection) {
    for (int n = 0; n < length; n += W::doubles) {
        const auto late = W::load(ahead + n + 1), early = W::load(behind + n + 1);
        const auto earlier = W::load(behind + n) + reflection * W::load(ahead + n);
        W::store(ahead + n, late + reflection * early);
        W::store(behind + n, earlier);
    }
}

} // namespace

void Predictor::raise(int order, double reflection) {
    const Points& lower = filters_[order - 1];
    filters_[order] = lower;
    for (int k = 1; k <= order && reflection != 0; ++k)
        filters_[order][k] = lower[k] + reflection * lower[order - k];
    order_ = reflection != 0 ? order : order_;
    variance_[order] = variance_[order - 1] * (1 - square(reflection));
    gain_[order] = 1 / std::sqrt(variance_[order]);
}

double Predictor::unexplained(int order) const {
    double sums[2] = {};
    for (int k = 0; k < order && k <= order_; k += 2) {
        sums[0] += filters_[order - 1][k] * autocovariance_[order - k];
        sums[1] += filters_[order - 1][k + 1] * autocovariance_[order - k - 1];
    }
    return sums[0] + sums[1];
}

void Predictor::fit(const std::vector<std::vector<double>>& runs) {
    // Element n of one is paired with element n of the other. Each order shortens a run by one.
    struct Lattice {
        double *ahead, *behind;
        int length;
    };
    const auto room = [](const auto& run) { return whole_vectors(run.size() + 1) + most_lanes; };
    size_t total = 0;
    for (const auto& run : runs)
        total += 2 * room(run);
    std::vector<double> store(total);
    std::vector<Lattice> lattices;
    double *next = store.data(), energy = 0;
    int count = 0;
    for (const auto& run : runs) {
        count += run.size();
        energy += std::transform_reduce(run.begin(), run.end(), run.begin(), 0.0);
        if (run.size() < 2)
            continue;
        lattices.push_back({next, next + room(run), static_cast<int>(run.size()) - 1});
        std::copy(run.begin() + 1, run.end(), lattices.back().ahead);
        std::copy(run.begin(), run.end() - 1, lattices.back().behind);
        next += 2 * room(run);
    }
    begin(energy / count);
    vectorised([&](auto width) {
        using W = decltype(width);
        for (int order = 1; order < span; ++order) {
            double cross = 0, power = 0, reflection = 0;
            int pairs = 0;
            for (const auto& [ahead, behind, length] : lattices) {
                const auto [products, squares] = correlate<W>(ahead, behind, length);
                cross += products;
                power += squares;
                pairs += length;
            }
            if (pairs >= (steps_per_pole - 1) * order && power > 0 &&
                variance_[order - 1] > deepest_prediction * variance_[0])
                reflection = -2 * cross / power * (1 - deepest_prediction);
            if (order == highest_order)
                lattices.clear();
            for (auto& [ahead, behind, length] : lattices) {
                pass_stage<W>(ahead, behind, length, reflection);
                length = std::max(length - 1, 0);
                ahead[length] = behind[length] = 0;
            }
            autocovariance_[order] = 0;
            autocovariance_[order] = -reflection * variance_[order - 1] - unexplained(order);
            raise(order, reflection);
        }
    });
}

void Predictor::begin(double variance) {
    filters_[0] = {1};
    order_ = 0;
    variance_[0] = autocovariance_[0] = variance;
    gain_[0] = 1 / std::sqrt(variance);
}

void Predictor::add_white_noise(double variance) {
    variance += deepest_prediction * autocovariance_[0];
    begin(autocovariance_[0] + 2 * variance);
    autocovariance_[1] -= variance;
    for (int order = 1; order < span; ++order) // Levinson's recursion
        raise(order, std::clamp(-unexplained(order) / variance_[order - 1], deepest_prediction - 1,
                                1 - deepest_prediction));
}

double Predictor::density(double frequency) const {
    const Complex turn = std::polar(1.0, two_pi * frequency);
    Complex response;
    for (int k = order_; k >= 0; --k)
        response = response * turn + filters_.back()[k];
    return variance_.back() / std::norm(response * (1.0 - turn)) +
           deepest_prediction * autocovariance_[0];
}

void Predictor::whitening_row(int point, int first, float* row) const {
    const int order = point - first - 1;
    for (int k = 0; k <= order; ++k)
        row[point - k] = gain_[order] * filters_[order][k];
}

Predictor::Points Predictor::whiten(const Points& points, int first) const {
    Points errors{};
    vectorised([&](auto width) {
        double newest_first[2 * span] = {};
        for (int n = first + 1; n < span; ++n)
            newest_first[span - 1 - n] = points[n] - points[n - 1];
        for (int n = first + 1, order = 0; n < span; ++n, ++order)
            errors[n] =
                gain_[order] * dot(width, filters_[order].data(), newest_first + (span - 1 - n));
    });
    return errors;
}

} // namespace gridfreq
