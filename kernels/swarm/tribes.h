// TRIBES (Clerc 2003): a swarm that starts as one particle and finds its own size and topology.
// It runs on one thread.
#pragma once

#include "swarm/engine.h"

namespace psolisa::swarm {

// The swarm's particles are slots, of which only some are occupied at a time.
template <class Real> class Tribes {
public:
    static PSO_FN int storage(int slots) { return slots * (slots + 2); }

    // `storage` is all zeros. Slot 0 holds the first particle.
    PSO_FN Tribes(const Rules &rules, const Swarm<Real> &swarm, int *storage)
        : rules_(rules), swarm_(swarm), tribe_(storage), improved_(tribe_ + swarm.particles()),
          links_(improved_ + swarm.particles()) {
        tribe_[0] = newest_;
    }

    PSO_FN bool occupied(int i) const { return tribe_[i] != 0; }
    PSO_FN bool informs(int i, int j) const {
        return occupied(i) && occupied(j) && (tribe_[i] == tribe_[j] || link(i, j));
    }

    // Call once the values are in, before the bests learn from them.
    PSO_FN void observe() {
        for (int i = 0; i < extent_; ++i) improved_[i] = swarm_.value(i) < best(i);
    }

    PSO_FN void move(u32 key) {
        for (int i = 0; i < extent_; ++i)
            if (occupied(i)) pivot(i, best_informer(i), key);
        if (--countdown_ <= 0) adapt(key);
        if (confines(rules_))
            for (int i = 0; i < extent_; ++i) confine(rules_.boundary, swarm_, i);
    }

    // As Flight::visit_state.
    template <class Visit> PSO_FN void visit_state(Visit &visit) {
        visit(extent_), visit(newest_), visit(countdown_);
    }

private:
    PSO_FN Real best(int i) const { return swarm_.own_best_value(i); }
    PSO_FN int &link(int i, int j) const { return links_[i * swarm_.particles() + j]; }

    // A particle is among its own informers.
    PSO_FN int best_informer(int i) const {
        int found = i;
        for (int j = 0; j < extent_; ++j)
            if (best(j) < best(found) && informs(j, i)) found = j;
        return found;
    }

    // A weighted mean of two points, drawn from balls around the particle's best and its guide's.
    PSO_FN void pivot(int i, int guide, u32 key) const {
        const int dims = swarm_.dims();
        const Real *p = swarm_.own_best(i), *g = swarm_.own_best(guide);
        // The weights need values above zero, so a negative best lifts them all.
        const Real lift = greater(-2 * swarm_.best_value(), Real(0));
        const Real ratio = (best(guide) + lift) / (best(i) + lift);
        const Real own = ratio <= 1 ? ratio / (1 + ratio) : Real(0.5);
        Real *x = swarm_.position(i), *direction = swarm_.velocity(i), radius = 0;
        for (int d = 0; d < dims; ++d) {
            radius += square((p[d] - g[d]) / swarm_.width(d));
            x[d] = g[d] + own * (p[d] - g[d]);
        }
        const Pair<float> depth(stream(key, Draw::pull), u32(i));
        for (int social = 0; social < 2; ++social) {
            const u32 noise = stream(key, social ? Draw::more_noise : Draw::noise);
            Real length = 0;
            for (int d = 0; d < dims; ++d) direction[d] = normal(noise, u32(i * dims + d));
            for (int d = 0; d < dims; ++d) length += square(direction[d]);
            const Real share = expf(logarithm(social ? depth.second : depth.first) / float(dims));
            const Real reach = (social ? 1 - own : own) * share * root(radius / length);
            for (int d = 0; d < dims; ++d) x[d] += reach * swarm_.width(d) * direction[d];
        }
    }

    // Good tribes shrink, and the bad ones found a new tribe between them.
    PSO_FN void adapt(u32 key) {
        const int founded = ++newest_;
        for (int i = 0; i < extent_; ++i) swarm_.scratch(i) = 0;  // 1 once its tribe is judged
        for (int first = 0; first < extent_; ++first) {
            if (!occupied(first) || tribe_[first] == founded || swarm_.scratch(first) != 0)
                continue;
            int size = 0, improved = 0, finest = first, poorest = first;
            for (int i = first; i < extent_; ++i) {
                if (tribe_[i] != tribe_[first]) continue;
                swarm_.scratch(i) = 1;
                size += 1;
                improved += improved_[i];
                if (best(i) < best(finest)) finest = i;
                if (best(i) >= best(poorest)) poorest = i;
            }
            if (uniform(stream(key, Draw::restart), u32(first)) * float(size) >= float(improved))
                add(founded, finest, key);
            else if (const int successor = size > 1 ? finest : best_informer(first);
                     successor != poorest)
                remove(poorest, successor);
        }
        int links = 0;
        for (int i = 0; i < extent_; ++i)
            for (int j = 0; j < extent_; ++j) links += informs(i, j);
        countdown_ = links / 2;
    }

    PSO_FN void add(int tribe, int informer, u32 key) {
        int i = 0;
        while (i < swarm_.particles() && occupied(i)) ++i;
        if (i == swarm_.particles()) return;
        extent_ = greater(extent_, i + 1);
        tribe_[i] = tribe;
        link(i, informer) = link(informer, i) = 1;
        place(swarm_, i, key);
        swarm_.copy(swarm_.position(i), swarm_.own_best(i));
        swarm_.own_best_value(i) = worst<Real>();
    }

    PSO_FN void remove(int i, int successor) {
        for (int j = 0; j < extent_; ++j) {
            if (link(i, j)) link(successor, j) = link(j, successor) = 1;
            link(i, j) = link(j, i) = 0;
        }
        tribe_[i] = 0;
    }

    Rules rules_;
    Swarm<Real> swarm_;
    int *tribe_, *improved_, *links_;
    int extent_ = 1;  // no slot from here on has been used
    int newest_ = 1, countdown_ = 1;
};

}  // namespace psolisa::swarm
