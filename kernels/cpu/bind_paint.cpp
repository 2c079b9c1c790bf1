// Python's view of the triangle kernels. Results go into arrays that the caller provides.
#include "cpu/bindings.h"
#include "cpu/claims.h"
#include "cpu/painter.h"

namespace psolisa {
namespace {

using Triangles = Array<const float, nb::shape<-1, 10>>;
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

const Triangle *view(const Triangles &array) {
    return reinterpret_cast<const Triangle *>(array.data());
}

Rgba<float> rgba(const Colour &c) { return {c(0), c(1), c(2), c(3)}; }

void check_place(const Painter &painter, const Edit &edit) {
    check(edit.depth >= 0 && edit.depth + (edit.replaces != 0) <= painter.size(), "no such depth");
}

void propose(Painter &painter, Bytes job_bytes, const nb::bytes &style_record, Floats palette,
             const nb::bytes &tactics_record, const nb::bytes &rules_record, Bytes found_bytes) {
    const Records<Job> jobs(job_bytes);
    const Records<Found> found(found_bytes);
    const auto style = from_record<Style>(style_record);
    const auto tactics = from_record<Tactics>(tactics_record);
    const auto rules = from_record<swarm::Rules>(rules_record);
    check(found.count == jobs.count && int(palette.size()) == 3 * style.palette_size, "wrong size");
    for (const Job &job : jobs) {
        check_place(painter, job.start);
        const Level level = painter.target().level(job.level);
        check(job.left >= 0 && job.width > 0 && job.width % 8 == 0 && job.top >= 0 &&
                  job.height > 0 && job.left + job.width <= level.pitch &&
                  job.top + job.height <= level.height,
              "the window is off the picture");
    }
    nb::gil_scoped_release released;
    painter.propose(jobs.data, jobs.count, style, palette.data(), tactics, rules, found.data);
}

void gains(Painter &painter, Bytes edit_bytes, Array<double> gains) {
    const Records<Edit> edits(edit_bytes);
    check(int(gains.size()) == edits.count, "wrong size");
    for (const Edit &edit : edits) check_place(painter, edit);
    painter.gains(edits.data, edits.count, gains.data());
}

void errors(Painter &painter, int index, Array<float> tiles) {
    const Level level = painter.target().level(index);
    check(int(tiles.size()) == (level.width + 7) / 8 * ((level.height + 7) / 8), "wrong size");
    painter.errors(index, tiles.data());
}

void slopes(Painter &painter, int level, int first, int step, Array<float, nb::shape<-1, 10>> out) {
    check(int(out.shape(0)) == painter.size() + 1 && first >= 0 && first < step, "wrong size");
    painter.slopes({level, first, step}, reinterpret_cast<Slopes *>(out.data()));
}

void worth(Painter &painter, int level, Array<float> out) {
    check(int(out.size()) == painter.size(), "wrong size");
    painter.worth(level, out.data());
}

// Goes through pairs of triangles in order, and chooses up to `limit` of the first `eligible`
// that share no pixel with an earlier choice. Marks those 1, and the others that they overlap -1.
void choose_apart(Triangles old, Triangles next, int eligible, int limit, int width, int height,
                  Array<signed char> marks) {
    check(old.shape(0) == marks.size() && next.shape(0) == marks.size(), "wrong size");
    Claims claims(width, height);
    for (int i = 0; i < int(marks.size()); ++i) {
        const Shape one = prepare(view(old)[i]), other = prepare(view(next)[i]);
        const bool free = claims.is_free(one) && claims.is_free(other);
        const bool chosen = free && i < eligible && limit > 0;
        if (chosen) claims.claim(one), claims.claim(other), --limit;
        marks.data()[i] = chosen ? 1 : free ? 0 : -1;
    }
}

void confine_all(Array<float, nb::shape<-1, 10>> triangles, const nb::bytes &style_record,
                 Floats palette) {
    const auto style = from_record<Style>(style_record);
    check(int(palette.size()) == 3 * style.palette_size, "wrong size");
    Triangle *first = reinterpret_cast<Triangle *>(triangles.data());
    for (size_t i = 0; i < triangles.shape(0); ++i) confine(first[i], style, palette.data());
}

// One step of polish. The last row of the slopes and of the moments is the background's.
void descend(Array<float, nb::shape<-1, 10>> triangles, Array<float, nb::shape<4>> background,
             Triangles slope_rows, Array<float, nb::shape<-1, 20>> moment_rows, Floats reaches,
             const nb::bytes &stride_record, float limit) {
    const size_t count = triangles.shape(0);
    check(slope_rows.shape(0) == count + 1 && moment_rows.shape(0) == count + 1 &&
              reaches.size() == count,
          "wrong size");
    const auto stride = from_record<Stride>(stride_record);
    const auto *slopes = reinterpret_cast<const Slopes *>(slope_rows.data());
    auto *moments = reinterpret_cast<Moments *>(moment_rows.data());
    for (size_t i = 0; i < count; ++i) {
        const float reach = reaches.data()[i];
        apply(adam(slopes[i], moments[i], stride, reach), limit * reach,
              reinterpret_cast<Triangle *>(triangles.data())[i]);
    }
    const Slopes move = adam(slopes[count], moments[count], stride, 0);
    for (int k = 0; k < 3; ++k) background(k) = clamp(background(k) + move.colour[k], 0.0f, 1.0f);
}

// Draws 8-bit pixels with straight alpha, of a picture whose row `top` is the array's first.
void draw(Triangles triangles, Colour background, int top,
          Array<unsigned char, nb::shape<-1, -1, 4>> image) {
    const int height = int(image.shape(0)), width = int(image.shape(1));
    Stack stack;
    stack.assign(view(triangles), int(triangles.shape(0)));
    stack.background = rgba(background);
    Renderer renderer;
    const auto write = [&](const Block &block, const Rgba<Wide> &pixels) {
        const Wide scale = Wide(255.0f) / greater(pixels.a, 1e-6f);
        const Wide values[4] = {pixels.r * scale, pixels.g * scale, pixels.b * scale,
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
    const auto show = [](Painter &painter, Triangles triangles, Colour background) {
        painter.show(view(triangles), int(triangles.shape(0)), rgba(background));
    };
    nb::class_<Painter>(module, "Painter")
        .def("__init__", create, nb::arg().noconvert(), nb::arg(), nb::arg(), nb::arg(),
             nb::keep_alive<1, 2>())
        .def("show", show)
        .def("propose", propose)
        .def("gains", gains, WithoutGil())
        .def("errors", errors, WithoutGil())
        .def("slopes", slopes, WithoutGil())
        .def("worth", worth, WithoutGil());
    module.def("choose_apart", choose_apart);
    module.def("confine", confine_all);
    module.def("descend", descend);
    module.def("draw", draw, WithoutGil());
}

}  // namespace psolisa
