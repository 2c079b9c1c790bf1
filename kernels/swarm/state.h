// A swarm's numbers, laid out in storage that the caller owns and the whole team shares.
#pragma once

#include "swarm/random.h"
#include "swarm/rules.h"

namespace psolisa::swarm {

// Dims fixes the dimension at compile time; 0 leaves it to the constructor.
template <class Real, int Dims = 0> class Swarm {
public:
    // How many Reals a swarm needs. psolisa/swarm/rules.py repeats this for the GPU's host code.
    static PSO_FN int storage(int particles, int dims) {
        return (4 * particles + 3) * dims + 3 * particles + 1;
    }

    PSO_FN Swarm(Real *storage, int particles, int dims)
        : storage_(storage), particles_(particles), dims_(dims) {}

    PSO_FN int particles() const { return particles_; }
    PSO_FN int dims() const { return Dims ? Dims : dims_; }

    PSO_FN Real *position(int i) const { return row(i); }
    PSO_FN Real *velocity(int i) const { return row(particles_ + i); }
    PSO_FN Real *own_best(int i) const { return row(2 * particles_ + i); }
    PSO_FN Real *mean(int i) const { return row(3 * particles_ + i); }  // of a Kalman filter
    PSO_FN Real *best_position() const { return row(4 * particles_); }  // the best ever evaluated
    PSO_FN Real *lower() const { return row(4 * particles_ + 1); }
    PSO_FN Real *upper() const { return row(4 * particles_ + 2); }
    PSO_FN Real width(int d) const { return upper()[d] - lower()[d]; }

    PSO_FN Real &value(int i) const { return scalars()[i]; }
    PSO_FN Real &own_best_value(int i) const { return scalars()[particles_ + i]; }
    PSO_FN Real &scratch(int i) const {
        return scalars()[2 * particles_ + i];
    }  // any phase's scratch
    PSO_FN Real &best_value() const { return scalars()[3 * particles_]; }

    PSO_FN void copy(const Real *from, Real *to) const {
        const int count = dims();
        PSO_INDEPENDENT
        for (int d = 0; d < count; ++d) to[d] = from[d];
    }

private:
    PSO_FN Real *row(int index) const { return storage_ + index * dims(); }
    PSO_FN Real *scalars() const { return row(4 * particles_ + 3); }

    Real *storage_;
    int particles_, dims_;
};

// One particle during a move: its position, velocity, own best and guide, and the index of its
// first coordinate in the swarm, which counts its random numbers.
template <class Real> struct Particle {
    Real *x, *v;
    const Real *p, *g;
    int index;
    u32 first;
};

}  // namespace psolisa::swarm
