// An autoregressive model of a series: what it usually does, so that the rest stands out.
#pragma once

#include <gnuradio/gridfreq/kernels/dsp/vectorised.h>

#include <array>
#include <vector>

namespace gridfreq {

/// Noise of any colour, modulation and interharmonics are all predictable from their past to some
/// degree, and a break is not. The model is of the series' steps from point to point, so the level
/// does not matter.
class Predictor {
public:
    /// The most points that are looked at together.
    static constexpr int span = 32;
    using Points = std::array<double, span>;

    /// Burg's method, on runs of consecutive steps.
    void fit(const std::vector<std::vector<double>>& runs);
    /// Takes the points to hold this much white noise beyond what was fitted. Without it the model
    /// would be ever so sure of frequencies at which it has seen nothing.
    void add_white_noise(double variance);

    /// The power density of the points, at a frequency in cycles a point; 1 for unit white noise.
    double density(double frequency) const;
    /// The prediction errors of the points from `first` on, each over its standard deviation.
    Points whiten(const Points& points, int first) const;
    /// The weight of the step to each point in one of those errors.
    void whitening_row(int point, int first, float* row) const;

    void reset() { *this = {}; }

private:
    void begin(double variance);
    /// The covariance of the error of the filter before `order` with the step that it does not
    /// reach.
    double unexplained(int order) const;
    /// Makes filter `order` from the one before.
    void raise(int order, double reflection);

    /// By order: the prediction-error filter, and the variance that it leaves.
    std::array<Points, span> filters_{};
    Points variance_{}, autocovariance_{};
    Points gain_{}; ///< what gives each order's error unit variance
    int order_ = 0; ///< above this, the filters are all the same
};

/// Of two runs of Predictor::span values.
template <typename W>
double dot(W, const double* a, const double* b) {
    typename W::Doubles even{}, odd{};
    for (int n = 0; n < Predictor::span; n += 2 * W::doubles) {
        even += W::load(a + n) * W::load(b + n);
        odd += W::load(a + n + W::doubles) * W::load(b + n + W::doubles);
    }
    return W::sum(even + odd);
}

} // namespace gridfreq
