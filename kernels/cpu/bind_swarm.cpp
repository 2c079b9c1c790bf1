// The general swarm engine, for Python: step by step, or a whole run on a test function.
#include <atomic>
#include <optional>
#include <vector>

#include "cpu/bindings.h"
#include "objectives/functions.h"
#include "swarm/tribes.h"

namespace psolisa {
namespace {

using Doubles = Array<double>;
using ConstDoubles = Array<const double>;
using Flock = swarm::Swarm<double>;

void expect(bool holds) { check(holds, "an array has the wrong size"); }

struct Bounds {
    const double *low, *high;

    double lower(int d) const { return low[d]; }
    double upper(int d) const { return high[d]; }
};

// A flight of any motion whose caller evaluates the particles that are due.
class Stepper {
public:
    template <class Domain>
    Stepper(const swarm::Rules &rules, const Domain &domain, int dims, u32 key)
        : storage(Flock::storage(rules.particles, dims)),
          flock(storage.data(), rules.particles, dims), flight(rules, flock, swarm::derive(key, 1)),
          rules_(rules) {
        swarm::scatter(Solo(), flock, domain, swarm::derive(key, 0));
        if (rules.motion == swarm::Motion::tribes) {
            society_.resize(swarm::Tribes<double>::storage(rules.particles));
            tribes.emplace(rules, flock, society_.data());
        }
        begin();
    }

    Stepper(const Stepper &) = delete;

    void begin() {
        flight.begin(Solo());
        call_up();
    }

    // Takes the values of the first `count` particles that are due; the others go unevaluated.
    void learn(const double *values, int count) {
        for (int i = 0; i < rules_.particles; ++i) flight.skip(i);
        for (int k = 0; k < count; ++k) flight.score(due[k], values[k]);
        if (tribes) tribes->observe();
        flight.learn(Solo());
    }

    void move() {
        if (tribes)
            tribes->move(flight.next_step());
        else
            flight.move(Solo());
        call_up();
    }

    std::vector<double> storage;
    Flock flock;
    swarm::Flight<double> flight;
    std::optional<swarm::Tribes<double>> tribes;
    std::vector<int> due;

private:
    void call_up() {
        due.clear();
        for (int i = 0; i < rules_.particles; ++i)
            if ((!tribes || tribes->occupied(i)) && swarm::visible(rules_, flock, i))
                due.push_back(i);
    }

    swarm::Rules rules_;
    std::vector<int> society_;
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
            values[k] = function(stepper.flock.position(stepper.due[k]));
            record.curve[spent++ / trial.stride] = best = lesser(values[k], best);
        }
        stepper.learn(values.data(), count);
        if (spent == trial.evaluations || stepper.flight.stalled() || stop.raised) break;
    }
    lab::close_record(record, trial, stepper.flock, spent);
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
    std::vector<double> storage(Flock::storage(rules.particles, trial.dims));
    lab::run_trial(Solo(), rules, trial, table.data(), key, storage.data(), record,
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

void bind_stepper(nb::module_ &module) {
    nb::class_<Stepper>(module, "Stepper")
        .def("__init__",
             [](Stepper *self, const nb::bytes &rules, ConstDoubles lower, ConstDoubles upper,
                u32 key) {
                 expect(lower.size() > 0 && lower.size() == upper.size());
                 new (self) Stepper(from_record<swarm::Rules>(rules),
                                    Bounds{lower.data(), upper.data()}, int(lower.size()), key);
             })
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
                 const size_t dims = size_t(self.flock.dims());
                 expect(points.size() <= self.due.size() * dims);
                 for (size_t k = 0; (k + 1) * dims <= points.size(); ++k)
                     self.flock.copy(self.flock.position(self.due[k]), points.data() + k * dims);
             })
        .def("informs",
             [](const Stepper &self, size_t i, size_t j) {
                 expect(self.tribes && greater(i, j) < size_t(self.flock.particles()));
                 return self.tribes->informs(int(i), int(j));
             })
        .def_prop_ro("due", [](const Stepper &self) { return self.due.size(); })
        .def_prop_ro("stalled", [](const Stepper &self) { return self.flight.stalled(); })
        .def_prop_ro("best_value", [](const Stepper &self) { return self.flock.best_value(); })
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
