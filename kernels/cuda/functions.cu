// The swarm engine on the built-in test functions.
#include "cuda/block.h"
#include "objectives/functions.h"

using namespace psolisa;

// A block to a run, which takes all its steps here. `trails` may be null.
extern "C" __global__ void __launch_bounds__(128, 1)
fly_functions(lab::Trial trial, const double *tables, const u32 *keys, double *overflow,
              swarm::Rules rules, double *best, double *curves, double *trails) {
    const u64 run = blockIdx.x;
    const int size = swarm::Swarm<double>::storage(rules.particles, trial.dims);
    const lab::Record<double> record = {
        best + run * trial.dims, curves + run * trial.samples(),
        trails ? trails + run * trial.evaluations * trial.dims : nullptr};
    lab::run_trial(ThreadBlock{}, rules, trial,
                   tables + run * lab::TestFunction<double>::table_size(trial), keys[run],
                   swarm_storage(overflow, size), record);
}
