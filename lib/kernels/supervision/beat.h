// Tells a tone or noise close to the fundamental from modulation of the frequency.
#pragma once

#include "kernels/supervision/point_series.h"

namespace gridfreq {

/// What is added to a signal shakes its amplitude as much as its phase, and out of step with it.
/// Modulation shakes only one, or both in step. Returns the RMS of the report's frequency that is
/// of the first kind, inside the filter's pass band and beyond white noise of the given density.
double beat_between(const PointSeries& points, int oldest_age, int newest_age,
                    double noise_density);

} // namespace gridfreq
