#include "kernels/record/polynomials.h"

#include <gnuradio/gridfreq/kernels/dsp/vectorised.h>

#include <cmath>

namespace gridfreq::record {

double dot(const double* a, const double* b, int count) {
    double result = 0;
    vectorised([=, &result] {
        // Lanes of its own, so that every vector width adds in the same order.
        std::array<double, 8> sums{};
        int n = 0;
        if (count >= 64) { // four vectors at once, since an addition takes that long
            std::array<double, 32> wide{};
            for (; n + 32 <= count; n += 32)
#pragma omp simd
                for (int lane = 0; lane < 32; ++lane)
                    wide[lane] += a[n + lane] * b[n + lane];
            for (int lane = 0; lane < 8; ++lane)
                sums[lane] = (wide[lane] + wide[lane + 8]) + (wide[lane + 16] + wide[lane + 24]);
        }
        for (; n + 8 <= count; n += 8)
#pragma omp simd
            for (int lane = 0; lane < 8; ++lane)
                sums[lane] += a[n + lane] * b[n + lane];
        double rest = 0;
        for (; n < count; ++n)
            rest += a[n] * b[n];
        result = rest + ((sums[0] + sums[4]) + (sums[1] + sums[5])) +
                 ((sums[2] + sums[6]) + (sums[3] + sums[7]));
    });
    return result;
}

void subtract(Vector& values, double factor, const double* other) {
    for (size_t n = 0; n < values.size(); ++n)
        values[n] -= factor * other[n];
}

double Polynomial::at(double u, int derivative) const {
    double sum = 0;
    for (int power = highest_degree; power >= derivative; --power) {
        double factor = (*this)[power];
        for (int k = 0; k < derivative; ++k)
            factor *= power - k;
        sum = sum * u + factor;
    }
    return sum;
}

void Polynomial::add(double factor, const Polynomial& other) {
    for (size_t power = 0; power < size(); ++power)
        (*this)[power] += factor * other[power];
}

const Basis::Term& Basis::add(Vector values, Polynomial powers) {
    for (const Term& term : terms) {
        const double share = dot(term.filter, values);
        subtract(values, share, term.values.data());
        powers.add(-share, term.powers);
    }
    Vector filter = values;
    for (size_t n = 0; n < filter.size(); ++n)
        filter[n] *= weights_[n];
    const double norm = dot(filter, values);
    for (double& tap : filter)
        tap = norm > 0 ? tap / norm : 0;
    return terms.emplace_back(Term{std::move(values), std::move(filter), powers});
}

void Basis::add_powers(const Vector& u, int lowest, int highest) {
    // Each from the last term, since plain powers are nearly parallel on a short, lopsided span.
    for (int degree = lowest; degree <= highest; ++degree) {
        Vector values(u.size(), 1);
        Polynomial powers{{1}};
        if (degree > lowest) {
            values = terms.back().values;
            powers = terms.back().powers;
        }
        if (degree > 0) {
            for (size_t n = 0; n < u.size(); ++n)
                values[n] *= u[n];
            for (int power = highest_degree; power >= 0; --power)
                powers[power] = power ? powers[power - 1] : 0;
        }
        add(std::move(values), powers);
    }
}

double Basis::misfit(const double* data) const {
    Vector left(data, data + weights_.size());
    for (const Term& term : terms)
        subtract(left, dot(term.filter, left), term.values.data());
    double squares = 0, total = 0;
    for (size_t n = 0; n < left.size(); ++n) {
        squares += weights_[n] * left[n] * left[n];
        total += weights_[n];
    }
    return squares / total;
}

} // namespace gridfreq::record
