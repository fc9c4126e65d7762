// Each width of vector against plain loops in double precision.
#include "signals.h"

#include "kernels/dsp/clipping.h"
#include <gnuradio/gridfreq/kernels/dsp/arctangent.h>
#include <gnuradio/gridfreq/kernels/dsp/windows.h>

#include <numeric>
#include <utility>

namespace {

void at_each_width(const std::function<void()>& check) {
    const int usual = vector_bits;
    for (vector_bits = 128; vector_bits <= widest_vector_bits(); vector_bits *= 2) {
        CAPTURE(vector_bits);
        check();
    }
    vector_bits = usual;
}

doctest::Approx near(double value, double margin) {
    return doctest::Approx(value).epsilon(margin).scale(1);
}

std::vector<float> noise(int count) {
    return sampled(
        count / rate + 1e-6, [](double) { return 0; }, 1);
}

const Decimator plain(1);

Complex phasor_at(const PhasorFilter& filter, const float* centre) {
    const auto& taps = filter.half_taps();
    Complex sum = Complex(taps[0]) * (1.0 * *centre);
    for (int k = 1; k < static_cast<int>(taps.size()); ++k)
        sum +=
            Complex(taps[k]) * (1.0 * centre[k]) + std::conj(Complex(taps[k])) * (1.0 * centre[-k]);
    return sum;
}

Predictor fitted_to(const std::vector<float>& steps) {
    Predictor predictor;
    predictor.fit({{steps.begin(), steps.end()}});
    return predictor;
}

} // namespace

TEST_CASE("the decimator is a plain convolution, however its input is cut") {
    const auto x = noise(9000);
    for (const int factor : {2, 6, 12, 13, 16, 55, 60, 241})
        at_each_width([&] {
            const auto taps = box_cascade(factor, 5);
            Decimator whole(factor), cut(factor);
            Decimator::Output all, part;
            whole.process(x.data(), x.size(), 0, all);
            REQUIRE(all.filtered.size() == (x.size() - taps.size()) / factor + 1);
            for (size_t n = 0; n < all.filtered.size(); ++n)
                REQUIRE(
                    all.filtered[n] ==
                    near(std::inner_product(taps.begin(), taps.end(), &x[n * factor], 0.0), 1e-6));
            std::vector<float> joined;
            for (size_t start = 0; start < x.size(); start += 90) {
                cut.process(&x[start], 90, 0, part);
                joined.insert(joined.end(), part.filtered.begin(), part.filtered.end());
            }
            CHECK(joined == all.filtered);
        });
}

TEST_CASE("a rail is found in any place") {
    at_each_width([] {
        for (int place = 0; place < 70; ++place) {
            std::vector<float> x(70, 0.9f);
            x[place] = -1;
            REQUIRE(reaches(x.data(), place + 1, 1));
            REQUIRE(!reaches(x.data(), place, 1));
        }
    });
}

TEST_CASE("the phasor filter and the probe are plain sums") {
    const Waveform waveform = waveform_of(sampled(
        2, [](double t) { return tone(t, 50.7); }, 0.1));
    FilterBank bank(class_p, period, 50, 50, plain);
    const PhasorFilter& filter = bank.tuned_to(1 / period);
    at_each_width([&] {
        FrequencyProbe probe;
        probe.reset(100);
        probe.extend(waveform, filter, {}, 1400);
        for (int centre = 100; centre <= 1400; centre += 7) {
            const float* x = waveform.channel[0].at(centre);
            const Complex early = phasor_at(filter, x - 8), middle = phasor_at(filter, x),
                          late = phasor_at(filter, x + 8);
            const double frequency = (1 + std::arg(late / early) / two_pi) / period;
            const Estimate found = filter.estimate({x - filter.reach()}, 1, nullptr);
            REQUIRE(std::abs(found.phasor - middle) < 1e-6);
            REQUIRE(found.frequency == near(frequency, 2e-8));
            REQUIRE(*probe.frequency().at(centre) == near(frequency, 2e-8));
            REQUIRE(*probe.amplitude().at(centre) == near(std::abs(middle), 1e-6));
        }
    });
}

