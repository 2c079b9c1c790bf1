// Voronoi cells fitted to a picture: what they cost, and where their sites should be.
#pragma once

#include <numeric>

#include "cpu/tile_fitter.h"
#include "cpu/voronoi.h"
#include "swarm/engine.h"

namespace psolisa {

// It mirrors `Mosaic.descend` in psolisa/styles/cells/mosaic.py.
struct Descent {
    int steps;
    float first_rate, last_rate;  // as shares of a cell's side
    float pull;                   // the share of the way to its cell's middle that a site goes
};

// A site's place, and what that adds to the cost.
struct Placing {
    Site site;
    double change;
};

class Mosaic : public TileFitter<TileCosts> {
public:
    static constexpr double violation_cost = 1e8;  // which no gain outweighs

    using TileFitter::TileFitter;

    long long evaluations = 0;
    std::vector<Site> sites;
    std::vector<Cell> cells;
    std::vector<TileFit> fits;

    // Call this whenever the sites have changed.
    void update() {
        const int count = int(sites.size());
        grid_.assign(sites.data(), count, rules().width, rules().height);
        cells.resize(count), fits.resize(count), shades_.resize(count),
            scratch_.resize(pool_.size());
        in_groups(count, 16, [&](int i, int thread) {
            grid_.cell_at(sites[i], i, cells[i], scratch_[thread].spare);
            fits[i] = fit(cells[i], shades_[i]);
        });
        evaluations += count;
    }

    // Adam, down the error's gradient. Each site's steps are scaled by its `mobility`.
    void descend(const Descent &plan, const float *mobility) {
        struct Moments {
            Point mean = {0, 0};
            float square = 0;
        };
        std::vector<Moments> moments(sites.size());
        std::vector<Site> moved(sites.size());
        float unseen = 1;  // the share of the mean square that is still its starting zero
        for (int step = 0; step < plan.steps; ++step) {
            const float done = float(step) / float(greater(plan.steps - 1, 1));
            const float rate = plan.first_rate + (plan.last_rate - plan.first_rate) * done;
            unseen *= 0.9f;
            in_groups(int(sites.size()), 16, [&](int i, int) {
                const Point slope = mobility[i] > 0 ? gradient(i) : Point{0, 0};
                Moments &m = moments[i];
                m.mean = m.mean * 0.6f + slope * 0.4f,
                m.square = 0.9f * m.square + 0.1f * dot(slope, slope);
                const float scale =
                    rate * mobility[i] * side_of(i) / sqrtf(m.square / (1 - unseen) + 1e-8f);
                const Site from = sites[i], middle = middle_of(i);
                const double pull = plan.pull * mobility[i];
                moved[i] = in_frame(from.x - m.mean.x * scale + pull * (middle.x - from.x),
                                    from.y - m.mean.y * scale + pull * (middle.y - from.y));
            });
            sites.swap(moved), update();
        }
    }

    // A swarm looks for the best place near each of these cells: for its own site if that `moves`,
    // or else for one more. Its reach is a share of the cell's side.
    void place(const int *hosts, const float *reach, int count, bool moves,
               const swarm::Rules &rules, u32 key, Placing *found) {
        const int room = swarm::Swarm<float>::storage(rules.particles, 2) + 16;
        std::vector<float> storage(size_t(room) * pool_.size());
        std::vector<int> calls(count);
        in_groups(count, 2, [&](int k, int thread) {
            const int host = hosts[k];
            Scratch &scratch = scratch_[thread];
            const double without = moves ? take_out(host, scratch) : (scratch.owners.clear(), 0.0);
            const SiteObjective objective = {*this, scratch, moves ? host : int(sites.size()),
                                             moves ? sites[host] : middle_of(host),
                                             reach[k] * side_of(host), without};
            const swarm::Swarm<float, 2> state(storage.data() + room * thread, rules.particles, 2);
            calls[k] = swarm::fly_from_origin(rules, state, objective, swarm::derive(key, host));
            found[k] = {objective.decode(state.best_position()), state.best_value()};
        });
        evaluations += std::accumulate(calls.begin(), calls.end(), 0ll);
    }

    // How much the cost would rise without each site.
    void measure(double *worths) {
        in_groups(int(sites.size()), 8,
                  [&](int i, int thread) { worths[i] = take_out(i, scratch_[thread]); });
    }

    // Goes through some cells in order, and marks each that touches none marked before.
    void separate(const int *order, int count, unsigned char *chosen) const {
        std::vector<bool> touched(sites.size());
        for (int k = 0; k < count; ++k)
            if ((chosen[k] = !touched[order[k]]))
                for (const Corner &corner : cells[order[k]])
                    touched[corner.neighbour < 0 ? order[k] : corner.neighbour] = true;
    }

