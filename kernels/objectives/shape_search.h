// One swarm's search for one shape, in a window of the picture and at a depth of the stack.
#pragma once

#include "objectives/differential.h"
#include "swarm/engine.h"

namespace psolisa {

// The structs that cross from Python mirror the records in psolisa/backends/records.py.

// A place in the stack, and a shape for it.
struct Edit {
    int depth;     // how many shapes lie below
    int replaces;  // 1 takes out the shape now at that depth, 0 inserts
    Shape shape;
};

struct Job {
    Edit start;                    // a shape with no opacity asks for a fresh search of its kind
    int level;                     // of the pyramid
    int left, top, width, height;  // the window, in that level's cells
    u32 key;
    float min_gain;  // the swarm gives up unless it is on course for this gain; zero never does

    PSO_FN Box window() const {
        return {float(left), float(top), float(left + width), float(top + height)};
    }
};

struct SwarmSettings {
    int samples;     // random shapes that each particle tries, to find a fresh start
    float spread;   // of the particles around the start, as a share of its size
    int published;  // 1 starts uniformly and never solves for the fill, as Ding and Robb did
};

struct Proposal {
    Shape shape;
    float gain;  // the estimated fall in error
    int evaluations;
};

constexpr int max_swarm_dims = max_handles + 4;

// The swarm flies in a unit cube: the family's points across the window, then colour and opacity.
// Shapes here are in the window's cells.
template <class Family> class ShapeObjective {
public:
    static constexpr int places = 2 * Family::points, dims = places + 4;
    using State = swarm::Swarm<float, dims>;

    PSO_FN ShapeObjective(const Job &job, const Level &level, const Table &table,
                          const ShapeRules &shape_rules, const float *palette)
        : table_(table), shape_rules_(shape_rules), palette_(palette),
          kind_(job.start.shape.kind_number), size_{float(job.width), float(job.height)} {
        // Nothing outside the window is scored, so a shape may leave it only off the picture.
        low_ = {job.left == 0 ? -1.0f : 0.0f, job.top == 0 ? -1.0f : 0.0f};
        high_ = {job.left + job.width >= level.width ? 2.0f : 1.0f,
                 job.top + job.height >= level.height ? 2.0f : 1.0f};
        Limits &limits = shape_rules_.limits;
        const Box frame = limits.frame;
        limits.frame = {greater(frame.left * level.scale - job.left, low_.x * size_.x),
                        greater(frame.top * level.scale - job.top, low_.y * size_.y),
                        lesser(frame.right * level.scale - job.left, high_.x * size_.x),
                        lesser(frame.bottom * level.scale - job.top, high_.y * size_.y)};
        // Free corners stay in the window by themselves. Other shapes reach beyond their points.
        const Kind kind = job.start.shape.kind();
        limits.bounded |= kind != Kind::triangle && kind != Kind::quad;
        // A sliver along a row's centre line would be credited with the whole row.
        limits.min_width = greater(limits.min_width * level.scale, 0.75f);
        limits.min_size *= level.scale, limits.max_size *= level.scale;
        limits.stroke_width *= level.scale;
    }

    PSO_FN float lower(int d) const { return d < places ? (d % 2 ? low_.y : low_.x) : 0; }
    PSO_FN float upper(int d) const { return d < places ? (d % 2 ? high_.y : high_.x) : 1; }

    PSO_FN float operator()(const float *x) const { return fitness(decode(x)); }

    PSO_FN float fitness(const Shape &shape) const {
        return table_.over<Family>(shape).change(shape.colour, shape.opacity);
    }

    PSO_FN float fit(Shape &shape) const {
        return fit_fill(shape, table_.over<Family>(shape), shape_rules_, palette_);
    }

    PSO_FN Shape decode(const float *x) const {
        Point points[Family::points];
        for (int k = 0; k < Family::points; ++k)
            points[k] = {clamp(x[2 * k], low_.x, high_.x) * size_.x,
                         clamp(x[2 * k + 1], low_.y, high_.y) * size_.y};
        const float *fill = x + places;
        Shape shape = {{}, {fill[0], fill[1], fill[2]}, fill[3] * shape_rules_.max_opacity, kind_};
        Family::from_points(shape, points);
        confine<Family>(shape, shape_rules_, palette_);
        return shape;
    }

    PSO_FN void encode(const Shape &shape, float *x) const {
        Point points[Family::points];
        Family::to_points(shape, points);
        for (int k = 0; k < Family::points; ++k)
            x[2 * k] = points[k].x / size_.x, x[2 * k + 1] = points[k].y / size_.y;
        for (int k = 0; k < 3; ++k) x[places + k] = shape.colour[k];
        x[places + 3] = shape.opacity / shape_rules_.max_opacity;
    }

private:
    Table table_;
    ShapeRules shape_rules_;
    const float *palette_;
    float kind_;
    Point size_, low_, high_;
};

// The best of many random shapes. The particles' storage holds each one's best meanwhile.
template <class Team, class Objective>
PSO_FN Shape best_random_shape(const Team &team, typename Objective::State &state, int tries,
                   const Objective &objective, u32 key) {
    for (int i = team.rank(); i < state.particles(); i += team.size()) {
        float least = 1e30f;
        for (int attempt = 0; attempt < tries; ++attempt) {
            const u32 draw = swarm::derive(key, i * tries + attempt);
            float x[Objective::dims] = {};
            for (int d = 0; d < Objective::places; ++d) x[d] = swarm::uniform(draw, d);
            Shape shape = objective.decode(x);
            const float fitness = objective.fit(shape);
            if (fitness < least) least = fitness, objective.encode(shape, state.position(i));
        }
        state.velocity(i)[0] = least;
    }
    team.sync();
    int best = 0;
    for (int i = 1; i < state.particles(); ++i)
        if (state.velocity(i)[0] < state.velocity(best)[0]) best = i;
    const Shape shape = objective.decode(state.position(best));
    team.sync();
    return shape;
}

// Puts the first particle on the start and the others around it, each with its best fill.
template <class Team, class Objective>
PSO_FN void start_around(const Team &team, typename Objective::State &state, const Shape &start,
                     float spread, const Objective &objective, u32 key) {
    for (int i = team.rank(); i < state.particles(); i += team.size()) {
        float x[Objective::dims];
        objective.encode(start, x);
        const u32 draw = swarm::derive(key, i);
        for (int d = 0; d < Objective::dims; ++d) {
            const bool is_place = d < Objective::places;
            const float reach = is_place ? spread : 0.05f;
            if (i && is_place) x[d] += reach * (2 * swarm::uniform(draw, d) - 1);
            state.velocity(i)[d] = reach * (swarm::uniform(draw, Objective::dims + d) - 0.5f);
        }
        Shape shape = objective.decode(x);
        objective.fit(shape);
        objective.encode(shape, state.position(i));
    }
}

// Spreads the particles over the unit cube, at rest.
template <class Team, class State>
PSO_FN void scatter_at_rest(const Team &team, State &state, u32 key) {
    for (int i = team.rank(); i < state.particles(); i += team.size())
        for (int d = 0; d < state.dims(); ++d) {
            state.position(i)[d] = swarm::uniform(key, state.dims() * i + d);
            state.velocity(i)[d] = 0;
        }
}

// Every member of the team calls this, and every one gets the result.
template <class Family, class Team>
PSO_FN Proposal search_shape(const Team &team, const Job &job, const Level &level,
                             const Table &table, const ShapeRules &shape_rules,
                             const float *palette, const SwarmSettings &settings,
                             const swarm::Rules &rules, float *storage) {
    using Objective = ShapeObjective<Family>;
    const Objective objective(job, level, table, shape_rules, palette);
    typename Objective::State state(storage, rules.particles, Objective::dims);
    const Point corner = {float(job.left), float(job.top)};
    Shape start = job.start.shape;
    Family::transform(start, level.scale, corner * -1);
    const float before = job.start.replaces ? objective.fitness(start) : 0;

    Proposal found;
    found.evaluations = 0;
    if (settings.published) {
        scatter_at_rest(team, state, swarm::derive(job.key, 0));
    } else {
        if (start.opacity == 0) {
            start = best_random_shape(team, state, settings.samples, objective,
                                      swarm::derive(job.key, 0));
            found.evaluations += rules.particles * settings.samples;
        }
        start_around(team, state, start, settings.spread, objective, swarm::derive(job.key, 1));
        found.evaluations += rules.particles;
    }
    const auto on_course = [&](int step) {
        const float share = 0.5f + 0.5f * float(step) / float(greater(rules.steps, 1));
        return job.min_gain == 0 || before - state.best_value() >= share * job.min_gain;
    };
    found.evaluations +=
        swarm::fly(team, rules, state, objective, swarm::derive(job.key, 2), on_course);

    Shape winner = objective.decode(state.best_position()), refitted = winner;
    float after = state.best_value();
    if (!settings.published) {
        const float fitness = objective.fit(refitted);
        if (fitness < after) winner = refitted, after = fitness;
    }
    Family::transform(winner, 1 / level.scale, corner * (1 / level.scale));
    found.shape = winner;
    found.gain = before - after;
    return found;
}

}  // namespace psolisa
