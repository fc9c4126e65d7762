#include <gnuradio/gridfreq/kernels/harmonics/iec.h>

#include <algorithm>

namespace gridfreq {
namespace {

constexpr double window_seconds = 0.2;
constexpr double most_samples_per_cycle = 256;

/// Enough that the interpolator is flat up to the top order at twice nominal, or to just under
/// Nyquist.
int lobes_for(double per_cycle, int orders) {
    const double top = std::min(2.05 * (orders + 1), per_cycle / 2 - 0.5) / per_cycle;
    return std::ceil(2 / (0.5 - top));
}

} // namespace

Iec::Iec(double sample_rate, double nominal, int orders)
    : cycles_(std::max<int>(4, nearest(window_seconds * require_nominal(nominal)))),
      stretch_(std::max(1.0, require_sample_rate(sample_rate, nominal) / nominal /
                                 most_samples_per_cycle)),
      lobes_(lobes_for(sample_rate / nominal / stretch_, orders)),
      points_(1 << static_cast<int>(
                  std::ceil(std::log2(1.2 * cycles_ * sample_rate / nominal / stretch_)))),
      interpolator_(stretch_, lobes_), fft_(points_) {}

double Iec::power(int first_bin, int last_bin, double frequency) {
    const double flat_to = (0.5 - 2.0 / lobes_) / stretch_;
    if (2 * last_bin >= points_ || last_bin * frequency / cycles_ > flat_to)
        return unknown;
    double sum = 0;
    for (int bin = first_bin; bin <= last_bin; ++bin)
        sum += std::norm(Complex(fft_.get_outbuf()[bin]));
    return 2 * sum / square(points_);
}

void Iec::analyse(const History& samples, double centre, Sweep sweep, Lines& lines) {
    // The centre goes to point 0, so that the phases refer to it.
    for (int n = -points_ / 2; n < points_ / 2; ++n)
        fft_.get_inbuf()[(n + points_) % points_] = interpolator_.at(
            samples, centre + sweep.offset_of(static_cast<double>(n) * cycles_ / points_));
    fft_.execute();

    lines.magnitudes.resize(lines.phasors.size());
    for (size_t k = 0; k < lines.phasors.size(); ++k) {
        const int bin = k * cycles_;
        lines.phasors[k] = 2 * bin < points_ ? Complex(fft_.get_outbuf()[bin]) : unknown;
        lines.magnitudes[k] = k == 0 ? std::abs(lines.phasors[0]) / points_
                                     : std::sqrt(power(bin - 1, bin + 1, sweep.frequency));
        lines.interharmonics[k] = std::sqrt(power(bin + 2, bin + cycles_ - 2, sweep.frequency));
    }
}

} // namespace gridfreq
