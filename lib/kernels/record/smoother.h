// The frequency along a phase series, from the local polynomial whose uncertainty is least.
#pragma once

#include "kernels/record/phase_series.h"
#include <gnuradio/gridfreq/kernels/reporting/status.h>

#include <memory>

namespace gridfreq::record {

/// What is measured at a position. Rates are per sample.
struct Reading {
    double frequency, rocof, uncertainty;
    double amplitude, turns;
    Reason doubt; ///< what makes most of the uncertainty
};

/// A measured span: a polynomial at each of its knots, about a cycle apart.
struct Curve {
    struct Knot {
        double position;
        /// In samples from the knot. `turning` gives the frequency and `rocof` its slope, each from
        /// the window that suits it; `phase` and `log_amplitude` are from the shortest unless a
        /// tone would pass that.
        Polynomial turning, rocof, phase, log_amplitude;
        double uncertainty;
        Reason doubt;
    };

    Reading at(double position) const;

    Span span;
    std::vector<Knot> knots;
};

class Smoother {
public:
    /// `narrowing` is the cycles in a report, which tells what is a tone and what is modulation.
    explicit Smoother(double narrowing);

    Curve measure(const PhaseSeries& series);
    /// Cycles that the longest window reaches to each side.
    double reach() const { return scales_.back().reach / static_cast<double>(points_per_cycle); }

private:
    struct Scale {
        int reach, degree;
    };
    /// A weighted fit to `left` points before a knot and `right` after it.
    struct Window {
        Window(Scale scale, int left, int right, double narrowing);

        int left, terms;
        std::vector<Vector> filters;
        std::vector<Polynomial> powers; ///< in points from the knot
        /// By degree, of the slope at the knot: the gains of that term alone and of the sum up to
        /// it, and the term's size for a lively grid.
        std::array<double, highest_degree + 1> term_noise{}, term_ripple{}, sum_noise{},
            sum_ripple{}, lively{};
    };
    struct Fit;

    const Window& window(Scale scale, int left, int right);
    std::vector<Fit> fits(const PhaseSeries& series, const std::vector<int>& knots, Scale scale);
    static void allow_for_beats(const PhaseSeries& series, const std::vector<int>& knots,
                                std::vector<Fit>& fits);

    double narrowing_;
    std::vector<Scale> scales_;
    std::vector<std::shared_ptr<const Window>> windows_; ///< in use
};

} // namespace gridfreq::record
