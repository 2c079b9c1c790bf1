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

// What pixels add to one shape's gradient. These are plain sums, which `slopes_of` finishes.
template <class F> struct Pulls {
    static constexpr int of_fill = 4, count = of_fill + max_handles;

    F sum[count];  // red, green, blue and opacity; then the outline's
};

// Derivatives of the error for one shape, or a step along the same handles.
struct Slopes {
    float handle[max_handles];
    float colour[3], opacity;
};

// One layer on the way down. The pixel holds the colour of the layers so far, and in place of alpha
// their transmittance. It starts as (0, 0, 0, 1).
template <class F> PSO_FN void sink(Rgba<F> &pixel, const Fill &fill, F covered) {
    const F seen = covered * F(fill.opacity) * pixel.a;
    pixel = {pixel.r + seen * F(fill.colour[0]), pixel.g + seen * F(fill.colour[1]),
             pixel.b + seen * F(fill.colour[2]), pixel.a - seen};
}

// At the bottom: the picture minus the target.
template <class F>
PSO_FN Rgba<F> miss_of(Rgba<F> sunk, const Rgba<float> &background, const Level &level, int x,
                       int y) {
    sunk.a = F(1.0f) - sunk.a;
    return over(sunk, spread<F>(background)) - level.colour<F>(x, y);
}

// Turns a pixel round for the way up, and adds its pull on the background. It then holds the error's
// slope in r, g and b. Its fourth number is that slope dotted with the picture so far, which is all
// that the way up needs of the layers below.
template <class F>
PSO_FN void turn_round(Rgba<F> &pixel, const Rgba<float> &background, const Level &level, int x,
                       int y, Pulls<F> &pulls) {
    const F through = pixel.a;
    pixel = miss_of(pixel, background, level, x, y) * (level.weight<F>(x, y) * F(2.0f));
    pixel.a = dot(pixel, spread<F>({background.r, background.g, background.b, background.a - 1}));
    pulls.sum[0] += through * pixel.r, pulls.sum[1] += through * pixel.g;
    pulls.sum[2] += through * pixel.b;
}

// One layer on the way up.
template <class F, class Outline>
PSO_FN void rise(Rgba<F> &pixel, const Outline &outline, const Fill &fill, F through, F x, float y,
                 Pulls<F> &pulls) {
    const typename Outline::template Cover<F> cover(outline, x, y);
    const F seen = through * cover.all;
    const F contrast = (pixel.r * F(fill.colour[0]) + pixel.g * F(fill.colour[1])) +
                       (pixel.b * F(fill.colour[2]) - pixel.a);
    pulls.sum[0] += seen * pixel.r, pulls.sum[1] += seen * pixel.g, pulls.sum[2] += seen * pixel.b;
    pulls.sum[3] += seen * contrast;
    pixel.a += cover.all * F(fill.opacity) * contrast;
    const F force = if_less(F(0.0f), cover.all, through * contrast);
    cover.pull(outline, force, x, y, pulls.sum + pulls.of_fill);
}

// One layer on a way up that paints instead: how much the pixel's unweighted error would rise
// without it. `below` starts as the background.
template <class F, class Outline>
PSO_FN F missed(Rgba<F> &below, const Rgba<F> &miss, const Outline &outline, const Fill &fill,
                F through, F x, float y) {
    const Rgba<F> before = below;
    paint(below, outline, fill, x, y);
    const Rgba<F> undo = (before - below) * through;
    return dot(undo, miss) * F(2.0f) + dot(undo, undo);
}

// A shape's gradient, from the sum of its pulls on a level with that scale.
template <class Family>
PSO_FN Slopes slopes_of(const Shape &shape, const Pulls<float> &pulls, float scale) {
    Slopes slopes = {};
    typename Family::Outline outline;
    if (!Family::outline(shape, outline)) return slopes;
    Family::slopes(shape, outline, pulls.sum + pulls.of_fill, scale, slopes.handle);
    for (float &slope : slopes.handle) slope *= shape.opacity;
    for (int k = 0; k < 3; ++k) slopes.colour[k] = pulls.sum[k] * shape.opacity;
    slopes.opacity = pulls.sum[3];
    return slopes;
}

}  // namespace psolisa
