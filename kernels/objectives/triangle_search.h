// One swarm's search for one triangle, in a window of the picture and at a depth of the stack.
#pragma once

#include "objectives/differential.h"
#include "swarm/engine.h"

namespace psolisa {

// The structs that cross from Python mirror the records in psolisa/backends/records.py.

// A place in the stack, and a triangle for it.
struct Edit {
    int depth;     // how many triangles lie below
    int replaces;  // 1 takes out the triangle now at that depth, 0 inserts
    Triangle triangle;
};

struct Job {
    Edit start;                    // a triangle with no opacity asks for a fresh search
    int level;                     // of the pyramid
    int left, top, width, height;  // the window, in that level's cells
    u32 key;

    PSO_FN Box window() const {
        return {float(left), float(top), float(left + width), float(top + height)};
    }
};

struct Tactics {
    int scouts;     // random triangles that each particle tries, to find a fresh start
    float spread;   // of the particles around the start, as a share of its size
    int published;  // 1 starts uniformly and never solves for the fill, as Ding and Robb did
};

struct Found {
    Triangle triangle;
    float gain;  // the estimated fall in error
    int evaluations;
};

using TriangleSwarm = swarm::Swarm<float, 10>;

// The swarm flies in a unit cube: six coordinates across the window, then colour and opacity.
class TriangleObjective {
public:
    PSO_FN TriangleObjective(const Job &job, const Level &level, const Table &table,
                             const Style &style, const float *palette)
        : table_(table), style_(style), palette_(palette),
          size_{float(job.width), float(job.height)} {
        // Nothing outside the window is scored, so corners may leave it only off the picture.
        low_ = {job.left == 0 ? -1.0f : 0.0f, job.top == 0 ? -1.0f : 0.0f};
        high_ = {job.left + job.width >= level.width ? 2.0f : 1.0f,
                 job.top + job.height >= level.height ? 2.0f : 1.0f};
        // A sliver along a row's centre line would be credited with the whole row.
        style_.min_width = greater(style.min_width * level.scale, 0.75f);
    }

    PSO_FN float lower(int d) const { return d < 6 ? (d % 2 ? low_.y : low_.x) : 0; }
    PSO_FN float upper(int d) const { return d < 6 ? (d % 2 ? high_.y : high_.x) : 1; }

    PSO_FN float operator()(const float *x) const { return fitness(decode(x)); }

    PSO_FN float fitness(const Triangle &triangle) const {
        return table_.over(triangle).change(triangle.colour, triangle.opacity);
    }

    PSO_FN float fit(Triangle &triangle) const {
        return fit_fill(triangle, table_.over(triangle), style_, palette_);
    }

    PSO_FN Triangle decode(const float *x) const {
        Triangle triangle;
        for (int k = 0; k < 3; ++k) {
            triangle.corner[k] = {clamp(x[2 * k], low_.x, high_.x) * size_.x,
                                  clamp(x[2 * k + 1], low_.y, high_.y) * size_.y};
            triangle.colour[k] = x[6 + k];
        }
        triangle.opacity = x[9] * style_.max_opacity;
        confine(triangle, style_, palette_);
        return triangle;
    }

