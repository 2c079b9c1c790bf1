// One step of polish for one shape: Adam (Kingma and Ba, 2015), and then the art rules.
#pragma once

#include "paint/derivatives.h"
#include "paint/shape_rules.h"

namespace psolisa {

constexpr int derivative_count = max_handles + 4;

// Running means of the gradient and of its square.
struct Moments {
    float mean[derivative_count], square[derivative_count];
};

// It mirrors STEP in psolisa/backends/records.py.
struct Step {
    int drop;         // how many of the least useful shapes go first, judged on the whole level
    int drops_large;  // 1 judges them by `lasting_worth`
    Rows rows;
    float mean_decay, square_decay;
    float nesterov;   // the newest slope's extra share of a step, as in Nesterov's momentum
    float stiffness;  // a handle whose slopes are about 1 / stiffness moves half as far
    float rate;       // for all parameters, with Adam's correction for its start
    float colour, opacity, background;  // their own rates; each shape's outline has one too
    float limit;                        // how far a corner may move, in its outline's rates
};

// What dropping a shape will cost in the end, in a stack so deep that others cover for a large one.
PSO_FN float lasting_worth(const Shape &shape, float worth) {
    const float area = with_family(shape.kind(), [&](auto family) { return family.area(shape); });
    return worth / sqrtf(sqrtf(sqrtf(area + 1)));
}

// How far downhill each parameter goes, before its own rate.
PSO_FN Derivatives adam(const Derivatives &derivatives, Moments &moments, const Step step) {
    float x[derivative_count];
    for (int i = 0; i < max_handles; ++i) x[i] = derivatives.handle[i];
    for (int i = 0; i < 3; ++i) x[max_handles + i] = derivatives.colour[i];
    x[derivative_count - 1] = derivatives.opacity;
    const auto update = [&](int i, float stiffness) PSO_INLINE {
        float &mean = moments.mean[i], &square = moments.square[i];
        // The small terms keep the moments of a hidden shape from becoming slow denormals.
        const float slope = x[i] * float(step.rows.step) + 1e-20f;
        mean += (1 - step.mean_decay) * (slope - mean);
        square += (1 - step.square_decay) * (slope * slope + 1e-18f - square);
        // Plain Adam shakes a long, crisp edge as far as a faint one, which costs far more.
        const float size = sqrtf(square);
        x[i] =
            -step.rate * (mean + step.nesterov * (slope - mean)) / (size * (1 + stiffness * size));
    };
    // Two loops, and a copy of the step, let the compiler use vectors.
    for (int i = 0; i < max_handles; ++i) update(i, step.stiffness);
    for (int i = max_handles; i < derivative_count; ++i) update(i, 0);
    return {{x[0], x[1], x[2], x[3], x[4], x[5], x[6], x[7]}, {x[8], x[9], x[10]}, x[11]};
}

PSO_FN void descend(Shape &shape, const Derivatives &derivatives, Moments &moments,
                    float outline_rate, const Step &step, const ShapeRules &shape_rules,
                    const float *palette) {
    with_family(shape.kind(), [&](auto family) {
        using Family = decltype(family);
        Derivatives move = adam(derivatives, moments, step);
        for (float &handle : move.handle) handle *= outline_rate;
        Family::move(shape, move.handle, step.limit * outline_rate);
        for (int k = 0; k < 3; ++k) shape.colour[k] += move.colour[k] * step.colour;
        shape.opacity += move.opacity * step.opacity * sqrtf(shape.opacity);
        confine<Family>(shape, shape_rules, palette);
    });
}

PSO_FN void descend(Rgba<float> &background, const Derivatives &derivatives, Moments &moments,
                    const Step &step) {
    const Derivatives move = adam(derivatives, moments, step);
    background.r = clamp(background.r + move.colour[0] * step.background, 0.0f, 1.0f);
    background.g = clamp(background.g + move.colour[1] * step.background, 0.0f, 1.0f);
    background.b = clamp(background.b + move.colour[2] * step.background, 0.0f, 1.0f);
}

}  // namespace psolisa
