#include "bindings.h"

#include "blocks/harmonics_block.h"
#include "blocks/tracker_block.h"
#include "kernels/harmonics/iec.h"
#include "kernels/harmonics/interpolated_dft.h"
#include "kernels/harmonics/matched.h"
#include "kernels/harmonics/qsi.h"

using namespace gridfreq;

void bind_tracking(py::module& module) {
    module.def("default_tolerance", &default_tolerance);
    module.attr("least_tagged_uncertainty") = least_tagged_uncertainty;
    py::class_<TrackerSettings>(module, "TrackerSettings")
        .def(py::init([](double sample_rate, double nominal, const std::string& profile,
                         double report_rate, int phases, double clip_level,
                         std::optional<double> tolerance) {
            return TrackerSettings{sample_rate,
                                   nominal,
                                   profile_named(profile),
                                   report_rate,
                                   phases,
                                   clip_level,
                                   tolerance.value_or(default_tolerance(nominal))};
        }));
    py::class_<ChainSettings>(module, "ChainSettings")
        .def(py::init<double, double, double, double, double, std::vector<Complex>, bool>());

    block_class<TrackingBlock>(module, "TrackingBlock")
        .def("set_clip_level", &TrackingBlock::set_clip_level, py::arg("clip_level"),
             without_gil());
    block_class<TrackerBlock, TrackingBlock>(module, "Tracker")
        .def(py::init<const TrackerSettings&, bool>())
        .def("set_tolerance", &TrackerBlock::set_tolerance, py::arg("tolerance"), without_gil())
        .def_readwrite("_tags_uncertainty", &TrackerBlock::tags_uncertainty)
        .def("latency", &TrackerBlock::latency, without_gil(),
             "Seconds from an instant to the sample that completes its report.")
        .def("_skip", &TrackerBlock::skip);
    block_class<ChainReporterBlock, TrackerBlock>(module, "ChainReporter")
        .def(py::init<const TrackerSettings&, int, const ChainSettings&, bool>());
    block_class<HarmonicsBlock, TrackingBlock>(module, "Harmonics")
        .def(py::init<const std::string&, const TrackerSettings&, std::shared_ptr<HarmonicMethod>,
                      int, std::optional<double>>())
        .def("shortest_input", &HarmonicsBlock::shortest_input,
             "Seconds of input that the first spectrum takes.");

    py::class_<HarmonicMethod, std::shared_ptr<HarmonicMethod>>(module, "HarmonicMethod");
    bind_kernel<Iec, HarmonicMethod, double, double, int>(module, "Iec");
    bind_kernel<Qsi, HarmonicMethod, int, int, bool>(module, "Qsi");
    bind_kernel<InterpolatedDft, HarmonicMethod, double, int>(module, "InterpolatedDft");
    bind_kernel<MatchedWindow, HarmonicMethod>(module, "MatchedWindow");
    bind_kernel<Fdi, HarmonicMethod, double>(module, "Fdi");
}