    PSO_FN void encode(const Triangle &triangle, float *x) const {
        for (int k = 0; k < 3; ++k) {
            x[2 * k] = triangle.corner[k].x / size_.x;
            x[2 * k + 1] = triangle.corner[k].y / size_.y;
            x[6 + k] = triangle.colour[k];
        }
        x[9] = triangle.opacity / style_.max_opacity;
    }

private:
    Table table_;
    Style style_;
    const float *palette_;
    Point size_, low_, high_;
};

PSO_FN Triangle into_window(Triangle triangle, const Job &job, float scale) {
    for (Point &p : triangle.corner) p = p * scale - Point{float(job.left), float(job.top)};
    return triangle;
}

PSO_FN Triangle out_of_window(Triangle triangle, const Job &job, float scale) {
    for (Point &p : triangle.corner) p = (p + Point{float(job.left), float(job.top)}) * (1 / scale);
    return triangle;
}

// The best of many random triangles. The particles' storage holds each one's best meanwhile.
template <class Team>
PSO_FN Triangle scout(const Team &team, TriangleSwarm &flock, int particles, int tries,
                      const TriangleObjective &objective, u32 key) {
    for (int i = team.rank(); i < particles; i += team.size()) {
        float least = 1e30f;
        for (int attempt = 0; attempt < tries; ++attempt) {
            const u32 draw = swarm::derive(key, i * tries + attempt);
            float x[10] = {};
            for (int d = 0; d < 6; ++d) x[d] = swarm::uniform(draw, d);
            Triangle triangle = objective.decode(x);
            const float fitness = objective.fit(triangle);
            if (fitness < least) least = fitness, objective.encode(triangle, flock.position(i));
        }
        flock.velocity(i)[0] = least;
    }
    team.sync();
    int best = 0;
    for (int i = 1; i < particles; ++i)
        if (flock.velocity(i)[0] < flock.velocity(best)[0]) best = i;
    const Triangle triangle = objective.decode(flock.position(best));
    team.sync();
    return triangle;
}

// Puts the first particle on the start and the others around it, each with its best fill.
template <class Team>
PSO_FN void surround(const Team &team, TriangleSwarm &flock, int particles, const Triangle &start,
                     float spread, const TriangleObjective &objective, u32 key) {
    for (int i = team.rank(); i < particles; i += team.size()) {
        float x[10];
        objective.encode(start, x);
        const u32 draw = swarm::derive(key, i);
        for (int d = 0; d < 10; ++d) {
            const float reach = d < 6 ? spread : 0.05f;
            if (i && d < 6) x[d] += reach * (2 * swarm::uniform(draw, d) - 1);
            flock.velocity(i)[d] = reach * (swarm::uniform(draw, 10 + d) - 0.5f);
        }
        Triangle triangle = objective.decode(x);
        objective.fit(triangle);
        objective.encode(triangle, flock.position(i));
    }
}

// Spreads the particles over the unit cube, at rest.
template <class Team>
PSO_FN void strew(const Team &team, TriangleSwarm &flock, int particles, u32 key) {
    for (int i = team.rank(); i < particles; i += team.size())
        for (int d = 0; d < 10; ++d) {
            flock.position(i)[d] = swarm::uniform(key, 10 * i + d);
            flock.velocity(i)[d] = 0;
        }
}

// Every member of the team calls this, and every one gets the result.
template <class Team>
PSO_FN Found search_triangle(const Team &team, const Job &job, const Level &level,
                             const Table &table, const Style &style, const float *palette,
                             const Tactics &tactics, const swarm::Rules &rules, float *storage) {
    const TriangleObjective objective(job, level, table, style, palette);
    TriangleSwarm flock(storage, rules.particles, 10);
    Triangle start = into_window(job.start.triangle, job, level.scale);
    const float before = job.start.replaces ? objective.fitness(start) : 0;

    Found found;
    found.evaluations = 0;
    if (tactics.published) {
        strew(team, flock, rules.particles, swarm::derive(job.key, 0));
    } else {
        if (start.opacity == 0) {
            start = scout(team, flock, rules.particles, tactics.scouts, objective,
                          swarm::derive(job.key, 0));
            found.evaluations += rules.particles * tactics.scouts;
        }
        surround(team, flock, rules.particles, start, tactics.spread, objective,
                 swarm::derive(job.key, 1));
        found.evaluations += rules.particles;
    }
    found.evaluations += swarm::fly(team, rules, flock, objective, swarm::derive(job.key, 2));

    Triangle winner = objective.decode(flock.best_position()), refitted = winner;
    float after = flock.best_value();
    if (!tactics.published) {
        const float fitness = objective.fit(refitted);
        if (fitness < after) winner = refitted, after = fitness;
    }
    found.triangle = out_of_window(winner, job, level.scale);
    found.gain = before - after;
    return found;
}

}  // namespace psolisa
