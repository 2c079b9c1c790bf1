// Convex polygons: triangles, quads and rectangles.
#pragma once

#include "shapes/frame.h"

namespace psolisa {

// Edge k runs from corner k to the next. Its half plane gives half a pixel more than the distance
// inside it.
template <int N> struct Edges {
    static constexpr int sum_count = 2 * N;

    HalfPlane edge[N];

    PSO_FN Edges scaled(float scale) const {
        Edges edges = *this;
        for (HalfPlane &each : edges.edge) each.c = (each.c - 0.5f) * scale + 0.5f;
        return edges;
    }

    PSO_FN bool meets(const Box &area) const {
        bool meeting = true;
        for (const HalfPlane &each : edge) meeting &= each.meets(area);
        return meeting;
    }

    PSO_FN Spans reach(Spans spans, Float8 y) const {
        for (const HalfPlane &each : edge) spans = each.cut(spans, y);
        return spans;
    }

    PSO_FN Spans interior(Spans spans, Float8 y) const {
        for (const HalfPlane &each : edge)
            spans = HalfPlane{each.a, each.b, each.c - 1.01f}.cut(spans, y);
        return spans;
    }

    // The sum of the shares inside each edge keeps thin shapes thin. Their product would overstate
    // them. A share needs no floor: one below zero takes the sum below zero too.
    template <class F> struct Cover {
        F share[N], all;

        PSO_FN Cover(const Edges &edges, F x, F y) {
            for (int k = 0; k < N; ++k) {
                const HalfPlane &edge = edges.edge[k];
                share[k] = lesser(F(edge.a) * x + (F(edge.b) * y + F(edge.c)), F(1.0f));
            }
            F sum = share[0];
            for (int k = 1; k < N - 1; ++k) sum += share[k];
            all = greater(sum + (share[N - 1] - F(N - 1.0f)), F(0.0f));
        }

        // The force on each edge, and its moment.
        PSO_FN void add_derivatives(const Edges &edges, F force, F x, F y, F *sums) const {
            for (int k = 0; k < N; ++k) {
                const F on_edge = if_less(share[k], F(1.0f), force);
                sums[2 * k] += on_edge;
                sums[2 * k + 1] += on_edge * (x * F(edges.edge[k].b) - F(edges.edge[k].a) * y);
            }
        }
    };
};

// The row spans of a triangle.
struct TrianglePiece {
    float top, bottom;

    PSO_FN TrianglePiece(Point p, Point q, Point r) {
        const Point upper = pick(p.y < q.y, p, q), lower = pick(p.y < q.y, q, p);
        const Point rest = pick(upper.y < r.y, r, upper),
                    last = pick(rest.y < lower.y, lower, rest);
        first_ = pick(upper.y < r.y, upper, r), middle_ = pick(rest.y < lower.y, rest, lower);
        long_ = slope(first_, last), upper_ = slope(first_, middle_), lower_ = slope(middle_, last);
        top = first_.y, bottom = last.y;
    }

    PSO_FN Spans spans(Float8 y) const {
        const Float8 one = (y - first_.y) * long_ + first_.x;
        const Float8 other = (y - middle_.y) * if_less(y, middle_.y, upper_, lower_) + middle_.x;
        return {lesser(one, other), greater(one, other)};
    }

private:
    static PSO_FN Point pick(bool first, Point a, Point b) { return first ? a : b; }
    static PSO_FN float slope(Point from, Point to) {
        return (to.x - from.x) / greater(to.y - from.y, 1e-6f);
    }

    Point first_, middle_;
    float long_, upper_, lower_;
};

// The row spans of a convex quad: each reaches from the leftmost edge on its row to the rightmost.
struct QuadPiece {
    float top, bottom;

    PSO_FN QuadPiece(Point p, Point q, Point r, Point s) : corner_{p, q, r, s} {
        top = lesser(lesser(p.y, q.y), lesser(r.y, s.y));
        bottom = greater(greater(p.y, q.y), greater(r.y, s.y));
        for (int k = 0; k < 4; ++k) {
            const Point side = corner_[(k + 1) % 4] - corner_[k];
            slope_[k] = side.x / (fabsf(side.y) > 1e-6f ? side.y : 1);
        }
    }

