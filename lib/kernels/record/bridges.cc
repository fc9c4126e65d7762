#include "kernels/record/bridges.h"

#include "kernels/record/left_out.h"

#include <algorithm>

namespace gridfreq::record {
namespace {

constexpr std::array reaches{12, 20, 34}; // cycles
constexpr size_t most_parts = 6;

struct Bridge {
    Polynomial phase{}; ///< in samples from the knot
    double uncertainty = unlimited;
};

/// One polynomial through the parts within `reach` samples, each part at a phase of its own.
Bridge fit_across(const std::vector<PhaseSeries>& parts, double position, double reach, double hop,
                  double narrowing) {
    Vector u, weights, phase, noise, ripple;
    std::vector<size_t> ends;
    bool has_ripple = false;
    const auto is_before = [&](const PhaseSeries& part) { return part.span.to < position - reach; };
    for (auto part = std::partition_point(parts.begin(), parts.end(), is_before);
         part != parts.end() && part->first < position + reach; ++part) {
        const int first = std::max<int>(std::ceil((position - reach - part->first) / part->hop), 0),
                  count = part->size();
        for (int n = first; n < count && part->position_of(n) < position + reach; ++n) {
            u.push_back((part->position_of(n) - position) / reach);
            const double edges =
                edge_weight(n, count, narrowing) * edge_weight(count - 1 - n, count, narrowing);
            weights.push_back(bell(u.back()) * edges *
                              std::exp(2 * (part->log_amplitude[n] - parts[0].log_amplitude[0])));
            phase.push_back(part->phase[n] + two_pi * n / points_per_cycle);
            noise.push_back(std::sqrt(part->noise[n]));
            has_ripple = has_ripple || part->ripple[n] > part->noise[n];
            ripple.push_back(std::sqrt(part->ripple[n]));
        }
        if (u.size() > (ends.empty() ? 0 : ends.back()))
            ends.push_back(u.size());
    }
    if (ends.size() < 2 || ends.size() > most_parts)
        return {};

    Basis basis(weights);
    for (size_t k = 0; k < ends.size(); ++k) {
        Vector member(u.size());
        std::fill(member.begin() + (k ? ends[k - 1] : 0), member.begin() + ends[k], 1);
        basis.add(member);
    }
    const auto scaled = [](Vector filter, const Vector& spread) {
        std::transform(filter.begin(), filter.end(), spread.begin(), filter.begin(),
                       std::multiplies());
        return filter;
    };
    const auto variance_of = [&](const Vector& filter) {
        return noise_gain(scaled(filter, noise)) +
               (has_ripple ? ripple_gain(scaled(filter, ripple), narrowing) : 0);
    };
    std::array<Polynomial, highest_degree + 1> sums{};
    std::array<double, highest_degree + 1> of_noise{}, missed{};
    Vector column(u.size(), 1), filter(u.size());
    for (int power = 1; power <= highest_degree; ++power) {
        column = scaled(column, u);
        Polynomial powers{};
        powers[power] = std::pow(reach, -power);
        const Basis::Term& term = basis.add(column, powers);
        const double coefficient = dot(term.filter, phase),
                     error = std::sqrt(variance_of(term.filter));
        const double lively = lively_coefficient(power) * std::pow(reach / hop, power);
        missed[power] = (square(term.powers[1]) + square(term.powers[2] * hop * points_per_cycle)) *
                        square(error) * left_out(std::abs(coefficient) / error, error, lively);
        sums[power] = sums[power - 1];
        sums[power].add(coefficient, term.powers);
        subtract(filter, -term.powers[1], term.filter.data());
        of_noise[power] = power + 2 <= highest_degree ? square(coverage) * variance_of(filter) : 0;
    }
    Bridge bridge;
    for (int degree = 2; degree + 2 <= highest_degree; ++degree) {
        const double uncertainty =
            std::sqrt(of_noise[degree] + missed[degree + 1] + missed[degree + 2]) / two_pi;
        if (uncertainty < bridge.uncertainty)
            bridge = {sums[degree], uncertainty};
    }
    return bridge;
}

} // namespace

void bridge_breaks(const std::vector<PhaseSeries>& parts, std::vector<Curve>& curves,
                   double narrowing) {
    for (size_t k = 0; k < curves.size(); ++k) {
        const double period = parts[k].hop * points_per_cycle;
        for (Curve::Knot& knot : curves[k].knots) {
            const double nearest_break =
                std::min(k > 0 ? knot.position - parts[k - 1].span.to : unlimited,
                         k + 1 < parts.size() ? parts[k + 1].span.from - knot.position : unlimited);
            if (nearest_break > reaches[1] * period ||
                knot.uncertainty < threshold::least_bridged / period)
                continue;
            Bridge best;
            for (const int cycles : reaches) {
                const Bridge bridge =
                    fit_across(parts, knot.position, cycles * period, parts[k].hop, narrowing);
                const double distance = std::abs(bridge.phase[1] - knot.turning[1]) / two_pi;
                if (bridge.uncertainty < std::min(best.uncertainty, knot.uncertainty) &&
                    distance < threshold::bridge_distance * knot.uncertainty + bridge.uncertainty)
                    best = bridge;
            }
            if (best.uncertainty < unlimited) {
                knot.uncertainty =
                    std::hypot(knot.uncertainty, (best.phase[1] - knot.turning[1]) / two_pi);
                knot.turning = knot.rocof = best.phase;
            }
        }
    }
}

} // namespace gridfreq::record
