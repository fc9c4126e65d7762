// The private half of the package: python/gridfreq/blocks gives these their public signatures.
#include "bindings.h"

PYBIND11_MODULE(_native, module) {
    py::module::import("gnuradio.gr"); // registers the base classes

    // Whether a flowgraph still holds a block: Python's own reference is the first.
    module.def("is_shared",
               [](gr::basic_block& block) { return block.weak_from_this().use_count() > 1; });

    bind_tracking(module);
    bind_streams(module);
}
