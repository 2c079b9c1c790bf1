// What rectangles and ellipses share: a centre, two radii and an angle in degrees.
// The handles are the four sides, in the order +u, +v, -u, -v, and a turn at the longer radius.
#pragma once

#include "shapes/shape.h"

namespace psolisa {

struct Centred {
    static constexpr int points = 3;

    static PSO_FN Point centre(const Shape &shape) { return shape.point(0); }
    static PSO_FN Point radii(const Shape &shape) { return shape.point(1); }
    static PSO_FN Point axis(const Shape &shape) { return direction(shape.geometry[4]); }
    static PSO_FN float longer(const Shape &shape) {
        return greater(shape.geometry[2], shape.geometry[3]);
    }
    static PSO_FN bool is_rotated(const Shape &shape) {
        return shape.kind() == Kind::rotated_rectangle || shape.kind() == Kind::rotated_ellipse;
    }

    static PSO_FN float sharpest(const Shape &) { return -1; }

    static PSO_FN void transform(Shape &shape, float scale, Point shift) {
        shape.set_point(0, centre(shape) * scale + shift);
        shape.set_point(1, radii(shape) * scale);
    }

    // Opposite corners; or for a shape that turns, the ends of its axis and its width.
    static PSO_FN void from_points(Shape &shape, const Point *p) {
        const Point half = (p[1] - p[0]) * 0.5f;
        shape.set_point(0, p[0] + half);
        if (is_rotated(shape)) {
            shape.set_point(1, {length(half), p[2].x / 2});
            shape.geometry[4] = degrees_of(half);
        } else {
            shape.set_point(1, {fabsf(half.x), fabsf(half.y)});
        }
    }

    static PSO_FN void to_points(const Shape &shape, Point *p) {
        const Point half = is_rotated(shape) ? axis(shape) * radii(shape).x : radii(shape);
        p[0] = centre(shape) - half, p[1] = centre(shape) + half;
        p[2] = {2 * radii(shape).y, 0};
    }

    static PSO_FN void confine(Shape &shape, const Limits &limits) {
        if (limits.bounded && !is_rotated(shape)) {
            const Point corners[3] = {limits.frame.nearest(centre(shape) - radii(shape)),
                                      limits.frame.nearest(centre(shape) + radii(shape))};
            from_points(shape, corners);
        }
        Point r = radii(shape);
        if (shape.kind() == Kind::circle) r.x = r.y = (r.x + r.y) / 2;
        const float least = greater(limits.min_width / 2, limits.min_sine * greater(r.x, r.y));
        shape.set_point(1, {greater(r.x, least), greater(r.y, least)});
    }

    static PSO_FN void move(Shape &shape, const float *step, float) {
        const Point u = axis(shape);
        shape.set_point(0, centre(shape) + u * ((step[0] - step[2]) / 2) +
                               across(u) * ((step[1] - step[3]) / 2));
        if (is_rotated(shape))
            shape.geometry[4] += 57.29578f * step[4] / greater(longer(shape), 1e-3f);
        shape.set_point(1, radii(shape) + Point{step[0] + step[2], step[1] + step[3]} * 0.5f);
    }
};

}  // namespace psolisa
