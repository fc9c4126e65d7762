// The record profile: it holds many seconds, and measures them with both sides in view.
#pragma once

#include "kernels/record/analysis.h"
#include "kernels/reporting/engine.h"

namespace gridfreq {

class RecordEngine : public Engine {
public:
    RecordEngine(const TrackerSettings& settings, std::deque<Report>& reports,
                 std::vector<Stretch>& stretches);

    double latency() override { return (batch_ + margin_) / waveform_rate(); }
    void finish() override { give_until(front_end_.waveform().end(), true); }

private:
    /// Samples without a missing one, from `first` on in the waveform.
    struct Run {
        int64_t first, stop;
        record::Analysis analysis;
    };

    void advance() override;
    void forget() override;
    std::vector<Run> analyse(int64_t first, int64_t stop, bool is_last);
    void give_until(int64_t position, bool is_last);
    bool fill(Report& report, const std::vector<Run>& runs, bool is_last);
    void fill_measured(Report& report, const record::Reading& reading) const;
    void set_phasor(Report& report, double amplitude, double turns, double frequency) const;
    void note_stretch(const Run& run, const record::Curve& curve, int64_t until);
    double seconds_at(double position) const;
    double inset(const record::Analysis& analysis, double position) const;

    std::deque<Report> unfilled_;
    std::deque<Report>& finished_;
    std::vector<Stretch>& stretches_;
    double narrowing_;
    record::Smoother smoother_;
    int64_t margin_, batch_, given_ = 0;
    double level_ = 0, held_frequency_ = unknown, held_rocof_ = unknown;
    /// As it was before a jump in time, for the samples from before it.
    TimeBase clock_;
    bool is_stretch_open_ = false;
};

} // namespace gridfreq
