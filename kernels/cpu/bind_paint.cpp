// Python's view of the painting kernels. Results go into arrays that the caller provides.
#include "cpu/bindings.h"
#include "cpu/occupancy.h"
#include "cpu/polisher.h"
#include "cpu/pyramid.h"

namespace psolisa {
namespace {

constexpr int columns = sizeof(Shape) / sizeof(float);

using Shapes = Array<const float, nb::shape<-1, columns>>;
using Colour = Array<const float, nb::shape<4>>;
using Floats = Array<const float>;
using Bytes = Array<unsigned char, nb::ndim<1>>;

// An array of NumPy records, passed as its bytes.
template <class T> struct Records {
    T *data;
    int count;

    explicit Records(const Bytes &bytes)
        : data(reinterpret_cast<T *>(bytes.data())), count(int(bytes.size() / sizeof(T))) {
        check(bytes.size() % sizeof(T) == 0, "the records do not match their struct");
    }
    T *begin() const { return data; }
    T *end() const { return data + count; }
};

const Shape *view(const Shapes &array) { return reinterpret_cast<const Shape *>(array.data()); }

Rgba<float> rgba(const Colour &c) { return {c(0), c(1), c(2), c(3)}; }

Style style_of(const nb::bytes &record, const Floats &palette) {
    const auto style = from_record<Style>(record);
    check(int(palette.size()) == 3 * style.palette_size, "wrong size");
    return style;
}

void check_place(const Painter &painter, const Edit &edit) {
    check(edit.depth >= 0 && edit.depth + (edit.replaces != 0) <= painter.size(), "no such depth");
}

void propose(Painter &painter, Bytes job_bytes, const nb::bytes &style_record, Floats palette,
             const nb::bytes &settings_record, const nb::bytes &rules_record, Bytes found_bytes) {
    const Records<Job> jobs(job_bytes);
    const Records<Proposal> found(found_bytes);
    const Style style = style_of(style_record, palette);
    const auto settings = from_record<SwarmSettings>(settings_record);
    const auto rules = from_record<swarm::Rules>(rules_record);
    check(found.count == jobs.count, "wrong size");
    for (const Job &job : jobs) {
        check_place(painter, job.start);
        const Level level = painter.target().level(job.level);
        check(job.left >= 0 && job.width > 0 && job.width % 8 == 0 && job.top >= 0 &&
                  job.height > 0 && job.left + job.width <= level.pitch &&
                  job.top + job.height <= level.height,
              "the window is off the picture");
    }
    nb::gil_scoped_release released;
    painter.propose(jobs.data, jobs.count, style, palette.data(), settings, rules, found.data);
}

void gains(Painter &painter, Bytes edit_bytes, Array<double, nb::shape<-1, 2>> gains) {
    const Records<Edit> edits(edit_bytes);
    check(int(gains.shape(0)) == edits.count, "wrong size");
    for (const Edit &edit : edits) check_place(painter, edit);
    painter.gains(edits.data, edits.count, reinterpret_cast<Change<double> *>(gains.data()));
}

void errors(Painter &painter, int index, bool weighted, Array<float> tiles) {
    const Level level = painter.target().level(index);
    check(int(tiles.size()) == (level.width + 7) / 8 * ((level.height + 7) / 8), "wrong size");
    painter.errors(index, weighted, tiles.data());
}

void gradients(Painter &painter, int level, int first, int step,
            Array<float, nb::shape<-1, gradient_size>> out) {
    check(int(out.shape(0)) == painter.size() + 1 && first >= 0 && first < step, "wrong size");
    Gradient *rows = reinterpret_cast<Gradient *>(out.data());
    const auto note = [&](Shape &, const Gradient &gradient, int depth) { rows[depth] = gradient; };
    rows[painter.size()] = painter.backpropagate({level, first, step}, note);
}

void worth(Painter &painter, int level, Array<float> out) {
    check(int(out.size()) == painter.size(), "wrong size");
    painter.worth(level, out.data());
}

// Goes through pairs of shapes in order, and chooses up to `limit` of the first `eligible`
// that share no pixel with an earlier choice. Marks those 1, and the others that they overlap -1.
void choose_disjoint(Shapes old, Shapes next, int eligible, int limit, int width, int height,
                  Array<signed char> marks) {
    check(old.shape(0) == marks.size() && next.shape(0) == marks.size(), "wrong size");
    Occupancy occupancy(width, height);
    for (int i = 0; i < int(marks.size()); ++i) {
        const PreparedShape one = prepare(view(old)[i]), other = prepare(view(next)[i]);
        const bool free = occupancy.is_free(one) && occupancy.is_free(other);
        const bool chosen = free && i < eligible && limit > 0;
        if (chosen) occupancy.claim(one), occupancy.claim(other), --limit;
        marks.data()[i] = chosen ? 1 : free ? 0 : -1;
    }
}

void confine_all(Array<float, nb::shape<-1, columns>> shapes, const nb::bytes &style_record,
                 Floats palette) {
    const Style style = style_of(style_record, palette);
    Shape *first = reinterpret_cast<Shape *>(shapes.data());
    for (Shape *shape = first; shape < first + shapes.shape(0); ++shape)
        with_family(shape->kind(),
                    [&](auto family) { confine<decltype(family)>(*shape, style, palette.data()); });
}

// It mirrors MEASURES in psolisa/backends/records.py.
struct Measures {
    Box box;
    float extent, area, sharpest;
};

void measure(Shapes shapes, Bytes measure_bytes) {
    const Records<Measures> measures(measure_bytes);
    check(measures.count == int(shapes.shape(0)), "wrong size");
    for (int i = 0; i < measures.count; ++i) {
        const Shape &shape = view(shapes)[i];
        measures.data[i] = with_family(shape.kind(), [&](auto family) {
            return Measures{family.bounds(shape), family.extent(shape), family.area(shape),
                            family.sharpest(shape)};
        });
    }
}

void begin_polish(Polisher *polisher, Painter &painter, Floats outline_rates,
                  const nb::bytes &style_record, Floats palette) {
    check(int(outline_rates.size()) == painter.size(), "wrong size");
    new (polisher)
        Polisher(painter, outline_rates.data(), style_of(style_record, palette), palette.data());
}

void take_steps(Polisher &polisher, Bytes step_bytes) {
    check(polisher.size() == polisher.painter().size(), "another stack has been loaded");
    for (const Step &step : Records<Step>(step_bytes)) {
        check(step.drop >= 0 && step.drop <= polisher.size() && step.rows.first >= 0 &&
                  step.rows.first < step.rows.step,
              "no such step");
        polisher.take(step);
    }
}

void polished(const Polisher &polisher, Array<float, nb::shape<-1, columns>> shapes,
              Array<float, nb::shape<4>> background, Array<int> origins) {
    check(polisher.size() == polisher.painter().size(), "another stack has been loaded");
    check(int(shapes.shape(0)) == polisher.size() && origins.size() == shapes.shape(0),
          "wrong size");
    for (int i = 0; i < polisher.size(); ++i) {
        reinterpret_cast<Shape *>(shapes.data())[i] = polisher.painter().shapes()[i];
        origins.data()[i] = polisher.origin(i);
    }
    std::memcpy(background.data(), &polisher.painter().background(), sizeof(Rgba<float>));
}

// With no weights, every pixel weighs 1.
void fill_pyramid(Array<const float, nb::shape<-1, -1, 4>> pixels, Floats weights, int levels,
                  Array<float> data) {
    const Pyramid pyramid = {data.data(), int(pixels.shape(1)), int(pixels.shape(0))};
    check(pyramid.level(levels).planes == data.data() + data.size() &&
              (weights.size() == 0 || 4 * weights.size() == pixels.size()),
          "wrong size");
    fill_finest(pyramid.level(0), pixels.data(), weights.size() ? weights.data() : nullptr);
    for (int i = 1; i < levels; ++i) fill_coarser(pyramid.level(i - 1), pyramid.level(i));
}

// Draws 8-bit pixels with straight alpha, of a picture whose row `top` is the array's first.
void draw(Shapes shapes, Colour background, int top,
          Array<unsigned char, nb::shape<-1, -1, 4>> image) {
    const int height = int(image.shape(0)), width = int(image.shape(1));
    Stack stack;
    stack.assign(view(shapes), int(shapes.shape(0)));
    stack.background = rgba(background);
    Renderer renderer;
    const auto write = [&](const Block &block, const Rgba<Float8> &pixels) {
        const Float8 scale = Float8(255.0f) / greater(pixels.a, 1e-6f);
        const Float8 values[4] = {pixels.r * scale, pixels.g * scale, pixels.b * scale,
                                pixels.a * 255.0f};
        int bytes[4][8];
        for (int k = 0; k < 4; ++k) lesser(values[k] + 0.5f, 255.0f).store(bytes[k]);
        unsigned char *to = &image(block.row - top, block.column, 0);
        for (int i = 0; i < lesser(8, width - block.column); ++i)
            for (int k = 0; k < 4; ++k) *to++ = static_cast<unsigned char>(bytes[k][i]);
    };
    for (int row = top; row < top + height; row += 8)
        renderer.draw(stack, Strip(0, width, row, top + height), 1, write);
}

}  // namespace

void bind_paint(nb::module_ &module) {
    const auto create = [](Painter *painter, Floats pyramid, int width, int height, int threads) {
        new (painter) Painter({pyramid.data(), width, height}, threads);
    };
    const auto load_stack = [](Painter &painter, Shapes shapes, Colour background) {
        painter.load(view(shapes), int(shapes.shape(0)), rgba(background));
    };
    nb::class_<Painter>(module, "Painter")
        .def("__init__", create, nb::arg().noconvert(), nb::arg(), nb::arg(), nb::arg(),
             nb::keep_alive<1, 2>())
        .def("load", load_stack)
        .def("propose", propose)
        .def("gains", gains, WithoutGil())
        .def("errors", errors, WithoutGil())
        .def("gradient", gradients, WithoutGil())
        .def("worth", worth, WithoutGil());
    nb::class_<Polisher>(module, "Polisher")
        .def("__init__", begin_polish, nb::keep_alive<1, 2>())
        .def("__len__", &Polisher::size)
        .def("take", take_steps, WithoutGil())
        .def("read", polished);
    module.def("choose_disjoint", choose_disjoint);
    module.def("confine", confine_all);
    module.def("fill_pyramid", fill_pyramid, WithoutGil());
    module.def("measure", measure);
    module.def("draw", draw, WithoutGil());
}

}  // namespace psolisa
