// Source-over compositing in premultiplied colour, and the picture that it aims at.
#pragma once

#include "shapes/families.h"

namespace psolisa {

template <class F> struct Rgba {
    F r, g, b, a;
};

template <class F> PSO_FN Rgba<F> spread(const Rgba<float> &c) { return {c.r, c.g, c.b, c.a}; }

template <class F> PSO_FN Rgba<F> operator-(const Rgba<F> &p, const Rgba<F> &q) {
    return {p.r - q.r, p.g - q.g, p.b - q.b, p.a - q.a};
}

template <class F> PSO_FN Rgba<F> operator*(const Rgba<F> &p, F k) {
    return {p.r * k, p.g * k, p.b * k, p.a * k};
}

template <class F> PSO_FN F dot(const Rgba<F> &p, const Rgba<F> &q) {
    return (p.r * q.r + p.g * q.g) + (p.b * q.b + p.a * q.a);
}

template <class F> PSO_FN Rgba<F> over(const Rgba<F> &top, const Rgba<F> &bottom) {
    const F through = F(1.0f) - top.a;
    return {top.r + through * bottom.r, top.g + through * bottom.g, top.b + through * bottom.b,
            top.a + through * bottom.a};
}

// The share that an outline covers of the pixel whose centre is (x, y).
template <class F, class Outline> PSO_FN F coverage(const Outline &outline, F x, F y) {
    return typename Outline::template Cover<F>(outline, x, y).all;
}

template <class F, class Outline>
PSO_FN void paint(Rgba<F> &pixel, const Outline &outline, const Fill &fill, F x, F y) {
    const F alpha = coverage(outline, x, y) * F(fill.opacity);
    pixel.r += alpha * (F(fill.colour[0]) - pixel.r);
    pixel.g += alpha * (F(fill.colour[1]) - pixel.g);
    pixel.b += alpha * (F(fill.colour[2]) - pixel.b);
    pixel.a += alpha * (F(1.0f) - pixel.a);
}

template <class F> PSO_FN void paint(Rgba<F> &pixel, const PreparedShape &prepared, F x, F y) {
    prepared.with_outline([&](const auto &outline) { paint(pixel, outline, prepared.fill, x, y); });
}

// The squared error that the search lowers, and the one that PSNR reports; or a change in both.
template <class F> struct Change {
    F weighted, plain;
};

// The target at one resolution: planes of red, green, blue, alpha and weight. A cell's weight is
// the sum of its pixels' weights, so errors at every level are in the same units. Rows end in at
// least eight cells of no weight.
struct Level {
    const float *planes;
    int width, height, pitch;
    float scale;  // cells per working pixel

    template <class F> PSO_FN F plane(int index, int x, int y) const {
        return load<F>(planes + (index * height + y) * pitch + x);
    }
    template <class F> PSO_FN Rgba<F> colour(int x, int y) const {
        return {plane<F>(0, x, y), plane<F>(1, x, y), plane<F>(2, x, y), plane<F>(3, x, y)};
    }
    template <class F> PSO_FN F weight(int x, int y) const { return plane<F>(4, x, y); }

    // The plain error suits the finest level only. It has no weights, and leaves out the coverage
    // penalty, which is stored as an alpha over 1.
    template <class F> PSO_FN Change<F> errors(const Rgba<F> &pixel, int x, int y) const {
        const Rgba<F> target = colour<F>(x, y), diff = pixel - target;
        const F alpha = diff.a * diff.a,
                rest = (diff.r * diff.r + diff.g * diff.g) + diff.b * diff.b;
        const F plain = rest + if_less(target.a, F(1.001f), alpha);
        return {(rest + alpha) * weight<F>(x, y), if_less(F(0.0f), weight<F>(x, y), plain)};
    }
    template <class F> PSO_FN F error(const Rgba<F> &pixel, int x, int y, bool weighted) const {
        return weighted ? errors(pixel, x, y).weighted : errors(pixel, x, y).plain;
    }
};

// Levels lie one after another, each half the size of the last (psolisa/backends/target.py).
struct Pyramid {
    const float *data;
    int width, height;

    PSO_FN Level level(int index) const {
        Level level = {data, width, height, width + 8, 1};
        for (int i = 0; i < index; ++i) {
            const int half = (level.width + 1) / 2;
            level = {level.planes + 5 * level.height * level.pitch, half, (level.height + 1) / 2,
                     half + 8, level.scale / 2};
        }
        return level;
    }
};

// One shape in place of another (either may be invisible), and the pixels that can change.
struct Replacement {
    PreparedShape old, next;
    int left, top, right, bottom;

    PSO_FN Replacement(const PreparedShape &old, const PreparedShape &next, const Level &level)
        : old(old), next(next) {
        const Box p = old.visible() ? old.box : next.box, q = next.visible() ? next.box : p;
        const float width = float(level.width), height = float(level.height);
        left = int(clamp(lesser(p.left, q.left), 0.0f, width));
        top = int(clamp(lesser(p.top, q.top), 0.0f, height));
        right = int(ceilf(clamp(greater(p.right, q.right), 0.0f, width)));
        bottom = int(ceilf(clamp(greater(p.bottom, q.bottom), 0.0f, height)));
    }

    PSO_FN Box area() const { return {float(left), float(top), float(right), float(bottom)}; }
};

// The cached partial render at one pixel: the layers under a depth, and those over it.
template <class F> struct PartialRender {
    Rgba<F> below, above;

    PSO_FN Rgba<F> with(const PreparedShape &prepared, F x, F y) const {
        Rgba<F> pixel = below;
        paint(pixel, prepared, x, y);
        return over(above, pixel);
    }

    // What a swap adds to the exact error of pixel (column, row), whose centre is at x.
    PSO_FN Change<F> change(const Replacement &swap, const Level &level, int column, int row,
                            F x) const {
        const F y = row + 0.5f;
        const Change<F> after = level.errors(with(swap.next, x, y), column, row);
        const Change<F> before = level.errors(with(swap.old, x, y), column, row);
        return {after.weighted - before.weighted, after.plain - before.plain};
    }
};

}  // namespace psolisa