TEST_CASE("what the probe has worked out ahead does not outlast its filter") {
    const Waveform waveform = waveform_of(sampled(
        1, [](double t) { return tone(t); }, 0.1));
    FilterBank bank(class_p, period, 50, 50, plain);
    FrequencyProbe retuned, fresh;
    retuned.reset(100);
    retuned.extend(waveform, bank.tuned_to(1 / period), {}, 199);
    fresh.reset(200);
    for (FrequencyProbe* probe : {&retuned, &fresh})
        probe->extend(waveform, bank.tuned_to(1.1 / period), {}, 300);
    CHECK(*retuned.frequency().at(200) == *fresh.frequency().at(200));
}

TEST_CASE("the comb and its sums are those of single reads") {
    const auto x = noise(200);
    for (const int count : {1, 7, 16, 21})
        at_each_width([&] {
            Comb comb;
            comb.process(&x[100], 16.3, count);
            Repetition sums;
            sums.add(0, comb.now, comb.before, count, comb.has_previous);
            const auto read = [&](int n, double periods) {
                float value;
                read_delayed(&x[100 + n], 16.3 * periods, 1, &value);
                return 1.0 * value;
            };
            double peak = 0, mismatch = 0, energy = 0, sum = 0, product = 0, slopes = 0;
            for (int n = 0; n < count; ++n) {
                const double difference = read(n, 0) - read(n, 1), both = read(n, 0) + read(n, 1);
                const double residual = difference + read(n, 0.5) - read(n, 1.5);
                const double slope =
                    n || comb.has_previous ? both - read(n - 1, 0) - read(n - 1, 1) : 0;
                REQUIRE(comb.residual[n] == near(residual, 1e-6));
                peak = std::max(peak, std::abs(residual));
                mismatch += square(difference), energy += square(both), sum += both;
                product += (difference + read(n - 1, 0) - read(n - 1, 1)) * slope,
                    slopes += square(slope);
            }
            CHECK(comb.peak == near(peak, 1e-6));
            CHECK(sums.mismatch == near(mismatch, 1e-5));
            CHECK(sums.energy == near(energy, 1e-5));
            CHECK(sums.sum[0] == near(sum, 1e-5));
            CHECK(sums.lag_product == near(product, 1e-5));
            CHECK(sums.slope_energy == near(slopes, 1e-5));
        });
}

TEST_CASE("the predictor is Burg's") {
    auto steps = noise(203);
    for (size_t n = 2; n < steps.size(); ++n)
        steps[n] += 1.2 * steps[n - 1] - 0.7 * steps[n - 2];
    std::vector<double> ahead(steps.begin(), steps.end()), behind = ahead, filter{1};
    double variance =
        std::inner_product(ahead.begin(), ahead.end(), ahead.begin(), 0.0) / ahead.size();
    for (size_t order = 1; order <= 16; ++order) {
        double cross = 0, power = 0;
        for (size_t n = order; n < ahead.size(); ++n)
            cross += ahead[n] * behind[n - order],
                power += square(ahead[n]) + square(behind[n - order]);
        const double reflection = -2 * cross / power;
        for (size_t n = order; n < ahead.size(); ++n)
            behind[n - order] +=
                reflection * std::exchange(ahead[n], ahead[n] + reflection * behind[n - order]);
        filter.push_back(0);
        const auto lower = filter;
        for (size_t k = 0; k <= order; ++k)
            filter[k] += reflection * lower[order - k];
        variance *= 1 - square(reflection);
    }
    Predictor::Points points;
    std::partial_sum(steps.begin(), steps.begin() + points.size(), points.begin());
    const double error =
        std::inner_product(filter.begin(), filter.end(), steps.rend() - points.size(), 0.0);
    at_each_width([&] {
        CHECK(fitted_to(steps).whiten(points, 0).back() == near(error / std::sqrt(variance), 1e-4));
    });
}

