// What this signal usually does, learnt from its last few seconds without their breaks.
#pragma once

#include "kernels/supervision/misfit.h"
#include "kernels/supervision/point_series.h"

namespace gridfreq {

/// `breaks` are those that the watch saw; the model adds those that the misfit test finds.
class SignalModel {
public:
    /// Fits the model if that is due. Returns whether it changed.
    bool learn(const PointSeries& points, const Spans& breaks);
    /// Keeps what the test found out of the model, unless it goes on and on.
    void note(const PointSeries& points, const Spans& breaks, const Misfit& misfit);

    bool is_usual(const PointSeries& points, const Spans& breaks, int oldest_age,
                  int newest_age) const {
        return !points.touch(found_, oldest_age, newest_age) &&
               !points.touch(breaks, oldest_age, newest_age);
    }
    const Spans& found() const { return found_; }
    /// Nothing before this sample is like the signal now.
    int64_t began() const { return began_; }

    /// Steps from point to point that the predictor was fitted to; none while there is no model.
    int steps() const { return steps_; }
    const Predictor& predictor() const { return predictor_; }
    /// Of the phase noise near the fundamental, at the signal's amplitude(); and the number of
    /// steps that it is known from.
    double noise_density() const { return density_; }
    int noise_steps() const { return density_steps_; }
    double amplitude() const { return amplitude_; }
    /// See beat_between(); at amplitude() too.
    double beat() const { return beat_; }

    /// For points of another stride.
    void refit() { steps_ = 0, fit_by(never); }
    void reset() { *this = {}; }

private:
    struct Fit {
        Predictor predictor;
        int steps = 0;
        double density = 0, amplitude = 0;
    };

    Fit fit(const PointSeries& points, const Spans& breaks, int count) const;
    void fit_by(int64_t sample) { next_fit_ = std::min(next_fit_, sample), last_fit_due_ = never; }
    /// The mean power of the newest prediction errors, over what the model expects.
    double recent_errors(const PointSeries& points, const Spans& breaks) const;
    /// After a rough spell, the signal is to be judged by the calm that followed.
    bool restart_if_calm(const PointSeries& points, const Spans& breaks);
    void measure_beat(const PointSeries& points, const Spans& breaks, const Fit& fit);
    bool adopt(const Fit& fit);

    Spans found_;
    int64_t began_ = never, next_fit_ = never, next_look_ = never;
    /// The next fit may wait until then, while the model predicts as well as it should.
    int64_t last_fit_due_ = never;
    struct {
        double errors = 0;
        int looks = 0;
    } since_fit_;
    Predictor predictor_;
    int steps_ = 0, density_steps_ = 0;
    double density_ = 0, amplitude_ = 0, beat_ = 0;
};

} // namespace gridfreq
