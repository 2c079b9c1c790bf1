// Scores facets and moves a mesh's vertices, on a painter's threads.
#pragma once

#include <numeric>

#include "cpu/tile_fitter.h"
#include "objectives/facet.h"

namespace psolisa {

struct Facet {
    int corner[3];
};

// It mirrors `Fitness.relaxed` in psolisa/styles/mesh/fitness.py.
struct Sweep {
    u32 key;
    float violation_cost, least_gain;
};

class MeshFitter : public TileFitter<FacetCosts> {
public:
    using TileFitter::TileFitter;

    // A folded facet gets only its violation.
    void fit(const Vertex *vertices, const Facet *facets, int count, TileFit *fits) {
        in_groups(count, 128, [&](int i, int) {
            const int *corner = facets[i].corner;
            const Vertex a = vertices[corner[0]], b = vertices[corner[1]], c = vertices[corner[2]];
            const float violation = costs_.violation(a, b, c);
            fits[i] = violation < folded ? costs_.fit(a, b, c) : TileFit{};
            fits[i].violation = violation;
        });
    }

    void shade(const Vertex *vertices, const Facet *facets, int count, Gradient *gradients) {
        in_groups(count, 128, [&](int i, int) {
            const int *corner = facets[i].corner;
            const Vertex at[3] = {vertices[corner[0]], vertices[corner[1]], vertices[corner[2]]};
            Shade shade;
            const TileFit fit = costs_.fit(at, 3, shade);
            gradients[i] = costs_.gradient(at, 3, fit, shade);
        });
    }

    // Gives each vertex that has any `reach`, a share of its sides' length, one swarm.
    // Returns the number of evaluations.
    long long relax(Vertex *vertices, const float *reach, int count, const Facet *facets,
                    int facet_count, const Sweep &sweep, const swarm::Rules &swarm_rules) {
        find_fans(count, facets, facet_count);
        const int room = swarm::Swarm<float>::storage(swarm_rules.particles, 2) + 16;
        std::vector<float> storage(size_t(room) * pool_.size());
        const size_t sides_room = rules().shade ? largest_fan(count) : 0;
        std::vector<FanSides> sides(sides_room * pool_.size());
        std::vector<int> evaluations(count);
        for (const std::vector<int> &set : independent_sets(reach, count))
            in_groups(int(set.size()), 2, [&](int i, int thread) {
                const int v = set[i];
                const Rim *first = rims_.data() + starts_[v], *last = rims_.data() + starts_[v + 1];
                float length = 0;
                for (const Rim *rim = first; rim < last; ++rim) {
                    const float x = float(vertices[rim->from].x - vertices[v].x),
                                y = float(vertices[rim->from].y - vertices[v].y);
                    length += sqrtf(x * x + y * y) / float(last - first);
                }
                FanSides *own_sides = sides.data() + sides_room * thread;
                const FanObjective fan = {costs_,      vertices,          first, last,
                                          vertices[v], reach[v] * length, sweep.violation_cost,
                                          own_sides};
                vertices[v] = search_vertex(fan, swarm_rules, sweep.least_gain,
                                            storage.data() + room * thread,
                                            swarm::derive(sweep.key, v), evaluations[v]);
            });
        return std::accumulate(evaluations.begin(), evaluations.end(), 0ll);
    }

private:
    void find_fans(int count, const Facet *facets, int facet_count) {
        starts_.assign(count + 2, 0);
        rims_.resize(3 * size_t(facet_count));
        for (int i = 0; i < facet_count; ++i)
            for (const int v : facets[i].corner) ++starts_[v + 2];
        std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
        for (int i = 0; i < facet_count; ++i)
            for (int k = 0; k < 3; ++k) {
                const int *corner = facets[i].corner;
                rims_[starts_[corner[k] + 1]++] = {corner[(k + 1) % 3], corner[(k + 2) % 3]};
            }
    }

    int largest_fan(int count) const {
        int most = 0;
        for (int v = 0; v < count; ++v) most = greater(most, starts_[v + 1] - starts_[v]);
        return most;
    }

    // No two vertices of a set are neighbours, so they can move at once, in any order.
    std::vector<std::vector<int>> independent_sets(const float *reach, int count) const {
        std::vector<std::vector<int>> sets;
        std::vector<int> set_of(count, -1);
        for (int v = 0; v < count; ++v) {
            if (!(reach[v] > 0)) continue;
            const Rim *first = rims_.data() + starts_[v], *last = rims_.data() + starts_[v + 1];
            int set = 0;
            const auto in_set = [&](Rim r) { return set_of[r.from] == set || set_of[r.to] == set; };
            while (std::any_of(first, last, in_set)) ++set;
            if (set == int(sets.size())) sets.emplace_back();
            sets[set_of[v] = set].push_back(v);
        }
        return sets;
    }

    std::vector<int> starts_;  // of each vertex's rims
    std::vector<Rim> rims_;
};

}  // namespace psolisa
