// Least squares on points, with the columns chosen one at a time.
#pragma once

#include "kernels/supervision/predictor.h"
#include <gnuradio/gridfreq/kernels/dsp/numeric.h>

namespace gridfreq {

inline double dot(const Predictor::Points& a, const Predictor::Points& b) {
    std::array<double, 4> sums{};
    for (int n = 0; n < Predictor::span; n += 4)
        for (int k = 0; k < 4; ++k)
            sums[k] += a[n + k] * b[n + k];
    return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

inline void subtract(Predictor::Points& from, double times, const Predictor::Points& part) {
    for (int n = 0; n < Predictor::span; ++n)
        from[n] -= times * part[n];
}

/// By Gram and Schmidt: the residual and all candidates lose their part along each column taken.
class GrowingFit {
public:
    using Points = Predictor::Points;

    GrowingFit(const Points& observed, const std::vector<Points>& candidates)
        : residual_(observed), candidates_(&candidates), columns_(candidates) {
        for (const Points& column : columns_)
            energies_.push_back(dot(column, column));
    }

    /// Does nothing if the columns taken already span it.
    void take(size_t candidate) {
        const auto [error, score] = error_and_score(candidate);
        if (error == 0)
            return;
        taken_.push_back(candidate);
        scores_.push_back(score);
        remove(columns_[candidate]);
    }
    const std::vector<size_t>& taken() const { return taken_; }

    /// The standard error of a candidate's size, and that size over it; nothing for one that the
    /// columns taken already span.
    std::pair<double, double> error_and_score(size_t candidate) const {
        const double energy = dot(columns_[candidate], columns_[candidate]);
        if (!(energy > 1e-10 * energies_[candidate]))
            return {0, 0};
        return {1 / std::sqrt(energy), dot(residual_, columns_[candidate]) / std::sqrt(energy)};
    }
    double residual_energy() const { return dot(residual_, residual_); }

    /// For a value of each candidate: the sum of size times value over those taken, and its
    /// standard error.
    template <typename Value>
    std::pair<double, double> total(Value value) const {
        std::vector<double> weights;
        double sum = 0, variance = 0;
        for (size_t n = 0; n < taken_.size(); ++n) {
            const Points& column = (*candidates_)[taken_[n]];
            double weight = value(taken_[n]);
            for (size_t k = 0; k < n; ++k)
                weight -= weights[k] * dot(column, directions_[k]);
            weights.push_back(weight / dot(column, directions_[n]));
            sum += weights.back() * scores_[n];
            variance += square(weights.back());
        }
        return {sum, std::sqrt(variance)};
    }

private:
    void remove(Points direction) {
        const double length = std::sqrt(dot(direction, direction));
        for (double& value : direction)
            value /= length;
        subtract(residual_, dot(residual_, direction), direction);
        for (Points& column : columns_)
            subtract(column, dot(column, direction), direction);
        directions_.push_back(direction);
    }

    Points residual_;
    const std::vector<Points>* candidates_;
    std::vector<Points> columns_, directions_;
    std::vector<double> energies_, scores_;
    std::vector<size_t> taken_;
};

} // namespace gridfreq
