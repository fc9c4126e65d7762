#include "bindings.h"

#include <gnuradio/gridfreq/blocks/kernel_block.h>
#include <gnuradio/gridfreq/blocks/resampler_block.h>
#include <gnuradio/gridfreq/kernels/estimators/gain_compensated.h>
#include <gnuradio/gridfreq/kernels/estimators/izc.h>
#include <gnuradio/gridfreq/kernels/estimators/opd.h>
#include <gnuradio/gridfreq/kernels/estimators/phase_difference.h>
#include <gnuradio/gridfreq/kernels/estimators/phasor_rotation.h>
#include <gnuradio/gridfreq/kernels/estimators/quadratic_forms.h>
#include <gnuradio/gridfreq/kernels/estimators/sine_fit.h>
#include <gnuradio/gridfreq/kernels/prefilters/matched_filter.h>
#include <gnuradio/gridfreq/kernels/prefilters/quantiser.h>
#include <gnuradio/gridfreq/kernels/prefilters/recursive_filter.h>
#include <gnuradio/gridfreq/kernels/smoothers/smoothers.h>

using namespace gridfreq;

void bind_streams(py::module& module) {
    using Kernel = StreamKernel;
    py::class_<Kernel, std::shared_ptr<Kernel>>(module, "StreamKernel")
        .def_readwrite("delay", &Kernel::delay)
        .def_readwrite("memory", &Kernel::memory)
        .def("delay_at", &Kernel::delay_at)
        .def_readonly("phasor_delay", &Kernel::phasor_delay);
    using Design = KernelBlock::Design;
    block_class<KernelBlock, gr::sync_block>(module, "KernelBlock")
        .def(py::init([](const std::string& name, Design design, double sample_rate) {
            return std::make_shared<KernelBlock>(name, with_plain_errors(design), sample_rate);
        }))
        .def(
            "_redesign",
            [](KernelBlock& block, Design design) { block.redesign(with_plain_errors(design)); },
            without_gil())
        .def(
            "_kernel",
            [](KernelBlock& block) { return std::const_pointer_cast<Kernel>(block.kernel()); },
            without_gil())
        .def_readonly("_role", &KernelBlock::role);
    block_class<ResamplerBlock>(module, "Resampler")
        .def(py::init<double, double, double>())
        .def("set_clip_level", &ResamplerBlock::set_clip_level)
        .def_readonly("_role", &ResamplerBlock::role);

    bind_kernel<RecursiveFilter, Kernel, std::vector<RecursiveFilter::Section>>(module,
                                                                                "RecursiveFilter");
    bind_kernel<MatchedFilter, Kernel, double, double, int, bool>(module, "MatchedFilter");
    bind_kernel<Quantiser, Kernel, int, double>(module, "Quantiser");

    using Forms = QuadraticForms;
    py::enum_<Forms::Correction>(module, "Correction")
        .value("none", Forms::Correction::none)
        .value("series", Forms::Correction::series)
        .value("arcsine", Forms::Correction::arcsine);
    bind_kernel<Forms, Kernel, double, double, int, Forms::Matrix, Forms::Matrix,
                Forms::Correction>(module, "QuadraticForms");
    bind_kernel<SineFit, Kernel, double, double, int, int>(module, "SineFit");
    bind_kernel<DftPhasor, Kernel, double, double>(module, "DftPhasor");
    bind_kernel<PositiveSequence, Kernel>(module, "PositiveSequence");
    bind_kernel<PhasorRotation, Kernel, double, double, int, bool, double>(module,
                                                                           "PhasorRotation");
    bind_kernel<PhaseDifference, Kernel, double, double>(module, "PhaseDifference");
    bind_kernel<GainCompensated, Kernel, double, double, int>(module, "GainCompensated");
    bind_kernel<Opd, Kernel, double, double, int, bool>(module, "Opd");
    bind_kernel<Izc, Kernel, double, double, int>(module, "Izc");

    bind_kernel<MovingMean, Kernel, int>(module, "MovingMean");
    bind_kernel<OnePole, Kernel, double, double>(module, "OnePole");
    bind_kernel<MovingMedian, Kernel, int>(module, "MovingMedian");
    bind_kernel<Rocof, Kernel, double, double>(module, "Rocof");
}
