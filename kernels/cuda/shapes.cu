// The search's kernels. docs/gpu.md shows how they are launched.
#include "cuda/block.h"
#include "cuda/tile.h"

using namespace psolisa;

// A thread to a shape.
extern "C" __global__ void prepare_shapes(const Shape *shapes, int count, Stencil *stencils) {
    const int i = int(blockIdx.x * blockDim.x + threadIdx.x);
    if (i < count) stencils[i] = prepare(shapes[i]);
}

// The cached partial render: each cell's share of the nine sums goes into its job's table.
extern "C" __global__ void render_terms(Stage stage, const Job *jobs, const Offsets *offsets,
                                        int count, int first_tile, float *tables) {
    const Tile tile(stage, jobs, offsets, count, first_tile + int(blockIdx.x));
    const Partial<float> partial = tile.render(stage);
    if (!tile.has_pixel()) return;
    float terms[9];
    pixel_terms(partial, tile.level, tile.column, tile.row, terms);
    const Table table(tables + offsets[tile.job_index].table, tile.job.width, tile.job.height);
    const int entry = table.entry(tile.column - tile.job.left + 1, tile.row - tile.job.top);
    for (int k = 0; k < 8; ++k) table.eight[8 * entry + k] = terms[k];
    table.ninth[entry] = terms[8];
}

// A block to a table, and a thread to one sum along one row.
extern "C" __global__ void prefix_sums(const Job *jobs, const Offsets *offsets, float *tables) {
    const Job &job = jobs[blockIdx.x];
    const Table table(tables + offsets[blockIdx.x].table, job.width, job.height);
    for (int i = int(threadIdx.x); i < 9 * job.height; i += int(blockDim.x)) {
        const int k = i % 9, first = table.entry(0, i / 9), stride = k < 8 ? 8 : 1;
        float *cell = k < 8 ? table.eight + 8 * first + k : table.ninth + first;
        float sum = *cell = 0;
        for (int x = 0; x < job.width; ++x) cell += stride, *cell = sum += *cell;
    }
}

// A block to a swarm, which takes all its steps here, and a thread to a particle.
extern "C" __global__ void __launch_bounds__(128, 1)
fly_shapes(Stage stage, const Job *jobs, const Offsets *offsets, float *tables, Style style,
              const float *palette, Tactics tactics, swarm::Rules rules, float *overflow,
              Found *found) {
    const Job job = jobs[blockIdx.x];
    const Table table(tables + offsets[blockIdx.x].table, job.width, job.height);
    const int size = swarm::Swarm<float>::storage(rules.particles, max_swarm_dims);
    const Found result = with_family(job.start.shape.kind(), [&](auto family) {
        return search_shape<decltype(family)>(ThreadBlock{}, job, stage.target.level(job.level),
                                              table, style, palette, tactics, rules,
                                              swarm_storage(overflow, size));
    });
    if (threadIdx.x == 0) found[blockIdx.x] = result;
}

// The exact acceptance check: what each job's edit takes off the error of each tile.
extern "C" __global__ void tile_gains(Stage stage, const Job *jobs, const Offsets *offsets,
                                      int count, int first_tile, float *gains) {
    const int index = first_tile + int(blockIdx.x);
    const Tile tile(stage, jobs, offsets, count, index);
    const Edit &edit = tile.job.start;
    const Swap swap(edit.replaces ? stage.stencils[edit.depth] : Stencil{}, prepare(edit.shape),
                    tile.level);
    float change = 0;
    if (tile.meets(swap.old) || tile.meets(swap.next)) {  // the same for the whole block
        const Partial<float> partial = tile.render(stage);
        if (tile.has_pixel())
            change = partial.change(swap, tile.level, tile.column, tile.row, tile.column + 0.5f);
    }
    Tile::add_up(-change, gains + index);
}

// A thread to a job. `offsets` has an entry after the last job.
extern "C" __global__ void sum_tiles(const Offsets *offsets, int count, const float *tiles,
                                     double *sums) {
    const int i = int(blockIdx.x * blockDim.x + threadIdx.x);
    if (i >= count) return;
    double sum = 0;
    for (int tile = offsets[i].tile; tile < offsets[i + 1].tile; ++tile) sum += tiles[tile];
    sums[i] = sum;
}

// The error of each tile, for jobs whose place is the top of the stack.
extern "C" __global__ void tile_errors(Stage stage, const Job *jobs, const Offsets *offsets,
                                       int count, int first_tile, float *errors) {
    const int index = first_tile + int(blockIdx.x);
    const Tile tile(stage, jobs, offsets, count, index);
    const Rgba<float> pixel = tile.render(stage).below;
    Tile::add_up(tile.has_pixel() ? tile.level.error(pixel, tile.column, tile.row) : 0,
                 errors + index);
}
