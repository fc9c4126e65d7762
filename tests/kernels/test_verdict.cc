#include "signals.h"

namespace {

/// A steady 50 Hz signal, changed as the test says.
Reason verdict(const std::function<void(Evidence&)>& change) {
    Evidence evidence{1000,       1030, false,  false,  true, 100,
                      never,      1060, period, period, 1,    {1, 0, 0, 1 / period, 0, 1},
                      1 / period, 1};
    change(evidence);
    return judge_window(evidence);
}

Reason at_frequency(double times_nominal) {
    return verdict([=](Evidence& e) { e.tuning = e.estimate.frequency = times_nominal / period; });
}

} // namespace

TEST_CASE("each rule on a window gives its reason") {
    CHECK(verdict([](Evidence&) {}) == Reason::none);
    CHECK(verdict([](Evidence& e) { e.has_missing_samples = true; }) == Reason::missing_samples);
    CHECK(verdict([](Evidence& e) { e.has_break = true; }) == Reason::waveform_break);
    CHECK(verdict([](Evidence& e) { e.has_break = true, e.last_amplitude = 100; }) ==
          Reason::signal_lost);
    CHECK(verdict([](Evidence& e) { e.level = 30; }) == Reason::weak_fundamental);
    CHECK(verdict([](Evidence& e) { e.tuning *= 1.03; }) == Reason::not_tuned);
    CHECK(verdict([](Evidence& e) { e.estimate.amplitude_bend = 0.4 / square(period); }) ==
          Reason::too_fast);
    CHECK(verdict([](Evidence& e) { e.estimate.rocof = 0.06 / square(period); }) ==
          Reason::too_fast);
    CHECK(at_frequency(0.18) == Reason::frequency_range);
    CHECK(at_frequency(0.2) == Reason::none);
    CHECK(at_frequency(2) == Reason::none);
    CHECK(at_frequency(2.1) == Reason::frequency_range);
}

TEST_CASE("without a lock a signal is starting, lost or absent") {
    CHECK(verdict([](Evidence& e) { e.is_armed = false; }) == Reason::not_periodic);
    CHECK(verdict([](Evidence& e) { e.is_armed = false, e.examined_to = 200; }) ==
          Reason::starting);
    CHECK(verdict([](Evidence& e) { e.trusted_from = 1050; }) == Reason::starting);
    CHECK(verdict([](Evidence& e) { e.trusted_from = 1100; }) == Reason::not_periodic);
    CHECK(verdict([](Evidence& e) { e.is_armed = false, e.lost_at = 950; }) == Reason::lock_lost);
    CHECK(verdict([](Evidence& e) {
              e.is_armed = false, e.lost_at = 950, e.last_amplitude = 30;
          }) == Reason::not_periodic);
}

TEST_CASE("a measurement is uncertain for its largest doubt") {
    const auto judge = [](Budget budget, double sample_rate = 0) {
        return judge_measurement({budget, sample_rate}, {0.05, 0.007});
    };
    CHECK(judge({0.05, 0, 0, 0.05}) == Reason::none);
    CHECK(judge({0.05, 0.02, 0, 0.054}) == Reason::noise);
    CHECK(judge({0.02, 0.05, 0, 0.054}) == Reason::ripple);
    CHECK(judge({0.02, 0, 0.05, 0.06}) == Reason::misfit);
    CHECK(judge({0.02, 0, 0, 0.02}, 0.04) == Reason::sample_rate);
    CHECK(judge({0.001, 0, 0.01, 0.01, 0.008}) == Reason::phase_jump);
    CHECK(judge({0.02, 0, 0.01, 0.02, 0.008}) == Reason::none); // the noise is larger anyway
}

TEST_CASE("a report keeps its gravest reason and all its flags") {
    Report report;
    for (const Reason reason : {Reason::clip_level, Reason::noise, Reason::clip_level})
        report.flag(reason);
    CHECK(report.reason == Reason::noise);
    CHECK(report.status == (status::clipped | status::uncertain));
    Report heir;
    heir.inherit(report);
    CHECK(heir.status == status::clipped);
}
