// Help from across a break. A window that ends there is several times noisier than a centred one,
// and a jump in phase seldom changes the frequency.
#pragma once

#include "kernels/record/smoother.h"

namespace gridfreq::record {

/// Where one smooth frequency fits both sides, and lies near a knot's own, the knot
/// takes it. The uncertainty stays that of its own side, so it holds if the frequency did change.
void bridge_breaks(const std::vector<PhaseSeries>& parts, std::vector<Curve>& curves,
                   double narrowing);

} // namespace gridfreq::record
