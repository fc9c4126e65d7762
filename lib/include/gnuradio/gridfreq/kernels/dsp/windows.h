// Averaging windows. Each sums to one and is symmetric.
#pragma once

#include <vector>

namespace gridfreq {

std::vector<double> convolve(const std::vector<double>& a, const std::vector<double>& b);

/// `order` boxes of `width` samples in cascade.
std::vector<double> box_cascade(int width, int order);

/// A one-period average whose zeros lie exactly on the harmonics, for a period that
/// need not be a whole number of samples (Asnin, Backmutsky and Sedlachek, eq. 10).
std::vector<double> matched_window(double period);

/// The sum of coefficients[k] cos(2 pi k n / length) over |n| < length / 2.
std::vector<double> cosine_window(double length, const std::vector<double>& coefficients);

} // namespace gridfreq
