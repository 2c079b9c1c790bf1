// The built-in test functions, and one whole run of a swarm on one of them.
#pragma once

#include "swarm/engine.h"

namespace psolisa::lab {

// psolisa/swarm/trials.py lists these in order, and psolisa/lab/functions.py makes their tables.
enum class Function : int { sphere, dejong_f4, rosenbrock, griewank, rastrigin, fractal };

constexpr int fractal_modes = 256;

// What the runs of one batch share. psolisa/swarm/trials.py fills it.
struct Trial {
    double lower, upper;  // of every coordinate
    Function function;
    int dims;
    int evaluations;  // the budget: particles * (steps + 1), or any number for TRIBES
    int stride;       // evaluations between the points of the curve; a multiple of the particles

    PSO_FN int samples() const { return (evaluations - 1) / stride + 1; }
};

// A run's table holds the shift of the optimum, and for Griewank then each cosine's frequency. For
// the fractal it holds the modes' phases, then their frequencies along each axis. Angles are turns.
template <class Real> class TestFunction {
public:
    static PSO_FN int table_size(const Trial &trial) {
        if (trial.function == Function::fractal) return (trial.dims + 1) * fractal_modes;
        return trial.function == Function::griewank ? 2 * trial.dims : trial.dims;
    }

    PSO_FN TestFunction(const Trial &trial, const Real *table) : trial_(trial), table_(table) {}

    PSO_FN Real lower(int) const { return Real(trial_.lower); }
    PSO_FN Real upper(int) const { return Real(trial_.upper); }

    PSO_FN Real operator()(const Real *x) const {
        using swarm::square;
        const int dims = trial_.dims;
        const Real *shift = table_;
        Real sum = 0;
        switch (trial_.function) {
        case Function::sphere:
            for (int d = 0; d < dims; ++d) sum += square(x[d] - shift[d]);
            break;
        case Function::dejong_f4:
            for (int d = 0; d < dims; ++d) sum += Real(d + 1) * square(square(x[d] - shift[d]));
            break;
        case Function::rosenbrock:
            for (int d = 0; d + 1 < dims; ++d) {
                const Real here = x[d] - shift[d], next = x[d + 1] - shift[d + 1];
                sum += 100 * square(next - here * here) + square(here - 1);
            }
            break;
        case Function::rastrigin:
            // 1 - cos 2a = 2 sin^2 a, which keeps its precision near the optimum.
            for (int d = 0; d < dims; ++d) {
                const Real z = x[d] - shift[d];
                sum += z * z + 20 * square(swarm::sine(z / 2));
            }
            break;
        case Function::griewank: sum = griewank(x); break;
        case Function::fractal: sum = -fractal(x); break;  // its peaks are wanted
        }
        return sum;
    }

private:
    // Terms are made a block at a time and folded afterwards, so that making them vectorises.
    static constexpr int block = 32;

    PSO_FN Real griewank(const Real *x) const {
        Real sum = 0, product = 1, cosine[block];
        for (int first = 0; first < trial_.dims; first += block) {
            const int count = lesser(trial_.dims - first, int(block));
            const Real *point = x + first, *shift = table_ + first;
            const Real *frequency = shift + trial_.dims;
            for (int k = 0; k < count; ++k)
                cosine[k] = swarm::sine((point[k] - shift[k]) * frequency[k] + Real(0.25));
            for (int k = 0; k < count; ++k) {
                sum += swarm::square(point[k] - shift[k]);
                product *= cosine[k];
            }
        }
        return sum / 4000 + greater(1 - product, Real(0));  // rounding can lift a cosine past 1
    }

    PSO_FN Real fractal(const Real *x) const {
        Real sums[block] = {}, sum = 0;
        for (int first = 0; first < fractal_modes; first += block) {
            Real phase[block];
            const Real *row = table_ + first;
            for (int k = 0; k < block; ++k) phase[k] = row[k];
            for (int d = 0; d < trial_.dims; ++d) {
                row += fractal_modes;
                for (int k = 0; k < block; ++k) phase[k] += row[k] * x[d];
            }
            for (int k = 0; k < block; ++k) sums[k] += swarm::sine(phase[k]);
        }
        for (int k = 0; k < block; ++k) sum += sums[k];
        return sum;
    }

    Trial trial_;
    const Real *table_;
};

// Where one run leaves its results.
template <class Real> struct Record {
    Real *best;   // dims: the best point
    Real *curve;  // trial.samples(): the best value so far; the last is the result
    Real *trail;  // (steps + 1) * particles * dims: every position; may be null
};

// Ends a run's record. A run that lost patience stays at its best to the end of the curve.
template <class Real>
PSO_FN void close_record(const Record<Real> &record, const Trial &trial,
                         const swarm::Swarm<Real> &state, int spent) {
    state.copy(state.best_position(), record.best);
    for (int k = (spent - 1) / trial.stride; k < trial.samples(); ++k)
        record.curve[k] = state.best_value();
}

// One run of any motion but TRIBES. Every member of the team calls it. `storage` holds
// Swarm<Real>::storage(particles, dims) Reals. The run ends early once carry_on(step) is false.
template <class Team, class Real, class KeepGoing = swarm::NeverStop>
PSO_FN void run_trial(const Team &team, const swarm::Rules &rules, const Trial &trial,
                      const Real *table, u32 key, Real *storage, const Record<Real> &record,
                      const KeepGoing &keep_going = KeepGoing()) {
    const TestFunction<Real> function(trial, table);
    const swarm::Swarm<Real> state(storage, rules.particles, trial.dims);
    int spent = 0;  // a particle behind an invisible wall spends an evaluation too, as published
    const auto watch = [&](int step) {
        if (record.trail)
            for (int i = team.rank(); i < rules.particles; i += team.size())
                state.copy(state.position(i), record.trail + u64(spent + i) * u64(trial.dims));
        spent += rules.particles;
        if (team.rank() == 0) record.curve[(spent - 1) / trial.stride] = state.best_value();
        return keep_going(step);
    };
    swarm::scatter(team, state, function, swarm::derive(key, 0));
    swarm::fly(team, rules, state, function, swarm::derive(key, 1), watch);
    if (team.rank() == 0) close_record(record, trial, state, spent);
}

}  // namespace psolisa::lab
