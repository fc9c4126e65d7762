// Linear least squares with a handful of unknowns, without allocation.
#pragma once

#include <array>
#include <cstddef>

namespace gridfreq {

template <size_t N>
class LeastSquares {
public:
    using Vector = std::array<double, N>;

    static double dot(const Vector& a, const Vector& b) {
        double sum = 0;
        for (size_t i = 0; i < N; ++i)
            sum += a[i] * b[i];
        return sum;
    }

    void add(const Vector& row, double observed) {
        for (size_t i = 0; i < N; ++i) {
            for (size_t j = 0; j < N; ++j)
                gram_[i][j] += row[i] * row[j];
            projection_[i] += row[i] * observed;
        }
        energy_ += observed * observed;
    }

    /// A column that the earlier ones already span gets a zero coefficient.
    Vector solve() const {
        auto gram = gram_;
        Vector x = projection_;
        for (size_t i = 0; i < N; ++i) {
            if (!(gram[i][i] > 1e-11 * gram_[i][i])) {
                gram[i][i] = 0;
                continue;
            }
            for (size_t row = i + 1; row < N; ++row) {
                const double factor = gram[i][row] / gram[i][i];
                for (size_t column = row; column < N; ++column)
                    gram[row][column] -= factor * gram[i][column];
                x[row] -= factor * x[i];
            }
        }
        for (size_t i = N; i-- > 0;) {
            for (size_t column = i + 1; column < N; ++column)
                x[i] -= gram[i][column] * x[column];
            x[i] = gram[i][i] > 0 ? x[i] / gram[i][i] : 0;
        }
        return x;
    }

    /// The sum of squares that a solution from solve() leaves.
    double residual(const Vector& solution) const { return energy_ - dot(solution, projection_); }

private:
    std::array<Vector, N> gram_{};
    Vector projection_{};
    double energy_ = 0;
};

} // namespace gridfreq
