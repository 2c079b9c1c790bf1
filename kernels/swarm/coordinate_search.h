// Particles that each change one variable of the best point. Where variables act apart, this
// crosses in O(D) evaluations the ridges that trap a swarm moving them all at once.
#pragma once

#include "swarm/confine.h"

namespace psolisa::swarm {

// Particle 0 stands on the base that the others vary. It gathers all the gains of the step before,
// and falls back to the best point if they do not add up.
template <class Real> class CoordinateSearch {
public:
    static PSO_FN int storage(int, int dims, bool) { return 1 + dims; }

    PSO_FN CoordinateSearch(const Rules &, const Swarm<Real> &swarm, Real *storage, bool)
        : swarm_(swarm), earlier_best_(*storage), least_(storage + 1) {}

    PSO_FN void move(int step, u32 key) const {
        Real *base = swarm_.position(0);
        if (step == 1 || swarm_.value(0) > earlier_best_)
            swarm_.copy(swarm_.best_position(), base);
        else
            gather(step - 1, base);
        earlier_best_ = swarm_.best_value();

        // Most moves are within a quarter of the width. Some go anywhere, and some are tiny.
        const u32 leaps = stream(key, Draw::pull), kinds = stream(key, Draw::noise);
        for (int i = 1; i < swarm_.particles(); ++i) {
            const Pair<float> leap(leaps, u32(i));
            const float kind = uniform(kinds, u32(i)), u = leap.first;
            const float share = kind < 0.7f ? u / 4 : kind < 0.85f ? u : expf(-9 * u);
            const int d = varied(step, i);
            swarm_.copy(base, swarm_.position(i));
            swarm_.position(i)[d] += swarm_.width(d) * Real(leap.second < 0.5f ? -share : share);
            confine(Boundary::reflect, swarm_, i);
        }
    }

private:
    // The variables take turns.
    PSO_FN int varied(int step, int i) const {
        return int((u64(step - 1) * u64(swarm_.particles() - 1) + u64(i - 1)) % u64(swarm_.dims()));
    }

    PSO_FN void gather(int step, Real *base) const {
        for (int d = 0; d < swarm_.dims(); ++d) least_[d] = swarm_.value(0);
        for (int i = 1; i < swarm_.particles(); ++i) {
            const int d = varied(step, i);
            if (!(swarm_.value(i) < least_[d])) continue;
            least_[d] = swarm_.value(i);
            base[d] = swarm_.position(i)[d];
        }
    }

    Swarm<Real> swarm_;
    Real &earlier_best_, *least_;
};

}  // namespace psolisa::swarm
