// Finds the period of a waveform with no prior knowledge of it.
#pragma once

#include "kernels/supervision/comb.h"

#include <optional>

namespace gridfreq {

/// Takes the shortest lag after which the waveform repeats, as YIN does for pitch (de Cheveigne
/// and Kawahara). A harmonic's period is no such lag, however strong the harmonic.
class PeriodSearch {
public:
    explicit PeriodSearch(double nominal_period);

    double shortest() const { return shortest_; }
    double longest() const { return longest_; }

    /// The period in samples of what lies just before `end`.
    std::optional<double> find(const Waveform& waveform, int64_t end);

private:
    struct Candidate {
        double period, aperiodicity;
    };

    bool fits(double period, int64_t end) const;
    int span(double period) const;
    Repetition compare(const Waveform& waveform, int64_t end, double period);
    Candidate refine(const Waveform& waveform, int64_t end, double period);
    double fundamental_of(const Waveform& waveform, int64_t end, Candidate found);

    double nominal_period_, shortest_, longest_;
    std::vector<float> now_, before_;
};

} // namespace gridfreq
