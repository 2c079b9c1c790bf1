// Lines and quadratic curves, drawn with a round pen.
#pragma once

#include "shapes/polygon.h"

namespace psolisa {

// The points within `radius` of start + 2 t lead + t^2 bend, for t from 0 to 1.
struct StrokeOutline {
    static constexpr int sum_count = 7;

    Point start, lead, bend;
    float radius;
    float split;  // where a tight curve is cut in two, to find the nearest point of each half
    int passes;   // of Newton's method

    PSO_FN Point at(float t) const { return start + (lead * 2 + bend * t) * t; }

    PSO_FN StrokeOutline scaled(float scale) const {
        return {start * scale, lead * scale, bend * scale, radius * scale, split, passes};
    }

    PSO_FN bool meets(const Box &area) const {
        return side_bound(1).meets(area) & side_bound(-1).meets(area);
    }
    PSO_FN Spans reach(Spans spans, Float8 y) const {
        return side_bound(1).cut(side_bound(-1).cut(spans, y), y);
    }

    // On each row, the stroke lies within two spans: a curve can cross a row twice.
    PSO_FN void crossings(const Spans &within, Float8 y, Spans &first, Spans &second) const {
        const float margin = radius + 0.55f, up = bend.y < 0 ? -1.0f : 1.0f;
        // Seen so that the curve opens upwards: its height is least at t = `lowest`.
        const float a = up * bend.y, b = up * lead.y;
        if (a < 1e-3f * fabsf(b) + 1e-3f) {  // too flat to solve, and so taken as straight
            const float slack = margin + a, pace = 0.5f / (fabsf(b) > 1e-6f ? b : 1e-6f);
            const Float8 height = (y - start.y) * up;
            const Float8 one = (height - slack) * pace, other = (height + slack) * pace;
            first = part_between(within, lesser(one, other), greater(one, other), margin);
            second = {1.0f, 0.0f};
            return;
        }
        const float lowest = -b / a;
        const Float8 rise = (y - start.y) * (up / a) + lowest * lowest;
        const float slack = margin / a + 4e-7f * lowest * lowest;  // the second covers rounding
        const Float8 near = square_root(greater(rise - slack, 0.0f));
        const Float8 far =
            if_less(rise + slack, 0.0f, -1.0f, square_root(greater(rise + slack, 0.0f)));
        first = part_between(within, lowest - far, lowest - near, margin);
        second = part_between(within, lowest + near, lowest + far, margin);
    }

    // The range of x that the middle line takes between two values of t, and a margin.
    PSO_FN Spans part_between(const Spans &within, Float8 low, Float8 high, float margin) const {
        low = greater(low, 0.0f), high = lesser(high, 1.0f);
        const auto x_at = [&](Float8 t) { return (t * bend.x + 2 * lead.x) * t + start.x; };
        const float turning = bend.x == 0 ? 0 : -lead.x / bend.x;
        const Float8 p = x_at(low), q = x_at(high), r = x_at(lesser(greater(low, turning), high));
        const Float8 right = lesser(within.right, greater(greater(p, q), r) + margin);
        return {greater(within.left, lesser(lesser(p, q), r) - margin),
                if_less(high, low, -1e30f, right)};
    }

    // A line beside the chord, with the whole stroke on its inner side.
    PSO_FN HalfPlane side_bound(float side) const {
        const Point inward = across(unit(lead * 2 + bend)) * side;
        const float sag = greater(-dot(inward, lead) / 2, 0.0f);
        return {inward.x, inward.y, sag + radius + 0.5f - dot(inward, start)};
    }

