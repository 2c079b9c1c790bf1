// What a mesh's facets cost, and the swarm that moves a vertex against the cost of its fan.
#pragma once

#include "paint/pixel.h"
#include "paint/shape_rules.h"
#include "swarm/engine.h"

namespace psolisa {

// Whole numbers, so that whether a facet has folded is decided exactly.
struct Vertex {
    int x, y;
};

// It mirrors FacetRules in psolisa/styles/mesh/fitness.py. Lengths are in the vertices' units.
struct FacetRules {
    int width, height;
    float across, down;  // working pixels to a unit
    float min_sine, min_size, max_size;
    float solid_alpha;  // the picture's highest, which counts as solid
    int palette_size;
    int cut_out;  // 1 if facets may be holes
};

// It mirrors FIT in the same file.
struct FacetFit {
    float error;
    float violation;  // 0 if it keeps the limits on angle and size
    float colour[3];
    int solid;  // or else it is a hole in a cut-out
};

constexpr float folded = 1e15f;  // as a violation

PSO_FN float violation_of(Vertex a, Vertex b, Vertex c, const FacetRules &rules) {
    const auto squared = [](double x, double y) { return x * x + y * y; };
    const double cross = double(b.x - a.x) * (c.y - a.y) - double(b.y - a.y) * (c.x - a.x);
    if (cross <= 0) return folded;
    const double ab = squared(b.x - a.x, b.y - a.y), bc = squared(c.x - b.x, c.y - b.y),
                 ca = squared(a.x - c.x, a.y - c.y);
    // The sharpest corner lies between the two longest sides.
    const float sine = float(cross) / sqrtf(float(greater(ab * bc, greater(bc * ca, ca * ab))));
    const float longest = sqrtf(float(greater(ab, greater(bc, ca))));
    float violation = 0;
    if (sine < rules.min_sine) violation += 1.02f - sine / rules.min_sine;
    if (longest < rules.min_size) violation += 1.02f - longest / rules.min_size;
    if (longest > rules.max_size) violation += longest / rules.max_size - 0.98f;
    return violation;
}

// Sums along each row of a level, from which a facet's colour and variance follow. The lanes are
// the solid weight, that times red, green, blue and their squared length, and the clear weight.
// Colours are straight, and less a half, which keeps the sums small.
struct RowSums {
    Float8 *sums;
    int width, height;
    float scale;

    PSO_FN Float8 *row(int y) const { return sums + size_t(y) * (width + 2); }

    PSO_FN void fill_row(const Level &level, int y, float solid_alpha) const {
        Float8 sum = 0.0f, *to = row(y);
        for (int x = 0; x < width; ++x) {
            const Rgba<float> p = level.colour<float>(x, y);
            const float weight = level.weight<float>(x, y), k = 1 / greater(p.a, 1e-6f);
            const float r = p.r * k - 0.5f, g = p.g * k - 0.5f, b = p.b * k - 0.5f;
            const float w = weight * lesser(p.a / solid_alpha, 1.0f);
            const float terms[8] = {w,         w * r, w * g, w * b, w * (r * r + g * g + b * b),
                                    weight - w};
            to[x] = sum;
            sum += Float8::load(terms);
        }
        to[width] = to[width + 1] = sum;
    }

    // Over a triangle. Each row counts for the height that the triangle has in it.
    PSO_FN Float8 over(Point a, Point b, Point c) const {
        const auto order = [](Point &p, Point &q) {
            const Point first = q.y < p.y ? q : p, second = q.y < p.y ? p : q;
            p = first, q = second;
        };
        order(a, b), order(b, c), order(a, b);
        const float slope = (c.x - a.x) / greater(c.y - a.y, 1e-12f);
        const Point opposite = {a.x + slope * (b.y - a.y), b.y};
        const Float8 sum = between(a, a.x, b, slope) + between(b, opposite.x, c, slope);
        return b.x > opposite.x ? sum : Float8(0.0f) - sum;
    }

private:
    PSO_FN Float8 up_to(const Float8 *cells, float x) const {
        x = clamp(x, 0.0f, float(width));
        const int cell = int(x);
        return cells[cell] + (cells[cell + 1] - cells[cell]) * Float8(x - float(cell));
    }

    // Up to the side from `top` to `bottom`, less up to the line that starts level with it.
    PSO_FN Float8 between(Point top, float other_x, Point bottom, float other_slope) const {
        const float slope = (bottom.x - top.x) / greater(bottom.y - top.y, 1e-12f);
        const float end = lesser(bottom.y, float(height));
        Float8 sum = 0.0f;
        float from = top.y;
        for (int y = int(from); from < end; ++y) {
            const float to = lesser(float(y + 1), end), down = 0.5f * (from + to) - top.y;
            const Float8 *cells = row(y);
            sum +=
                (up_to(cells, top.x + slope * down) - up_to(cells, other_x + other_slope * down)) *
                Float8(to - from);
            from = to;
        }
        return sum;
    }
};

struct FacetCosts {
    // For a pixel on the wrong side of a cut-out's outline. No colour can be as wrong as this.
    static constexpr float outline_error = 1;

