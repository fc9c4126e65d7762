// The model behind the uncertainty, against signals whose true frequency is known.
#include "signals.h"

using doctest::Approx;

namespace {

const Formula steady = [](double t) { return tone(t); };
double after(double t, double start) { return std::max(t - start, 0.0); }

} // namespace

TEST_CASE("the predictor finds a known spectrum and whitens it") {
    std::mt19937 random(1);
    std::normal_distribution<double> normal;
    std::vector<double> steps{0};
    while (steps.size() < 20000)
        steps.push_back(0.8 * steps.back() + normal(random));
    Predictor predictor;
    predictor.fit({steps});
    for (const double frequency : {0.05, 0.2, 0.4}) {
        const Complex turn = std::polar(1.0, two_pi * frequency);
        CHECK(predictor.density(frequency) * std::norm((1.0 - 0.8 * turn) * (1.0 - turn)) ==
              Approx(1).epsilon(0.1).scale(0));
    }
    Predictor::Points impulse{};
    for (int n = 20; n < Predictor::span; ++n)
        impulse[n] = impulse[n - 1] + std::pow(0.8, n - 20);
    const auto errors = predictor.whiten(impulse, 0);
    for (int n = 0; n < Predictor::span; ++n)
        CHECK(std::abs(errors[n] - (n == 20)) < 0.05);
}

TEST_CASE("a jump counts by how likely it is, and in full just after a break") {
    const Decimator decimator(1);
    FilterBank bank(class_p, period, 50, 50, decimator);
    const Responses responses(bank.tuned_to(1 / period), bank.tuned_to(1 / period));
    Predictor predictor; // of steps that are white, with unit variance
    predictor.fit({{1}, {-1}});
    const auto cost_of = [&](double newest, MisfitTest::Mask spoilt = {}) {
        Predictor::Points points{};
        points.back() = newest;
        return MisfitTest().run(predictor, responses, points, 0, spoilt, 1).cost;
    };
    CHECK(cost_of(1) == 0);
    CHECK(cost_of(2) > 0.8);
    CHECK(cost_of(2) < 1.8);
    CHECK(cost_of(3) > 2.9);
    CHECK(cost_of(30) == Approx(30).epsilon(0.05));
    CHECK(cost_of(1, MisfitTest::Mask().set(29)) > 1.1);
    Predictor::Points calm_end{};
    calm_end[10] = 1.5; // leaves room under the bound by the excursion
    CHECK(MisfitTest().run(predictor, responses, calm_end, 0, MisfitTest::Mask().set(29), 1).cost >
          1.4);
}

TEST_CASE("the model finds the noise's density, the meter finds no ripple, and both reset") {
    const Decimator decimator(1);
    FilterBank bank(class_p, period, 50, 50, decimator);
    const PhasorFilter& filter = bank.tuned_to(1 / period);
    const Waveform waveform = waveform_of(sampled(3, steady, 1e-3));
    PointSeries points;
    points.reset(0);
    points.follow({waveform, filter, filter, {}, 2300});
    SignalModel model;
    REQUIRE(model.learn(points, {}));
    CHECK(model.noise_density() == Approx(2 * square(1e-3 / two_pi)).epsilon(0.3).scale(0));
    // The probe is deaf there, and the model must not be sure that nothing can come.
    CHECK(model.predictor().density(0.5) >
          0.005 * model.noise_density() * points.responses().point_noise());
    RippleMeter meter;
    meter.follow(points, model, {}, 1, {});
    CHECK(meter.peak(model.noise_density()) == 0);
    CHECK(meter.peak(0) > 0);
    meter.reset();
    model.reset();
    CHECK(meter.peak(0) == 0);
    CHECK(model.steps() == 0);
}

TEST_CASE("the model is fitted seldom, unless its errors grow or a tone beats") {
    const auto fits_in = [](const std::vector<float>& samples) {
        const Decimator decimator(1);
        FilterBank bank(class_p, period, 50, 50, decimator);
        const PhasorFilter& filter = bank.tuned_to(1 / period);
        const Waveform waveform = waveform_of(samples);
        PointSeries points;
        points.reset(0);
        SignalModel model;
        int fits = 0;
        for (int64_t centre = rate; centre < waveform.end() - rate; centre += period) {
            points.follow({waveform, filter, filter, {}, centre});
            fits += model.learn(points, {}) && centre > 10 * rate;
        }
        return fits;
    };
    const auto quiet = sampled(60, steady, 1e-3);
    std::vector<float> rising = sampled(
        60, [](double) { return 0; }, 1e-3);
    for (size_t n = 0; n < rising.size(); ++n)
        rising[n] = tone(n / rate) + std::exp2(n / rate / 10 - 3) * rising[n];
    const auto beating = sampled(
        60, [](double t) { return tone(t) + 0.003 * tone(t, 57); }, 1e-3);
    CHECK(fits_in(rising) > 1.3 * fits_in(quiet));
    CHECK(fits_in(beating) > 1.3 * fits_in(quiet));
}

