// Velocity limits and boundary rules.
#pragma once

#include "swarm/state.h"

namespace psolisa::swarm {

// Limits the velocity and takes the step. A limit that is a range is drawn afresh for each
// coordinate, or for each particle if it is on the norm.
template <class Real, int Dims>
PSO_FN void advance(const Rules &rules, const Swarm<Real, Dims> &swarm, int i, u32 limit_key) {
    Real *x = swarm.position(i), *v = swarm.velocity(i);
    const int dims = swarm.dims();
    const Real low = rules.limit_low, range = Real(rules.limit_high) - low;
    if (rules.limit == Limit::coordinate) {
        PSO_INDEPENDENT
        for (int d = 0; d < dims; ++d) {
            const Real drawn = range == 0 ? range : Real(uniform(limit_key, u32(i * dims + d)));
            const Real most = (low + range * drawn) * swarm.width(d);
            x[d] += v[d] = clamp(v[d], -most, most);
        }
        return;
    }
    Real scale = 1;
    if (rules.limit == Limit::norm) {
        const Real share = low + range * Real(uniform(limit_key, u32(i)));
        Real length = 0;
        for (int d = 0; d < dims; ++d) length += square(v[d] / swarm.width(d));
        if (length > share * share) scale = share / root(length);
    }
    PSO_INDEPENDENT
    for (int d = 0; d < dims; ++d) x[d] += v[d] *= scale;
}

template <class Real, int Dims> PSO_FN bool inside(const Swarm<Real, Dims> &swarm, int i) {
    const Real *x = swarm.position(i), *lower = swarm.lower(), *upper = swarm.upper();
    const int dims = swarm.dims();
    int within = 0;
    PSO_INDEPENDENT
    for (int d = 0; d < dims; ++d) within += int(x[d] >= lower[d]) & int(x[d] <= upper[d]);
    return within == dims;
}

PSO_FN bool confines(const Rules &rules) { return rules.boundary > Boundary::invisible; }

// Deals with a particle that has left the domain. Clamp, reflect and wrap always bring it back,
// even from NaN.
template <class Real, int Dims>
PSO_FN void confine(Boundary boundary, const Swarm<Real, Dims> &swarm, int i) {
    if (inside(swarm, i)) return;
    Real *x = swarm.position(i), *v = swarm.velocity(i);
    for (int d = 0; d < swarm.dims(); ++d) {
        const Real lower = swarm.lower()[d], upper = swarm.upper()[d];
        const Real wall = clamp(x[d], lower, upper), beyond = x[d] - wall;
        if (beyond == 0) continue;
        if (boundary == Boundary::soft) {
            v[d] -= beyond / 2;
        } else if (boundary == Boundary::clamp) {
            x[d] = wall;
            v[d] = 0;
        } else if (boundary == Boundary::reflect) {
            x[d] = clamp(wall - beyond, lower, upper);
            v[d] = -v[d];
        } else {
            const Real laps = nearest((x[d] - lower) / (upper - lower) - Real(0.5));
            x[d] = clamp(x[d] - laps * (upper - lower), lower, upper);
        }
    }
}

// Whether particle i is to be evaluated where it now is.
template <class Real, int Dims>
PSO_FN bool visible(const Rules &rules, const Swarm<Real, Dims> &swarm, int i) {
    return rules.boundary != Boundary::invisible || inside(swarm, i);
}

}  // namespace psolisa::swarm