    // Rounds sites and corners to whole numbers. That can dent a cell at a very short side, so such
    // a cell's site is nudged until every one is convex and meets its neighbours exactly.
    bool snap(u32 key) {
        std::vector<unsigned char> sound(sites.size());
        for (int attempt = 0; attempt < 200; ++attempt) {
            for (Site &site : sites) site = {floor(site.x + 0.5), floor(site.y + 0.5)};
            update();
            rounded.resize(sites.size());
            in_groups(int(sites.size()), 64, [&](int i, int) { round_cell(cells[i], rounded[i]); });
            in_groups(int(sites.size()), 64, [&](int i, int) { sound[i] = is_sound(i); });
            if (std::all_of(sound.begin(), sound.end(), [](auto each) { return each; }))
                return true;
            for (int i = 0; i < int(sites.size()); ++i) {
                if (sound[i]) continue;
                const swarm::Pair<float> u(swarm::derive(key, attempt), i);
                const double reach = (4 + 0.004 * side_of(i)) * (1 + attempt);
                sites[i] = in_frame(sites[i].x + reach * (2 * u.first - 1),
                                    sites[i].y + reach * (2 * u.second - 1));
            }
        }
        return false;
    }
    std::vector<Cell> rounded;

    // Of a square as large.
    float side_of(int i) const {
        double doubled = 0;
        for (size_t k = 2; k < cells[i].size(); ++k)
            doubled += turn(cells[i][0], cells[i][k - 1], cells[i][k]);
        return float(sqrt(greater(doubled / 2, 1.0)));
    }

    Gradient shading(int i) const {
        return costs_.gradient(cells[i].data(), int(cells[i].size()), fits[i], shades_[i]);
    }

private:
    // One thread's. `wider` has the cells of `owners` as they would be without a site.
    struct alignas(cache_line) Scratch {
        Cell spare, own, other;
        std::vector<int> owners;
        std::vector<Cell> wider;
        std::vector<double> costs;
    };

    // Only the new cell and those that it cuts into are scored.
    struct SiteObjective {
        const Mosaic &mosaic;
        Scratch &scratch;
        int self;
        Site start;
        double reach, base;

        float lower(int) const { return -1; }
        float upper(int) const { return 1; }
        Site decode(const float *x) const {
            return mosaic.in_frame(start.x + reach * x[0], start.y + reach * x[1]);
        }

        float operator()(const float *x) const {
            const Site site = decode(x);
            mosaic.grid_.cell_at(site, self, scratch.own, scratch.spare);
            if (scratch.own.size() < 3) return swarm::worst<float>();
            double change = base + mosaic.cost_of(scratch.own);
            for (const Corner &corner : scratch.own) {
                const int other = corner.neighbour;
                if (other < 0) continue;
                const size_t k = std::find(scratch.owners.begin(), scratch.owners.end(), other) -
                                 scratch.owners.begin();
                const bool widened = k < scratch.owners.size();
                scratch.other = widened ? scratch.wider[k] : mosaic.cells[other];
                cut(scratch.other, mosaic.sites[other], site, self, scratch.spare);
                change += mosaic.cost_of(scratch.other) -
                          (widened ? scratch.costs[k] : cost(mosaic.fits[other]));
            }
            return float(change);
        }
    };

    static double cost(const TileFit &fit) { return fit.error + violation_cost * fit.violation; }

    double cost_of(const Cell &cell) const {
        Shade unused;
        return cost(fit(cell, unused));
    }

    TileFit fit(const Cell &cell, Shade &shade) const {
        if (cell.size() < 3) return shade = {}, TileFit{0, 0, {}, !rules().cut_out};
        TileFit fit = costs_.fit(cell.data(), int(cell.size()), shade);
        fit.violation = fit.solid ? violation_of(cell) : 0;
        return fit;
    }

    float violation_of(const Cell &cell) const {
        const TileRules &limits = rules();
        const auto between = [&](size_t i, size_t j) {
            return Point{float(cell[j].x - cell[i].x), float(cell[j].y - cell[i].y)};
        };
        const size_t count = cell.size();
        float violation = 0, longest = 0;
        for (size_t i = 0; limits.min_sine > 0 && i < count; ++i) {
            const Point in = between((i + count - 1) % count, i), out = between(i, (i + 1) % count);
            const float sine = dot(in, out) < 0 ? cross(unit(in), unit(out)) : 1;
            if (sine < limits.min_sine) violation += 1.02f - sine / limits.min_sine;
        }
        if (limits.min_size == 0 && limits.max_size > 1e30f) return violation;
        for (size_t i = 0; i < count; ++i)
            for (size_t j = 0; j < i; ++j)
                longest = greater(longest, dot(between(i, j), between(i, j)));
        longest = sqrtf(longest);
        if (longest < limits.min_size) violation += 1.02f - longest / limits.min_size;
        if (longest > limits.max_size) violation += longest / limits.max_size - 0.98f;
        return violation;
    }

