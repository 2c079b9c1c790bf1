// Runs CUDA kernels as C++: blocks one after another, and each thread of a block as a fibre that
// runs until its next barrier. A missing barrier therefore shows as a wrong answer, in one thread
// order or the other.
#pragma once

#include <ucontext.h>

#include <cstdlib>
#include <cstring>
#include <functional>
#include <memory>
#include <tuple>
#include <vector>

#include "launch.h"

#define __global__
#define __launch_bounds__(...)
#define __shared__ thread_local  // like static, but it may also follow `extern`

struct Index {
    unsigned x;
};
inline Index threadIdx, blockIdx, blockDim;

namespace psolisa {
thread_local double dynamic_shared[stand_in::max_shared / sizeof(double)];
}

namespace stand_in {

class Block {
public:
    static inline Block *running;

    Block(unsigned threads, std::function<void()> body)
        : body_(std::move(body)), fibres_(threads), stacks_(new char[threads * stack_size]) {}

    // False if some threads ended while others waited at a barrier.
    bool run() {
        running = this;
        for (size_t i = 0; i < fibres_.size(); ++i) {
            ucontext_t &fibre = fibres_[i];
            getcontext(&fibre);
            fibre.uc_stack.ss_sp = &stacks_[i * stack_size];
            fibre.uc_stack.ss_size = stack_size;
            fibre.uc_link = &scheduler_;
            makecontext(&fibre, [] { running->body_(); }, 0);
        }
        const unsigned threads = unsigned(fibres_.size());
        do {
            waiting_ = 0;
            for (unsigned turn = 0; turn < threads; ++turn) {
                threadIdx.x = reversed_ ? threads - 1 - turn : turn;
                swapcontext(&scheduler_, &fibres_[threadIdx.x]);
            }
        } while (waiting_ == threads);
        return waiting_ == 0;
    }

    void barrier() {
        if (without_barriers_) return;
        ++waiting_;
        swapcontext(&fibres_[threadIdx.x], &scheduler_);
    }

private:
    static constexpr size_t stack_size = 64 << 10;

    const bool reversed_ = getenv("STAND_IN_REVERSE");
    const bool without_barriers_ = getenv("STAND_IN_NO_BARRIERS");
    std::function<void()> body_;
    std::vector<ucontext_t> fibres_;
    std::unique_ptr<char[]> stacks_;
    ucontext_t scheduler_;
    unsigned waiting_ = 0;
};

// Reads arguments from a launch's buffer, each at its own alignment, as a GPU would.
template <class... Arguments> bool unpack(const Launch &launch, std::tuple<Arguments...> &into) {
    size_t offset = 0;
    const auto read = [&](auto &argument) {
        const size_t alignment = alignof(decltype(argument));
        offset = (offset + alignment - 1) / alignment * alignment + sizeof argument;
        if (offset <= launch.size)
            memcpy(&argument, launch.arguments + offset - sizeof argument, sizeof argument);
    };
    std::apply([&](auto &...arguments) { (read(arguments), ...); }, into);
    return offset == launch.size;
}

template <class... Arguments> Outcome run(void (*kernel)(Arguments...), const Launch &launch) {
    std::tuple<Arguments...> arguments;
    if (!unpack(launch, arguments)) return Outcome::bad_arguments;
    blockDim.x = launch.threads;
    Block block(launch.threads, [&] { std::apply(kernel, arguments); });
    auto *shared = reinterpret_cast<unsigned char *>(psolisa::dynamic_shared);
    for (blockIdx.x = 0; blockIdx.x < launch.blocks; ++blockIdx.x) {
        memset(shared, poison, max_shared);
        if (!block.run()) return Outcome::failed;
        for (size_t i = launch.shared; i < max_shared; ++i)
            if (shared[i] != poison) return Outcome::failed;
    }
    return Outcome::done;
}

}  // namespace stand_in

inline void __syncthreads() { stand_in::Block::running->barrier(); }
