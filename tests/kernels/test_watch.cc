// The parts of the watch, each on its own where it can be.
#include "signals.h"

using doctest::Approx;

namespace {

const Waveform mains = waveform_of(sampled(1, [](double t) { return tone(t); }));

std::optional<double> period_of(const Formula& formula, double noise = 0, int seed = 0) {
    return PeriodSearch(period).find(waveform_of(sampled(1, formula, noise, seed)), 800);
}

Cycle cycle_with(double aperiodicity, double level = 1, double correction = 0) {
    return {400, 416, aperiodicity, level, correction, 0, 0};
}

PeriodLock armed_lock() {
    PeriodLock lock(period);
    REQUIRE(lock.search(mains, 400));
    lock.follow(cycle_with(1e-9), false);
    lock.arm(0);
    return lock;
}

NoiseFloor floor_of(int cycles, double peak, double quietest) {
    NoiseFloor floor;
    for (int n = 0; n < cycles; ++n)
        floor.add({16 * n, 16 * n + 16, 0, 1, 0, peak, quietest});
    return floor;
}

Breaks breaks_of(const Formula& formula, double noise = 0, int seed = 0) {
    return watched(sampled(1.5, formula, noise, seed)).breaks();
}
bool has_any(const Spans& spans) { return spans.touches(0, 1e9); }
double jump(double t, double angle, double start = 1, double seconds = 1e-9) {
    return tone(t, 50, degrees(angle) * std::clamp((t - start) / seconds, 0.0, 1.0));
}
double stepped(double t, double hertz, double start = 1) {
    return tone(t, 50, two_pi * hertz * std::max(t - start, 0.0));
}
double order_of_tone(const Formula& formula, double seconds = 1.5, double noise = 0) {
    return watched(sampled(seconds, formula, noise)).interferer().omega * period / two_pi;
}

} // namespace

TEST_CASE("the search finds the fundamental's period, and seldom one under louder noise") {
    for (const double hertz : {8.5, 50.0, 61.3, 150.0})
        CHECK(period_of([=](double t) { return tone(t, hertz); }).value_or(0) ==
              Approx(rate / hertz).epsilon(0.003));
    CHECK(period_of([](double t) { return 0.3 * tone(t, 16) + tone(t, 32); }).value_or(0) ==
          Approx(50).epsilon(0.01));
    CHECK(period_of([](double t) { return 0.06 * tone(t) + tone(t, 100); }).value_or(0) ==
          Approx(16).epsilon(0.01));
    CHECK(period_of([](double t) { return tone(t) + 0.18 * tone(t, 25); }).value_or(0) ==
          Approx(16).epsilon(0.05));
    int found = 0;
    for (int seed = 0; seed < 40; ++seed)
        found += period_of([](double t) { return tone(t); }, 1, seed).has_value();
    CHECK(found < 10);
}

TEST_CASE("a lock needs evidence, and a reset forgets it") {
    PeriodLock lock(period);
    REQUIRE(lock.search(mains, 400));
    for (int n = 0; n < 4; ++n)
        lock.follow(cycle_with(0.09), false);
    CHECK(!lock.has_evidence());
    lock.follow(cycle_with(1e-3), false);
    CHECK(lock.has_evidence());
    lock.reset();
    CHECK(!lock.locked());
    CHECK(!lock.has_evidence());
}

TEST_CASE("a lock holds through a short break and no longer") {
    PeriodLock lock = armed_lock();
    CHECK(lock.is_periodic(cycle_with(0.13)));
    CHECK(!lock.is_periodic(cycle_with(0.3)));
    CHECK(!lock.is_periodic(cycle_with(0, 0.005)));
    for (int n = 0; n < 4; ++n)
        lock.miss(cycle_with(1));
    CHECK(lock.armed());
    lock.miss(cycle_with(1));
    CHECK(!lock.locked());
    CHECK(lock.lost_at() == 400);
}

TEST_CASE("the period follows corrections, but not a jump's, nor tiny or huge ones") {
    PeriodLock lock = armed_lock();
    const double start = lock.period();
    lock.follow(cycle_with(0, 1, 1e-4), false);
    for (int n = 0; n < 3; ++n)
        lock.follow(cycle_with(0, 1, 0.5), true);
    CHECK(lock.period() == start);
    lock.follow(cycle_with(0, 1, 8), true);
    CHECK(lock.period() == Approx(1.1 * start));
}

TEST_CASE("a lock on an alias or on a multiple ends") {
    PeriodLock lock = armed_lock();
    CHECK(!lock.drop_if_alias(mains, 400));
    CHECK(!lock.relock_if_on_multiple(mains, 400));
    CHECK(lock.relock_if_on_multiple(waveform_of(sampled(1, [](double t) { return tone(t, 100); })),
                                     400));
    CHECK(lock.period() == Approx(8).epsilon(0.01));
    lock.follow(cycle_with(0, 1e-4), false);
    CHECK(lock.drop_if_alias(mains, 400));
}

TEST_CASE("the floor takes longer to believe when it is loud, and glitches do not raise it") {
    CHECK(!floor_of(2, 0.001, 0.001).is_known(0));
    CHECK(floor_of(3, 0.001, 0.001).is_known(0));
    CHECK(!floor_of(11, 0.05, 0.05).is_known(0));
    CHECK(floor_of(3, 0.05, 0.05).is_known(0.05));
    CHECK(floor_of(12, 0.05, 0.05).is_known(0));
    CHECK(floor_of(12, 0.05, 1e-4).usual_peak() == Approx(0.0012));
    NoiseFloor floor = floor_of(12, 0.01, 0.01);
    CHECK(floor.last_loud_end() == never);
    floor.add({500, 516, 0, 1, 0, 0.1, 0.1});
    CHECK(floor.last_loud_end() == 516);
    floor.reset();
    CHECK(!floor.is_known(0));
    const Formula glitches = [](double t) {
        return tone(t, 50, 0.1 * std::floor(std::max(t - 0.5, 0.0) / 0.06));
    };
    CHECK(watched(sampled(2, glitches)).floor().usual_peak() < 0.01);
}

