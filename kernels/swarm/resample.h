// The resampling of particle-filter optimisation (Ji, Zhang, Tong and Yang 2008).
#pragma once

#include "swarm/state.h"

namespace psolisa::swarm {

// The standard deviation of the finite values.
template <class Real, int Dims> PSO_FN Real spread_of_values(const Swarm<Real, Dims> &swarm) {
    Real count = 0, mean = 0, squares = 0;
    for (int i = 0; i < swarm.particles(); ++i) {
        const Real value = swarm.value(i), change = value - mean;
        if (!(magnitude(value) < worst<Real>())) continue;
        count += 1;
        mean += change / count;
        squares += change * (value - mean);
    }
    return root(squares / greater(count, Real(1)));
}

// Stores each particle's likelihood, relative to the greatest, and returns their sum.
template <class Real, int Dims>
PSO_FN Real weigh(const Rules &rules, const Swarm<Real, Dims> &swarm) {
    Real temperature = rules.temperature, least = worst<Real>(), total = 0;
    if (temperature == 0) {
        temperature = spread_of_values(swarm);
        if (rules.knows_minimum) temperature *= temperature;
    }
    for (int i = 0; i < swarm.particles(); ++i) {
        const Real value = swarm.value(i);
        swarm.scratch(i) = rules.knows_minimum ? square(value - Real(rules.known_minimum)) : value;
        least = lesser(swarm.scratch(i), least);
    }
    for (int i = 0; i < swarm.particles(); ++i) {
        const Real excess = lesser((swarm.scratch(i) - least) / temperature, Real(80));
        swarm.scratch(i) = swarm.scratch(i) == least ? Real(1) : Real(expf(-float(excess)));
        total += swarm.scratch(i);
    }
    return total;
}

// Systematic resampling. Stores for each particle the one it is to copy. Survivors keep their
// places and further copies fill those of the dead, so that the copying needs no second swarm.
template <class Real, int Dims>
PSO_FN void choose_parents(const Rules &rules, const Swarm<Real, Dims> &swarm, u32 key) {
    const int particles = swarm.particles();
    const Real per_weight = Real(particles) / weigh(rules, swarm);
    Real reached = uniform(stream(key, Draw::resample), 0);
    int given = 0;
    for (int i = 0; i < particles; ++i) {
        reached += swarm.scratch(i) * per_weight;
        const int due = i + 1 < particles ? lesser(int(reached), particles) : particles;
        swarm.scratch(i) = Real(given - due - 1);  // until it names a parent: -1 - its copies
        given = due;
    }
    for (int i = 0, vacant = 0; i < particles; ++i) {
        const int copies = -1 - int(swarm.scratch(i));
        if (copies > 0) swarm.scratch(i) = Real(i);
        for (int copy = 1; copy < copies; ++copy) {
            while (swarm.scratch(vacant) != -1) ++vacant;
            swarm.scratch(vacant) = Real(i);
        }
    }
}

template <class Team, class Real, int Dims>
PSO_FN void resample(const Team &team, const Rules &rules, const Swarm<Real, Dims> &swarm,
                     u32 key) {
    if (team.rank() == 0) choose_parents(rules, swarm, key);
    team.sync();
    for (int i = team.rank(); i < swarm.particles(); i += team.size()) {
        const int parent = int(swarm.scratch(i));
        if (parent == i) continue;
        swarm.copy(swarm.position(parent), swarm.position(i));
        swarm.copy(swarm.velocity(parent), swarm.velocity(i));
        swarm.value(i) = swarm.value(parent);
        if (!rules.copy_best) continue;
        swarm.copy(swarm.own_best(parent), swarm.own_best(i));
        swarm.own_best_value(i) = swarm.own_best_value(parent);
    }
    team.sync();
}

}  // namespace psolisa::swarm
