// What Python blocks need to learn how they are wired, which GNU Radio does not bind.
#include "bindings.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/gridfreq/blocks/inlet.h>
#include <gnuradio/gridfreq/blocks/tags.h>
#include <gnuradio/hier_block2.h>

using namespace gridfreq;

namespace {

template <typename T>
void bind_atomic(py::class_<Role, std::shared_ptr<Role>>& role, const char* name,
                 std::atomic<T> Role::*field) {
    role.def_property(
        name, [field](const Role& self) { return (self.*field).load(); },
        [field](Role& self, T value) { self.*field = value; });
}

void bind_role(py::module& module) {
    py::enum_<Role::Kind>(module, "Kind")
        .value("passes", Role::Kind::passes)
        .value("source", Role::Kind::source)
        .value("reports", Role::Kind::reports);
    py::class_<Role, std::shared_ptr<Role>> role(module, "Role");
    role.def(py::init(&Role::assign))
        .def("say_once", &Role::say_once)
        .def_readwrite("name", &Role::name)
        .def_readwrite("nominal", &Role::nominal)
        .def_readwrite("takes_samples", &Role::takes_samples)
        .def_readwrite("quantities", &Role::quantities);
    bind_atomic(role, "output_rate", &Role::output_rate);
    bind_atomic(role, "is_rate_known", &Role::is_rate_known);
    bind_atomic(role, "delay", &Role::delay);
    bind_atomic(role, "memory", &Role::memory);
    bind_atomic(role, "verdict_ports", &Role::verdict_ports);
    bind_atomic(role, "is_running", &Role::is_running);
}

using Pair = std::pair<int64_t, double>;

Pair as_pair(Timestamp stamp) { return {stamp.seconds, stamp.fraction}; }

/// The tags that we know, as (item, key, value). Malformed ones are left out.
py::list decoded(const std::vector<gr::tag_t>& found, uint64_t first) {
    py::list list;
    for (gr::tag_t tag : found) {
        if (!pmt::is_symbol(tag.key))
            continue;
        const std::string key = pmt::symbol_to_string(tag.key);
        const auto add = [&](auto value) {
            list.append(py::make_tuple(tag.offset - first, key, value));
        };
        const auto part = [&](int index) { return pmt::tuple_ref(tag.value, index); };
        if (pmt::eq(tag.key, tags::origin_key()))
            tag.key = tags::time_key();
        if (const auto stamp = tags::time_of(tag))
            add(as_pair(*stamp));
        else if (pmt::eq(tag.key, tags::verdict_key()) && pmt::is_tuple(tag.value) &&
                 pmt::length(tag.value) >= 3 && pmt::is_integer(part(0)))
            add(std::tuple(pmt::to_long(part(0)) & 0xff, tags::number(part(1)),
                           tags::number(part(2)),
                           pmt::length(tag.value) > 3 && pmt::is_f64vector(part(3))
                               ? pmt::f64vector_elements(part(3))
                               : std::vector<double>()));
        else if (const auto rate = tags::rate_of(tag))
            add(*rate);
        else if (const auto number = tags::number_of(tag, tag.key, 1e30);
                 number && key != "rx_rate" && key != "rx_time" && key != "time_origin" &&
                 key != "verdict")
            add(*number);
    }
    return list;
}

} // namespace

void bind_wiring(py::module& module) {
    bind_role(module);
    py::class_<Upstream>(module, "Upstream")
        .def(py::init<const gr::block&, int>())
        .def("settle", &Upstream::settle, without_gil())
        .def("rate",
             [](const Upstream& self) { return self.claim() ? self.claim()->rate : unknown; })
        .def("slack", &Upstream::slack)
        .def("delay", &Upstream::delay, without_gil())
        .def("memory", &Upstream::memory)
        .def("nominal", &Upstream::nominal)
        .def("quantity", &Upstream::quantity)
        .def("has_reports", &Upstream::has_reports)
        .def("channel", &Upstream::channel)
        .def("ask_for_verdicts", &Upstream::ask_for_verdicts);
    py::class_<Inlet>(module, "Inlet")
        .def(py::init<gr::block&, std::shared_ptr<Role>>())
        .def("start", &Inlet::start)
        .def("stop", &Inlet::stop, without_gil())
        .def("tags",
             [](Inlet& self, int count, uint64_t first) {
                 std::optional<py::gil_scoped_release> released(std::in_place);
                 const auto& found = self.tags(count);
                 released.reset();
                 return decoded(found, first);
             })
        .def("try_rate",
             [](Inlet& self, double rate, const std::function<void(double)>& adopt) {
                 return self.try_rate(rate, [&] { with_plain_errors(adopt)(rate); });
             })
        .def("may_doubt", &Inlet::may_doubt)
        .def("suggest_rate", &Inlet::suggest_rate)
        .def("doubt", &Inlet::doubt)
        .def_property_readonly("upstream", &Inlet::upstream);
    py::class_<TimeBase>(module, "TimeBase")
        .def(py::init<double>())
        .def("origin", [](const TimeBase& self) { return as_pair(self.origin()); })
        .def("rate", &TimeBase::rate)
        .def("time_at", &TimeBase::time_at)
        .def("position_at", &TimeBase::position_at)
        .def("set_rate", &TimeBase::set_rate)
        .def("set_time", [](TimeBase& self, int64_t position, Pair stamp, double slack) {
            return self.set_time(position, {stamp.first, stamp.second}, slack) ==
                   TimeBase::Change::jump;
        });

    module.def("is_small_correction", &is_small_correction);
    module.def("nan_advice", &nan_advice);
    module.def("spoilt_by_nan", &spoilt_by_nan);
    module.def("tags_of", [](gr::block& block, int port, int count) {
        std::vector<gr::tag_t> found;
        const uint64_t first = block.nitems_read(port);
        block.detail()->get_tags_in_range(found, port, first, first + count, block.unique_id());
        std::stable_sort(found.begin(), found.end(), gr::tag_t::offset_compare);
        return decoded(found, first);
    });
    module.def("connected_ports", [](gr::block& block) {
        return std::pair(block.detail()->ninputs(), block.detail()->noutputs());
    });
    module.def("unread", [](gr::block& block, int port, int count) {
        const auto items = static_cast<const char*>(block.detail()->input(port)->read_pointer());
        return py::bytes(
            items, count * static_cast<size_t>(block.input_signature()->sizeof_stream_item(port)));
    });
    module.def("is_exhausted", &is_exhausted);
    // Whether a flowgraph still holds a block: Python's own reference is the first.
    module.def("is_shared",
               [](gr::basic_block& block) { return block.weak_from_this().use_count() > 1; });
    module.def("dot_graph",
               [](gr::hier_block2& top) { return py::bytes(gr::dot_graph(top.to_hier_block2())); });
}