    PSO_FN Spans spans(Float8 y) const {
        Spans spans = {1e30f, -1e30f};
        for (int k = 0; k < 4; ++k) {
            const Float8 down = y - corner_[k].y, x = down * slope_[k] + corner_[k].x;
            const Float8 beyond = down * (y - corner_[(k + 1) % 4].y);
            spans.left = lesser(spans.left, if_less(0.0f, beyond, 1e30f, x));
            spans.right = greater(spans.right, if_less(0.0f, beyond, -1e30f, x));
        }
        return spans;
    }

private:
    Point corner_[4];
    float slope_[4];
};

// N free corners. The handles are not their x and y, but how far each end of each edge moves
// outwards. A thin polygon can then slide along an outline without shaking across it.
template <int N> struct Polygon {
    using Outline = Edges<N>;
    static constexpr int points = N;

    static PSO_FN Point side(const Shape &shape, int k) {
        return shape.point((k + 1) % N) - shape.point(k);
    }
    static PSO_FN float twice_area(const Shape &shape) {  // signed
        const float half = cross(side(shape, 0), side(shape, 1));
        return N == 3 ? half : half + cross(side(shape, N - 2), side(shape, N - 1));
    }

    static PSO_FN Box bounds(const Shape &shape) {
        Box box = Box::around(shape.point(0));
        for (int k = 1; k < N; ++k) box = box.with(shape.point(k));
        return box;
    }
    static PSO_FN float extent(const Shape &shape) {
        float most = 0;
        for (int k = 1; k < N; ++k)
            for (int j = 0; j < k; ++j) {
                const Point chord = shape.point(k) - shape.point(j);
                most = greater(most, dot(chord, chord));
            }
        return sqrtf(most);
    }
    static PSO_FN float area(const Shape &shape) {
        const Point diagonal = shape.point(2) - shape.point(0);
        return fabsf(cross(diagonal, shape.point(3 % N) - shape.point(1))) / 2;
    }

    // More than 1 for a quad that is not convex.
    static PSO_FN float sharpest(const Shape &shape) {
        float most = -1;
        for (int k = 0; k < N; ++k) {
            const Point in = unit(side(shape, k)), out = unit(side(shape, (k + 1) % N));
            const bool dented = N > 3 && cross(in, out) * twice_area(shape) <= 0;
            most = greater(most, dented ? 2 : -dot(in, out));
        }
        return most;
    }

    static PSO_FN void transform(Shape &shape, float scale, Point shift) {
        for (int k = 0; k < N; ++k) shape.set_point(k, shape.point(k) * scale + shift);
    }
    static PSO_FN void from_points(Shape &shape, const Point *p) {
        for (int k = 0; k < N; ++k) shape.set_point(k, p[k]);
    }
    static PSO_FN void to_points(const Shape &shape, Point *p) {
        for (int k = 0; k < N; ++k) p[k] = shape.point(k);
    }

    static PSO_FN bool outline(const Shape &shape, Outline &edges) {
        const float area = twice_area(shape);
        for (int k = 0; k < N; ++k) {
            const Point along = side(shape, k), p = shape.point(k);
            const float inward = (area > 0 ? 1 : -1) / sqrtf(greater(dot(along, along), 1e-20f));
            const float a = -along.y * inward, b = along.x * inward;
            // Two corners in one place make no edge.
            edges.edge[k] = {a, b, a == 0 && b == 0 ? 1e6f : 0.5f - (a * p.x + b * p.y)};
        }
        return fabsf(area) > 1e-6f;
    }

    // An edge is a lever: its two ends share the force by where along it the force acts.
    static PSO_FN void derivatives(const Shape &shape, const Outline &edges, const float *sums,
                                float scale, float *derivatives) {
        for (int k = 0; k < N; ++k) {
            const Point along = {edges.edge[k].b, -edges.edge[k].a};
            const float whole = sums[2 * k], from = dot(along, shape.point(k)) * scale;
            const float span = dot(along, side(shape, k)) * scale;
            const float far = span == 0 ? 0 : (sums[2 * k + 1] - whole * from) / span;
            derivatives[2 * k] = (whole - far) * scale, derivatives[2 * k + 1] = far * scale;
        }
    }

    // Moves each corner to where its two edges now meet. A sharp corner would fly far for a small
    // move of its edges, and a blunt one sideways, so neither goes further than `limit`.
    static PSO_FN void move(Shape &shape, const float *step, float limit) {
        Point along[N];
        for (int k = 0; k < N; ++k) {
            const Point edge = side(shape, k);
            along[k] = edge * (1 / sqrtf(greater(dot(edge, edge), 1e-12f)));
        }
        for (int k = 0; k < N; ++k) {
            const int before = (k + N - 1) % N;
            const Point in = along[before], out = along[k];
            const float in_end = step[2 * before + 1], out_start = step[2 * k];
            // The corner's outward bisector, and the direction across it.
            const Point tip = in - out, sideways = in + out;
            const float per_sine = 0.5f / greater(fabsf(cross(in, out)), 1e-3f);
            const float most = limit / sqrtf(greater(dot(tip, tip), 1e-6f));
            const float widest = limit / sqrtf(greater(dot(sideways, sideways), 1e-6f));
            shape.set_point(
                k, shape.point(k) + tip * clamp((out_start + in_end) * per_sine, -most, most) +
                       sideways * clamp((out_start - in_end) * per_sine, -widest, widest));
        }
    }

protected:
    static PSO_FN void keep_in_frame(Shape &shape, const Limits &limits) {
        if (!limits.bounded) return;
        for (int k = 0; k < N; ++k) shape.set_point(k, limits.frame.nearest(shape.point(k)));
    }

    // Calls reshape(share) with the largest share, from 0 to 1, for which it returns true.
    template <class Reshape> static PSO_FN void bisect(Reshape reshape) {
        float enough = 0, too_much = 1;
        for (int step = 0; step <= 12; ++step) {
            const float keep = step < 12 ? (enough + too_much) / 2 : enough;
            if (reshape(keep)) enough = keep;
            else too_much = keep;
        }
    }
};

struct Triangle : Polygon<3> {
    template <class Visit> static PSO_FN void each_piece(const Shape &shape, Visit visit) {
        visit(TrianglePiece(shape.point(0), shape.point(1), shape.point(2)), 1.0f);
    }

