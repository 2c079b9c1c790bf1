// The differential fitness: what one shape does to the squared error, in O(rows).
//
// With the shape left out, let B be the picture below it, A the transmittance of the layers
// above it, R the target minus the whole picture, and D = A B. Colour c at opacity t adds
//
//     2 t (sum R.D - c . sum A R) + t^2 (sum D.D - 2 c . sum A D + |c|^2 sum A^2)
//
// over the pixels it covers. Alpha is a fourth channel whose c is always 1, so its terms are
// folded into R.D and D.D, and nine sums remain.
#pragma once

#include "paint/pixel.h"
#include "paint/shape_rules.h"

namespace psolisa {

// One pixel's share of the nine sums, in the order of Sums.
template <class F> PSO_FN void pixel_terms(const PartialRender<F> &partial, const Level &level,
                                           int x, int y, F *terms) {
    const F through = F(1.0f) - partial.above.a, weight = level.weight<F>(x, y);
    const Rgba<F> r = level.colour<F>(x, y) - over(partial.above, partial.below);
    Rgba<F> d = partial.below * through;
    d.a = d.a - through;
    const F a = through * weight;
    terms[0] = a * r.r, terms[1] = a * r.g, terms[2] = a * r.b;
    terms[3] = a * d.r, terms[4] = a * d.g, terms[5] = a * d.b;
    terms[6] = dot(r, d) * weight;
    terms[7] = dot(d, d) * weight;
    terms[8] = a * through;
}

struct Sums {
    float ar[3], ad[3], rd, dd, aa;

    PSO_FN float slope(const float *c) const {
        return rd - (c[0] * ar[0] + c[1] * ar[1] + c[2] * ar[2]);
    }
    PSO_FN float curvature(const float *c) const {
        return dd + (c[0] * (c[0] * aa - 2 * ad[0]) + c[1] * (c[1] * aa - 2 * ad[1]) +
                     c[2] * (c[2] * aa - 2 * ad[2]));
    }
    PSO_FN float change(const float *c, float opacity) const {
        return opacity * (2 * slope(c) + opacity * curvature(c));
    }
    PSO_FN float best_opacity(const float *c, const ShapeRules &shape_rules) const {
        return clamp(-slope(c) / greater(curvature(c), 1e-12f), shape_rules.min_opacity,
                     shape_rules.max_opacity);
    }
};

// Gives the shape the colour and opacity that suit its sums best, and returns its fitness.
PSO_FN float fit_fill(Shape &shape, const Sums &sums, const ShapeRules &shape_rules,
                      const float *palette) {
    float *c = shape.colour;
    if (shape_rules.palette_size) {
        float least = 1e30f;
        for (const float *entry = palette; entry < palette + 3 * shape_rules.palette_size;
             entry += 3) {
            const float change = sums.change(entry, sums.best_opacity(entry, shape_rules));
            if (change < least) least = change, c[0] = entry[0], c[1] = entry[1], c[2] = entry[2];
        }
    } else {
        const float per_weight = 1 / greater(sums.aa, 1e-12f);
        float slope = sums.rd, curvature = sums.dd;
        for (int k = 0; k < 3; ++k) {
            slope -= sums.ar[k] * sums.ad[k] * per_weight;
            curvature -= sums.ad[k] * sums.ad[k] * per_weight;
        }
        // Over a flat canvas any opacity fits as well as another, so it needs a floor.
        const float floor = clamp(0.25f, shape_rules.min_opacity, shape_rules.max_opacity);
        const float opacity =
            clamp(-slope / greater(curvature, 1e-12f), floor, shape_rules.max_opacity);
        for (int k = 0; k < 3; ++k)
            c[k] = clamp((sums.ar[k] / opacity + sums.ad[k]) * per_weight, 0.0f, 1.0f);
    }
    shape.opacity = sums.best_opacity(c, shape_rules);
    return sums.change(c, shape.opacity);
}

// Running sums along each row of a window. Entry x of a row adds up the cells before cell x.
struct Table {
    float *eight;  // the first eight sums, side by side
    float *ninth;
    int width, height;

    static PSO_FN int storage(int width, int height) { return 9 * (width + 1) * height; }
    PSO_FN Table(float *memory, int width, int height)
        : eight(memory), ninth(memory + 8 * (width + 1) * height), width(width), height(height) {}
    PSO_FN int entry(int x, int y) const { return y * (width + 1) + x; }

    // The sums over a shape given in the window's cells. Each row counts the span at its centre
    // line, with fractional ends, so that the fitness is smooth in the shape's parameters.
    template <class Family> PSO_FN Sums over(const Shape &shape) const {
        Float8 first_eight = 0.0f;
        float last = 0, scale = 1;
        Family::each_piece(shape, [&](const auto &piece, float weight) PSO_INLINE {
            add(piece, first_eight, last);
            scale = weight;
        });
        float x[8];
        (first_eight * scale).store(x);
        return {{x[0], x[1], x[2]}, {x[3], x[4], x[5]}, x[6], x[7], last * scale};
    }

private:
    template <class Piece>
    PSO_FN void add(const Piece &piece, Float8 &first_eight, float &last) const {
        const int first = int(ceilf(clamp(piece.top - 0.5f, 0.0f, float(height))));
        const int end = int(ceilf(clamp(piece.bottom - 0.5f, 0.0f, float(height))));
        for (int row = first; row < end; row += 8) {
            const Float8 rows = Float8::ramp() + float(row);
            const Spans spans = piece.spans(rows + 0.5f);
            const Ends left = ends(spans.left, rows), right = ends(spans.right, rows);
            for (int i = 0; i < 8; ++i) {
                if (row + i == end) break;
                first_eight += between<Float8>(eight + 8 * right.entry[i], 8, right.part[i]) -
                               between<Float8>(eight + 8 * left.entry[i], 8, left.part[i]);
                last += between<float>(ninth + right.entry[i], 1, right.part[i]) -
                        between<float>(ninth + left.entry[i], 1, left.part[i]);
            }
        }
    }

    struct Ends {
        int entry[8];
        float part[8];
    };

    PSO_FN Ends ends(Float8 x, Float8 rows) const {
        const Float8 inside = lesser(greater(x, 0.0f), float(width));
        const Float8 cell = truncate(lesser(inside, float(width - 1)));
        Ends ends;
        (rows * float(width + 1) + cell)
            .store(ends.entry);  // exact: tables have under 2^24 entries
        (inside - cell).store(ends.part);
        return ends;
    }

    template <class F> static PSO_FN F between(const float *at, int next, float part) {
        const F before = load<F>(at);
        return before + F(part) * (load<F>(at + next) - before);
    }
};

}  // namespace psolisa