    template <class F> struct Cover {
        F t, dx, dy;  // the nearest point of the middle line, and the way from there to the pixel
        F distance, inner, outer, all;

        PSO_FN Cover(const StrokeOutline &stroke, F x, F y) {
            approach(stroke, 0, stroke.split, x, y);
            if (stroke.split < 1) {
                const Cover first = *this;
                approach(stroke, stroke.split, 1, x, y);
                t = if_less(first.distance, distance, first.t, t);
                evaluate(stroke, x, y);
                distance = lesser(first.distance, distance);
            }
            cover(stroke);
        }

        // The same, given its `t` from before.
        PSO_FN Cover(const StrokeOutline &stroke, F x, F y, F known) : t(known) {
            evaluate(stroke, x, y);
            distance = square_root(dx * dx + dy * dy);
            cover(stroke);
        }

        // By x and y of the start, of the end and of the control point, and by the radius.
        PSO_FN void add_derivatives(const StrokeOutline &, F force, F, F, F *sums) const {
            const F on_inner = if_less(inner, F(1.0f), force),
                    on_outer = if_less(outer, F(1.0f), force);
            const F towards = (on_inner - on_outer) / greater(distance, F(1e-6f));
            const F rest = F(1.0f) - t, shares[3] = {rest, t, F(2.0f) * t * rest};
            for (int k = 0; k < 3; ++k)
                sums[2 * k] += shares[k] * (towards * dx),
                    sums[2 * k + 1] += shares[k] * (towards * dy);
            sums[6] += on_inner + on_outer;
        }

    private:
        PSO_FN void cover(const StrokeOutline &stroke) {
            inner = lesser(F(stroke.radius + 0.5f) - distance, F(1.0f));
            outer = lesser(F(stroke.radius + 0.5f) + distance, F(1.0f));
            all = greater(inner + outer - F(1.0f), F(0.0f));
        }

        PSO_FN void evaluate(const StrokeOutline &stroke, F x, F y) {
            dx = x - F(stroke.start.x) - (F(2 * stroke.lead.x) + F(stroke.bend.x) * t) * t;
            dy = y - F(stroke.start.y) - (F(2 * stroke.lead.y) + F(stroke.bend.y) * t) * t;
        }

        // Finds the nearest point between two values of t, starting from the nearest on the chord.
        PSO_FN void approach(const StrokeOutline &stroke, float low, float high, F x, F y) {
            const Point from = stroke.at(low), chord = stroke.at(high) - from;
            const Point pace = chord * ((high - low) / greater(dot(chord, chord), 1e-12f));
            t = (x - F(from.x)) * F(pace.x) + ((y - F(from.y)) * F(pace.y) + F(low));
            for (int pass = 0;; ++pass) {
                t = lesser(greater(t, F(low)), F(high));
                evaluate(stroke, x, y);
                if (pass == stroke.passes) break;
                const F vx = F(stroke.lead.x) + F(stroke.bend.x) * t;
                const F vy = F(stroke.lead.y) + F(stroke.bend.y) * t;
                const F speed = vx * vx + vy * vy + F(1e-9f);
                const F curving = dx * F(stroke.bend.x) + dy * F(stroke.bend.y);
                t += (dx * vx + dy * vy) / greater(speed + speed - curving, speed * F(0.5f));
            }
            distance = square_root(dx * dx + dy * dy);
        }
    };
};

// The handles move the start, the end and the middle, each along and across the chord, and then
// both sides outwards. The control point goes with the ends.
struct Stroke {
    using Outline = StrokeOutline;
    static constexpr int points = 4;

    static PSO_FN bool curves(const Shape &shape) { return shape.kind() == Kind::curve; }
    static PSO_FN float width(const Shape &shape) { return shape.geometry[6]; }
    static PSO_FN Point chord(const Shape &shape) { return shape.point(1) - shape.point(0); }
    static PSO_FN Point halfway(const Shape &shape) {
        return (shape.point(0) + shape.point(1)) * 0.5f;
    }
    // From halfway along the chord to the control point.
    static PSO_FN Point control_offset(const Shape &shape) {
        return curves(shape) ? shape.point(2) - halfway(shape) : Point{0, 0};
    }

    static PSO_FN Box bounds(const Shape &shape) {
        const StrokeOutline stroke = middle_line(shape);
        const auto turning = [&](float lead, float bend) {
            return stroke.at(bend == 0 ? 0 : clamp(-lead / bend, 0.0f, 1.0f));
        };
        const Box ends = Box::around(shape.point(0)).with(shape.point(1));
        return ends.with(turning(stroke.lead.x, stroke.bend.x))
            .with(turning(stroke.lead.y, stroke.bend.y))
            .grown(stroke.radius, stroke.radius);
    }
    // These two hold for the gentle curves that `confine` allows.
    static PSO_FN float extent(const Shape &shape) { return length(chord(shape)) + width(shape); }
    static PSO_FN float area(const Shape &shape) { return extent(shape) * width(shape); }
    static PSO_FN float sharpest(const Shape &) { return -1; }

    static PSO_FN void transform(Shape &shape, float scale, Point shift) {
        for (int k = 0; k < 2 + curves(shape); ++k)
            shape.set_point(k, shape.point(k) * scale + shift);
        shape.geometry[6] *= scale;
    }