    // Widens it just enough for the limits. Seen as complex numbers, its corners are
    // centre + u w^k + v w^-k with w a third of a turn. |u| + |v| sets its length and |u| - |v| its
    // width, so trading v for u widens it in place, until at v = 0 it is equilateral.
    static PSO_FN void confine(Shape &shape, const Limits &limits) {
        keep_in_frame(shape, limits);
        if (is_wide_enough(shape, limits) || lift_apex(shape, limits)) return;
        const Point p[3] = {shape.point(0), shape.point(1), shape.point(2)};
        const float turn = twice_area(shape) < 0 ? -0.8660254f : 0.8660254f;
        const Point centre = (p[0] + p[1] + p[2]) * (1.0f / 3);
        const Point half = (p[0] - centre) * 0.5f, base = across((p[1] - p[2]) * (turn / 3));
        const Point u = half - base, v = half + base, unit_u = unit(u);
        const float size_v = length(v), size = greater(length(u) + size_v, 0.7f * limits.min_width);
        bisect([&](float keep) {
            const Point big = unit_u * (size - keep * size_v), small = v * keep;
            const Point tip = big + small, wing = across(big - small) * turn;
            shape.set_point(0, centre + tip);
            shape.set_point(1, centre - tip * 0.5f + wing);
            shape.set_point(2, centre - tip * 0.5f - wing);
            return is_wide_enough(shape, limits);
        });
    }

private:
    // The quick way, which suits most slivers: lifts the corner that faces the longest side.
    static PSO_FN bool lift_apex(Shape &shape, const Limits &limits) {
        Point base = side(shape, 0), up = side(shape, 1);
        int apex = 2;
        for (int k = 1; k < 3; ++k)
            if (dot(side(shape, k), side(shape, k)) > dot(base, base))
                base = side(shape, k), up = side(shape, (k + 1) % 3), apex = k - 1;
        const Point along = unit(base);
        const float height = cross(along, up), near = -dot(along, up), sine = limits.min_sine;
        const float run = greater(near, dot(along, base) - near);
        const float wanted =
            greater(limits.min_width, run * sine / sqrtf(1 - sine * sine)) * 1.002f;
        const Point lift = across(along) * (((height < 0 ? -wanted : wanted) - height) / 3);
        for (int k = 0; k < 3; ++k)
            shape.set_point(k, shape.point(k) + lift * (k == apex ? 2 : -1));
        return is_wide_enough(shape, limits);
    }

