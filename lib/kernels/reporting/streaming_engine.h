// The tracker's two profiles that report as the samples come.
#pragma once

#include "kernels/phasor/filter_bank.h"
#include "kernels/reporting/engine.h"
#include "kernels/supervision/verdict.h"

namespace gridfreq {

class StreamingEngine : public Engine {
public:
    StreamingEngine(const TrackerSettings& settings, std::deque<Report>& reports);

    double latency() override;

private:
    void advance() override;
    void forget() override;
    bool try_report();
    const Tone& interferer() const;
    Estimate estimate(const PhasorFilter& filter, int64_t middle);
    Report judge(const PhasorFilter& filter, const Estimate& estimate, int64_t middle);
    void fill(Report& report, const PhasorFilter& filter, const Estimate& estimate, double offset);
    void emit(Report report);
    void emit_unmeasured(Reason reason);

    FilterBank bank_, probe_bank_;
    Watch watch_;
    Uncertainty uncertainty_;
    Excerpt excerpt_;

    /// What lasts from one gap to the next.
    struct Segment {
        const PhasorFilter* filter = nullptr;
        int retunes = 0;
        bool follows_watch = true;
        /// A phasor of the last report that the next one can use again.
        struct {
            const PhasorFilter* filter = nullptr;
            int64_t centre = 0;
            Complex phasor;
        } carried;
        double held_frequency = unknown, held_rocof = unknown, last_amplitude = 0;
    } segment_;
};

} // namespace gridfreq
