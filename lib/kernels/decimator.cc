#include "kernels/decimator.h"

#include "kernels/numeric.h"
#include "kernels/windows.h"

namespace gridfreq {
namespace {

constexpr int order = 5;

} // namespace

Decimator::Decimator(int factor)
    : factor_(factor), length_(order * (factor - 1) + 1), taps_(box_cascade(factor, order)) {
    reset();
}

double Decimator::gain(double frequency) const {
    return std::pow(std::sin(pi * frequency * factor_) / (factor_ * std::sin(pi * frequency)),
                    order);
}

double Decimator::gain_ratio(double tuned, double nearby) const {
    const double curvature = order * pi * pi / 6 * (1 - 1 / square(factor_));
    return 1 + curvature * (square(nearby) - square(tuned));
}

void Decimator::reset() { tail_.assign(taps_.padding(), 0); }

} // namespace gridfreq