    static PSO_FN bool is_wide_enough(const Shape &shape, const Limits &limits) {
        float squares[3];
        for (int k = 0; k < 3; ++k) squares[k] = dot(side(shape, k), side(shape, k));
        const float longest = greater(greater(squares[0], squares[1]), squares[2]);
        const float middle = greater(lesser(squares[0], squares[1]),
                                     lesser(greater(squares[0], squares[1]), squares[2]));
        const float area = twice_area(shape), width = limits.min_width, sine = limits.min_sine;
        return area * area > longest * greater(width * width, sine * sine * middle);
    }
};

struct Quad : Polygon<4> {
    template <class Visit> static PSO_FN void each_piece(const Shape &shape, Visit visit) {
        visit(QuadPiece(shape.point(0), shape.point(1), shape.point(2), shape.point(3)), 1.0f);
    }

    // A quad is two diagonals, whose middles lie `skew` to either side of its centre. It is convex
    // if they cross. It is then widened as a triangle is, towards a square.
    static PSO_FN void confine(Shape &shape, const Limits &limits) {
        keep_in_frame(shape, limits);
        if (is_wide_enough(shape, limits)) return;
        const Point one = (shape.point(0) - shape.point(2)) * 0.5f;
        const Point other = (shape.point(1) - shape.point(3)) * 0.5f;
        const Point middle = shape.point(0) - one;
        const Point centre = (middle + shape.point(1) - other) * 0.5f, skew = middle - centre;
        const float turn = cross(one, other) < 0 ? -1.0f : 1.0f;
        const float per_area = turn / greater(fabsf(cross(one, other)), 1e-6f);
        const float along_one = clamp(cross(skew, other) * per_area, -0.47f, 0.47f);
        const float along_other = clamp(cross(one, skew) * per_area, -0.47f, 0.47f);

        const Point u = (one - across(other) * turn) * 0.5f, v = one - u, unit_u = unit(u);
        const float size_v = length(v), size = greater(length(u) + size_v, limits.min_width);
        const auto reshape = [&](float keep) {
            const Point big = unit_u * (size - keep * size_v), small = v * keep;
            const Point first = big + small, second = across(big - small) * turn;
            const Point shift = (first * along_one + second * along_other) * keep;
            shape.set_point(0, centre + shift + first), shape.set_point(1, centre - shift + second);
            shape.set_point(2, centre + shift - first), shape.set_point(3, centre - shift - second);
            return is_wide_enough(shape, limits);
        };
        if (!reshape(1)) bisect(reshape);
    }

private:
    static PSO_FN bool is_wide_enough(const Shape &shape, const Limits &limits) {
        const float area = twice_area(shape), sine = greater(limits.min_sine, 0.01f);
        bool wide = fabsf(area) > limits.min_width * extent(shape);
        for (int k = 0; k < 4; ++k) {
            const Point in = side(shape, k), out = side(shape, (k + 1) % 4);
            const float bend = cross(in, out), least = dot(in, out) > 0 ? 0.01f : sine;
            wide &= (bend * area > 0) & (bend * bend > least * least * dot(in, in) * dot(out, out));
        }
        return wide;
    }
};

// A quad whose corners follow from a frame.
struct Rectangle : Centred {
    using Outline = Edges<4>;

    static PSO_FN Box bounds(const Shape &shape) { return Quad::bounds(corners(shape)); }
    static PSO_FN float extent(const Shape &shape) { return 2 * length(radii(shape)); }
    static PSO_FN float area(const Shape &shape) { return 4 * radii(shape).x * radii(shape).y; }

    template <class Visit> static PSO_FN void each_piece(const Shape &shape, Visit visit) {
        Quad::each_piece(corners(shape), visit);
    }
    static PSO_FN bool outline(const Shape &shape, Outline &edges) {
        return Quad::outline(corners(shape), edges);
    }

    static PSO_FN void derivatives(const Shape &shape, const Outline &edges, const float *sums,
                                float scale, float *derivatives) {
        float ends[8], torque = 0;
        Quad::derivatives(corners(shape), edges, sums, scale, ends);
        for (int k = 0; k < 4; ++k) {
            derivatives[k] = ends[2 * k] + ends[2 * k + 1];
            torque += (ends[2 * k] - ends[2 * k + 1]) * (k % 2 ? radii(shape).x : radii(shape).y);
        }
        derivatives[4] = is_rotated(shape) ? torque / longer(shape) : 0;
    }

private:
    static PSO_FN Shape corners(Shape shape) {
        const Point c = centre(shape), along = axis(shape);
        const Point u = along * radii(shape).x, v = across(along) * radii(shape).y;
        const Point p[4] = {c + u - v, c + u + v, c - u + v, c - u - v};
        Quad::from_points(shape, p);
        return shape;
    }
};

}  // namespace psolisa
