// Counter-based random numbers: each is a hash of a key and a counter, so the order in which
// threads ask for them does not matter.
#pragma once

#include "swarm/maths.h"

namespace psolisa::swarm {

// 32 random bits, which also serve as a new key. The constants are Chris Wellons's lowbias32.
PSO_FN u32 derive(u32 key, u32 counter) {
    u32 x = key + (counter + 1) * 0x9e3779b9u;
    x = (x ^ x >> 16) * 0x7feb352du;
    x = (x ^ x >> 15) * 0x846ca68bu;
    return x ^ x >> 16;
}

// On [0, 1).
PSO_FN float uniform(u32 key, u32 counter) {
    return float(int(derive(key, counter) >> 8)) * (1.0f / 16777216);
}

// Two 16-bit uniforms on (0, 1) for the price of one hash: fine enough to weigh a pull.
template <class Real> struct Pair {
    Real first, second;

    PSO_FN Pair(u32 key, u32 counter) {
        const u32 bits = derive(key, counter);
        first = (Real(int(bits >> 16)) + Real(0.5)) * Real(1.0 / 65536);
        second = (Real(int(bits & 0xffffu)) + Real(0.5)) * Real(1.0 / 65536);
    }
};

// A standard normal, by Box and Muller's transform.
PSO_FN float normal(u32 key, u32 counter) {
    const Pair<float> u(key, counter);
    return root(-2 * logarithm(u.first)) * sine(u.second);
}

// What one step draws numbers for. Each purpose has a key of its own, and the counter is the index
// of the coordinate in the whole swarm, or of the particle.
enum class Draw : u32 { pull, noise, more_noise, limit, perturb, restart, place, speed, resample };

PSO_FN u32 stream(u32 step_key, Draw purpose) { return derive(step_key, u32(purpose)); }

}  // namespace psolisa::swarm
