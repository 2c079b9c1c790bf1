// A target picture and a stack of shapes, with threads to answer questions about the two.
// Every sum is added up in a fixed order, so no answer depends on the number of threads.
#pragma once

#include <cstring>
#include <optional>

#include "cpu/backprop.h"
#include "cpu/canvas.h"
#include "cpu/renderer.h"

namespace psolisa {

// search_shape for the job's family. It is slow to compile, so it has a file of its own.
Proposal search_job(const Job &job, const Level &level, const Table &table,
                    const ShapeRules &shape_rules, const float *palette,
                    const SwarmSettings &settings, const swarm::Rules &rules, float *storage);

class Painter {
public:
    static constexpr int levels = 16;  // more than any pyramid has

    Painter(const Pyramid &target, int threads)
        : target_(target), pool_(threads), workers_(pool_.size()) {}

    const Pyramid &target() const { return target_; }
    Pool &pool() { return pool_; }
    int size() const { return stack_.size(); }
    const std::vector<Shape> &shapes() const { return shapes_; }
    Rgba<float> &background() { return stack_.background; }

    void load(const Shape *shapes, int count, const Rgba<float> &background, int facets = -1,
              const Gradient *gradients = nullptr) {
        const bool only_adds = count >= size() && facets < 0 &&
                               same(&background, &stack_.background, 1) &&
                               same(shapes, shapes_.data(), size());
        if (!only_adds) forget_canvases();
        shapes_.assign(shapes, shapes + count);
        stack_.assign(shapes, count);
        stack_.background = background, stack_.facets = facets, stack_.gradients = gradients;
    }

    void propose(const Job *jobs, int count, const ShapeRules &shape_rules, const float *palette,
                 const SwarmSettings &settings, const swarm::Rules &rules, Proposal *found) {
        const int room = swarm::Swarm<float>::storage(rules.particles, max_swarm_dims);
        double cells[levels] = {};
        for (const Job *job = jobs; job < jobs + count; ++job)
            cells[job->level] += is_on_top(job->start) * job->width * job->height;
        std::optional<Level> canvases[levels];
        for (int index = 0; index < levels; ++index) canvases[index] = canvas(index, cells[index]);
        pool_.run(count, [&](int i, int thread) {
            Worker &worker = workers_[thread];
            const Level level = target_.level(jobs[i].level);
            const Table table = worker.renderer.tabulate(
                stack_, level, jobs[i], for_edit(canvases[jobs[i].level], jobs[i].start));
            found[i] = search_job(jobs[i], level, table, shape_rules, palette, settings, rules,
                                  at_least(worker.swarm, room));
        });
    }

    void gains(const Edit *edits, int count, Change<double> *gains) {
        const std::optional<Level> finest = canvas(0, 1);
        pool_.run(count, [&](int i, int thread) {
            gains[i] = workers_[thread].renderer.gain(stack_, target_.level(0), edits[i],
                                                      for_edit(finest, edits[i]));
        });
    }

    // The error in each tile of 8 x 8 cells.
    void errors(int index, bool weighted, float *tiles) {
        const Level level = target_.level(index);
        const std::optional<Level> kept = canvas(index, index || is_deep() ? 1e30 : 0);
        pool_.run((level.height + 7) / 8, [&](int i, int thread) {
            const Strip strip(0, level.width, 8 * i, level.height);
            float *row = tiles + i * strip.pitch;
            std::fill_n(row, strip.pitch, 0.0f);
            const auto add = [&](const Block &block, const Rgba<Float8> &pixels) {
                row[block.column / 8] +=
                    total(level.error(pixels, block.column, block.row, weighted));
            };
            if (!kept) return workers_[thread].renderer.draw(stack_, strip, level.scale, add);
            strip.each_block([&](const Block &block) {
                add(block, kept->colour<Float8>(block.column, block.row));
            });
        });
    }

    // Calls change(shape, gradient, depth) for each shape, on any thread, and keeps the result.
    // Returns the background's gradient.
    template <class Change> Derivatives backpropagate(const Rows &rows, Change change) {
        const float scale = target_.level(rows.level).scale;
        forget_canvases();
        const int strips = each_strip(rows, derivative_parts_, &Backprop::derivative_sums);
        pool_.run((size() + group - 1) / group, [&](int i, int) {
            const int first = i * group, end = lesser(first + group, size());
            DerivativeSums<float> sums[group] = {};
            add_up(strips, first, end, sums);
            for (int depth = first; depth < end; ++depth) {
                Shape &shape = shapes_[depth];
                const Derivatives derivatives = with_family(shape.kind(), [&](auto family) {
                    return derivatives_of<decltype(family)>(shape, sums[depth - first], scale);
                });
                change(shape, derivatives, depth);
                stack_.set(depth, shape);
            }
        });
        DerivativeSums<float> backdrop = {};
        add_up(strips, size(), size() + 1, &backdrop);
        return {{}, {backdrop.sum[0], backdrop.sum[1], backdrop.sum[2]}, 0};
    }

