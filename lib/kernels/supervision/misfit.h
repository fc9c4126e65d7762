// What in the newest points the model did not expect, and what that could cost the report.
#pragma once

#include "kernels/supervision/responses.h"

#include <bitset>

namespace gridfreq {

/// Costs are errors of the report, in the unit of the points.
struct Misfit {
    double cost = 0;         ///< of all that may have happened, each by how likely it is
    double deviation = 0;    ///< the standard error of that
    double jump_cost = 0;    ///< of jumps that certainly happened
    double excess = 1;       ///< what no event explains, over the usual; 1 or more
    bool has_trend = false;  ///< the signal moves smoothly in a way that is new to the model
    std::vector<int> events; ///< the offsets of those that certainly happened
};

/// A generalised likelihood-ratio test (Willsky and Jones) for each event at each instant. Where
/// one is certain, further ones are fitted with it until nothing stands out.
class MisfitTest {
public:
    using Mask = std::bitset<Predictor::span>;

    /// Points before `first` do not exist, and the `unknown` ones are spoilt by a known break.
    /// `scale` is how much noisier than in the model's time the points are expected to be.
    Misfit run(const Predictor& predictor, const Responses& responses,
               const Predictor::Points& points, int first, const Mask& unknown, double scale);

    /// Must follow any change to the predictor or the responses.
    void reset() { prepared_for_ = -1; }

private:
    void prepare(const Predictor& predictor, const Responses& responses, int first);
    Misfit fit_events(const Predictor& predictor, const Responses& responses,
                      const Predictor::Points& points, int first, const Mask& unknown,
                      double scale);

    int prepared_for_ = -1; ///< the `first` of the members below
    int jumps_ = 0;
    /// By point, then jump: the weight of each step in the jump's score, which has unit variance.
    alignas(64) std::array<Responses::Jumps, Predictor::span> weights_{};
    Responses::Jumps cost_per_score_;
    std::vector<Predictor::Points> whitened_; ///< every event's trace, once one was needed
};

} // namespace gridfreq