TEST_CASE("noise is not counted again as ripple") {
    const auto reports = tracked(sampled(100, steady, 0.005), class_p, 10);
    CHECK(Score().add(reports).mean_uncertainty() > 0.03);
    CHECK(Score().add(reports).flagged() < 0.005 * reports.size());
}

TEST_CASE("a faint new harmonic, which the filter rejects, is no event") {
    const auto samples = sampled(
        4, [](double t) { return tone(t) + 0.002 * (t > 3) * tone(t, 100); }, 1e-3);
    CHECK(Score().add(tracked(samples, class_m, 3.2)).widest <
          1.5 * Score().add(tracked(samples, class_m, 2, 2.8)).widest);
}

TEST_CASE("white noise is covered from the first report on, and without waste") {
    for (const Profile profile : {class_m, class_p}) {
        Score early, late, long_run;
        for (int seed = 0; seed < 300; ++seed)
            early.add(tracked(sampled(0.8, steady, 1e-3, seed), profile, 0, 0.6));
        for (int seed = 0; seed < 10; ++seed)
            late.add(tracked(sampled(5, steady, 1e-3, seed), profile, 0.5));
        long_run.add(tracked(sampled(200, steady, 1e-3), profile, 50));
        CHECK(early.outside_share() < 0.004);
        CHECK(early.worst < 2);
        CHECK(count_of(tracked(sampled(20, steady, 1e-3), profile), Reason::phase_jump) == 0);
        CHECK(late.outside_share() < 0.003);
        CHECK(long_run.outside_share() < 0.01);
        CHECK(long_run.outside_share() > 0.0005);
        CHECK(long_run.mean_uncertainty() < 0.88 * late.mean_uncertainty());
        CHECK(early.mean_uncertainty() < 1.4 * late.mean_uncertainty());
    }
}

TEST_CASE("a young model does not take its own overfitting for jumps") {
    int jumps = 0;
    for (int seed = 0; seed < 3000; ++seed)
        jumps += count_of(tracked(sampled(0.8, steady, 3e-3, seed), class_m), Reason::phase_jump);
    CHECK(jumps < 10);
}

TEST_CASE("a clean signal has the least uncertainty, and a ramp's covers its bias") {
    const Score clean =
        Score().add(tracked(sampled(3, [](double t) { return tone(t, 50.3); }), class_p, 0.5),
                    [](double) { return 50.3; });
    CHECK(clean.flagged() == 0);
    CHECK(clean.worst < 0.1);
    CHECK(clean.mean_uncertainty() == Approx(2e-4).epsilon(0.1).scale(0));
    const Formula ramp = [](double t) { return tone(t, 40 + 5 * t); };
    const Score fast =
        Score().add(tracked(sampled(3, ramp), class_p, 0.5), [](double t) { return 40 + 10 * t; });
    CHECK(fast.flagged() == 0);
    CHECK(fast.worst < 1);
}

TEST_CASE("a jump that is too small for the watch is covered") {
    for (const Profile profile : {class_m, class_p}) {
        Score near;
        for (int seed = 0; seed < 300; ++seed) {
            const double start = 2 + seed / 15000.0, size = degrees(0.03 + 0.002 * seed);
            const double reach = profile == class_m ? 0.15 : 0.05;
            near.add(tracked(
                sampled(
                    2.5, [=](double t) { return tone(t, 50, size * (t > start)); }, 0.002, seed),
                profile, start - reach, start + reach));
        }
        CHECK(near.outside_share() < 0.025);
        CHECK(near.worst < 2);
    }
}

TEST_CASE("class M flags a small jump under flicker, and does not learn it") {
    const auto samples = sampled(
        4, [](double t) { return (1 + 0.03 * tone(t, 9)) * tone(t, 50, degrees(0.5) * (t > 2)); },
        1e-4);
    CHECK(Score().add(tracked(samples, class_m)).worst_error < 0.01);
    CHECK(Score().add(tracked(samples, class_m, 2.2)).widest <
          2 * Score().add(tracked(samples, class_m, 1, 1.8)).widest);
    CHECK(Score().add(tracked(samples, class_p, 0.5, 1.9)).worst < 1.5);
}

TEST_CASE("modulation is measured, and what the filter takes from it is covered") {
    for (const Profile profile : {class_m, class_p}) {
        for (const double hertz : {1.5, 5.0}) {
            const Formula truth = [=](double t) {
                return 50 - 0.1 * hertz * std::sin(two_pi * hertz * t);
            };
            const Formula signal = [=](double t) {
                return (1 + 0.1 * tone(t, hertz)) * tone(t, 50, 0.1 * tone(t, hertz));
            };
            const Score score = Score().add(tracked(sampled(4, signal), profile, 1.2), truth);
            CHECK(score.flagged() == 0);
            CHECK(score.worst < 1.3); // the two modulations together make a little more than each
        }
        // A power swing, whose amplitude is out of step with its phase.
        const Formula swing = [](double t) {
            return (1 + 0.2 * tone(t, 1.2, pi / 2)) * tone(t, 50, 0.2 * tone(t, 1.2));
        };
        CHECK(Score().add(tracked(sampled(5, swing), profile, 1.5)).flagged() == 0);
    }
}

