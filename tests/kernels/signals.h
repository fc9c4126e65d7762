// Signals and runners that the kernels' tests share. All signals are plain formulas of time.
#pragma once

#include "kernels/reporting/streaming_engine.h"

#include <doctest/doctest.h>

#include <functional>
#include <random>

using namespace gridfreq;
using Formula = std::function<double(double)>;

/// Sixteen samples a cycle, which the front end leaves as they are.
constexpr double rate = 800, period = 16;
constexpr auto class_m = Profile::measurement, class_p = Profile::protection;

inline double tone(double t, double hertz = 50, double angle = 0) {
    return std::cos(two_pi * hertz * t + angle);
}
inline double degrees(double angle) { return angle * pi / 180; }

inline std::vector<float> sampled(double seconds, const Formula& formula, double noise = 0,
                                  int seed = 0, double sample_rate = rate) {
    std::mt19937 random(seed);
    std::normal_distribution<double> normal;
    std::vector<float> samples(seconds * sample_rate);
    for (size_t n = 0; n < samples.size(); ++n)
        samples[n] = formula(n / sample_rate) + noise * normal(random);
    return samples;
}

inline Waveform waveform_of(const std::vector<float>& samples) {
    FrontEnd front_end(period, 1, 0);
    const float* phase = samples.data();
    front_end.process(&phase, 0, samples.size());
    return front_end.waveform();
}

/// A watch that has followed a waveform cycle by cycle.
inline Watch watched(const std::vector<float>& samples) {
    const Waveform waveform = waveform_of(samples);
    Watch watch(period);
    for (int64_t end = period; end <= waveform.end(); end += period)
        watch.advance(waveform, end);
    return watch;
}

inline double time_of(const Report& report) { return report.index / 50.0; }

/// The reports from one time to another.
inline std::vector<Report> tracked(const std::vector<float>& samples, Profile profile,
                                   double from = 0, double to = unlimited,
                                   double sample_rate = rate) {
    Tracker tracker({sample_rate, 50, profile, 50, 1, 0, 0.05});
    const float* phase = samples.data();
    tracker.process(&phase, samples.size());
    std::vector<Report> reports;
    for (const Report& report : tracker.reports)
        if (time_of(report) >= from && time_of(report) <= to)
            reports.push_back(report);
    REQUIRE(!reports.empty());
    return reports;
}

inline int count_of(const std::vector<Report>& reports, Reason reason) {
    return std::count_if(reports.begin(), reports.end(),
                         [=](const Report& r) { return r.reason == reason; });
}

/// Good reports against the truth, summed over any number of runs.
struct Score {
    int count = 0, good = 0, outside = 0;
    double worst = 0; ///< in uncertainties
    double worst_error = 0, widest = 0, sum = 0;

    Score& add(
        const std::vector<Report>& reports, const Formula& truth = [](double) { return 50; }) {
        for (const Report& report : reports) {
            ++count;
            if (report.status != status::good)
                continue;
            const double error = std::abs(report.frequency - truth(time_of(report)));
            ++good;
            outside += error > report.uncertainty;
            worst = std::max(worst, error / report.uncertainty);
            worst_error = std::max(worst_error, error);
            widest = std::max(widest, report.uncertainty);
            sum += report.uncertainty;
        }
        return *this;
    }
    double outside_share() const { return static_cast<double>(outside) / good; }
    int flagged() const { return count - good; }
    double mean_uncertainty() const { return sum / good; }
};
