// The general swarm engine, for Python: step by step, or a whole run on a test function.
#include <vector>

#include "cpu/bindings.h"
#include "cpu/stepper.h"
#include "objectives/functions.h"

namespace psolisa {
namespace {

using Doubles = Array<double>;
using ConstDoubles = Array<const double>;
using State = Stepper::State;

struct Bounds {
    const double *low, *high;

    double lower(int d) const { return low[d]; }
    double upper(int d) const { return high[d]; }
};

// One int, which another thread sets to stop a run.
struct StopFlag : Array<int, 1> {
    using Array::Array;
    bool raised() const { return __atomic_load_n(data(), __ATOMIC_RELAXED); }
};

void run_tribes(const swarm::Rules &rules, const lab::Trial &trial, const double *table, u32 key,
                const lab::Record<double> &record, const StopFlag &stop) {
    const lab::TestFunction<double> function(trial, table);
    std::vector<double> storage(State::storage(rules.particles, trial.dims));
    Stepper stepper(rules, storage.data(), function, trial.dims, key);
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
        if (spent == trial.evaluations || stepper.flight.stalled() || stop.raised()) break;
    }
    lab::close_record(record, trial, stepper.state, spent);
}

void run_trial(Packed<swarm::Rules> rules, Packed<lab::Trial> trial, ConstDoubles table,
               u32 key, Doubles best, Doubles curve, Doubles trail, StopFlag stop) {
    const bool tribes = rules.motion == swarm::Motion::tribes;
    check(table.size() == lab::TestFunction<double>::table_size(trial));
    check(best.size() == trial.dims && curve.size() == trial.samples());
    check(trail.size() == 0 || trail.size() == i64(trial.evaluations) * trial.dims);
    check(tribes || u64(trial.evaluations) == u64(rules.particles) * (u64(rules.steps) + 1));
    const lab::Record<double> record{best.data(), curve.data(),
                                     trail.size() ? trail.data() : nullptr};

    if (tribes) return run_tribes(rules, trial, table.data(), key, record, stop);
    std::vector<double> storage(State::storage(rules.particles, trial.dims));
    lab::run_trial(OneThread(), rules, trial, table.data(), key, storage.data(), record,
                   [&](int) { return !stop.raised(); });
}

void evaluate_function(Packed<lab::Trial> trial, ConstDoubles table, ConstDoubles points,
                       Doubles values) {
    check(table.size() == lab::TestFunction<double>::table_size(trial));
    check(points.size() == values.size() * trial.dims);
    const lab::TestFunction<double> function(trial, table.data());
    for (i64 i = 0; i < values.size(); ++i)
        values.data()[i] = function(points.data() + i * trial.dims);
}

// `storage` must outlive the stepper.
Stepper *new_stepper(Packed<swarm::Rules> rules, Doubles storage, ConstDoubles lower,
                     ConstDoubles upper, u32 key, bool rotates) {
    const int dims = int(lower.size());
    check(dims > 0 && upper.size() == dims);
    check(storage.size() == State::storage(rules.particles, dims));
    return new Stepper(rules, storage.data(), Bounds{lower.data(), upper.data()}, dims, key,
                       rotates);
}

void delete_stepper(Stepper &stepper) { delete &stepper; }

int stepper_due(const Stepper &stepper) { return int(stepper.due.size()); }

bool stepper_stalled(const Stepper &stepper) { return stepper.flight.stalled(); }

void stepper_begin(Stepper &stepper) { stepper.begin(); }

int stepper_move(Stepper &stepper) { return stepper.move(), stepper_due(stepper); }

bool stepper_learn(Stepper &stepper, ConstDoubles values) {
    check(values.size() <= stepper_due(stepper));
    stepper.learn(values.data(), int(values.size()));
    return stepper_stalled(stepper);
}

// Copies out the positions of the particles that are due.
void stepper_fill(const Stepper &stepper, Array<double, any, any> points) {
    const State &state = stepper.state;
    check(points.shape(0) == stepper_due(stepper) && points.shape(1) == state.dims());
    for (int k = 0; k < points.shape(0); ++k)
        state.copy(state.position(stepper.due[k]), points.data() + k * state.dims());
}

bool stepper_informs(const Stepper &stepper, u32 i, u32 j) {
    check(stepper.tribes && greater(i, j) < u32(stepper.state.particles()));
    return stepper.tribes->informs(int(i), int(j));
}

i64 stepper_saved_size(Stepper &stepper) {
    i64 size = 0;
    stepper.visit_state([&](const auto &number) { size += sizeof number; });
    return size;
}

void stepper_save(Stepper &stepper, Array<unsigned char> saved) {
    check(saved.size() == stepper_saved_size(stepper));
    unsigned char *next = saved.data();
    stepper.visit_state([&](const auto &number) {
        std::memcpy(next, &number, sizeof number);
        next += sizeof number;
    });
}

// The stepper was made with the same arguments as the one that was saved.
void stepper_restore(Stepper &stepper, Array<const unsigned char> saved) {
    check(saved.size() == stepper_saved_size(stepper));
    const unsigned char *next = saved.data();
    stepper.visit_state([&](auto &number) {
        std::memcpy(&number, next, sizeof number);
        next += sizeof number;
    });
}

}  // namespace

PSO_EXPORT(new_stepper)
PSO_EXPORT(delete_stepper)
PSO_EXPORT(stepper_due)
PSO_EXPORT(stepper_stalled)
PSO_EXPORT(stepper_begin)
PSO_EXPORT(stepper_move)
PSO_EXPORT(stepper_learn)
PSO_EXPORT(stepper_fill)
PSO_EXPORT(stepper_informs)
PSO_EXPORT(stepper_saved_size)
PSO_EXPORT(stepper_save)
PSO_EXPORT(stepper_restore)
PSO_EXPORT(run_trial)
PSO_EXPORT(evaluate_function)

}  // namespace psolisa
