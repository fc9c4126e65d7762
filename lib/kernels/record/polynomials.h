// Weighted least squares by orthogonal columns, so that each degree adds one term to the last fit.
#pragma once

#include <array>
#include <vector>

namespace gridfreq::record {

using Vector = std::vector<double>;

double dot(const double* a, const double* b, int count);
inline double dot(const Vector& a, const Vector& b) { return dot(a.data(), b.data(), a.size()); }
/// values -= factor * other
void subtract(Vector& values, double factor, const double* other);

constexpr int highest_degree = 7;

/// By power of the abscissa.
struct Polynomial : std::array<double, highest_degree + 1> {
    double at(double u, int derivative = 0) const;
    void add(double factor, const Polynomial& other);
};

class Basis {
public:
    struct Term {
        Vector values;
        /// Its product with the data is the term's coefficient.
        Vector filter;
        /// The part of it that is a polynomial.
        Polynomial powers{};
    };

    explicit Basis(Vector weights) : weights_(std::move(weights)) {}

    /// Adds what the earlier terms leave of a column.
    const Term& add(Vector values, Polynomial powers = {});
    /// Adds the powers of `u` from `lowest` to `highest`.
    void add_powers(const Vector& u, int lowest, int highest);
    /// The weighted mean square that all terms leave of the data.
    double misfit(const double* data) const;

    std::vector<Term> terms;

private:
    Vector weights_;
};

} // namespace gridfreq::record
