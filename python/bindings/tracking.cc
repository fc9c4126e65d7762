#include "bindings.h"

#include "kernels/record/samples.h"
#include <pybind11/numpy.h>

#include <gnuradio/gridfreq/blocks/harmonics_block.h>
#include <gnuradio/gridfreq/blocks/tracker_block.h>
#include <gnuradio/gridfreq/kernels/harmonics/iec.h>
#include <gnuradio/gridfreq/kernels/harmonics/interpolated_dft.h>
#include <gnuradio/gridfreq/kernels/harmonics/matched.h>
#include <gnuradio/gridfreq/kernels/harmonics/qsi.h>

using namespace gridfreq;

namespace {

/// FULL_REPORT in reports.py, with the precision of the block's outputs.
struct __attribute__((packed)) Row {
    Row(const Report& r, double rate)
        : time(r.index / rate), frequency(float(r.frequency)), rocof(float(r.rocof)),
          magnitude(float(r.magnitude)), angle(float(r.angle)), status(r.status),
          uncertainty(float(r.uncertainty)), reason(r.reason) {}

    double time, frequency, rocof, magnitude, angle;
    uint8_t status;
    double uncertainty;
    Reason reason;
};

} // namespace

void bind_tracking(py::module& module) {
    module.def("vector_bits", [] { return vector_bits; });
    module.def("default_tolerance", &default_tolerance);
    using Doubles = py::array_t<double, py::array::c_style | py::array::forcecast>;
    module.def("cycle_phasors", [](py::array_t<float, py::array::c_style | py::array::forcecast> x,
                                   Doubles centres, Doubles periods) {
        const record::Samples samples{1, {x.data(), x.data()}, static_cast<int>(x.size())};
        py::array_t<Complex> phasors(centres.size());
        for (py::ssize_t n = 0; n < centres.size(); ++n) {
            const double centre = centres.at(n), period = periods.at(n);
            const bool fits =
                period > 2.5 && centre >= period / 2 && centre + period / 2 <= samples.size - 1;
            phasors.mutable_at(n) = fits ? record::cycle_phasor(samples, centre, period).positive
                                         : Complex(unknown, unknown);
        }
        return phasors;
    });
    py::class_<TrackerSettings>(module, "TrackerSettings")
        .def(py::init([](double sample_rate, double nominal, const std::string& profile,
                         double report_rate, int phases, double clip_level,
                         std::optional<double> tolerance, bool is_quadrature) {
            return TrackerSettings{sample_rate,
                                   nominal,
                                   profile_named(profile),
                                   report_rate,
                                   phases,
                                   clip_level,
                                   tolerance.value_or(default_tolerance(nominal)),
                                   is_quadrature};
        }));
    py::class_<ChainSettings>(module, "ChainSettings")
        .def(py::init<double, double, double, double, double, std::vector<Complex>, bool>());

    block_class<TrackingBlock>(module, "TrackingBlock")
        .def_readonly("_role", &TrackingBlock::role)
        .def("set_clip_level", &TrackingBlock::set_clip_level, py::arg("clip_level"),
             without_gil());
    block_class<TrackerBlock, TrackingBlock>(module, "Tracker")
        .def(py::init<const TrackerSettings&, bool, double>())
        .def("set_centre_frequency", &TrackerBlock::set_centre_frequency, without_gil())
        .def("set_hold_last_good", &TrackerBlock::set_hold_last_good, without_gil())
        .def("set_tolerance", &TrackerBlock::set_tolerance, py::arg("tolerance"), without_gil())
        .def("latency", &TrackerBlock::latency, without_gil(),
             "Seconds from an instant to the sample that completes its report.")
        .def(
            "_stretches",
            [](TrackerBlock& block) {
                std::vector<std::array<double, 15>> rows;
                for (const Stretch& s : block.stretches())
                    rows.push_back({s.start, s.stop, s.frequency, s.uncertainty, s.lowest,
                                    s.highest, s.magnitude, s.first.time, s.first.frequency,
                                    s.first.magnitude, s.first.turns, s.last.time, s.last.frequency,
                                    s.last.magnitude, s.last.turns});
                return rows;
            },
            without_gil())
        .def("_measure",
             [](TrackerBlock& block,
                py::array_t<float, py::array::c_style | py::array::forcecast> by_phase) {
                 if (by_phase.ndim() != 2 ||
                     by_phase.shape(0) != block.input_signature()->min_streams())
                     throw std::invalid_argument("it takes a row of samples for each phase");
                 std::vector<const float*> phases;
                 for (py::ssize_t phase = 0; phase < by_phase.shape(0); ++phase)
                     phases.push_back(by_phase.data() + phase * by_phase.shape(1));
                 std::vector<Row> rows;
                 {
                     py::gil_scoped_release others_may_run;
                     block.measure(phases.data(), by_phase.shape(1), [&](const Report& r) {
                         rows.emplace_back(r, block.role->output_rate);
                     });
                 }
                 return py::bytes(reinterpret_cast<const char*>(rows.data()),
                                  rows.size() * sizeof(Row));
             })
        .def("_skip", &TrackerBlock::skip);
    block_class<TrackerBankBlock, TrackerBlock>(module, "TrackerBank")
        .def(py::init<const TrackerSettings&, int, bool>());
    block_class<ChainReporterBlock, TrackerBlock>(module, "ChainReporter")
        .def(py::init<const TrackerSettings&, int, const ChainSettings&, bool>());
    using Design = HarmonicsBlock::Design;
    block_class<HarmonicsBlock, TrackingBlock>(module, "Harmonics")
        .def(py::init([](const std::string& name, const TrackerSettings& supervisor, Design design,
                         int orders, std::optional<double> delay) {
            return std::make_shared<HarmonicsBlock>(name, supervisor, with_plain_errors(design),
                                                    orders, delay);
        }))
        .def(
            "_redesign",
            [](HarmonicsBlock& block, Design design) { block.redesign(with_plain_errors(design)); },
            without_gil())
        .def("shortest_input", &HarmonicsBlock::shortest_input, without_gil(),
             "Seconds of input that the first spectrum takes.");

    py::class_<HarmonicMethod, std::shared_ptr<HarmonicMethod>>(module, "HarmonicMethod");
    bind_kernel<Iec, HarmonicMethod, double, double, int>(module, "Iec");
    bind_kernel<Qsi, HarmonicMethod, int, int, bool>(module, "Qsi");
    bind_kernel<InterpolatedDft, HarmonicMethod, double, int>(module, "InterpolatedDft");
    bind_kernel<MatchedWindow, HarmonicMethod>(module, "MatchedWindow");
    bind_kernel<Fdi, HarmonicMethod, double>(module, "Fdi");
}
