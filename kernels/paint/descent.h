// One step of Adam (Kingma and Ba, 2015) for one triangle.
//
// The geometry's six parameters are not the corners' x and y, but how far each end of each edge
// moves outwards. A thin triangle can then slide along an outline without shaking across it.
#pragma once

#include "paint/triangle.h"

namespace psolisa {

// Derivatives of the error for one triangle.
struct Slopes {
    float end[3][2];  // as the start or the end of edge k moves outwards
    float colour[3], opacity;

    void operator+=(const Slopes &other) {
        for (int k = 0; k < 3; ++k) {
            end[k][0] += other.end[k][0], end[k][1] += other.end[k][1];
            colour[k] += other.colour[k];
        }
        opacity += other.opacity;
    }
};

// Running means of the ten slopes and of their squares.
struct Moments {
    float mean[10], square[10];
};

struct Stride {
    float mean_decay, square_decay;
    float rate;  // this step's, for all parameters, with Adam's correction for its cold start
    float colour, opacity;  // their own rates
};

// How far downhill each parameter goes. `reach` is the rate for edges, in pixels.
PSO_FN Slopes adam(const Slopes &slopes, Moments &moments, const Stride &stride, float reach) {
    const float(&e)[3][2] = slopes.end, *c = slopes.colour;
    float x[10] = {e[0][0], e[0][1], e[1][0], e[1][1], e[2][0], e[2][1],
                   c[0],    c[1],    c[2],    slopes.opacity};
    for (int i = 0; i < 10; ++i) {
        float &mean = moments.mean[i], &square = moments.square[i];
        // The small terms keep the moments of a hidden triangle from becoming slow denormals.
        mean += (1 - stride.mean_decay) * (x[i] + 1e-20f - mean);
        square += (1 - stride.square_decay) * (x[i] * x[i] + 1e-18f - square);
        x[i] = -stride.rate * mean / sqrtf(square);
    }
    return {
        {{x[0] * reach, x[1] * reach}, {x[2] * reach, x[3] * reach}, {x[4] * reach, x[5] * reach}},
        {x[6] * stride.colour, x[7] * stride.colour, x[8] * stride.colour},
        x[9] * stride.opacity};
}

// Moves each corner to where its two edges now meet. A sharp corner would fly far for a small
// move of its edges, and a blunt one sideways, so neither goes further than `limit`.
PSO_FN void apply(const Slopes &move, float limit, Triangle &triangle) {
    Point along[3];
    for (int k = 0; k < 3; ++k) {
        const Point side = triangle.side(k);
        along[k] = side * (1 / sqrtf(greater(dot(side, side), 1e-12f)));
    }
    for (int k = 0; k < 3; ++k) {
        const Point in = along[(k + 2) % 3], out = along[k];
        const float in_end = move.end[(k + 2) % 3][1], out_start = move.end[k][0];
        // The corner's outward bisector, and the direction across it.
        const Point tip = in - out, across = in + out;
        const float per_sine = 0.5f / greater(fabsf(cross(in, out)), 1e-3f);
        const float most = limit / sqrtf(greater(dot(tip, tip), 1e-6f));
        const float most_across = limit / sqrtf(greater(dot(across, across), 1e-6f));
        triangle.corner[k] =
            triangle.corner[k] + tip * clamp((out_start + in_end) * per_sine, -most, most) +
            across * clamp((out_start - in_end) * per_sine, -most_across, most_across);
        triangle.colour[k] += move.colour[k];
    }
    triangle.opacity += move.opacity;
}

}  // namespace psolisa
