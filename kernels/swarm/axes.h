// Axes that a swarm learns: the principal axes of a running covariance. They run on one thread.
#pragma once

#include "swarm/state.h"

namespace psolisa::swarm {

// The covariance is kept in the frame of the axes themselves. It is then always nearly diagonal, so
// one sweep of Jacobi's rotations renews the axes, and the shortest keep their precision.
// Axes that may not turn stay on the coordinates, learn only their lengths, and cost O(D).
template <class Real> class Axes {
public:
    static PSO_FN int storage(int dims, bool rotates) {
        return dims * (rotates ? 2 * dims + 1 : 2);
    }

    // `storage` is all zeros.
    PSO_FN Axes(Real *storage, int dims, bool rotates)
        : lengths_(storage), covariance_(storage + dims), dims_(dims), rotates_(rotates) {
        for (int k = 0; k < dims; ++k) {
            lengths_[k] = variance(k) = 1;
            if (rotates) axis(k)[k] = 1;
        }
    }

    PSO_FN Real length(int k) const { return lengths_[k]; }

    PSO_FN Real longest() const {
        Real most = 0;
        for (int k = 0; k < dims_; ++k) most = greater(lengths_[k], most);
        return most;
    }

    // Gives a vector's components along the axes.
    PSO_FN void resolve(const Real *vector, Real *along) const {
        for (int k = 0; k < dims_; ++k) along[k] = rotates_ ? dot(vector, axis(k)) : vector[k];
    }

    // The inverse of resolve.
    PSO_FN void compose(const Real *along, Real *vector) const {
        for (int d = 0; d < dims_; ++d) vector[d] = rotates_ ? 0 : along[d];
        if (!rotates_) return;
        const int dims = dims_;
        int k = 0;
        for (; k + 4 <= dims; k += 4) {  // four axes a pass, for a quarter of the stores
            const Real a = along[k], b = along[k + 1], c = along[k + 2], e = along[k + 3];
            const Real *p = axis(k), *q = p + dims, *r = q + dims, *s = r + dims;
            PSO_INDEPENDENT
            for (int d = 0; d < dims; ++d)
                vector[d] += (a * p[d] + b * q[d]) + (c * r[d] + e * s[d]);
        }
        for (; k < dims; ++k) add_scaled(along[k], axis(k), vector);
    }

    PSO_FN Real dot(const Real *a, const Real *b) const {
        Real sums[4] = {};  // four chains, so that no addition waits for the one before
        int d = 0;
        for (; d + 4 <= dims_; d += 4)
            for (int lane = 0; lane < 4; ++lane) sums[lane] += a[d + lane] * b[d + lane];
        for (; d < dims_; ++d) sums[0] += a[d] * b[d];
        return (sums[0] + sums[1]) + (sums[2] + sums[3]);
    }

    PSO_FN void add_scaled(Real factor, const Real *from, Real *to) const {
        const int dims = dims_;
        PSO_INDEPENDENT
        for (int d = 0; d < dims; ++d) to[d] += factor * from[d];
    }

    PSO_FN Real total_variance() const {
        Real sum = 0;
        for (int k = 0; k < dims_; ++k) sum += variance(k);
        return sum;
    }

    PSO_FN void fade(Real kept) const {
        const int count = rotates_ ? dims_ * dims_ : dims_;
        for (int k = 0; k < count; ++k) covariance_[k] *= kept;
    }

    // Adds one sample, given by its components along the axes, to the covariance.
    PSO_FN void learn(Real weight, const Real *along) const {
        if (rotates_)
            for (int k = 0; k < dims_; ++k) add_scaled(weight * along[k], along, row(k));
        else
            for (int k = 0; k < dims_; ++k) covariance_[k] += weight * square(along[k]);
    }

    // Turns and stretches the axes to fit what has been learnt.
    PSO_FN void renew() const {
        if (rotates_)
            for (int j = 0; j < dims_; ++j)
                for (int k = j + 1; k < dims_; ++k) turn(j, k);
        // Negative weights could take a variance below zero.
        for (int k = 0; k < dims_; ++k) {
            const Real least = greater(square(lengths_[k]) / 100, Real(1e-200));
            lengths_[k] = root(variance(k) = greater(variance(k), least));
        }
    }

private:
    PSO_FN Real *row(int k) const { return covariance_ + k * dims_; }
    PSO_FN Real *axis(int k) const { return row(dims_ + k); }
    PSO_FN Real &variance(int k) const { return rotates_ ? row(k)[k] : covariance_[k]; }

    // Turns axes j and k in their plane until they have no covariance.
    PSO_FN void turn(int j, int k) const {
        const Real shared = row(j)[k], first = variance(j), second = variance(k);
        if (!(square(shared) > Real(1e-6) * magnitude(first * second))) return;
        const Real slope = (second - first) / (2 * shared);
        const Real tangent = (slope < 0 ? -1 : 1) / (magnitude(slope) + root(1 + square(slope)));
        const Real cosine = 1 / root(1 + square(tangent));
        rotate(axis(j), axis(k), cosine, tangent * cosine);
        rotate(row(j), row(k), cosine, tangent * cosine);
        row(j)[j] = first - tangent * shared;
        row(k)[k] = second + tangent * shared;
        row(j)[k] = row(k)[j] = 0;
        for (int d = 0; d < dims_; ++d) {
            row(d)[j] = row(j)[d];
            row(d)[k] = row(k)[d];
        }
    }

    PSO_FN void rotate(Real *a, Real *b, Real cosine, Real sine) const {
        const int dims = dims_;
        PSO_INDEPENDENT
        for (int d = 0; d < dims; ++d) {
            const Real turned = cosine * a[d] - sine * b[d];
            b[d] = sine * a[d] + cosine * b[d];
            a[d] = turned;
        }
    }

    Real *lengths_, *covariance_;
    int dims_;
    bool rotates_;
};

// Stores at each rank the particle that holds it, least value first. The earliest wins a tie.
template <class Real> PSO_FN void rank_particles(const Swarm<Real> &swarm, const Real *values) {
    const int particles = swarm.particles();
    for (int i = 0; i < particles; ++i) swarm.scratch(i) = Real(i);
    for (int gap = particles; gap > 1;) {  // Shell's sort
        gap = gap / 3 + int(gap < 3);
        for (int rank = gap; rank < particles; ++rank) {
            const int i = int(swarm.scratch(rank));
            int at = rank;
            for (; at >= gap; at -= gap) {
                const int j = int(swarm.scratch(at - gap));
                if (values[j] < values[i] || (values[j] == values[i] && j < i)) break;
                swarm.scratch(at) = Real(j);
            }
            swarm.scratch(at) = Real(i);
        }
    }
}

}  // namespace psolisa::swarm
