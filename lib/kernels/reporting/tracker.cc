#include "kernels/reporting/record_engine.h"
#include "kernels/reporting/streaming_engine.h"

namespace gridfreq {

Profile profile_named(const std::string& name) {
    if (name == "measurement")
        return Profile::measurement;
    if (name == "protection")
        return Profile::protection;
    if (name == "record")
        return Profile::record;
    throw std::invalid_argument("profile must be 'record', 'measurement' or 'protection', got '" +
                                name + "'");
}

Tracker::Tracker(const TrackerSettings& settings) {
    if (settings.profile == Profile::record)
        engine_ = std::make_unique<RecordEngine>(settings, reports, stretches);
    else
        engine_ = std::make_unique<StreamingEngine>(settings, reports);
    set_clip_level(settings.clip_level);
    set_tolerance(settings.tolerance);
}

Tracker::~Tracker() = default;

void Tracker::process(const float* const* phases, size_t count) { engine_->process(phases, count); }

bool Tracker::set_time(Timestamp stamp, double slack) { return engine_->set_time(stamp, slack); }

void Tracker::set_rate(double rate) { engine_->time_base_.set_rate(engine_->consumed_, rate); }

void Tracker::set_rate_uncertainty(double share) { engine_->rate_uncertainty_ = share; }

double Tracker::rate_uncertainty() const { return engine_->rate_uncertainty_; }

void Tracker::set_clip_level(double level) {
    engine_->front_end_.clip_level = engine_->settings_.clip_level =
        require_range("clip_level", level, 0, 1e30);
}

void Tracker::mark_clipped(int64_t count) {
    Engine& e = *engine_;
    e.front_end_.mark_clipped(nearest(e.waveform_position(e.consumed_)),
                              nearest(e.waveform_position(e.consumed_ + count - 1)));
}

void Tracker::set_tolerance(double hertz) {
    engine_->settings_.tolerance = require_range("tolerance", hertz, 1e-6, 1e4, "Hz");
}

void Tracker::carry_on(Tracker& earlier) {
    Engine &e = *engine_, &old = *earlier.engine_;
    earlier.finish();
    reports = std::move(earlier.reports);
    stretches = std::move(earlier.stretches);
    e.rate_uncertainty_ = old.rate_uncertainty_;
    e.time_base_ = old.time_base_.counted_from(old.consumed_, e.settings_.sample_rate);
    e.next_step_ = std::ceil(old.next_time() * e.step_rate_ - 1e-6);
    e.restart(old.consumed_ > 0);
}

void Tracker::skip(int64_t samples) {
    engine_->consumed_ += samples;
    engine_->restart(false);
    engine_->align_grid();
}

const TrackerSettings& Tracker::settings() const { return engine_->settings_; }

double Tracker::elapsed() const {
    const TimeBase& time_base = engine_->time_base_;
    return time_base.time_at(engine_->consumed_) - time_base.origin().fraction;
}

double Tracker::latency() { return engine_->latency(); }

void Tracker::finish() { engine_->finish(); }

} // namespace gridfreq