TEST_CASE("a glitch in every cycle is not the floor") {
    std::vector<float> samples = sampled(3, [](double t) { return tone(t, 12.5); });
    for (size_t n = 800; n < samples.size(); n += 67)
        samples[n] += 0.3;
    CHECK(watched(samples).floor().usual_peak() < 0.01);
}

TEST_CASE("a break is large or small by its size, and noise is none") {
    const Breaks large = breaks_of([](double t) { return jump(t, 3); });
    CHECK(large.large.touches(798, 802));
    CHECK(!large.large.touches(812, 1200));
    const Breaks small = breaks_of([](double t) { return jump(t, 0.3); });
    CHECK(has_any(small.any));
    CHECK(!has_any(small.large));
    CHECK(!has_any(breaks_of([](double t) { return jump(t, 0.03); }).any));
    CHECK(!has_any(watched(sampled(
                               30, [](double t) { return tone(t); }, 0.02))
                       .breaks()
                       .any));
}

TEST_CASE("a gross break is known at once, and in heavy noise by the lost repetition") {
    CHECK(has_any(
        watched(sampled(1.02, [](double t) { return jump(t, 40, 1.003); })).breaks().large));
    BreakDetector detector;
    detector.miss(cycle_with(0.3), period);
    CHECK(!has_any(detector.breaks().large));
    detector.miss(cycle_with(0.8), period);
    CHECK(detector.breaks().large.touches(390, 390));
}

TEST_CASE("a real change of frequency is no break, but a slow jump is") {
    for (int point = 0; point < 8; ++point) {
        const double start = 1 + point / 400.0;
        for (const double hertz : {-3.0, 0.1, 0.5, 2.0})
            CHECK(!has_any(breaks_of([=](double t) { return stepped(t, hertz, start); }).any));
        CHECK(!has_any(
            breaks_of([=](double t) { return stepped(t, 0.3, start); }, 0.003, point).large));
        CHECK(!has_any(breaks_of([=](double t) {
                           return tone(t, 50, pi * 10 * square(std::max(t - start, 0.0)));
                       }).large));
        for (const auto& [angle, seconds] :
             {std::pair{10, 0.002}, {10, 0.01}, {30, 0.02}, {4, 0.0}})
            CHECK(has_any(breaks_of([=, a = angle, s = seconds](double t) {
                              return jump(t, a, start, s + 1e-9);
                          }).large));
    }
}

TEST_CASE("a large bend stays undecided for two periods, and a steep fade is a break") {
    const auto step = [](double seconds) {
        return watched(sampled(seconds, [](double t) { return stepped(t, 1); })).breaks();
    };
    CHECK(step(1.04).undecided > 0.02);
    CHECK(step(1.1).undecided == 0);
    CHECK(has_any(
        breaks_of([](double t) { return tone(t) * (1 + 7 * std::max(t - 1, 0.0)); }).large));
}

TEST_CASE("decaying DC is a break only where it begins") {
    const Breaks breaks =
        breaks_of([](double t) { return tone(t) + (t > 1 ? 0.5 * std::exp((1 - t) / 0.1) : 0); });
    CHECK(breaks.large.touches(795, 805));
    CHECK(!breaks.large.touches(840, 1200));
}

TEST_CASE("an interferer is taken up if it is one") {
    const auto with = [](double share, double hertz) {
        return order_of_tone([=](double t) { return tone(t) + share * tone(t, hertz); });
    };
    CHECK(with(0.01, 77) == Approx(1.54).epsilon(0.001));
    CHECK(with(0.1, 20) == Approx(0.4).epsilon(0.001));
    CHECK(with(1e-4, 77) == 0);   // harmless
    CHECK(with(0.01, 60) == 0);   // modulation
    CHECK(with(0.1, 100.7) == 0); // the filter's zero is there
    CHECK(order_of_tone([](double t) { return tone(t); }, 1.5, 0.01) == 0);
    CHECK(order_of_tone([](double t) { return tone(t) + 0.4 * tone(t, 146); }) == 0);
}

TEST_CASE("an interferer is held through a break, near a border and beside a second one") {
    for (int point = 0; point < 8; ++point)
        for (const double seconds : {1.02, 1.04, 1.06, 1.08})
            for (const double angle : {0.3, 1.0, 30.0})
                CHECK(order_of_tone(
                          [=](double t) {
                              return jump(t, angle, 1 + point / 400.0) + 0.01 * tone(t, 77);
                          },
                          seconds) == Approx(1.54).epsilon(0.004).scale(0));
    CHECK(order_of_tone([](double t) { return tone(t) + 0.01 * tone(t, 67 - 0.5 * t); }, 4) > 0);
    CHECK(order_of_tone(
              [](double t) { return tone(t) + 0.01 * tone(t, 77) + 0.003 * t * tone(t, 122); }, 3) >
          0);
}

TEST_CASE("an interferer that has gone is dropped") {
    const Formula fading = [](double t) { return tone(t) + (t < 1 ? 0.01 : 0) * tone(t, 77); };
    CHECK(order_of_tone(fading, 1.14) == 0);
    Watch watch = watched(sampled(0.9, fading));
    REQUIRE(watch.interferer());
    watch.reset();
    CHECK(!watch.interferer());
    CHECK(watch.position() == 0);
}
