// A triangle's ten parameters, and how much of a pixel it covers.
#pragma once

#include "common/wide.h"

namespace psolisa {

struct Point {
    float x, y;
};

PSO_FN Point operator+(Point a, Point b) { return {a.x + b.x, a.y + b.y}; }
PSO_FN Point operator-(Point a, Point b) { return {a.x - b.x, a.y - b.y}; }
PSO_FN Point operator*(Point a, float k) { return {a.x * k, a.y * k}; }
PSO_FN float dot(Point a, Point b) { return a.x * b.x + a.y * b.y; }
PSO_FN float cross(Point a, Point b) { return a.x * b.y - a.y * b.x; }

struct Triangle {
    Point corner[3];
    float colour[3];
    float opacity;

    PSO_FN Point side(int k) const { return corner[(k + 1) % 3] - corner[k]; }
    PSO_FN float twice_area() const { return cross(side(0), side(1)); }  // signed
};

struct Box {
    float left, top, right, bottom;
};

// A triangle made ready for painting. Edge k runs from corner k to the next, and
// a[k] x + b[k] y + c[k] is half a pixel more than the distance inside it.
struct Shape {
    float a[3], b[3], c[3];
    float colour[3], opacity;
    Box box;  // no pixel whose centre is outside has any coverage

    PSO_FN bool visible() const { return opacity > 0; }

    // The same shape where pixels are 1 / scale times as large.
    PSO_FN Shape scaled(float scale) const {
        Shape shape = *this;
        for (int k = 0; k < 3; ++k) shape.c[k] = (c[k] - 0.5f) * scale + 0.5f;
        shape.box = {(box.left + 1) * scale - 1, (box.top + 1) * scale - 1,
                     (box.right - 1) * scale + 1, (box.bottom - 1) * scale + 1};
        return shape;
    }

    // False only if it leaves every pixel of the area alone.
    PSO_FN bool touches(const Box &area) const {
        bool touching = visible() & (box.left < area.right) & (area.left < box.right) &
                        (box.top < area.bottom) & (area.top < box.bottom);
        for (int k = 0; k < 3; ++k)
            touching &= greater(a[k] * area.left, a[k] * area.right) +
                            greater(b[k] * area.top, b[k] * area.bottom) + c[k] > 0;
        return touching;
    }
};

PSO_FN Shape prepare(const Triangle &triangle) {
    const float area = triangle.twice_area();
    const Point *p = triangle.corner;
    Shape shape = {};
    if (!(fabsf(area) > 1e-6f && triangle.opacity > 0)) return shape;
    for (int k = 0; k < 3; ++k) {
        const Point side = triangle.side(k);
        const float inward = (area > 0 ? 1 : -1) / sqrtf(greater(dot(side, side), 1e-20f));
        shape.a[k] = -side.y * inward;
        shape.b[k] = side.x * inward;
        shape.c[k] = 0.5f - (shape.a[k] * p[k].x + shape.b[k] * p[k].y);
        shape.colour[k] = triangle.colour[k];
    }
    shape.opacity = triangle.opacity;
    shape.box = {lesser(lesser(p[0].x, p[1].x), p[2].x) - 1,
                 lesser(lesser(p[0].y, p[1].y), p[2].y) - 1,
                 greater(greater(p[0].x, p[1].x), p[2].x) + 1,
                 greater(greater(p[0].y, p[1].y), p[2].y) + 1};
    return shape;
}

// The share of a pixel inside each edge, and inside all three. Adding the shares keeps thin
// triangles thin, where their product would overstate them.
template <class F> struct Coverage {
    F edge[3];

    PSO_FN Coverage(const Shape &shape, F x, float y) {
        for (int k = 0; k < 3; ++k)
            edge[k] = lesser(F(shape.a[k]) * x + F(shape.b[k] * y + shape.c[k]), F(1.0f));
    }

    // An edge's share needs no floor: one below zero takes the sum below zero too.
    PSO_FN F all() const { return greater(edge[0] + edge[1] + (edge[2] - F(2.0f)), F(0.0f)); }
};

}  // namespace psolisa
