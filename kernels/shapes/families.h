// Which family each kind belongs to, and a shape of any family made ready for painting.
#pragma once

#include "shapes/ellipse.h"
#include "shapes/polygon.h"
#include "shapes/stroke.h"

namespace psolisa {

// Returns visit(family), where only the argument's type matters.
template <class Visit> PSO_FN auto with_family(Kind kind, Visit visit) {
    switch (kind) {
    case Kind::triangle: return visit(Triangle{});
    case Kind::quad: return visit(Quad{});
    case Kind::rectangle:
    case Kind::rotated_rectangle: return visit(Rectangle{});
    case Kind::line:
    case Kind::curve: return visit(Stroke{});
    default: return visit(Ellipse{});
    }
}

struct Fill {
    float colour[3], opacity;
};

// It mirrors a row of `Shapes.gradients` in psolisa/scene/shapes.py.
struct Gradient {
    Point from, to;
    float first[3], last[3];
};

struct PreparedShape {
    enum class Form : int { three_edges, four_edges, ellipse, stroke } form;
    union {
        Edges<3> three_edges;
        Edges<4> four_edges;
        EllipseOutline ellipse;
        StrokeOutline stroke;
    };
    Fill fill;
    Box box;  // no pixel whose centre is outside has any coverage

    PSO_FN void set(const Edges<3> &outline) { form = Form::three_edges, three_edges = outline; }
    PSO_FN void set(const Edges<4> &outline) { form = Form::four_edges, four_edges = outline; }
    PSO_FN void set(const EllipseOutline &outline) { form = Form::ellipse, ellipse = outline; }
    PSO_FN void set(const StrokeOutline &outline) { form = Form::stroke, stroke = outline; }

    // Returns visit(outline). Call it outside a loop over pixels, so that the loop has no branch.
    template <class Visit> PSO_FN auto with_outline(Visit visit) const {
        if (form == Form::three_edges) return visit(three_edges);
        if (form == Form::four_edges) return visit(four_edges);
        if (form == Form::ellipse) return visit(ellipse);
        return visit(stroke);
    }

    PSO_FN bool visible() const { return fill.opacity > 0; }

    // Makes it the same shape where pixels are 1 / scale times as large.
    PSO_FN void shrink(float scale) {
        with_outline([&](const auto &outline) { set(outline.scaled(scale)); });
        box = {(box.left + 1) * scale - 1, (box.top + 1) * scale - 1, (box.right - 1) * scale + 1,
               (box.bottom - 1) * scale + 1};
    }
    PSO_FN PreparedShape scaled(float scale) const {
        PreparedShape prepared = *this;
        prepared.shrink(scale);
        return prepared;
    }

    // False only if it leaves every pixel of the area alone.
    PSO_FN bool touches(const Box &area) const {
        return visible() & box.meets(area) &
               with_outline([&](const auto &outline) { return outline.meets(area); });
    }
};

PSO_FN PreparedShape prepare(const Shape &shape) {
    PreparedShape prepared = {};
    with_family(shape.kind(), [&](auto family) {
        typename decltype(family)::Outline outline;
        if (!(shape.opacity > 0 && family.outline(shape, outline))) return;
        prepared.set(outline);
        prepared.fill = {{shape.colour[0], shape.colour[1], shape.colour[2]}, shape.opacity};
        prepared.box = family.bounds(shape).grown(1, 1);
    });
    return prepared;
}

}  // namespace psolisa