TEST_CASE("a tone that gets through the filter is covered") {
    for (const Profile profile : {class_m, class_p}) {
        for (const double hertz : {55.0, 43.0, 62.0, 66.0, 68.0, 70.0}) {
            const Score score = Score().add(
                tracked(sampled(
                            4, [=](double t) { return tone(t) + 0.001 * tone(t, hertz); }, 3e-5),
                        profile, 1.5));
            CHECK(score.flagged() == 0);
            CHECK(score.outside == 0);
        }
        for (const double hertz : {45.0, 57.0, 68.0, 70.0})
            CHECK(Score()
                      .add(tracked(
                          sampled(
                              2, [=](double t) { return tone(t) + 0.03 * tone(t, hertz); }, 1e-4),
                          profile, 0.3))
                      .worst < 1.2);
    }
}

TEST_CASE("reports are good again soon after a real event") {
    for (int point = 0; point < 8; ++point) {
        const double start = 1.14 + point / 400.0;
        for (const double size : {-2.0, 0.2, 2.0}) {
            const auto step =
                sampled(2, [=](double t) { return tone(t, 50, two_pi * size * after(t, start)); });
            const auto ramp = sampled(
                2, [=](double t) { return tone(t, 50, 5 * pi * size * square(after(t, start))); });
            for (const auto& samples : {step, ramp}) {
                CHECK(Score().add(tracked(samples, class_p, start + 0.06)).flagged() == 0);
                CHECK(Score().add(tracked(samples, class_m, start + 0.14)).flagged() == 0);
            }
        }
    }
}

TEST_CASE("a corner at the edge of a long window flags nothing") {
    const Formula run_up = [](double t) { return tone(t, 10, 0.7 + two_pi * square(after(t, 2))); };
    CHECK(Score().add(tracked(sampled(4, run_up, 0, 0, 44100), class_m, 2.5, 4, 44100)).flagged() ==
          0);
}

TEST_CASE("the decaying DC and the weaker signal of a dip are covered") {
    Score score;
    for (int seed = 0; seed < 200; ++seed) {
        const double start = 2 + seed / 10000.0, decay = 0.015 + 0.0004 * seed;
        const Formula truth = [](double t) { return 50 + 0.05 * tone(t, 1.4); };
        const Formula dip = [=](double t) {
            const double wave = tone(t, 50, 0.05 / 1.4 * std::sin(two_pi * 1.4 * t)) +
                                0.005 * (seed % 2) * tone(t, 81);
            return t < start ? wave : 0.3 * wave + 0.3 * std::exp((start - t) / decay);
        };
        score.add(tracked(sampled(2.4, dip, 1e-4, seed), class_p, start, start + 0.2), truth);
    }
    CHECK(score.good > 0.3 * score.count);
    CHECK(score.outside_share() < 0.01);
    CHECK(score.worst < 2);
}

TEST_CASE("a rough spell is not good, and the calm after it soon is") {
    for (const Profile profile : {class_m, class_p}) {
        Score during, calm;
        for (int seed = 0; seed < 30; ++seed) {
            std::mt19937 random(seed);
            std::normal_distribution<double> normal;
            double wander = 0;
            const Formula rough = [&](double t) {
                wander = 0.98 * wander + (t > 2 && t < 4 ? 0.004 * normal(random) : 0);
                return (1 + 0.03 * tone(t, 9)) * tone(t, 50, wander);
            };
            const auto samples = sampled(6, rough, 3e-4, seed);
            during.add(tracked(samples, profile, 2, 4));
            calm.add(tracked(samples, profile, 4.8));
        }
        CHECK(during.outside < 0.03 * during.count);
        CHECK(calm.flagged() < 0.02 * calm.count);
    }
}

TEST_CASE("lasting new noise becomes the model") {
    std::vector<float> samples = sampled(6, steady, 1e-4);
    const auto louder = sampled(6, steady, 2.5e-3, 1);
    std::copy(louder.begin() + 2 * rate, louder.end(), samples.begin() + 2 * rate);
    const Score score = Score().add(tracked(samples, class_m, 3.5));
    CHECK(score.flagged() < 3);
    CHECK(score.outside < 3);
}

TEST_CASE("a jump that follows another closely is not good") {
    for (const double every : {0.06, 0.07, 0.1}) {
        const Formula slips = [=](double t) {
            return tone(t, 50, 0.15 * std::floor(after(t, 1) / every));
        };
        CHECK(Score().add(tracked(sampled(2, slips, 0, 0, 6400), class_p, 0, 2, 6400)).worst_error <
              0.05);
    }
}
