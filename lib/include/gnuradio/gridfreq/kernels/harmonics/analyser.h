// Cuts a stream into windows for a method of harmonic analysis, and flags the spoilt ones.
#pragma once

#include <gnuradio/gridfreq/kernels/harmonics/method.h>
#include <gnuradio/gridfreq/kernels/reporting/report.h>

#include <memory>
#include <optional>

namespace gridfreq {

struct Spectrum {
    double time; ///< of the window's centre, in seconds after the epoch
    double frequency = unknown, thd = unknown;
    /// By order. Order 1's phase is the angle of a report; the others' are relative to the
    /// fundamental.
    std::vector<float> magnitude, phase, interharmonic;
    uint8_t status = status::good;
    Timestamp origin{}; ///< as in a report
};

class HarmonicAnalyser {
public:
    /// The supervisor reports once a nominal cycle.
    /// With a `frequency_delay`, in seconds, the frequency is an input; without, the supervisor's.
    HarmonicAnalyser(std::shared_ptr<HarmonicMethod> method, double sample_rate, double nominal,
                     int phases, int orders, std::optional<double> frequency_delay);

    /// Takes the phases, then the frequency in hertz if it is an input.
    void process(const float* const* inputs, size_t count, std::deque<Report>& supervised);

    /// Samples in a window at nominal frequency, and how many it takes to get the first one out.
    double window() const { return method_->length(nominal_); }
    double shortest_input() const;

    void set_method(std::shared_ptr<HarmonicMethod> method) { method_ = std::move(method); }

    std::deque<Spectrum> spectra;

private:
    struct Knot {
        double position, frequency;
    };

    void take_frequency(const float* hertz, size_t count);
    void take_reports(std::deque<Report>& supervised);
    bool try_window();
    const Report& report_at(double position) const;
    std::optional<Sweep> fit(double from, double to, double centre) const;
    std::optional<Sweep> sweep_for(double length) const;
    void analyse(Spectrum& spectrum, double centre, Sweep sweep);

    std::shared_ptr<HarmonicMethod> method_;
    double sample_rate_, nominal_; ///< the latter in cycles a sample
    double cycle_;
    int orders_;
    std::optional<double> delay_; ///< in samples
    std::vector<History> phases_;
    std::deque<Report> supervised_;
    std::deque<Knot> knots_;
    double clock_ = 1; ///< the true sample rate over the stated one
    double knot_sum_ = 0;
    int knot_count_ = 0;
    int64_t frequency_count_ = 0;
    double start_ = unknown, frequency_;
    bool is_first_ = true;
    Lines lines_;
};

} // namespace gridfreq
