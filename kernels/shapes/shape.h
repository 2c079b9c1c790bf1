// A shape's parameters, and what a family of shapes must provide.
//
// A family is a struct of static functions of a Shape:
//
//   bounds, extent, area      Its box, its longest chord and its area.
//   sharpest                  The cosine of its sharpest corner, or -1 if that is not free.
//   transform                 Scales it about the origin, then shifts it.
//   from_points, to_points    The shape as `points` places in a window, which a swarm moves.
//   confine                   Makes it a sound shape of its kind, within the limits on width.
//   each_piece                Its row spans, for the differential fitness. It visits convex pieces
//                             that have a `top`, a `bottom` and `spans(y)`, all with one weight.
//   outline                   Makes it ready for painting. False if it covers nothing.
//   gradient, move            The gradient along its handles, from those sums, and a step along
//                             them. A handle is one way to move part of the outline, in pixels.
//
// Its Outline has:
//
//   scaled, meets, reach      Itself on a coarser level; whether it may touch a box; the part of
//                             some spans where it may have coverage.
//   interior                  The part that it covers whole. A stroke has `crossings` instead.
//   Cover<F>                  The share `all` of a pixel that it covers. `add_gradient` takes the
//                             error's slope in that share, and adds to `sum_count` running sums.
#pragma once

#include "shapes/geometry.h"

namespace psolisa {

// In the order of KINDS in psolisa/scene/kernel_rows.py, which says what each kind's geometry holds.
enum class Kind : int {
    triangle,
    rectangle,
    rotated_rectangle,
    circle,
    ellipse,
    rotated_ellipse,
    quad,
    line,
    curve,
};

constexpr int max_handles = 8;

struct Shape {
    float geometry[max_handles];
    float colour[3];
    float opacity;
    float kind_number;  // a float, so that a stack is one plain array

    PSO_FN Kind kind() const { return Kind(int(kind_number)); }
    PSO_FN Point point(int k) const { return {geometry[2 * k], geometry[2 * k + 1]}; }
    PSO_FN void set_point(int k, Point p) { geometry[2 * k] = p.x, geometry[2 * k + 1] = p.y; }
};

// What the art controls ask of a shape's geometry. Lengths are in the shape's own units.
struct Limits {
    float min_width;  // narrower shapes look like hairlines
    float min_sine;   // of the smallest angle; without free corners, the least width over length
    float min_size, max_size;
    float stroke_width;  // zero lets it vary
    Box frame;
    int bounded;  // zero where the sizes and the frame ask nothing
};

}  // namespace psolisa
