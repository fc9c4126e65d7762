// All blocks and kernels. Link with gnuradio::gnuradio-gridfreq; examples/cpp shows how.
#pragma once

#include <gnuradio/gridfreq/blocks/harmonics_block.h>
#include <gnuradio/gridfreq/blocks/kernel_block.h>
#include <gnuradio/gridfreq/blocks/resampler_block.h>
#include <gnuradio/gridfreq/blocks/tags.h>
#include <gnuradio/gridfreq/blocks/tracker_block.h>
#include <gnuradio/gridfreq/kernels/estimators/gain_compensated.h>
#include <gnuradio/gridfreq/kernels/estimators/izc.h>
#include <gnuradio/gridfreq/kernels/estimators/opd.h>
#include <gnuradio/gridfreq/kernels/estimators/phase_difference.h>
#include <gnuradio/gridfreq/kernels/estimators/phasor_rotation.h>
#include <gnuradio/gridfreq/kernels/estimators/phasors.h>
#include <gnuradio/gridfreq/kernels/estimators/quadratic_forms.h>
#include <gnuradio/gridfreq/kernels/estimators/sine_fit.h>
#include <gnuradio/gridfreq/kernels/harmonics/iec.h>
#include <gnuradio/gridfreq/kernels/harmonics/interpolated_dft.h>
#include <gnuradio/gridfreq/kernels/harmonics/matched.h>
#include <gnuradio/gridfreq/kernels/harmonics/qsi.h>
#include <gnuradio/gridfreq/kernels/prefilters/matched_filter.h>
#include <gnuradio/gridfreq/kernels/prefilters/quantiser.h>
#include <gnuradio/gridfreq/kernels/prefilters/recursive_filter.h>
#include <gnuradio/gridfreq/kernels/reporting/tracker.h>
#include <gnuradio/gridfreq/kernels/smoothers/smoothers.h>

namespace gr {
namespace gridfreq = ::gridfreq;
}