    RowSums sums;
    FacetRules rules;
    const float *palette;

    // The best fill, and its error.
    PSO_FN FacetFit fit(Vertex a, Vertex b, Vertex c) const {
        float s[8];
        sums_over(a, b, c).store(s);
        const float solid = greater(s[0], 1e-9f), k = 1 / solid;
        FacetFit fit = {
            greater(s[4] - (s[1] * s[1] + s[2] * s[2] + s[3] * s[3]) * k, 0.0f), 0, {}, 1};
        for (int i = 0; i < 3; ++i) fit.colour[i] = s[1 + i] * k + 0.5f;
        if (rules.palette_size) {
            snap_to_palette(fit.colour, palette, rules.palette_size);
            for (int i = 0; i < 3; ++i) {
                const float miss = s[1 + i] * k + 0.5f - fit.colour[i];
                fit.error += solid * miss * miss;
            }
        }
        fit.solid = !rules.cut_out || s[5] <= solid;
        fit.error += outline_error * lesser(s[5], solid);
        return fit;
    }

    // A hole is not seen, so it may have any shape. One that is partly solid would be a crack.
    PSO_FN float violation(Vertex a, Vertex b, Vertex c) const {
        const float amount = violation_of(a, b, c, rules);
        if (!rules.cut_out || amount == 0 || amount == folded) return amount;
        float s[8];
        sums_over(a, b, c).store(s);
        return s[5] > 8 * greater(s[0], 1e-3f) ? 0 : amount;
    }

    PSO_FN Float8 sums_over(Vertex a, Vertex b, Vertex c) const {
        const float across = rules.across * sums.scale, down = rules.down * sums.scale;
        const auto cell = [&](Vertex v) { return Point{float(v.x) * across, float(v.y) * down}; };
        return sums.over(cell(a), cell(b), cell(c));
    }
};

// The far side of one of the facets around a vertex.
struct Rim {
    int from, to;
};

// A step from where a vertex is, in units of `reach`. Only its own facets are scored.
struct FanObjective {
    const FacetCosts &costs;
    const Vertex *vertices;
    const Rim *first, *last;
    Vertex start;
    float reach, violation_cost;
    float start_violation = 0, start_error = 0;

    PSO_FN float lower(int) const { return -1; }
    PSO_FN float upper(int) const { return 1; }

    // A vertex on the border slides along it.
    PSO_FN Vertex decode(const float *x) const {
        const auto moved = [&](int at, float step, int end) {
            if (at == 0 || at == end) return at;
            const float half = step < 0 ? -0.5f : 0.5f;
            return clamp(at + int(clamp(step, -8.0f, 8.0f) * reach + half), 1, end - 1);
        };
        return {moved(start.x, x[0], costs.rules.width), moved(start.y, x[1], costs.rules.height)};
    }

    PSO_FN float violation(Vertex v) const {
        float sum = 0;
        for (const Rim *rim = first; rim < last; ++rim)
            sum += costs.violation(v, vertices[rim->from], vertices[rim->to]);
        return sum;
    }

    PSO_FN float error(Vertex v) const {
        float sum = 0;
        for (const Rim *rim = first; rim < last; ++rim)
            sum += costs.fit(v, vertices[rim->from], vertices[rim->to]).error;
        return sum;
    }

    // How much worse than the start.
    PSO_FN float operator()(const float *x) const {
        const Vertex v = decode(x);
        if (v.x == start.x && v.y == start.y) return 0;
        const float now = violation(v), penalty = (now - start_violation) * violation_cost;
        if (now >= folded) return swarm::worst<float>();
        return penalty > start_error ? penalty : penalty + (error(v) - start_error);
    }
};

// Returns the vertex's new place, which is the old one unless it gains `least_gain` of the error.
PSO_FN Vertex search_vertex(FanObjective fan, const swarm::Rules &rules, float least_gain,
                            float *storage, u32 key, int &evaluations) {
    fan.start_violation = fan.violation(fan.start), fan.start_error = fan.error(fan.start);
    const swarm::Swarm<float, 2> state(storage, rules.particles, 2);
    const u32 draw = swarm::derive(key, 0);
    for (int i = 0; i < rules.particles; ++i)
        for (int d = 0; d < 2; ++d) {
            const swarm::Pair<float> u(draw, 2 * i + d);
            state.position(i)[d] = i ? 2 * u.first - 1 : 0;
            state.velocity(i)[d] = u.second - 0.5f;
        }
    evaluations += swarm::fly(OneThread{}, rules, state, fan, swarm::derive(key, 1));
    const bool gains = state.best_value() < -least_gain * fan.start_error - 1e-5f;
    return gains ? fan.decode(state.best_position()) : fan.start;
}

}  // namespace psolisa