    // Its neighbours share out a site's cell. Returns what that adds to the cost.
    double take_out(int index, Scratch &scratch) const {
        scratch.owners.clear(), scratch.costs.clear();
        for (const Corner &corner : cells[index])
            if (corner.neighbour >= 0) scratch.owners.push_back(corner.neighbour);
        scratch.wider.resize(greater(scratch.wider.size(), scratch.owners.size()));
        double change = -cost(fits[index]);
        const double width = rules().width, height = rules().height;
        for (const int owner : scratch.owners) {
            Cell &cell = scratch.wider[scratch.costs.size()];
            cell = {{0, 0, -1}, {width, 0, -1}, {width, height, -1}, {0, height, -1}};
            for (const Cell *around : {&cells[owner], &cells[index]})
                for (const Corner &corner : *around)
                    if (const int k = corner.neighbour;
                        k >= 0 && k != index && k != owner && !cell.empty())
                        cut(cell, sites[owner], sites[k], k, scratch.spare);
            scratch.costs.push_back(cost_of(cell));
            change += scratch.costs.back() - cost(fits[owner]);
        }
        return change;
    }

    // What a pixel with these terms would cost in a cell.
    float miss(int i, const float *terms, Point p) const {
        if (!fits[i].solid) return TileCosts::outline_error * terms[0];
        float sum = TileCosts::outline_error * terms[5] + terms[4];
        for (int k = 0; k < 3; ++k) {
            const float colour =
                fits[i].colour[k] - 0.5f + shades_[i].slope[k] * shades_[i].along(p);
            sum += colour * (colour * terms[0] - 2 * terms[1 + k]);
        }
        return sum;
    }

    // Moving a site moves each point of a side by its offset from the site, over the sites' gap.
    Point gradient(int i) const {
        const Point own = costs_.on_level(sites[i]);
        Point sum = {0, 0};
        for (size_t k = 0; k < cells[i].size(); ++k) {
            const int other = cells[i][k].neighbour;
            if (other < 0) continue;
            const Point from = costs_.on_level(cells[i][k]);
            const Point way = costs_.on_level(cells[i][(k + 1) % cells[i].size()]) - from;
            const float side = length(way), gap = length(costs_.on_level(sites[other]) - own);
            const int parts = int(side * 0.7f) + 1;
            for (int part = 0; part < parts; ++part) {
                const Point p = from + way * ((float(part) + 0.5f) / float(parts));
                float terms[8];
                costs_.sums.at(p).store(terms);
                const float loss = miss(i, terms, p) - miss(other, terms, p);
                sum = sum + (p - own) * (loss * side / (float(parts) * gap + 1e-6f));
            }
        }
        return sum;
    }

    Site middle_of(int i) const {
        const Cell &cell = cells[i];
        double sum = 1e-6, x = sum * sites[i].x, y = sum * sites[i].y;
        for (size_t k = 2; k < cell.size(); ++k) {
            const double area = greater(turn(cell[0], cell[k - 1], cell[k]), 0.0);
            sum += area, x += area * (cell[0].x + cell[k - 1].x + cell[k].x) / 3;
            y += area * (cell[0].y + cell[k - 1].y + cell[k].y) / 3;
        }
        return {x / sum, y / sum};
    }

    Site in_frame(double x, double y) const {
        return {clamp(x, 0.0, double(rules().width)), clamp(y, 0.0, double(rules().height))};
    }

    static double turn(const Corner &a, const Corner &b, const Corner &c) {
        return (b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x);
    }
    static bool same(const Corner &a, const Corner &b) { return a.x == b.x && a.y == b.y; }

    // Whole sites often put a corner exactly half-way, which two cells might round differently.
    static void round_cell(const Cell &cell, Cell &to) {
        to.clear();
        for (const Corner &corner : cell) {
            const Corner next = {floor(corner.x + 0.50137), floor(corner.y + 0.50137),
                                 corner.neighbour};
            if (!to.empty() && same(to.back(), next)) to.back() = next;
            else to.push_back(next);
        }
        if (to.size() > 1 && same(to.front(), to.back())) to.pop_back();
    }

    bool is_sound(int i) const {
        const Cell &cell = rounded[i];
        for (size_t k = 0; k < cell.size(); ++k) {
            const Corner &from = cell[k], &to = cell[(k + 1) % cell.size()];
            if (turn(from, to, cell[(k + 2) % cell.size()]) <= 0) return false;
            if (from.neighbour < 0) continue;
            const Cell &other = rounded[from.neighbour];
            bool shared = false;
            for (size_t j = 0; j < other.size(); ++j)
                shared |= same(other[j], to) && same(other[(j + 1) % other.size()], from);
            if (!shared) return false;
        }
        return cell.size() >= 3;
    }

    Sites grid_;
    std::vector<Shade> shades_;
    std::vector<Scratch> scratch_;
};

}  // namespace psolisa