    // The two ends, the middle of the curve, and the width.
    static PSO_FN void from_points(Shape &shape, const Point *p) {
        shape.set_point(0, p[0]), shape.set_point(1, p[1]);
        if (curves(shape)) shape.set_point(2, p[2] * 2 - halfway(shape));
        shape.geometry[6] = p[3].x / 3;
    }
    static PSO_FN void to_points(const Shape &shape, Point *p) {
        p[0] = shape.point(0), p[1] = shape.point(1);
        p[2] = halfway(shape) + control_offset(shape) * 0.5f, p[3] = {3 * width(shape), 0};
    }

    // A stroke stays longer than it is wide, and a curve turns by a right angle at most.
    static PSO_FN void confine(Shape &shape, const Limits &limits) {
        const float pen = limits.stroke_width;
        const Point bent = control_offset(shape);
        if (limits.bounded) {
            const float inset = -(pen > 0 ? pen : width(shape)) / 2;
            for (int k = 0; k < 2; ++k)
                shape.set_point(k, limits.frame.grown(inset, inset).nearest(shape.point(k)));
        }
        const Point u = unit(chord(shape)), v = across(u), middle = halfway(shape);
        const float span = greater(length(chord(shape)), pen > 0 ? pen : 2 * limits.min_width);
        shape.set_point(0, middle - u * (span / 2)), shape.set_point(1, middle + u * (span / 2));
        const float least = greater(limits.min_width, limits.min_sine * span);
        shape.geometry[6] = pen > 0 ? pen : lesser(greater(width(shape), least), span / 2);
        if (curves(shape))
            shape.set_point(2, middle + u * clamp(dot(bent, u), -0.15f * span, 0.15f * span) +
                                   v * clamp(dot(bent, v), -0.48f * span, 0.48f * span));
    }

    // A chain of quads, with square ends of the round ends' area. A stroke too thin for the rows to
    // sample is widened, and weighs less in return.
    template <class Visit> static PSO_FN void each_piece(const Shape &shape, Visit visit) {
        const StrokeOutline stroke = middle_line(shape);
        const float radius = greater(stroke.radius, 0.375f), cap = 0.7853982f * stroke.radius;
        const int pieces = curves(shape) ? 4 : 1;
        Point left = {}, right = {};
        for (int k = 0; k <= pieces; ++k) {
            const float t = float(k) / pieces;
            const Point along = unit(stroke.lead + stroke.bend * t), side = across(along) * radius;
            const Point p = stroke.at(t) + along * (k == 0 ? -cap : k == pieces ? cap : 0);
            if (k) visit(QuadPiece(left, right, p + side, p - side), stroke.radius / radius);
            left = p - side, right = p + side;
        }
    }

    static PSO_FN bool outline(const Shape &shape, Outline &stroke) {
        stroke = middle_line(shape);
        const Point bent = control_offset(shape), ends = chord(shape);
        const float span = dot(ends, ends);
        if (fabsf(cross(bent, ends)) > 0.5f * span || fabsf(dot(bent, ends)) > 0.2f * span ||
            dot(bent, bent) > span || length(bent) * width(shape) > 0.3f * span) {
            const float tightest = -dot(stroke.lead, stroke.bend) / dot(stroke.bend, stroke.bend);
            stroke.split = tightest > 0 && tightest < 1 ? tightest : 0.5f;
            stroke.passes = 8;
        }
        return width(shape) > 0;
    }

    static PSO_FN void derivatives(const Shape &shape, const Outline &, const float *sums,
                                   float scale, float *derivatives) {
        const Point u = unit(chord(shape));
        for (int k = 0; k < 3; ++k) {
            const float gearing = k < 2 ? scale : curves(shape) ? 2 * scale : 0;
            const Point force = Point{sums[2 * k], sums[2 * k + 1]} * gearing;
            derivatives[2 * k] = dot(force, u), derivatives[2 * k + 1] = dot(force, across(u));
        }
        derivatives[6] = sums[6] * scale;
    }

    static PSO_FN void move(Shape &shape, const float *step, float) {
        const Point u = unit(chord(shape)), bent = control_offset(shape);
        const auto shift = [&](int k) { return u * step[2 * k] + across(u) * step[2 * k + 1]; };
        for (int k = 0; k < 2; ++k) shape.set_point(k, shape.point(k) + shift(k));
        if (curves(shape)) shape.set_point(2, halfway(shape) + bent + shift(2) * 2);
        shape.geometry[6] += 2 * step[6];
    }

private:
    static PSO_FN StrokeOutline middle_line(const Shape &shape) {
        const Point bent = control_offset(shape);
        return {shape.point(0),       chord(shape) * 0.5f + bent, bent * -2, width(shape) / 2, 1,
                curves(shape) ? 2 : 0};
    }
};

}  // namespace psolisa
