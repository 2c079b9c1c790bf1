// Who informs whom.
#pragma once

#include "swarm/state.h"

namespace psolisa::swarm {

// Finds each particle's guide: the best point that its neighbours remember. Valid for one step.
template <class Real, int Dims> class Guides {
public:
    PSO_FN Guides(const Rules &rules, const Swarm<Real, Dims> &swarm)
        : swarm_(swarm), topology_(rules.topology), neighbours_(rules.neighbours) {
        // Under reduction the best ever found must be forgotten, like any other.
        all_follow_best_ = topology_ == Topology::star && rules.reduction == 0 &&
                           rules.relative_reduction == 0;
        if (all_follow_best_ || topology_ == Topology::ring || topology_ == Topology::next) return;
        leader_ = best_of(0, swarm.particles());
        if (topology_ == Topology::non_reflexive)
            runner_up_ = best_of(leader_ + 1, swarm.particles() - 1);
    }

    PSO_FN const Real *operator()(int i) const {
        return all_follow_best_ ? swarm_.best_position() : swarm_.own_best(informer(i));
    }

private:
    PSO_FN int informer(int i) const {
        switch (topology_) {
        case Topology::non_reflexive: return i == leader_ ? runner_up_ : leader_;
        case Topology::wheel:
            if (i == 0) return leader_;
            return swarm_.own_best_value(i) < swarm_.own_best_value(0) ? i : 0;
        case Topology::ring:
            return best_of(i + swarm_.particles() - neighbours_ / 2, neighbours_ + 1);
        case Topology::next: return best_of(i, neighbours_);
        default: return leader_;
        }
    }

    // Among `count` particles from `first` on, round the circle. The earliest wins a tie.
    PSO_FN int best_of(int first, int count) const {
        const int particles = swarm_.particles();
        int at = first < particles ? first : first - particles, best = at;
        Real least = swarm_.own_best_value(at);
        for (int seen = 1; seen < count; ++seen) {
            at = at + 1 < particles ? at + 1 : 0;
            const Real value = swarm_.own_best_value(at);
            best = value < least ? at : best;
            least = lesser(value, least);
        }
        return best;
    }

    Swarm<Real, Dims> swarm_;
    Topology topology_;
    int neighbours_, leader_ = 0, runner_up_ = 0;
    bool all_follow_best_;
};

}  // namespace psolisa::swarm
