// Points, boxes, angles and spans of rows.
#pragma once

#include "common/float8.h"
#include "swarm/maths.h"

namespace psolisa {

struct Point {
    float x, y;
};

PSO_FN Point operator+(Point a, Point b) { return {a.x + b.x, a.y + b.y}; }
PSO_FN Point operator-(Point a, Point b) { return {a.x - b.x, a.y - b.y}; }
PSO_FN Point operator*(Point a, float k) { return {a.x * k, a.y * k}; }
PSO_FN float dot(Point a, Point b) { return a.x * b.x + a.y * b.y; }
PSO_FN float cross(Point a, Point b) { return a.x * b.y - a.y * b.x; }
PSO_FN float length(Point a) { return sqrtf(dot(a, a)); }
PSO_FN Point across(Point a) { return {-a.y, a.x}; }  // a quarter turn, from x towards y

PSO_FN Point unit(Point a) {
    const float size = length(a);
    return size > 1e-6f ? a * (1 / size) : Point{1, 0};
}

// The two below are polynomials, since each maths library rounds its own sine and arctangent.
PSO_FN Point direction(float degrees) {
    const float turns = degrees * (1.0f / 360);
    return degrees == 0 ? Point{1, 0} : Point{swarm::sine(turns + 0.25f), swarm::sine(turns)};
}

PSO_FN float degrees_of(Point a) {
    const Point u = unit(a);
    float t = u.y / (1 + fabsf(u.x));  // the tangent of half the angle, then of a quarter
    t /= 1 + sqrtf(1 + t * t);
    const float s = t * t;
    const float series = 1 - s * (1 / 3.0f - s * (0.2f - s * (1 / 7.0f - s * (1 / 10.3f))));
    const float degrees = 229.183118f * t * series;
    return u.x < 0 ? 180 - degrees : degrees;
}

struct Box {
    float left, top, right, bottom;

    static PSO_FN Box around(Point p) { return {p.x, p.y, p.x, p.y}; }

    PSO_FN Box with(Point p) const {
        return {lesser(left, p.x), lesser(top, p.y), greater(right, p.x), greater(bottom, p.y)};
    }
    PSO_FN Box grown(float x, float y) const { return {left - x, top - y, right + x, bottom + y}; }
    PSO_FN Point nearest(Point p) const {
        return {clamp(p.x, left, right), clamp(p.y, top, bottom)};
    }
    PSO_FN bool meets(const Box &other) const {
        return (left < other.right) & (other.left < right) & (top < other.bottom) &
               (other.top < bottom);
    }
};

// For each of eight rows, a range of x. It is empty where left >= right.
struct Spans {
    Float8 left, right;
};

// The side of a line where a x + b y + c > 0.
struct HalfPlane {
    float a, b, c;

    PSO_FN bool meets(const Box &area) const {
        return greater(a * area.left, a * area.right) + greater(b * area.top, b * area.bottom) + c >
               0;
    }

    PSO_FN Spans cut(Spans spans, Float8 y) const {
        const Float8 run = a == 0 ? 1e-20f : a, crossing = (y * -b - c) / run;
        return {greater(spans.left, if_less(run, 0.0f, -1e30f, crossing)),
                lesser(spans.right, if_less(run, 0.0f, crossing, 1e30f))};
    }
};

}  // namespace psolisa
