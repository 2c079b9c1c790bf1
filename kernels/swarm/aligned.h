// The classical swarm, with its random factors drawn along axes learnt from the particles' bests.
// Drawn along the coordinates, they throw particles out of any valley that runs askew.
#pragma once

#include "swarm/axes.h"
#include "swarm/confine.h"
#include "swarm/topology.h"

namespace psolisa::swarm {

// Lengths are measured in widths of the domain, so that the units of a variable do not matter.
template <class Real> class Aligned {
public:
    static PSO_FN int storage(int, int dims, bool rotates) {
        return 3 * dims + Axes<Real>::storage(dims, rotates);
    }

    // `storage` is all zeros.
    PSO_FN Aligned(const Rules &rules, const Swarm<Real> &swarm, Real *storage, bool rotates)
        : rules_(rules), swarm_(swarm), scratch_(storage), own_(scratch_ + swarm.dims()),
          social_(own_ + swarm.dims()), axes_(social_ + swarm.dims(), swarm.dims(), rotates) {}

    PSO_FN void move(int step, u32 key) const {
        const int dims = swarm_.dims();
        if (step % (1 + dims / 6) == 0) learn();  // which costs O(D^3)
        const Guides<Real, 0> guide(rules_, swarm_);
        const u32 pull = stream(key, Draw::pull);
        const Real inertia = rules_.inertia_first;
        const Real own_spring = rules_.own_spring, social_spring = rules_.social_spring;
        for (int i = 0; i < swarm_.particles(); ++i) {
            Real *x = swarm_.position(i), *v = swarm_.velocity(i);
            resolve(x, swarm_.own_best(i), own_);
            resolve(x, guide(i), social_);
            PSO_INDEPENDENT
            for (int k = 0; k < dims; ++k) {
                const Pair<Real> u(pull, u32(i * dims + k));
                own_[k] = own_spring * u.first * own_[k] + social_spring * u.second * social_[k];
            }
            axes_.compose(own_, scratch_);
            PSO_INDEPENDENT
            for (int d = 0; d < dims; ++d)
                x[d] += v[d] = inertia * v[d] + swarm_.width(d) * scratch_[d];
            confine(rules_.boundary, swarm_, i);
        }
    }

private:
    // The way from one point to another, along the axes.
    PSO_FN void resolve(const Real *from, const Real *to, Real *along) const {
        const int dims = swarm_.dims();
        PSO_INDEPENDENT
        for (int d = 0; d < dims; ++d) scratch_[d] = (to[d] - from[d]) / swarm_.width(d);
        axes_.resolve(scratch_, along);
    }

    // Blends in the covariance of the best two thirds of the bests: its shape, but not its size.
    PSO_FN void learn() const {
        const int dims = swarm_.dims(), elite = 2 * swarm_.particles() / 3;
        const Real memory = rules_.gain;
        Real *centre = own_, total = 0;
        rank_particles(swarm_, &swarm_.own_best_value(0));
        for (int d = 0; d < dims; ++d) centre[d] = 0;
        for (int rank = 0; rank < elite; ++rank)
            axes_.add_scaled(1 / Real(elite), swarm_.own_best(int(swarm_.scratch(rank))), centre);
        for (int rank = 0; rank < elite; ++rank) {
            resolve(centre, swarm_.own_best(int(swarm_.scratch(rank))), swarm_.mean(rank));
            total += axes_.dot(swarm_.mean(rank), swarm_.mean(rank));
        }
        if (!(total > Real(1e-200))) return;
        axes_.fade((1 - memory) / axes_.total_variance());
        for (int rank = 0; rank < elite; ++rank) axes_.learn(memory / total, swarm_.mean(rank));
        axes_.renew();
    }

    Rules rules_;
    Swarm<Real> swarm_;
    Real *scratch_, *own_, *social_;
    Axes<Real> axes_;
};

}  // namespace psolisa::swarm
