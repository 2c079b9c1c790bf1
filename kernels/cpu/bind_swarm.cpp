// The general swarm engine, for Python: step by step, or a whole run on a test function.
#include <atomic>
#include <string>
#include <vector>

#include "cpu/bindings.h"
#include "cpu/stepper.h"
#include "objectives/functions.h"

namespace psolisa {
namespace {

using Doubles = Array<double>;
using ConstDoubles = Array<const double>;
using State = Stepper::State;

void expect(bool holds) { check(holds, "an array has the wrong size"); }

struct Bounds {
    const double *low, *high;

    double lower(int d) const { return low[d]; }
    double upper(int d) const { return high[d]; }
};

struct StopFlag {
    std::atomic<bool> raised{false};
};

void run_tribes(const swarm::Rules &rules, const lab::Trial &trial, const double *table, u32 key,
                const lab::Record<double> &record, const StopFlag &stop) {
    const lab::TestFunction<double> function(trial, table);
    Stepper stepper(rules, function, trial.dims, key);
    std::vector<double> values(rules.particles);
    double best = swarm::worst<double>();
    int spent = 0;
    for (;; stepper.move()) {
        const int count = lesser(int(stepper.due.size()), trial.evaluations - spent);
        for (int k = 0; k < count; ++k) {
            values[k] = function(stepper.state.position(stepper.due[k]));
            record.curve[spent++ / trial.stride] = best = lesser(values[k], best);
        }
        stepper.learn(values.data(), count);
        if (spent == trial.evaluations || stepper.flight.stalled() || stop.raised) break;
    }
    lab::close_record(record, trial, stepper.state, spent);
}

void run_trial(const nb::bytes &rules_record, const nb::bytes &trial_record, ConstDoubles table,
               u32 key, Doubles best, Doubles curve, Doubles trail, const StopFlag &stop) {
    const auto rules = from_record<swarm::Rules>(rules_record);
    const auto trial = from_record<lab::Trial>(trial_record);
    const bool tribes = rules.motion == swarm::Motion::tribes;
    expect(table.size() == size_t(lab::TestFunction<double>::table_size(trial)));
    expect(best.size() == size_t(trial.dims) && curve.size() == size_t(trial.samples()));
    expect(trail.size() == 0 || trail.size() == size_t(trial.evaluations) * size_t(trial.dims));
    expect(tribes || u64(trial.evaluations) == u64(rules.particles) * (u64(rules.steps) + 1));
    const lab::Record<double> record{best.data(), curve.data(),
                                     trail.size() ? trail.data() : nullptr};

    nb::gil_scoped_release released;
    if (tribes) return run_tribes(rules, trial, table.data(), key, record, stop);
    std::vector<double> storage(State::storage(rules.particles, trial.dims));
    lab::run_trial(OneThread(), rules, trial, table.data(), key, storage.data(), record,
                   [&](int) { return !stop.raised; });
}

void evaluate(const nb::bytes &trial_record, ConstDoubles table, ConstDoubles points,
              Doubles values) {
    const auto trial = from_record<lab::Trial>(trial_record);
    expect(table.size() == size_t(lab::TestFunction<double>::table_size(trial)));
    expect(points.size() == values.size() * size_t(trial.dims));
    const lab::TestFunction<double> function(trial, table.data());
    for (size_t i = 0; i < values.size(); ++i)
        values.data()[i] = function(points.data() + i * size_t(trial.dims));
}

nb::bytes save(Stepper &stepper) {
    std::string saved;
    stepper.visit_state([&](const auto &number) {
        saved.append(reinterpret_cast<const char *>(&number), sizeof number);
    });
    return nb::bytes(saved.data(), saved.size());
}

// The stepper was made with the same arguments as the one that was saved.
void restore(Stepper &stepper, const nb::bytes &state) {
    expect(state.size() == save(stepper).size());
    const char *next = state.c_str();
    stepper.visit_state([&](auto &number) {
        std::memcpy(&number, next, sizeof number);
        next += sizeof number;
    });
}

void bind_stepper(nb::module_ &module) {
    nb::class_<Stepper>(module, "Stepper")
        .def("__init__",
             [](Stepper *self, const nb::bytes &rules, ConstDoubles lower, ConstDoubles upper,
                u32 key, bool rotates) {
                 expect(lower.size() > 0 && lower.size() == upper.size());
                 new (self) Stepper(from_record<swarm::Rules>(rules),
                                    Bounds{lower.data(), upper.data()}, int(lower.size()), key,
                                    rotates);
             },
             nb::arg("rules"), nb::arg("lower"), nb::arg("upper"), nb::arg("key"),
             nb::arg("rotates") = false)
        .def("save", save)
        .def("restore", restore)
        .def("begin", &Stepper::begin)
        .def("move", &Stepper::move)
        .def("learn",
             [](Stepper &self, ConstDoubles values) {
                 expect(values.size() <= self.due.size());
                 self.learn(values.data(), int(values.size()));
             })
        // Copies out the positions of the first particles that are due.
        .def("fill",
             [](const Stepper &self, Doubles points) {
                 const size_t dims = size_t(self.state.dims());
                 expect(points.size() <= self.due.size() * dims);
                 for (size_t k = 0; (k + 1) * dims <= points.size(); ++k)
                     self.state.copy(self.state.position(self.due[k]), points.data() + k * dims);
             })
        .def("informs",
             [](const Stepper &self, size_t i, size_t j) {
                 expect(self.tribes && greater(i, j) < size_t(self.state.particles()));
                 return self.tribes->informs(int(i), int(j));
             })
        .def_prop_ro("due", [](const Stepper &self) { return self.due.size(); })
        .def_prop_ro("stalled", [](const Stepper &self) { return self.flight.stalled(); })
        .def_prop_ro("best_value", [](const Stepper &self) { return self.state.best_value(); })
        .def_prop_ro("storage", [](Stepper &self) {
            return nb::ndarray<nb::numpy, double>(self.storage.data(), {self.storage.size()});
        });
}

}  // namespace

void bind_swarm(nb::module_ &module) {
    // A traceback that outlives the interpreter's clean-up holds its swarm, and is no leak.
    nb::set_leak_warnings(false);
    bind_stepper(module);
    nb::class_<StopFlag>(module, "StopFlag")
        .def(nb::init<>())
        .def("set", [](StopFlag &self) { self.raised = true; });
    module.def("run_trial", run_trial);
    module.def("evaluate_function", evaluate);
}

}  // namespace psolisa
