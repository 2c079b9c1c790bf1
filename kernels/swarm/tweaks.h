// Ways to keep a swarm from collapsing: Ding and Robb 2009, and Krink and others 2002.
#pragma once

#include "swarm/state.h"

namespace psolisa::swarm {

// Gives particle i a uniform position in the domain and a uniform velocity within its width.
template <class Real, int Dims> PSO_FN void place(const Swarm<Real, Dims> &swarm, int i, u32 key) {
    const u32 where = stream(key, Draw::place), how_fast = stream(key, Draw::speed);
    for (int d = 0; d < swarm.dims(); ++d) {
        const u32 counter = u32(i * swarm.dims() + d);
        const Real x = swarm.lower()[d] + swarm.width(d) * Real(uniform(where, counter));
        swarm.mean(i)[d] = swarm.position(i)[d] = lesser(x, swarm.upper()[d]);
        swarm.velocity(i)[d] = swarm.width(d) * (2 * Real(uniform(how_fast, counter)) - 1);
    }
}

template <class Real, int Dims>
PSO_FN void perturb(const Rules &rules, const Swarm<Real, Dims> &swarm, int i, u32 key) {
    const u32 noise = stream(key, Draw::perturb);
    const int dims = swarm.dims();
    const Real share = rules.perturbation;
    Real *v = swarm.velocity(i);
    PSO_INDEPENDENT
    for (int d = 0; d < dims; ++d)
        v[d] += share * swarm.width(d) * Real(normal(noise, u32(i * dims + d)));
}

// Spatial extension: particles that have just moved into each other take the opposite step.
template <class Team, class Real, int Dims>
PSO_FN void bounce(const Team &team, const Rules &rules, const Swarm<Real, Dims> &swarm) {
    const int particles = swarm.particles(), dims = swarm.dims();
    const Real touching = square(2 * Real(rules.radius)) * Real(dims);  // in squared widths
    team.sync();
    for (int i = team.rank(); i < particles; i += team.size()) {
        bool hit = false;
        for (int j = 0; j < particles && !hit; ++j) {
            Real apart = 0;
            for (int d = 0; d < dims && apart < touching; ++d)
                apart += square((swarm.position(i)[d] - swarm.position(j)[d]) / swarm.width(d));
            hit = j != i && apart < touching;
        }
        swarm.scratch(i) = hit ? Real(1) : Real(0);
    }
    team.sync();
    for (int i = team.rank(); i < particles; i += team.size()) {
        if (swarm.scratch(i) == 0) continue;
        for (int d = 0; d < dims; ++d) {
            swarm.velocity(i)[d] = -swarm.velocity(i)[d];
            swarm.position(i)[d] += 2 * swarm.velocity(i)[d];
        }
    }
}

// Local best reduction: what a remembered value becomes when its particle fails to beat it.
template <class Real> PSO_FN Real reduced(const Rules &rules, Real value) {
    if (!(magnitude(value) < worst<Real>())) return value;
    return value + Real(rules.reduction) + Real(rules.relative_reduction) * magnitude(value);
}

}  // namespace psolisa::swarm