    void worth(int level, float *worth) {
        const int strips = each_strip({level, 0, 1}, worth_parts_, &Backprop::worth);
        std::fill_n(worth, size(), 0.0f);
        for (int i = 0; i < strips; ++i)
            for (const Contribution<float> &part : worth_parts_[i]) worth[part.depth] += part.value;
    }

private:
    static constexpr int group = 32;  // of shapes that one thread takes at a time
    static constexpr int deep = 24;
    static constexpr int largest_canvas = 1 << 22;  // cells, of 16 bytes each
    // A large stack's strips are cut into pieces, so that there are enough for 64 threads.
    static constexpr int wanted_pieces = 80, shapes_per_cut = 500, narrowest_piece = 96;

    struct alignas(cache_line) Worker {
        Renderer renderer;
        Backprop backprop;
        std::vector<float> swarm;
    };

    template <class T> using Contributions = std::vector<std::vector<Contribution<T>>>;

    template <class T> static bool same(const T *one, const T *other, int count) {
        return !count || !std::memcmp(one, other, count * sizeof(T));
    }

    bool is_on_top(const Edit &edit) const { return edit.depth == size(); }

    const Level *for_edit(const std::optional<Level> &canvas, const Edit &edit) const {
        return canvas && is_on_top(edit) ? &*canvas : nullptr;
    }

    // Whether the shapes' boxes overlap so much that the finest canvas is worth its memory.
    bool is_deep() const {
        const Box frame = {0, 0, float(target_.width), float(target_.height)};
        double area = 0;
        for (int depth = 0; depth < size(); ++depth) {
            const Box &box = stack_[depth].box;
            const Point sides =
                frame.nearest({box.right, box.bottom}) - frame.nearest({box.left, box.top});
            area += sides.x * sides.y;
        }
        return area > deep * frame.right * frame.bottom;
    }

    // A level's canvas, if that is quicker than painting this many cells anew. The pixels are the
    // same either way.
    std::optional<Level> canvas(int index, double cells) {
        if (cells == 0 || stack_.facets >= 0) return {};
        const Level level = target_.level(index);
        const double area = double(level.width) * level.height;
        if (area > largest_canvas || (!canvases_[index].is_begun() && cells < area)) return {};
        return canvases_[index].update(stack_, level, pool_);
    }

    void forget_canvases() {
        for (Canvas &canvas : canvases_) canvas.forget();
    }

    // Fills in each strip's contributions, and returns how many strips there are.
    template <class T, class Pass>
    int each_strip(const Rows &rows, Contributions<T> &parts, Pass pass) {
        const Level level = target_.level(rows.level);
        const int height = 8 * rows.step;
        const int strips = (level.height - rows.first + height - 1) / height;
        const int cuts = std::min({(wanted_pieces + strips - 1) / greater(strips, 1),
                                   size() / shapes_per_cut, level.width / narrowest_piece});
        const int width = (level.width / greater(cuts, 1) + 8) / 8 * 8;
        const int across = (level.width + width - 1) / width;
        at_least(parts, strips * across);
        pool_.run(strips * across, [&](int i, int thread) {
            const int left = i % across * width, top = rows.first + i / across * height;
            const Strip strip(left, lesser(width, level.width - left), top, level.height,
                              rows.step);
            (workers_[thread].backprop.*pass)(stack_, level, strip, parts[i]);
        });
        return strips * across;
    }

    // Adds the strips' sums for some depths. Each strip lists its own from the bottom up.
    void add_up(int strips, int first, int end, DerivativeSums<float> *totals) const {
        for (int i = 0; i < strips; ++i) {
            const auto &parts = derivative_parts_[i];
            auto part = std::partition_point(parts.begin(), parts.end(),
                                             [&](const auto &each) { return each.depth < first; });
            for (; part != parts.end() && part->depth < end; ++part)
                for (int k = 0; k < DerivativeSums<float>::count; ++k)
                    totals[part->depth - first].sum[k] += part->value.sum[k];
        }
    }

    Pyramid target_;
    Pool pool_;
    std::vector<Worker> workers_;
    std::vector<Shape> shapes_;
    Stack stack_;
    Canvas canvases_[levels];
    Contributions<DerivativeSums<float>> derivative_parts_;
    Contributions<float> worth_parts_;
};

}  // namespace psolisa
