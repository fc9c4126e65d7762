// Jumps in phase or level that are too small to stand out of the waveform's noise.
#pragma once

#include "kernels/record/phase_series.h"

namespace gridfreq::record {

/// Appends the parts of a series between its jumps, in order.
void split_at_jumps(PhaseSeries series, double narrowing, std::vector<PhaseSeries>& parts);

} // namespace gridfreq::record
