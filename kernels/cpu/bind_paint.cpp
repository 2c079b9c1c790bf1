// Python's view of the painting kernels. Results go into arrays that the caller provides.
#include "cpu/bindings.h"
#include "cpu/occupancy.h"
#include "cpu/polisher.h"
#include "cpu/pyramid.h"

namespace psolisa {
namespace {

constexpr int columns = sizeof(Shape) / sizeof(float);

using Shapes = Array<const float, any, columns>;
using Colour = Array<const float, 4>;
using Gradients = Array<const float, any, 10>;
using Floats = Array<const float>;

const Shape *view(const Shapes &array) { return reinterpret_cast<const Shape *>(array.data()); }

// One for each shape, or none at all.
const Gradient *view(const Gradients &array, const Shapes &shapes) {
    check(array.shape(0) == 0 || array.shape(0) == shapes.shape(0));
    return array.shape(0) ? reinterpret_cast<const Gradient *>(array.data()) : nullptr;
}

Rgba<float> rgba(const Colour &c) { return {c.data()[0], c.data()[1], c.data()[2], c.data()[3]}; }

const float *palette_of(const ShapeRules &shape_rules, const Floats &palette) {
    check(palette.size() == 3 * shape_rules.palette_size);
    return palette.data();
}

void check_place(const Painter &painter, const Edit &edit) {
    check(edit.depth >= 0 && edit.depth + (edit.replaces != 0) <= painter.size(), "no such depth");
}

void check_level(int index) { check(index >= 0 && index < Painter::levels, "no such level"); }

// The pyramid must outlive the painter.
Painter *new_painter(Floats pyramid, int width, int height, int threads) {
    return new Painter({pyramid.data(), width, height}, threads);
}

void delete_painter(Painter &painter) { delete &painter; }

void painter_load(Painter &painter, Shapes shapes, Colour background) {
    painter.load(view(shapes), shapes.shape(0), rgba(background));
}

// The gradients must last until the next load.
void painter_load_mesh(Painter &painter, Shapes shapes, int facets, Gradients gradients,
                       Colour background) {
    painter.load(view(shapes), shapes.shape(0), rgba(background), facets, view(gradients, shapes));
}

void painter_propose(Painter &painter, Array<const Job> jobs, Packed<ShapeRules> shape_rules,
                     Floats palette, Packed<SwarmSettings> settings, Packed<swarm::Rules> rules,
                     Array<Proposal> found) {
    check(found.size() == jobs.size());
    for (const Job &job : jobs) {
        check_place(painter, job.start);
        check_level(job.level);
        const Level level = painter.target().level(job.level);
        check(job.left >= 0 && job.width > 0 && job.width % 8 == 0 && job.top >= 0 &&
                  job.height > 0 && job.left + job.width <= level.pitch &&
                  job.top + job.height <= level.height,
              "the window is off the picture");
    }
    painter.propose(jobs.data(), int(jobs.size()), shape_rules, palette_of(shape_rules, palette),
                    settings, rules, found.data());
}

void painter_gains(Painter &painter, Array<const Edit> edits, Array<double, any, 2> gains) {
    check(gains.shape(0) == edits.size());
    for (const Edit &edit : edits) check_place(painter, edit);
    painter.gains(edits.data(), gains.shape(0), reinterpret_cast<Change<double> *>(gains.data()));
}

void painter_errors(Painter &painter, int index, bool weighted, Array<float> tiles) {
    check_level(index);
    const Level level = painter.target().level(index);
    check(tiles.size() == (level.width + 7) / 8 * ((level.height + 7) / 8));
    painter.errors(index, weighted, tiles.data());
}

void painter_derivatives(Painter &painter, int level, int first, int step,
                         Array<float, any, derivative_count> out) {
    check(out.shape(0) == painter.size() + 1 && first >= 0 && first < step);
    Derivatives *rows = reinterpret_cast<Derivatives *>(out.data());
    const auto note = [&](Shape &, const Derivatives &derivatives, int depth) {
        rows[depth] = derivatives;
    };
    rows[painter.size()] = painter.backpropagate({level, first, step}, note);
}

void painter_worth(Painter &painter, int level, Array<float> out) {
    check(out.size() == painter.size());
    painter.worth(level, out.data());
}

// Goes through pairs of shapes in order, and chooses up to `limit` of the first `eligible`
// that share no pixel with an earlier choice. Marks those 1, and the others that they overlap -1.
void choose_disjoint(Shapes old, Shapes next, int eligible, int limit, int width, int height,
                     Array<signed char> marks) {
    check(old.shape(0) == marks.size() && next.shape(0) == marks.size());
    Occupancy occupancy(width, height);
    for (int i = 0; i < int(marks.size()); ++i) {
        const PreparedShape one = prepare(view(old)[i]), other = prepare(view(next)[i]);
        const bool free = occupancy.is_free(one) && occupancy.is_free(other);
        const bool chosen = free && i < eligible && limit > 0;
        if (chosen) occupancy.claim(one), occupancy.claim(other), --limit;
        marks.data()[i] = chosen ? 1 : free ? 0 : -1;
    }
}

void confine_shapes(Array<float, any, columns> shapes, Packed<ShapeRules> shape_rules,
                    Floats palette) {
    const float *inks = palette_of(shape_rules, palette);
    Shape *first = reinterpret_cast<Shape *>(shapes.data());
    for (Shape *shape = first; shape < first + shapes.shape(0); ++shape)
        with_family(shape->kind(),
                    [&](auto family) { confine<decltype(family)>(*shape, shape_rules, inks); });
}

// It mirrors MEASURES in psolisa/backends/records.py.
struct Measures {
    Box box;
    float extent, area, sharpest;
};

void measure(Shapes shapes, Array<Measures> measures) {
    check(measures.size() == shapes.shape(0));
    for (int i = 0; i < shapes.shape(0); ++i) {
        const Shape &shape = view(shapes)[i];
        measures.data()[i] = with_family(shape.kind(), [&](auto family) {
            return Measures{family.bounds(shape), family.extent(shape), family.area(shape),
                            family.sharpest(shape)};
        });
    }
}

// The painter must outlive the polisher.
Polisher *new_polisher(Painter &painter, Floats outline_rates, Packed<ShapeRules> shape_rules,
                       Floats palette) {
    check(outline_rates.size() == painter.size());
    return new Polisher(painter, outline_rates.data(), shape_rules,
                        palette_of(shape_rules, palette));
}

void delete_polisher(Polisher &polisher) { delete &polisher; }

int polisher_size(const Polisher &polisher) { return polisher.size(); }

void polisher_take(Polisher &polisher, Array<const Step> steps) {
    check(polisher.size() == polisher.painter().size(), "another stack has been loaded");
    for (const Step &step : steps) {
        check(step.drop >= 0 && step.drop <= polisher.size() && step.rows.first >= 0 &&
                  step.rows.first < step.rows.step,
              "no such step");
        polisher.take(step);
    }
}

void polisher_read(const Polisher &polisher, Array<float, any, columns> shapes,
                   Array<float, 4> background, Array<int> origins) {
    check(polisher.size() == polisher.painter().size(), "another stack has been loaded");
    check(shapes.shape(0) == polisher.size() && origins.size() == shapes.shape(0));
    for (int i = 0; i < polisher.size(); ++i) {
        reinterpret_cast<Shape *>(shapes.data())[i] = polisher.painter().shapes()[i];
        origins.data()[i] = polisher.origin(i);
    }
    std::memcpy(background.data(), &polisher.painter().background(), sizeof(Rgba<float>));
}

// With no weights, every pixel weighs 1. With no alpha, each keeps its own.
void fill_pyramid(Array<const float, any, any, 4> pixels, Floats weights, Floats alpha, int levels,
                  Array<float> data) {
    const Pyramid pyramid = {data.data(), pixels.shape(1), pixels.shape(0)};
    check(pyramid.level(levels).planes == data.data() + data.size() &&
          (weights.size() == 0 || 4 * weights.size() == pixels.size()));
    fill_finest(pyramid.level(0), pixels.data(), weights.size() ? weights.data() : nullptr,
                alpha.size() ? alpha.data() : nullptr);
    for (int i = 1; i < levels; ++i) fill_coarser(pyramid.level(i - 1), pyramid.level(i));
}

using Image = Array<unsigned char, any, any, 4>;

// Draws 8-bit pixels with straight alpha, of a picture whose row `top` is the array's first.
void draw_stack(Stack stack, const Shapes &shapes, const Colour &background, int top,
                const Image &image) {
    const int height = image.shape(0), width = image.shape(1);
    stack.assign(view(shapes), shapes.shape(0));
    stack.background = rgba(background);
    Renderer renderer;
    unsigned char *const first = image.data();
    const auto write = [=](const Block &block, const Rgba<Float8> &pixels) PSO_INLINE {
        const Float8 scale = Float8(255.0f) / greater(pixels.a, 1e-6f);
        const Float8 values[4] = {pixels.r * scale, pixels.g * scale, pixels.b * scale,
                                  pixels.a * 255.0f};
        int levels[4][8];
        for (int k = 0; k < 4; ++k) lesser(values[k] + 0.5f, 255.0f).store(levels[k]);
        u32 eight[8] = {};  // every target is little-endian
        for (int k = 0; k < 4; ++k)
            for (int i = 0; i < 8; ++i) eight[i] |= u32(levels[k][i] & 255) << 8 * k;
        unsigned char *to = first + 4 * (i64(block.row - top) * width + block.column);
        if (block.column + 8 <= width) std::memcpy(to, eight, sizeof eight);
        else std::memcpy(to, eight, 4 * (width - block.column));
    };
    for (int row = top; row < top + height; row += 8)
        renderer.draw(stack, Strip(0, width, row, top + height), 1, write);
}

void draw(Shapes shapes, Colour background, int top, Image image) {
    draw_stack({}, shapes, background, top, image);
}

// The other arguments of these two are a Stack's.
void draw_mesh(Shapes shapes, int facets, Gradients gradients, Colour background, int top,
               Image image) {
    Stack stack;
    stack.facets = facets, stack.gradients = view(gradients, shapes);
    draw_stack(stack, shapes, background, top, image);
}

void draw_pieces(Shapes shapes, Array<const int> owners, bool ink, Gradients gradients,
                 Colour background, int top, Image image) {
    check(owners.size() == shapes.shape(0));
    Stack stack;
    stack.owners = owners.data(), stack.ink = ink, stack.gradients = view(gradients, shapes);
    draw_stack(stack, shapes, background, top, image);
}

}  // namespace

PSO_EXPORT(new_painter)
PSO_EXPORT(delete_painter)
PSO_EXPORT(painter_load)
PSO_EXPORT(painter_load_mesh)
PSO_EXPORT(painter_propose)
PSO_EXPORT(painter_gains)
PSO_EXPORT(painter_errors)
PSO_EXPORT(painter_derivatives)
PSO_EXPORT(painter_worth)
PSO_EXPORT(new_polisher)
PSO_EXPORT(delete_polisher)
PSO_EXPORT(polisher_size)
PSO_EXPORT(polisher_take)
PSO_EXPORT(polisher_read)
PSO_EXPORT(choose_disjoint)
PSO_EXPORT(confine_shapes)
PSO_EXPORT(fill_pyramid)
PSO_EXPORT(measure)
PSO_EXPORT(draw)
PSO_EXPORT(draw_mesh)
PSO_EXPORT(draw_pieces)

}  // namespace psolisa
