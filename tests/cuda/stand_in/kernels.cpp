// The shipped CUDA kernels, built by the host compiler for the stand-in driver to run.
#include "fibres.h"
// The kernels need the names that fibres.h defines.
#include "cuda/functions.cu"
#include "cuda/paint.cu"
#include "cuda/swarms.h"

#define EXPORT(kernel)                                                         \
    extern "C" __attribute__((visibility("default"))) stand_in::Outcome        \
    run_##kernel(const stand_in::Launch &launch) {                             \
        return stand_in::run(kernel, launch);                                  \
    }
#define EXPORT_SWARMS(Family) PSO_FLY(Family) EXPORT(fly_##Family)

EXPORT(struct_sizes)
EXPORT(prepare_shapes)
EXPORT(hide_refused)
EXPORT(clear_bins)
EXPORT(bin_shapes)
EXPORT(render_terms)
EXPORT(prefix_sums)
EXPORT(tile_gains)
EXPORT(sum_gains)
EXPORT(tile_errors)
EXPORT(place_layers)
EXPORT(tile_derivatives)
EXPORT(descend_layers)
EXPORT(tile_worth)
EXPORT(sum_worth)
EXPORT(discount_large)
EXPORT(rank_shapes)
EXPORT(drop_shapes)
EXPORT_SWARMS(Triangle)
EXPORT_SWARMS(Quad)
EXPORT_SWARMS(Rectangle)
EXPORT_SWARMS(Ellipse)
EXPORT_SWARMS(Stroke)
EXPORT(fly_functions)