TEST_CASE("the cost of possible jumps is that of whitening each by itself") {
    const auto x = noise(300);
    const Predictor predictor = fitted_to(x);
    Predictor::Points points;
    std::partial_sum(x.begin(), x.begin() + points.size(), points.begin());
    FilterBank probes(class_p, period, 50, 50, plain);
    for (const Profile profile : {class_m, class_p}) {
        FilterBank bank(profile, period, 50, 50, plain);
        const Responses responses(bank.tuned_to(1 / period), probes.tuned_to(1 / period));
        for (const int first : {0, 9}) {
            const double scale = 0.5;
            double cost = 0;
            for (int jump = 0; jump < responses.jumps_in_window(); ++jump) {
                const Event& event = responses.events()[jump];
                const auto trace = predictor.whiten(event.trace, first),
                           seen = predictor.whiten(points, first);
                const double length =
                    std::sqrt(std::inner_product(trace.begin(), trace.end(), trace.begin(), 0.0));
                const double size =
                    std::abs(std::inner_product(trace.begin(), trace.end(), seen.begin(), 0.0)) /
                    length;
                const double credence = std::clamp((size / scale - 1.2) / 1.3, 0.0, 1.0);
                cost = std::max(cost, credence * size / length * std::abs(event.cost));
            }
            REQUIRE(cost > 0);
            at_each_width([&] {
                CHECK(MisfitTest().run(predictor, responses, points, first, {}, scale).cost /
                          cost ==
                      near(1, 1e-4));
            });
        }
    }
}

TEST_CASE("every width gives the same reports") {
    const auto samples = sampled(
        8, [](double t) { return tone(t, 50.3, t > 6 ? 0.3 : 0) + 0.002 * tone(t, 57); }, 1e-3, 0,
        44100);
    for (const Profile profile : {class_m, class_p}) {
        const auto usual = tracked(samples, profile, 0, unlimited, 44100);
        at_each_width([&] {
            const auto reports = tracked(samples, profile, 0, unlimited, 44100);
            for (size_t n = 0; n < usual.size(); ++n) {
                REQUIRE(reports.at(n).status == usual[n].status);
                if (usual[n].status == status::good) {
                    REQUIRE(reports[n].frequency - usual[n].frequency == near(0, 1e-5));
                    REQUIRE(reports[n].uncertainty / usual[n].uncertainty == near(1, 0.02));
                }
            }
        });
    }
}

TEST_CASE("a long input, which two threads share, gives what its pieces give") {
    constexpr double sample_rate = 48000;
    std::vector<float> samples = sampled(
        100, [](double t) { return tone(t, 50.1, t > 30) * (t > 60 && t < 61 ? 2 : 1); }, 1e-3, 0,
        sample_rate);
    samples[3'000'000] = unknown;
    const auto reports_by = [&](size_t piece) {
        Tracker tracker({sample_rate, 50, class_m, 50, 1, 1.5});
        for (size_t done = 0; done < samples.size(); done += piece) {
            const float* phase = samples.data() + done;
            tracker.process(&phase, std::min(piece, samples.size() - done));
        }
        return tracker.reports;
    };
    const auto whole = reports_by(samples.size()), pieces = reports_by(10000);
    const auto is_same = [](const Report& a, const Report& b) {
        return a.index == b.index && a.status == b.status &&
               (a.status || (a.frequency == b.frequency && a.uncertainty == b.uncertainty));
    };
    CHECK(std::equal(whole.begin(), whole.end(), pieces.begin(), pieces.end(), is_same));
    for (const Reason reason :
         {Reason::waveform_break, Reason::clip_level, Reason::missing_samples})
        CHECK(count_of({whole.begin(), whole.end()}, reason) > 0);
}

TEST_CASE("arguments are right whether all of them are small or not") {
    at_each_width([] {
        for (const double widest : {0.39, 0.8, 3.1}) {
            std::array<float, 37> found;
            const auto angle = [=](int n) { return widest * (n - 18) / 18; };
            const auto value = [&](int n) { return std::polar(1.0 + n, angle(n)); };
            vectorised([&] { arguments(found.size(), value, 2, found.data()); });
            for (size_t n = 0; n < found.size(); ++n)
                CHECK(std::abs(found[n] - 2 * angle(n)) < 4e-7);
        }
    });
}
