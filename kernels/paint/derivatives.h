// How the error depends on each shape, from a pass down the stack and a pass back up.
//
// The way down composites from the top, and notes the transmittance `through` above each layer.
// The way up needs only that, and four numbers for each pixel.
#pragma once

#include "paint/pixel.h"

namespace psolisa {

// The rows of a pyramid level that a gradient looks at: first, first + step, ...
struct Rows {
    int level, first, step;
};

// What pixels add to one shape's gradient. These are plain sums, which `gradient_of` finishes.
template <class F> struct DerivativeSums {
    static constexpr int of_fill = 4, count = of_fill + max_handles;

    F sum[count];  // red, green, blue and opacity; then the outline's
};

// Derivatives of the error for one shape, or a step along the same handles.
struct Derivatives {
    float handle[max_handles];
    float colour[3], opacity;
};

// One layer on the way down. The pixel holds the colour of the layers so far, and in place of alpha
// their transmittance. It starts as (0, 0, 0, 1).
template <class F> PSO_FN void composite_under(Rgba<F> &pixel, const Fill &fill, F covered) {
    const F seen = covered * F(fill.opacity) * pixel.a;
    pixel = {pixel.r + seen * F(fill.colour[0]), pixel.g + seen * F(fill.colour[1]),
             pixel.b + seen * F(fill.colour[2]), pixel.a - seen};
}

// At the bottom: the picture minus the target.
template <class F> PSO_FN Rgba<F> residual_of(Rgba<F> composite, const Rgba<float> &background,
                                              const Level &level, int x, int y) {
    composite.a = F(1.0f) - composite.a;
    return over(composite, spread<F>(background)) - level.colour<F>(x, y);
}

// Prepares a pixel for the way up, and adds to the background's sums. It then holds the error's
// slope in r, g and b. Its fourth number is that slope dotted with the picture so far, which is all
// that the way up needs of the layers below.
template <class F> PSO_FN void begin_upward(Rgba<F> &pixel, const Rgba<float> &background,
                                            const Level &level, int x, int y,
                                            DerivativeSums<F> &sums) {
    const F through = pixel.a;
    pixel = residual_of(pixel, background, level, x, y) * (level.weight<F>(x, y) * F(2.0f));
    pixel.a = dot(pixel, spread<F>({background.r, background.g, background.b, background.a - 1}));
    sums.sum[0] += through * pixel.r, sums.sum[1] += through * pixel.g;
    sums.sum[2] += through * pixel.b;
}

// One layer on the way up.
template <class F, class Outline> PSO_FN void upward_step(Rgba<F> &pixel, const Outline &outline,
                                                          const Fill &fill, F through, F x, F y,
                                                          DerivativeSums<F> &sums) {
    const typename Outline::template Cover<F> cover(outline, x, y);
    const F seen = through * cover.all;
    const F contrast = (pixel.r * F(fill.colour[0]) + pixel.g * F(fill.colour[1])) +
                       (pixel.b * F(fill.colour[2]) - pixel.a);
    sums.sum[0] += seen * pixel.r, sums.sum[1] += seen * pixel.g, sums.sum[2] += seen * pixel.b;
    sums.sum[3] += seen * contrast;
    pixel.a += cover.all * F(fill.opacity) * contrast;
    const F force = if_less(F(0.0f), cover.all, through * contrast);
    cover.add_derivatives(outline, force, x, y, sums.sum + sums.of_fill);
}

// One layer on a way up that paints instead: how much the pixel's unweighted error would rise
// without it. `below` starts as the background.
template <class F, class Outline> PSO_FN F loss_without(Rgba<F> &below, const Rgba<F> &residual,
                                                        const Outline &outline, const Fill &fill,
                                                        F through, F x, F y) {
    const Rgba<F> before = below;
    paint(below, outline, fill, x, y);
    const Rgba<F> undo = (before - below) * through;
    return dot(undo, residual) * F(2.0f) + dot(undo, undo);
}

// A shape's gradient, from its sums on a level with that scale.
template <class Family>
PSO_FN Derivatives derivatives_of(const Shape &shape, const DerivativeSums<float> &sums,
                                  float scale) {
    Derivatives derivatives = {};
    typename Family::Outline outline;
    if (!Family::outline(shape, outline)) return derivatives;
    Family::derivatives(shape, outline, sums.sum + sums.of_fill, scale, derivatives.handle);
    for (float &slope : derivatives.handle) slope *= shape.opacity;
    for (int k = 0; k < 3; ++k) derivatives.colour[k] = sums.sum[k] * shape.opacity;
    derivatives.opacity = sums.sum[3];
    return derivatives;
}

}  // namespace psolisa
