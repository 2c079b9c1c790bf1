// Python's view of the low-poly kernels.
#include "cpu/bindings.h"
#include "cpu/mesh_fitter.h"

namespace psolisa {
namespace {

using Facets = Array<const int, any, 3>;

template <class Vertices>
const Facet *checked(const MeshFitter &fitter, const Vertices &vertices, const Facets &facets) {
    for (const int corner : facets)
        check(corner >= 0 && corner < vertices.shape(0), "no such vertex");
    for (const int *v = vertices.begin(); v < vertices.end(); v += 2)
        check(
            v[0] >= 0 && v[0] <= fitter.rules().width && v[1] >= 0 && v[1] <= fitter.rules().height,
            "a vertex is off the picture");
    return reinterpret_cast<const Facet *>(facets.data());
}

// The painter and the palette must outlive it.
MeshFitter *new_fitter(Painter &painter, int level, Packed<TileRules> rules,
                       Array<const float> palette) {
    check(palette.size() == 3 * rules.palette_size);
    return new MeshFitter(painter, level, rules, palette.data());
}

void delete_fitter(MeshFitter &fitter) { delete &fitter; }

void fitter_fit(MeshFitter &fitter, Array<const int, any, 2> vertices, Facets facets,
                Array<TileFit> fits) {
    check(fits.size() == facets.shape(0));
    fitter.fit(reinterpret_cast<const Vertex *>(vertices.data()), checked(fitter, vertices, facets),
               facets.shape(0), fits.data());
}

void fitter_shade(MeshFitter &fitter, Array<const int, any, 2> vertices, Facets facets,
                  Array<float, any, 10> gradients) {
    check(gradients.shape(0) == facets.shape(0));
    fitter.shade(reinterpret_cast<const Vertex *>(vertices.data()),
                 checked(fitter, vertices, facets), facets.shape(0),
                 reinterpret_cast<Gradient *>(gradients.data()));
}

i64 fitter_relax(MeshFitter &fitter, Array<int, any, 2> vertices, Array<const float> reach,
                 Facets facets, Packed<Sweep> sweep, Packed<swarm::Rules> rules) {
    check(reach.size() == vertices.shape(0));
    return fitter.relax(reinterpret_cast<Vertex *>(vertices.data()), reach.data(),
                        vertices.shape(0), checked(fitter, vertices, facets), facets.shape(0),
                        sweep, rules);
}

}  // namespace

PSO_EXPORT(new_fitter)
PSO_EXPORT(delete_fitter)
PSO_EXPORT(fitter_fit)
PSO_EXPORT(fitter_shade)
PSO_EXPORT(fitter_relax)

}  // namespace psolisa
