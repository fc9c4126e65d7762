// The private half of the package: python/gridfreq/blocks gives these their public signatures.
#include "bindings.h"

#include "text_rows.h"

namespace {

/// Each column is (before, list of str) or (before, contiguous float64 array, "%.6f" or "%.7g").
std::string join_rows(const std::vector<py::tuple>& given, size_t rows, const std::string& missing,
                      const std::string& line_end) {
    std::vector<gridfreq::TextColumn> columns(given.size());
    std::vector<py::buffer_info> views;
    for (size_t k = 0; k < given.size(); ++k) {
        columns[k].before = given[k][0].cast<std::string>();
        if (given[k].size() == 2) {
            columns[k].texts = given[k][1].cast<std::vector<std::string>>();
            continue;
        }
        const auto format = given[k][2].cast<std::string>();
        views.push_back(given[k][1].cast<py::buffer>().request());
        columns[k].numbers = static_cast<const double*>(views.back().ptr);
        columns[k].fixed = format.back() == 'f';
        columns[k].precision = std::stoi(format.substr(2));
    }
    py::gil_scoped_release released;
    return gridfreq::join_rows(columns, rows, missing, line_end);
}

} // namespace

PYBIND11_MODULE(_native, module) {
    py::module::import("gnuradio.gr"); // registers the base classes

    module.def("join_rows", &join_rows);

    bind_wiring(module);
    bind_tracking(module);
    bind_streams(module);
}
