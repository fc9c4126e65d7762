#include "bindings.h"

#include "blocks/kernel_block.h"
#include "blocks/resampler_block.h"
#include "kernels/estimators/gain_compensated.h"
#include "kernels/estimators/izc.h"
#include "kernels/estimators/opd.h"
#include "kernels/estimators/phase_difference.h"
#include "kernels/estimators/phasor_rotation.h"
#include "kernels/estimators/quadratic_forms.h"
#include "kernels/estimators/sine_fit.h"
#include "kernels/prefilters/matched_filter.h"
#include "kernels/prefilters/quantiser.h"
#include "kernels/prefilters/recursive_filter.h"
#include "kernels/smoothers/smoothers.h"

using namespace gridfreq;

void bind_streams(py::module& module) {
    using Kernel = StreamKernel;
    py::class_<Kernel, std::shared_ptr<Kernel>>(module, "StreamKernel")
        .def_readwrite("delay", &Kernel::delay)
        .def_readwrite("memory", &Kernel::memory);
    block_class<KernelBlock, gr::sync_block>(module, "KernelBlock")
        .def(py::init<const std::string&, std::shared_ptr<Kernel>>())
        .def("_replace", &KernelBlock::replace, without_gil());
    block_class<ResamplerBlock>(module, "Resampler").def(py::init<double, double, double>());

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
