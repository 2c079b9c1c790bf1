// CMA-ES, with negative weights and mirrored sampling. Each step draws the particles afresh, in
// opposite pairs, from a Gaussian around one centre and along learnt axes.
#pragma once

#include "swarm/axes.h"

namespace psolisa::swarm {

// Lengths are measured in widths of the domain. A particle's velocity is its step from the centre,
// and its mean is that step along the axes, in units of their lengths.
template <class Real> class CmaEs {
public:
    static PSO_FN int storage(int particles, int dims, bool rotates) {
        return 1 + particles + 5 * dims + Axes<Real>::storage(dims, rotates);
    }

    // `storage` is all zeros. The swarm has at least four particles.
    PSO_FN CmaEs(const Rules &rules, const Swarm<Real> &swarm, Real *storage, bool rotates)
        : swarm_(swarm), size_(*storage), weights_(storage + 1),
          centre_(weights_ + swarm.particles()), size_path_(centre_ + swarm.dims()),
          shape_path_(size_path_ + swarm.dims()), along_(shape_path_ + swarm.dims()),
          scratch_(along_ + swarm.dims()), axes_(scratch_ + swarm.dims(), swarm.dims(), rotates) {
        size_ = rules.noise;
        set_rates(rules.gain, rotates);
    }

    // The first step centres the Gaussian on the best point evaluated.
    PSO_FN void move(int step, u32 key) const {
        if (step == 1) {
            for (int d = 0; d < swarm_.dims(); ++d) centre_[d] = unfolded(d);
        } else {
            rank_within_walls();
            const bool steady = advance_centre();
            learn_shape(steady);
            if (step % steps_between_renewals_ == 0) axes_.renew();
            size_ = lesser(size_, Real(0.4) / axes_.longest());
        }
        draw(stream(key, Draw::noise));
    }

private:
    // The share of each width, at either wall, in which the domain is folded back on itself.
    static constexpr Real margin = Real(0.03);

    PSO_FN int pairs() const { return (swarm_.particles() + 1) / 2; }
    PSO_FN int parents() const { return swarm_.particles() / 2; }

    PSO_FN void set_rates(Real speed_up, bool rotates) {
        const int particles = swarm_.particles();
        const Real dims = Real(swarm_.dims());
        Real positive = 0, negative = 0, squares = 0;
        for (int rank = 0; rank < particles; ++rank) {
            weights_[rank] = logarithm(float(particles + 1) / float(2 * rank + 2));
            (rank < parents() ? positive : negative) += weights_[rank];
            if (rank < parents()) squares += square(weights_[rank]);
        }
        const Real mass = square(positive) / squares;  // how many parents count, in effect
        // Opposite steps partly cancel, so a blind choice moves the centre less.
        path_mass_ = mass * Real(particles - 1) / (Real(particles) - mass);
        size_rate_ = (mass + 2) / (dims + mass + 3);
        damping_ = 1 + size_rate_ + 2 * greater(root((mass - 1) / (dims + 1)) - 1, Real(0));
        path_rate_ = (4 + mass / dims) / (dims + 4 + 2 * mass / dims);
        if (!rotates) speed_up *= (dims + 2) / 3;  // there are far fewer numbers to learn
        path_weight_ = lesser(speed_up * 2 / (square(dims + Real(1.3)) + mass), Real(0.4));
        const Real usual = 2 * (mass - Real(1.75) + 1 / mass) / (square(dims + 2) + mass);
        step_weight_ = lesser(speed_up * usual, Real(0.9) - path_weight_);

        const Real learnt = path_weight_ + step_weight_;
        const Real against = lesser(learnt, (1 - learnt) / (rotates ? dims : 4)) / step_weight_;
        for (int rank = 0; rank < particles; ++rank)
            weights_[rank] *= rank < parents() ? 1 / positive : -against / negative;
        kept_ = 1 - learnt + step_weight_ * against;
        steps_between_renewals_ = rotates ? 1 + int(Real(0.1) / learnt) : 1;
    }

    // A particle drawn beyond a wall loses places, or a wide Gaussian would span several mirror
    // images of the domain. The loss fades as the Gaussian shrinks, so it can settle on a wall.
    PSO_FN void rank_within_walls() const {
        const int dims = swarm_.dims(), particles = swarm_.particles();
        const Real extent = square(size_) * axes_.total_variance() + Real(0.0025) * Real(dims);
        bool strayed = false;
        rank_particles(swarm_, &swarm_.value(0));
        for (int rank = 0; rank < particles; ++rank) {
            const int i = int(swarm_.scratch(rank));
            Real outside = 0;
            for (int d = 0; d < dims; ++d) {
                const Real x = centre_[d] + swarm_.velocity(i)[d];
                const Real beyond = greater(swarm_.lower()[d] - x, x - swarm_.upper()[d]);
                if (beyond > 0) outside += square(beyond / swarm_.width(d));
            }
            swarm_.value(i) = Real(rank) / Real(particles) + 3 * outside / extent;
            strayed |= outside > 0;
        }
        if (strayed) rank_particles(swarm_, &swarm_.value(0));
    }

    // Moves to the weighted mean of the better half. The step size grows if its recent moves add up
    // to more than chance would, and shrinks otherwise. Returns false while it is growing fast.
    PSO_FN bool advance_centre() const {
        const int dims = swarm_.dims();
        for (int k = 0; k < dims; ++k) along_[k] = 0;
        for (int rank = 0; rank < parents(); ++rank)
            axes_.add_scaled(weights_[rank], swarm_.mean(int(swarm_.scratch(rank))), along_);
        axes_.compose(along_, scratch_);
        extend(size_path_, size_rate_, 1);
        const Real by_chance = root(Real(dims)) * (1 - 1 / Real(4 * dims));
        const Real excess = root(axes_.dot(size_path_, size_path_)) / by_chance - 1;
        const bool steady = excess < Real(0.4) + 2 / Real(dims + 1);

        for (int k = 0; k < dims; ++k) along_[k] *= axes_.length(k);
        axes_.compose(along_, scratch_);
        for (int d = 0; d < dims; ++d) centre_[d] += size_ * scratch_[d] * swarm_.width(d);
        size_ *= Real(expf(float(lesser(size_rate_ / damping_ * excess, Real(1)))));
        return steady;
    }

    // Adds the move in the scratch to a fading sum of moves.
    PSO_FN void extend(Real *path, Real rate, Real share) const {
        const Real gain = share * root(rate * (2 - rate) * path_mass_);
        for (int d = 0; d < swarm_.dims(); ++d) path[d] = (1 - rate) * path[d] + gain * scratch_[d];
    }

    // Lengthens the axes along the centre's path and good steps, and shortens them along bad ones.
    PSO_FN void learn_shape(bool steady) const {
        const int dims = swarm_.dims(), particles = swarm_.particles();
        extend(shape_path_, path_rate_, steady ? 1 : 0);
        axes_.fade(kept_);
        axes_.resolve(shape_path_, along_);
        axes_.learn(path_weight_, along_);

        // A mirrored pair makes one update to the covariance. The values are overwritten.
        for (int rank = 0; rank < particles; ++rank) {
            const int i = int(swarm_.scratch(rank));
            const Real *z = swarm_.mean(i);
            const Real fair = rank < parents() ? 1 : Real(dims) / (axes_.dot(z, z) + Real(1e-9));
            swarm_.value(i) = step_weight_ * weights_[rank] * fair;
        }
        for (int i = 0; i < pairs(); ++i) {
            const Real opposite = i + pairs() < particles ? swarm_.value(i + pairs()) : 0;
            stretch(swarm_.mean(i));
            axes_.learn(swarm_.value(i) + opposite, along_);
        }
    }

    PSO_FN void stretch(const Real *z) const {
        for (int k = 0; k < swarm_.dims(); ++k) along_[k] = axes_.length(k) * z[k];
    }

    PSO_FN void draw(u32 key) const {
        const int dims = swarm_.dims();
        for (int i = 0; i < swarm_.particles(); ++i) {
            Real *z = swarm_.mean(i), *v = swarm_.velocity(i), *x = swarm_.position(i);
            if (i < pairs()) {
                PSO_INDEPENDENT
                for (int k = 0; k < dims; ++k) z[k] = normal(key, u32(i * dims + k));
                stretch(z);
                axes_.compose(along_, v);
                for (int d = 0; d < dims; ++d) v[d] *= size_ * swarm_.width(d);
            } else {
                for (int k = 0; k < dims; ++k) z[k] = -swarm_.mean(i - pairs())[k];
                for (int d = 0; d < dims; ++d) v[d] = -swarm_.velocity(i - pairs())[d];
            }
            for (int d = 0; d < dims; ++d) x[d] = folded(centre_[d] + v[d], d);
        }
    }

    // A point beyond a wall is mirrored back. Each fold is rounded by a parabola, which makes a
    // minimum on a wall a smooth one.
    PSO_FN Real folded(Real x, int d) const {
        const Real lower = swarm_.lower()[d], upper = swarm_.upper()[d];
        const Real width = upper - lower, bend = margin * width;
        if (x >= lower + bend && x <= upper - bend) return x;
        const Real span = 1 + 2 * margin, laps = ((x - lower) / width + margin) / span;
        const Real mirror = nearest(laps), depth = magnitude(laps - mirror) * span;
        const Real inset = depth < 2 * margin ? square(depth) / (4 * margin) : depth - margin;
        const bool low = nearest(mirror / 2) * 2 == mirror;
        return clamp(low ? lower + inset * width : upper - inset * width, lower, upper);
    }

    // The centre that folds onto the best point.
    PSO_FN Real unfolded(int d) const {
        const Real x = swarm_.best_position()[d], width = swarm_.width(d);
        const Real above = (x - swarm_.lower()[d]) / width, below = (swarm_.upper()[d] - x) / width;
        const Real inset = lesser(above, below);
        if (inset >= margin) return x;
        const Real outwards = (inset + margin - 2 * root(margin * inset)) * width;
        return above < below ? x - outwards : x + outwards;
    }

    Swarm<Real> swarm_;
    Real &size_, *weights_, *centre_, *size_path_, *shape_path_, *along_, *scratch_;
    Axes<Real> axes_;
    Real path_mass_, size_rate_, damping_, path_rate_, path_weight_, step_weight_, kept_;
    int steps_between_renewals_;
};

}  // namespace psolisa::swarm
