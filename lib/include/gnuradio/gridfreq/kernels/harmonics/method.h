// What a method of harmonic analysis is given and must return.
#pragma once

#include <gnuradio/gridfreq/kernels/dsp/history.h>
#include <gnuradio/gridfreq/kernels/dsp/numeric.h>

namespace gridfreq {

/// Frequency over a window, in cycles a sample: a line through the window's centre.
struct Sweep {
    double frequency, slope = 0;

    /// Samples after the centre at which `cycles` have passed since it.
    double offset_of(double cycles) const {
        return 2 * cycles /
               (frequency + std::sqrt(std::max(square(frequency) + 2 * slope * cycles, 0.0)));
    }
};

/// By order, as RMS values; NaN where the order cannot be measured.
struct Lines {
    double frequency;             ///< cycles a sample
    std::vector<Complex> phasors; ///< at the window's centre; order 0 is the mean
    std::vector<double> magnitudes, interharmonics;
};

class HarmonicMethod {
public:
    /// When the frequency that a method works with was measured.
    enum class Timing { over_window, before_end, predicted };

    virtual ~HarmonicMethod() = default;

    /// Samples from one window's start to the next one's.
    virtual double length(double frequency) const = 0;
    /// Samples read beyond a window's ends.
    virtual int margin() const { return 8; }
    virtual Timing timing() const { return Timing::over_window; }

    /// Sets the phasors, and the magnitudes if they are not simply theirs.
    virtual void analyse(const History& samples, double centre, Sweep sweep, Lines& lines) = 0;
};

/// Closer than a quarter of an order to Nyquist, a harmonic cannot be told from its own image.
inline bool is_below_nyquist(double order, double frequency) {
    return (order + 0.25) * frequency < 0.5;
}

/// The sums of x[n] exp(-j omega (n - centre)), for several omegas at once.
class Goertzel {
public:
    const std::vector<Complex>& transform(const std::vector<double>& x, double centre) {
        const size_t count = omegas.size();
        for (auto* values : {&twice_cosine_, &last_, &before_})
            values->assign(count, 0);
        for (size_t k = 0; k < count; ++k)
            twice_cosine_[k] = 2 * std::cos(omegas[k]);
        for (const double value : x) {
            for (size_t k = 0; k < count; ++k)
                before_[k] = value + twice_cosine_[k] * last_[k] - before_[k];
            std::swap(last_, before_);
        }
        sums_.resize(count);
        for (size_t k = 0; k < count; ++k)
            sums_[k] = (last_[k] - before_[k] * std::polar(1.0, -omegas[k])) *
                       std::polar(1.0, -omegas[k] * (x.size() - 1 - centre));
        return sums_;
    }

    /// RMS phasors at multiples of omega, from samples whose weights sum to one.
    void harmonics(const std::vector<double>& weighted, double centre, double omega,
                   std::vector<Complex>& phasors) {
        omegas.resize(phasors.size());
        for (size_t k = 0; k < omegas.size(); ++k)
            omegas[k] = k * omega;
        phasors = transform(weighted, centre);
        for (size_t k = 1; k < phasors.size(); ++k)
            phasors[k] *= sqrt2;
    }

    std::vector<double> omegas;

private:
    std::vector<double> twice_cosine_, last_, before_;
    std::vector<Complex> sums_;
};

} // namespace gridfreq
