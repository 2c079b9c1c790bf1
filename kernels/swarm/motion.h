// The motion rules. Each sets a particle's velocity, which the engine then limits and adds to its
// position. A rule whose step is not its velocity puts the difference into the position.
#pragma once

#include "swarm/kalman.h"
#include "swarm/state.h"

namespace psolisa::swarm {

// The rules as they stand in one step.
template <class Real, int Dims> class Mover {
public:
    PSO_FN Mover(const Rules &rules, const Swarm<Real, Dims> &swarm, const Filter<Real> &filter,
                 int step, u32 key)
        : rules_(rules), swarm_(swarm), filter_(filter), step_(step),
          pull_(stream(key, Draw::pull)), noise_(stream(key, Draw::noise)),
          more_noise_(stream(key, Draw::more_noise)) {
        const Real done = lesser(Real(step - 1) / Real(greater(rules.steps - 1, 1)), Real(1));
        const Real first = rules.inertia_first, last = rules.inertia_last;
        const Real constriction = rules.constriction;
        inertia_ = constriction * (first + (last - first) * done);
        own_ = constriction * Real(rules.own_spring);
        social_ = constriction * Real(rules.social_spring);
    }

    PSO_FN void operator()(const Particle<Real> &particle) const {
        if (rules_.motion == Motion::classical || rules_.motion == Motion::pfo) {
            classical(particle);
            if (rules_.motion == Motion::pfo) diffuse(particle);
        } else if (rules_.motion == Motion::paks) {
            paks(particle);
        } else if (rules_.motion == Motion::barebones) {
            barebones(particle);
        } else if (rules_.motion == Motion::noisy) {
            noisy(particle);
        } else {
            kalman(particle);
        }
    }

private:
    PSO_FN void classical(const Particle<Real> &particle) const {
        const auto [x, v, p, g, index, first] = particle;
        const int dims = swarm_.dims();
        const u32 each = rules_.scalar_random ? 0u : ~0u;
        PSO_INDEPENDENT
        for (int d = 0; d < dims; ++d) {
            const Pair<Real> u(pull_, first + (u32(d) & each));
            v[d] = inertia_ * v[d] + own_ * u.first * (p[d] - x[d]) +
                   social_ * u.second * (g[d] - x[d]);
        }
    }

    // PFO's independent noises on the step and on the velocity, which cool after 100 steps.
    PSO_FN void diffuse(const Particle<Real> &particle) const {
        const int dims = swarm_.dims();
        const Real deviation = root(Real(rules_.noise)) * (step_ <= 100 ? Real(1) : Real(0.1));
        PSO_INDEPENDENT
        for (int d = 0; d < dims; ++d) {
            const Real on_velocity = deviation * Real(normal(more_noise_, particle.first + d));
            particle.x[d] += deviation * Real(normal(noise_, particle.first + d)) - on_velocity;
            particle.v[d] += on_velocity;
        }
    }

    // The velocity is the filter's mean velocity.
    PSO_FN void kalman(const Particle<Real> &particle) const {
        const auto [x, v, p, g, index, first] = particle;
        const int dims = swarm_.dims();
        Real *mean = swarm_.mean(index);
        if (rules_.motion == Motion::kalman_2004) {
            const Real reach = 2 * Pair<Real>(pull_, first).first;
            PSO_INDEPENDENT
            for (int d = 0; d < dims; ++d) {
                const Real seen = reach * (g[d] - x[d]), predicted = mean[d] + v[d];
                const Real miss = x[d] + seen - predicted, speed_miss = seen - v[d];
                mean[d] = predicted + filter_.gain_xx * miss + filter_.gain_xv * speed_miss;
                v[d] += filter_.gain_xv * miss + filter_.gain_vv * speed_miss;
            }
        } else {
            const Real own = rules_.motion == Motion::kalman_p ? Real(rules_.balance) : Real(0);
            PSO_INDEPENDENT
            for (int d = 0; d < dims; ++d) {
                const Real predicted = mean[d] + v[d];
                const Real miss = g[d] + own * (p[d] - g[d]) - predicted;
                mean[d] = predicted + filter_.gain_xx * miss;
                v[d] += filter_.gain_xv * miss;
            }
        }
        const Real variance = filter_.xx * Real(rules_.noise);
        PSO_INDEPENDENT
        for (int d = 0; d < dims; ++d)
            x[d] = mean[d] + root(variance * swarm_.width(d)) * Real(normal(noise_, first + d));
    }

    PSO_FN void paks(const Particle<Real> &particle) const {
        const auto [x, v, p, g, index, first] = particle;
        const int dims = swarm_.dims();
        const Real a = rules_.gain, b = rules_.balance;
        Real *expected = swarm_.mean(index);
        PSO_INDEPENDENT
        for (int d = 0; d < dims; ++d) {
            expected[d] = (1 - a) * v[d] + a * b * (p[d] - x[d]) + a * (1 - b) * (g[d] - x[d]);
            v[d] = 0;
        }
        add_noisy(expected, noise_, particle);
    }

    PSO_FN void noisy(const Particle<Real> &particle) const {
        const auto [x, v, p, g, index, first] = particle;
        const int dims = swarm_.dims();
        const Real constriction = rules_.constriction;
        Real *pull = swarm_.mean(index);
        for (int d = 0; d < dims; ++d) v[d] *= constriction;
        for (int social = 0; social < 2; ++social) {
            const Real *target = social ? g : p;
            PSO_INDEPENDENT
            for (int d = 0; d < dims; ++d) pull[d] = constriction * (target[d] - x[d]);
            add_noisy(pull, social ? more_noise_ : noise_, particle);
        }
    }

    // Adds to the velocity a Gaussian around `centre`, whose variance grows with its length.
    // Lengths are measured in widths of the domain, so that the units of a variable do not matter.
    PSO_FN void add_noisy(const Real *centre, u32 key, const Particle<Real> &particle) const {
        const int dims = swarm_.dims();
        Real length = 0;
        for (int d = 0; d < dims; ++d) length += square(centre[d] / swarm_.width(d));
        if (rules_.noise_shape == NoiseShape::mean) length /= Real(dims);
        const bool alone = rules_.noise_shape == NoiseShape::coordinate;
        const Real scale = root(Real(rules_.noise));
        const Real own = alone ? scale : Real(0), shared = alone ? Real(0) : scale * root(length);
        PSO_INDEPENDENT
        for (int d = 0; d < dims; ++d) {
            const Real deviation = own * magnitude(centre[d]) + shared * swarm_.width(d);
            particle.v[d] += centre[d] + deviation * Real(normal(key, particle.first + d));
        }
    }

    // BareBones has no velocity of its own. The step stands in, for the limits and the tweaks.
    PSO_FN void barebones(const Particle<Real> &particle) const {
        const auto [x, v, p, g, index, first] = particle;
        const int dims = swarm_.dims();
        PSO_INDEPENDENT
        for (int d = 0; d < dims; ++d)
            v[d] = (p[d] + g[d]) / 2 + magnitude(p[d] - g[d]) * Real(normal(noise_, first + d)) -
                   x[d];
    }

    const Rules &rules_;
    Swarm<Real, Dims> swarm_;
    Filter<Real> filter_;
    int step_;
    u32 pull_, noise_, more_noise_;
    Real inertia_, own_, social_;
};

}  // namespace psolisa::swarm
