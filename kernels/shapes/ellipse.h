// Circles and ellipses.
#pragma once

#include "shapes/frame.h"

namespace psolisa {

// The row spans of an ellipse. Their middles lie on a straight line.
struct EllipsePiece {
    float top, bottom;

    PSO_FN EllipsePiece(Point centre, Point axis, Point radii) : centre_(centre) {
        const Point u = axis * radii.x, v = across(axis) * radii.y;
        height_squared_ = greater(u.y * u.y + v.y * v.y, 1e-12f);
        lean_ = (u.x * u.y + v.x * v.y) / height_squared_;
        stretch_ = radii.x * radii.y / height_squared_;
        top = centre.y - sqrtf(height_squared_), bottom = centre.y + sqrtf(height_squared_);
    }

    PSO_FN Spans spans(Float8 y) const {
        const Float8 down = y - centre_.y, middle = down * lean_ + centre_.x;
        const Float8 half = square_root(greater(height_squared_ - down * down, 0.0f)) * stretch_;
        return {middle - half, middle + half};
    }

private:
    Point centre_;
    float height_squared_, lean_, stretch_;
};

struct EllipseOutline {
    static constexpr int sum_count = 5;

    Point centre, axis, radii;
    Point per_radius, per_reach;  // 1 / radius, and 1 / (radius + 1): nothing beyond is covered

    static PSO_FN EllipseOutline of(Point centre, Point axis, Point r) {
        return {centre, axis, r, {1 / r.x, 1 / r.y}, {1 / (r.x + 1), 1 / (r.y + 1)}};
    }

    PSO_FN EllipseOutline scaled(float scale) const {
        return scale == 1 ? *this : of(centre * scale, axis, radii * scale);
    }

    PSO_FN bool meets(const Box &area) const {
        const Point v = across(axis);
        const float along = dot(v, centre), half = radii.y + 1;
        return HalfPlane{v.x, v.y, half - along}.meets(area) &
               HalfPlane{-v.x, -v.y, half + along}.meets(area);
    }

    PSO_FN Spans reach(Spans spans, Float8 y) const {
        const Spans own = EllipsePiece(centre, axis, radii + Point{1, 1}).spans(y);
        return {greater(spans.left, own.left), lesser(spans.right, own.right)};
    }

    // There, (1 - level) times even the least pitch is over half a pixel.
    PSO_FN Spans interior(Spans spans, Float8 y) const {
        const float share = greater(1 - 0.52f * greater(per_radius.x, per_radius.y), 0.0f);
        const Spans own = EllipsePiece(centre, axis, radii * share).spans(y);
        return {greater(spans.left, own.left), lesser(spans.right, own.right)};
    }

    // The outline is where `level` is 1. To first order the distance to it is (1 - level) times
    // `pitch`, and (1 + level) times that to the far side, which matters where the ellipse is thin.
    template <class F> struct Cover {
        F u, v, level, pitch, inner, outer, all;

        PSO_FN Cover(const EllipseOutline &ellipse, F x, F y) {
            const F dx = x - F(ellipse.centre.x), dy = y - F(ellipse.centre.y);
            const float most = greater(ellipse.per_radius.x, ellipse.per_radius.y);
            u = dx * F(ellipse.axis.x) + dy * F(ellipse.axis.y);
            v = dy * F(ellipse.axis.x) - dx * F(ellipse.axis.y);
            const F a = u * F(ellipse.per_radius.x), b = v * F(ellipse.per_radius.y);
            const F da = a * F(ellipse.per_radius.x), db = b * F(ellipse.per_radius.y);
            // The small terms give the centre the pitch of the shorter radius.
            const F squared = a * a + b * b + F(1e-10f);
            level = square_root(squared);
            pitch = square_root(squared / (da * da + db * db + F(1e-10f * most * most)));
            inner = lesser((F(1.0f) - level) * pitch + F(0.5f), F(1.0f));
            outer = lesser((F(1.0f) + level) * pitch + F(0.5f), F(1.0f));
            const F p = u * F(ellipse.per_reach.x), q = v * F(ellipse.per_reach.y);
            all = if_less(p * p + q * q, F(1.0f), greater(inner + outer - F(1.0f), F(0.0f)));
        }

        // By u, by v, by each radius, and by the angle.
        PSO_FN void add_derivatives(const EllipseOutline &ellipse, F force, F, F, F *sums) const {
            const F on_inner = if_less(inner, F(1.0f), force),
                    on_outer = if_less(outer, F(1.0f), force);
            const F scale = pitch / (level * level), both = on_inner + on_outer;
            const F apart = (on_outer - on_inner) * level;
            // Twice the derivatives by the squares of the level and of its gradient.
            const F by_level = (both + apart + apart) * scale;
            const F by_derivatives = (both + apart) * scale * pitch * pitch;
            const F x = F(ellipse.per_radius.x * ellipse.per_radius.x);
            const F y = F(ellipse.per_radius.y * ellipse.per_radius.y);
            const F by_u = u * x * (by_level - by_derivatives * x);
            const F by_v = v * y * (by_level - by_derivatives * y);
            sums[0] += by_u, sums[1] += by_v;
            sums[2] += (by_derivatives * u * x * x - by_u) * u * F(ellipse.per_radius.x);
            sums[3] += (by_derivatives * v * y * y - by_v) * v * F(ellipse.per_radius.y);
            sums[4] += by_u * v - by_v * u;
        }
    };
};

struct Ellipse : Centred {
    using Outline = EllipseOutline;

    static PSO_FN Box bounds(const Shape &shape) {
        const Point u = axis(shape) * radii(shape).x, v = across(axis(shape)) * radii(shape).y;
        return Box::around(centre(shape)).grown(length({u.x, v.x}), length({u.y, v.y}));
    }
    static PSO_FN float extent(const Shape &shape) { return 2 * longer(shape); }
    static PSO_FN float area(const Shape &shape) {
        return 3.1415927f * radii(shape).x * radii(shape).y;
    }

    template <class Visit> static PSO_FN void each_piece(const Shape &shape, Visit visit) {
        visit(EllipsePiece(centre(shape), axis(shape), radii(shape)), 1.0f);
    }

    static PSO_FN bool outline(const Shape &shape, Outline &ellipse) {
        if (!(lesser(radii(shape).x, radii(shape).y) > 1e-4f)) return false;
        ellipse = EllipseOutline::of(centre(shape), axis(shape), radii(shape));
        return true;
    }

    static PSO_FN void derivatives(const Shape &shape, const Outline &, const float *sums,
                                   float scale, float *derivatives) {
        for (int k = 0; k < 2; ++k) {
            const float swell =
                shape.kind() == Kind::circle ? (sums[2] + sums[3]) / 2 : sums[2 + k];
            derivatives[k] = (swell - sums[k]) * scale / 2,
            derivatives[k + 2] = (swell + sums[k]) * scale / 2;
        }
        derivatives[4] = is_rotated(shape) ? sums[4] / longer(shape) : 0;
    }
};

}  // namespace psolisa
