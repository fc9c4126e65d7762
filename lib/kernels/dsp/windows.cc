#include <gnuradio/gridfreq/kernels/dsp/windows.h>

#include <gnuradio/gridfreq/kernels/dsp/numeric.h>

#include <algorithm>
#include <numeric>

namespace gridfreq {
namespace {

std::vector<double> normalised(std::vector<double> window) {
    const double sum = std::accumulate(window.begin(), window.end(), 0.0);
    for (double& weight : window)
        weight /= sum;
    return window;
}

} // namespace

std::vector<double> convolve(const std::vector<double>& a, const std::vector<double>& b) {
    std::vector<double> result(a.size() + b.size() - 1);
    for (size_t i = 0; i < a.size(); ++i)
        for (size_t j = 0; j < b.size(); ++j)
            result[i + j] += a[i] * b[j];
    return result;
}

std::vector<double> box_cascade(int width, int order) {
    // Running sums keep this linear in the width, which passes 10^5 at the highest rates.
    std::vector<double> window{1};
    for (int pass = 0; pass < order; ++pass) {
        window.resize(window.size() + width - 1);
        std::partial_sum(window.begin(), window.end(), window.begin());
        for (size_t i = window.size(); i-- > static_cast<size_t>(width);)
            window[i] -= window[i - width];
    }
    return normalised(window);
}

std::vector<double> matched_window(double period) {
    // One zero more than the paper's: seen from the fundamental, the top harmonic's image lies one
    // order beyond Nyquist.
    const int zeros = std::ceil(period / 2);
    // Multiplying the zeros out loses all precision. With the zero at DC added they form a
    // geometric series, whose product has the Gaussian binomials as coefficients; a running sum
    // takes that zero out again.
    const int length = 2 * zeros + 1;
    std::vector<double> window(length);
    double binomial = 1, sum = 1;
    window.front() = window.back() = sum;
    for (int j = 1; j <= zeros; ++j) {
        binomial *= -std::sin(pi * (length - j + 1) / period) / std::sin(pi * j / period);
        sum += binomial;
        window[j] = window[length - 1 - j] = sum;
    }
    return normalised(window);
}

std::vector<double> cosine_window(double length, const std::vector<double>& coefficients) {
    const int half = static_cast<int>(length / 2);
    std::vector<double> window(2 * half + 1);
    for (int n = -half; n <= half; ++n)
        for (size_t k = 0; k < coefficients.size(); ++k)
            window[n + half] += coefficients[k] * std::cos(two_pi * k * n / length);
    return normalised(window);
}

} // namespace gridfreq
