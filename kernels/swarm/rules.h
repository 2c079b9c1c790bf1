// How a swarm flies. psolisa/swarm/rules.py fills this struct and lists the enums in this order.
#pragma once

namespace psolisa::swarm {

enum class Motion : int {
    classical,  // original, inertia, constricted and damped differ only in their constants
    kalman_2004,
    kalman_2005,
    kalman_p,
    paks,
    barebones,
    noisy,
    pfo,
    tribes,
    // The phases of `auto`. Like TRIBES, each has a header of its own, and `fly` runs none.
    aligned,
    cma_es,
    coordinate_search,
};

enum class Topology : int { star, non_reflexive, ring, wheel, next };
enum class Boundary : int { free, invisible, clamp, soft, reflect, wrap };
enum class Limit : int { none, coordinate, norm };

// The variance of each coordinate's noise follows the squared length of a vector divided by the
// dimension, or the undivided length, or that coordinate alone.
enum class NoiseShape : int { mean, norm, coordinate };

struct Rules {
    int particles;  // for TRIBES, the most there may be
    int steps;      // moves after the first evaluation
    int patience;   // stop after this many steps without a new best; 0 never stops

    Motion motion;
    Topology topology;
    int neighbours;
    Boundary boundary;
    Limit limit;
    float limit_low, limit_high;  // shares of the domain's width; limits are drawn between them

    float constriction;
    float inertia_first, inertia_last;
    float own_spring, social_spring;
    int scalar_random;  // 1 draws one number for each pull, not one for each coordinate

    // theta (Kalman), psi (PAKS), gamma (PFO), a share of the squared pull (noisy); CMA-ES's
    // first step size, as a share of the width
    float noise;
    float gain;     // a (PAKS); how fast the axes learn (aligned, CMA-ES)
    float balance;  // the weight of a particle's own best: b (PAKS), 1 - B (p-augmented Kalman)
    int zero_mean;  // Kalman: 1 starts the filter at the origin
    NoiseShape noise_shape;  // PAKS and noisy

    float temperature;  // PFO: tau; 0 adapts it
    int knows_minimum;  // PFO: 1 weighs by the squared distance from known_minimum
    float known_minimum;
    int copy_best;  // PFO: 1 resamples a particle's best along with it

    float reduction, relative_reduction;
    float perturbation;  // a standard deviation, as a share of the width
    float reinitialise;  // the chance, for each particle and step
    float radius;        // of a particle, as a share of the domain's diagonal
};

}  // namespace psolisa::swarm
