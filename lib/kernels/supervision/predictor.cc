#include "kernels/supervision/predictor.h"

#include <gnuradio/gridfreq/kernels/dsp/numeric.h>
#include <gnuradio/gridfreq/kernels/dsp/vectorised.h>

#include <algorithm>

namespace gridfreq {
namespace {

// Two tones, flicker and a swing take eight poles, and the shape of the noise as many.
constexpr int highest_order = 16;
constexpr int steps_per_pole = 4;
constexpr double deepest_prediction = 1e-11; // of the variance; a double holds no more

} // namespace

void Predictor::raise(int order, double reflection) {
    const Points& lower = filters_[order - 1];
    filters_[order] = {};
    for (int k = 0; k <= order; ++k)
        filters_[order][k] = lower[k] + reflection * lower[order - k];
    variance_[order] = variance_[order - 1] * (1 - square(reflection));
}

void Predictor::fit(const std::vector<std::vector<double>>& runs) {
    auto forward = runs, backward = runs;
    double energy = 0;
    int count = 0;
    for (const auto& run : runs) {
        count += run.size();
        for (const double step : run)
            energy += square(step);
    }
    filters_[0] = {1};
    variance_[0] = autocovariance_[0] = energy / count;
    for (int order = 1; order < span; ++order) {
        double cross = 0, power = 0;
        int pairs = 0;
        // Each order shortens a run by one, and pairs element n + order with element n.
        for (size_t r = 0; r < runs.size() && order <= highest_order; ++r) {
            const int length = static_cast<int>(runs[r].size()) - order;
            pairs += std::max(length, 0);
            const double *ahead = forward[r].data() + std::min<size_t>(order, runs[r].size()),
                         *behind = backward[r].data();
            vectorised([=, &cross, &power] {
                double product = 0, squares = 0;
#pragma omp simd simdlen(8) reduction(+ : product, squares)
                for (int n = 0; n < length; ++n) {
                    product += ahead[n] * behind[n];
                    squares += square(ahead[n]) + square(behind[n]);
                }
                cross += product;
                power += squares;
            });
        }
        double reflection = 0;
        if (pairs >= (steps_per_pole - 1) * order && power > 0 &&
            variance_[order - 1] > deepest_prediction * variance_[0]) {
            reflection = -2 * cross / power * (1 - deepest_prediction);
            for (size_t r = 0; r < runs.size(); ++r) {
                vectorised([=, ahead = forward[r].data(), behind = backward[r].data(),
                            length = static_cast<int>(runs[r].size())] {
#pragma omp simd
                    for (int n = order; n < length; ++n) {
                        const double late = ahead[n], early = behind[n - order];
                        ahead[n] = late + reflection * early;
                        behind[n - order] = early + reflection * late;
                    }
                });
            }
        }
        raise(order, reflection);
        autocovariance_[order] = 0;
        for (int k = 1; k <= order; ++k)
            autocovariance_[order] -= filters_[order][k] * autocovariance_[order - k];
    }
}

void Predictor::add_white_noise(double variance) {
    variance += deepest_prediction * autocovariance_[0];
    variance_[0] = autocovariance_[0] += 2 * variance;
    autocovariance_[1] -= variance;
    for (int order = 1; order < span; ++order) { // Levinson's recursion
        double error = 0;
        for (int k = 0; k < order; ++k)
            error += filters_[order - 1][k] * autocovariance_[order - k];
        raise(order, std::clamp(-error / variance_[order - 1], deepest_prediction - 1,
                                1 - deepest_prediction));
    }
}

double Predictor::density(double frequency) const {
    const Complex turn = std::polar(1.0, two_pi * frequency);
    Complex response;
    for (int k = span; k-- > 0;)
        response = response * turn + filters_.back()[k];
    return variance_.back() / std::norm(response * (1.0 - turn));
}

Predictor::Points Predictor::whitening_row(int point, int first) const {
    const int order = point - first - 1;
    const double scale = 1 / std::sqrt(variance_[order]);
    Points row{};
    for (int k = 0; k <= order; ++k)
        row[point - k] = scale * filters_[order][k];
    return row;
}

Predictor::Points Predictor::whiten(const Points& points, int first) const {
    Points newest_first{}, errors{};
    for (int n = first + 1; n < span; ++n)
        newest_first[span - 1 - n] = points[n] - points[n - 1];
    for (int n = first + 1; n < span; ++n) {
        const int order = n - first - 1;
        const double *filter = filters_[order].data(), *steps = &newest_first[span - 1 - n];
        double sum = 0;
#pragma omp simd simdlen(4) reduction(+ : sum)
        for (int k = 0; k <= order; ++k)
            sum += filter[k] * steps[k];
        errors[n] = sum / std::sqrt(variance_[order]);
    }
    return errors;
}

} // namespace gridfreq
