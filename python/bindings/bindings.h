#pragma once

#include <gnuradio/sync_block.h>
#include <pybind11/complex.h>
#include <pybind11/functional.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

namespace py = pybind11;

template <typename Block, typename... Bases>
using block_class = py::class_<Block, Bases..., gr::block, gr::basic_block, std::shared_ptr<Block>>;

/// A setter may wait for work(), which may wait for a Python block.
using without_gil = py::call_guard<py::gil_scoped_release>;

template <typename Kernel, typename Base, typename... Arguments>
void bind_kernel(py::module& module, const char* name) {
    py::class_<Kernel, Base, std::shared_ptr<Kernel>>(module, name).def(py::init<Arguments...>());
}

/// A Python function of the sample rate that may be called from work(). Its error keeps only its
/// message.
template <typename Design>
Design with_plain_errors(Design design) {
    return [design = std::move(design)](double sample_rate) {
        py::gil_scoped_acquire held;
        try {
            return design(sample_rate);
        } catch (py::error_already_set& error) {
            throw std::invalid_argument(py::str(error.value()));
        }
    };
}

void bind_wiring(py::module& module);
void bind_tracking(py::module& module);
void bind_streams(py::module& module);
