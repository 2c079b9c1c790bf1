// The swarm engine: move everyone, evaluate, update the bests. It minimises.
//
// An objective has operator()(const Real *), lower(d) and upper(d), with lower < upper. Every
// member of the team makes the same calls, and the result does not depend on the team's size.
#pragma once

#include "swarm/confine.h"
#include "swarm/motion.h"
#include "swarm/resample.h"
#include "swarm/topology.h"
#include "swarm/tweaks.h"

namespace psolisa::swarm {

template <class Team, class Real, int Dims, class Domain>
PSO_FN void set_domain(const Team &team, const Swarm<Real, Dims> &swarm, const Domain &domain) {
    for (int d = team.rank(); d < swarm.dims(); d += team.size()) {
        swarm.lower()[d] = domain.lower(d);
        swarm.upper()[d] = domain.upper(d);
    }
    team.sync();
}

// The standard start: positions uniform in the domain, velocities uniform within its width.
template <class Team, class Real, int Dims, class Domain>
PSO_FN void scatter(const Team &team, const Swarm<Real, Dims> &swarm, const Domain &domain,
                    u32 key) {
    set_domain(team, swarm, domain);
    for (int i = team.rank(); i < swarm.particles(); i += team.size()) place(swarm, i, key);
    team.sync();
}

// A run in phases, for a caller who evaluates: begin, then (set every value, learn, move) in turn.
// Each member of the team holds a Flight of its own, and they stay equal.
template <class Real, int Dims = 0> class Flight {
public:
    PSO_FN Flight(const Rules &rules, const Swarm<Real, Dims> &swarm, u32 key)
        : rules_(rules), swarm_(swarm), key_(key), best_(worst<Real>()) {}

    PSO_FN int step() const { return step_; }
    PSO_FN int evaluations() const { return int(evaluations_); }
    PSO_FN bool stalled() const { return rules_.patience && step_ - improved_ >= rules_.patience; }

    // The domain, positions and velocities are set, and the team is in sync.
    template <class Team> PSO_FN void begin(const Team &team) {
        for (int i = team.rank(); i < swarm_.particles(); i += team.size()) {
            if (confines(rules_)) confine(rules_.boundary, swarm_, i);
            swarm_.copy(swarm_.position(i), swarm_.own_best(i));
            swarm_.copy(swarm_.position(i), swarm_.mean(i));
            swarm_.own_best_value(i) = worst<Real>();
            if (rules_.zero_mean)
                for (int d = 0; d < swarm_.dims(); ++d)
                    swarm_.mean(i)[d] = swarm_.velocity(i)[d] = 0;
        }
        if (team.rank() == 0) {
            swarm_.copy(swarm_.position(0), swarm_.best_position());
            swarm_.best_value() = best_;
        }
    }

    // Records what particle i scored. Only the member that moved it may call this.
    PSO_FN void score(int i, Real value) const {
        swarm_.value(i) = lesser(value, worst<Real>());
        swarm_.scratch(i) = 1;
    }

    PSO_FN void skip(int i) const {
        swarm_.value(i) = worst<Real>();
        swarm_.scratch(i) = 0;
    }

    // Updates the bests from the values. Begins and ends with a sync.
    template <class Team> PSO_FN void learn(const Team &team) {
        team.sync();
        update_best(team);
        if (rules_.motion == Motion::pfo && step_ > 0) {
            team.sync();
            resample(team, rules_, swarm_, derive(key_, u32(step_)));
        }
        const bool reduces = rules_.reduction != 0 || rules_.relative_reduction != 0;
        for (int i = team.rank(); i < swarm_.particles(); i += team.size()) {
            if (swarm_.value(i) < swarm_.own_best_value(i)) {
                swarm_.own_best_value(i) = swarm_.value(i);
                swarm_.copy(swarm_.position(i), swarm_.own_best(i));
            } else if (reduces) {
                swarm_.own_best_value(i) = reduced(rules_, swarm_.own_best_value(i));
            }
        }
        team.sync();
    }

    // Starts the next step and returns the key of its random numbers.
    PSO_FN u32 next_step() { return derive(key_, u32(++step_)); }

    template <class Team> PSO_FN void move(const Team &team) {
        const u32 key = next_step();
        const int particles = swarm_.particles();
        if (rules_.motion >= Motion::kalman_2004 && rules_.motion <= Motion::kalman_p)
            filter_.update(rules_);
        const Guides<Real, Dims> guide(rules_, swarm_);
        const Mover<Real, Dims> move_by(rules_, swarm_, filter_, step_, key);
        const u32 limit_key = stream(key, Draw::limit);

        for (int i = team.rank(); i < particles; i += team.size()) {
            move_by({swarm_.position(i), swarm_.velocity(i), swarm_.own_best(i), guide(i), i,
                   u32(i * swarm_.dims())});
            if (rules_.perturbation != 0) perturb(rules_, swarm_, i, key);
            advance(rules_, swarm_, i, limit_key);
        }
        if (rules_.radius != 0) bounce(team, rules_, swarm_);
        if (rules_.reinitialise != 0)
            for (int i = team.rank(); i < particles; i += team.size())
                if (uniform(stream(key, Draw::restart), u32(i)) < rules_.reinitialise)
                    place(swarm_, i, key);
        if (confines(rules_))
            for (int i = team.rank(); i < particles; i += team.size())
                confine(rules_.boundary, swarm_, i);
    }

    // Calls `visit` on all that changes outside the swarm's storage, to save or restore it.
    template <class Visit> PSO_FN void visit_state(Visit &visit) {
        visit(filter_), visit(evaluations_), visit(best_), visit(step_), visit(improved_);
    }

private:
    // Counts the evaluations, and keeps the best point if it is the best ever.
    template <class Team> PSO_FN void update_best(const Team &team) {
        const int particles = swarm_.particles();
        if (rules_.boundary == Boundary::invisible)
            for (int i = 0; i < particles; ++i) evaluations_ += u32(swarm_.scratch(i));
        else
            evaluations_ += u32(particles);

        int winner = -1;
        for (int i = 0; i < particles; ++i) {
            winner = swarm_.value(i) < best_ ? i : winner;
            best_ = lesser(swarm_.value(i), best_);
        }
        if (winner < 0) return;
        improved_ = step_;
        if (team.rank() != 0) return;
        swarm_.copy(swarm_.position(winner), swarm_.best_position());
        swarm_.best_value() = best_;
    }

    Rules rules_;
    Swarm<Real, Dims> swarm_;
    Filter<Real> filter_;
    u32 key_, evaluations_ = 0;
    Real best_;
    int step_ = 0, improved_ = 0;
};

struct NeverStop {
    PSO_FN bool operator()(int) const { return true; }
};

// Flies a swarm whose positions and velocities are set, and returns how often it called the
// objective. After each round of evaluations every member calls watch(step), which may read the
// best point and that member's own particles; the flight ends early if they all return false.
template <class Team, class Real, int Dims, class Objective, class Watch = NeverStop>
PSO_FN int fly(const Team &team, const Rules &rules, const Swarm<Real, Dims> &swarm,
               const Objective &objective, u32 key, const Watch &watch = Watch()) {
    Flight<Real, Dims> flight(rules, swarm, key);
    team.sync();
    set_domain(team, swarm, objective);
    flight.begin(team);
    for (;;) {
        for (int i = team.rank(); i < swarm.particles(); i += team.size()) {
            if (visible(rules, swarm, i))
                flight.score(i, objective(swarm.position(i)));
            else
                flight.skip(i);
        }
        flight.learn(team);
        if (!watch(flight.step()) || flight.step() >= rules.steps || flight.stalled()) break;
        flight.move(team);
    }
    team.sync();
    return flight.evaluations();
}

// For a small step from where something is, from -1 to 1 each way. One particle starts at the
// origin, so the best is never worse than staying put.
template <int Dims, class Objective>
PSO_FN int fly_from_origin(const Rules &rules, const Swarm<float, Dims> &swarm,
                           const Objective &objective, u32 key) {
    const u32 draw = derive(key, 0);
    for (int i = 0; i < rules.particles; ++i)
        for (int d = 0; d < Dims; ++d) {
            const Pair<float> u(draw, Dims * i + d);
            swarm.position(i)[d] = i ? 2 * u.first - 1 : 0;
            swarm.velocity(i)[d] = u.second - 0.5f;
        }
    return fly(OneThread{}, rules, swarm, objective, derive(key, 1));
}

}  // namespace psolisa::swarm
