// What a mesh's facets cost, and the swarm that moves a vertex against the cost of its fan.
#pragma once

#include "objectives/tile.h"
#include "swarm/engine.h"

namespace psolisa {

// Whole numbers, so that whether a facet has folded is decided exactly.
struct Vertex {
    int x, y;
};

constexpr float folded = 1e15f;  // as a violation

PSO_FN float violation_of(Vertex a, Vertex b, Vertex c, const TileRules &rules) {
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

struct FacetCosts : TileCosts {
    using TileCosts::fit;

    PSO_FN TileFit fit(Vertex a, Vertex b, Vertex c) const {
        if (!rules.shade) return flat(sums_over(a, b, c));
        const Vertex corners[3] = {a, b, c};
        Shade unused;
        return fit(corners, 3, unused);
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
        return sums.over(on_level(a), on_level(b), on_level(c));
    }
};

// The far side of one of the facets around a vertex.
struct Rim {
    int from, to;
};

// A shaded facet's sums along its rim, and along the side from the moving vertex to the rim's start.
struct FanSides {
    RowSums::Totals rim, spoke;
};

// A step from where a vertex is, in units of `reach`. Only its own facets are scored.
struct FanObjective {
    const FacetCosts &costs;
    const Vertex *vertices;
    const Rim *first, *last;
    Vertex start;
    float reach, violation_cost;
    FanSides *sides;  // room for each rim's, if facets are shaded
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

    PSO_FN void measure_start() {
        if (costs.rules.shade)
            for (const Rim *rim = first; rim < last; ++rim)
                sides[rim - first].rim = side(vertices[rim->from], rim->to);
        start_violation = violation(start), start_error = error(start);
    }

    PSO_FN float error(Vertex v) const {
        if (costs.rules.shade) return shaded_error(v);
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

private:
    PSO_FN RowSums::Totals side(Vertex from, int to) const {
        RowSums::Totals totals;
        costs.sums.add_side(costs.on_level(from), costs.on_level(vertices[to]),
                            costs.on_level(start), totals);
        return totals;
    }

    // Rims stay still, and two facets share each spoke, so a facet costs one side and not three.
    PSO_FN float shaded_error(Vertex v) const {
        const int count = int(last - first);
        for (int i = 0; i < count; ++i) sides[i].spoke = side(v, first[i].from);
        float sum = 0;
        for (int i = 0; i < count; ++i) {
            int next = 0;  // On the border, the last facet has none.
            while (next < count && first[next].from != first[i].to) ++next;
            RowSums::Totals totals = sides[i].rim;
            totals.add(sides[i].spoke, 1);
            totals.add(next < count ? sides[next].spoke : side(v, first[i].to), -1);
            Shade unused;
            sum += costs.fit(totals, costs.on_level(start), unused).error;
        }
        return sum;
    }
};

// Returns the vertex's new place, which is the old one unless it gains `least_gain` of the error.
PSO_FN Vertex search_vertex(FanObjective fan, const swarm::Rules &rules, float least_gain,
                            float *storage, u32 key, int &evaluations) {
    fan.measure_start();
    const swarm::Swarm<float, 2> state(storage, rules.particles, 2);
    evaluations += swarm::fly_from_origin(rules, state, fan, key);
    const bool gains = state.best_value() < -least_gain * fan.start_error - 1e-5f;
    return gains ? fan.decode(state.best_position()) : fan.start;
}

}  // namespace psolisa
