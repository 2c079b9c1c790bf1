// Runs CUDA kernels as C++: blocks one after another, and each thread of a block as a fibre that
// runs until its next barrier. A missing barrier therefore shows as a wrong answer, in one thread
// order or the other. The reverse order also takes the blocks from last to first.
#pragma once

#include <ucontext.h>

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <functional>
#include <memory>
#include <tuple>
#include <utility>

#include "launch.h"

#define __global__
#define __launch_bounds__(...)
#define __shared__ thread_local  // like static, but it may also follow `extern`

#define PSO_COUNT_TEST() ++*shape_tests

inline long *shape_tests;

struct Index {
    unsigned x;
};
inline Index threadIdx, blockIdx, blockDim;

namespace psolisa {
thread_local double dynamic_shared[stand_in::max_shared / sizeof(double)];
}

namespace stand_in {

// Going from one fibre to another. swapcontext would make a system call each time.
using Place = void *[5];

[[noreturn]] __attribute__((noipa)) inline void jump(Place &to) { __builtin_longjmp(to, 1); }

__attribute__((noipa)) inline void pass(Place &from, Place &to) {
    if (!__builtin_setjmp(from)) jump(to);
}

class Block {
public:
    static inline Block *running;
    const bool reversed = getenv("STAND_IN_REVERSE");

    Block(unsigned threads, std::function<void()> body)
        : body_(std::move(body)), threads_(threads), places_(new Place[threads]) {
        static const std::unique_ptr<char[]> stacks(new char[max_threads * stack_size]);
        running = this;
        for (threadIdx.x = 0; threadIdx.x < threads; ++threadIdx.x)
            start(&stacks[threadIdx.x * stack_size]);
    }

    // False if some threads ended while others waited at a barrier.
    bool run() {
        do {
            waiting_ = 0;
            threadIdx.x = reversed ? threads_ - 1 : 0;
            pass(scheduler_, places_[threadIdx.x]);
        } while (waiting_ == threads_);
        return waiting_ == 0;
    }

    void barrier() {
        if (without_barriers_) return;
        ++waiting_;
        give_way();
    }

private:
    static constexpr size_t stack_size = (64 << 10) + 320;  // round sizes would share cache lines

    __attribute__((noipa)) void start(char *stack) {
        ucontext_t fibre;
        getcontext(&fibre);
        fibre.uc_stack.ss_sp = stack, fibre.uc_stack.ss_size = stack_size;
        makecontext(&fibre, live, 0);
        if (!__builtin_setjmp(scheduler_)) setcontext(&fibre);
    }

    // A fibre is the same thread in every block of a launch.
    static void live() {
        pass(running->places_[threadIdx.x], running->scheduler_);
        for (;;) running->body_(), running->give_way();
    }

    void give_way() {
        Place &own = places_[threadIdx.x];
        threadIdx.x += reversed ? -1 : 1;
        pass(own, threadIdx.x < threads_ ? places_[threadIdx.x] : scheduler_);
    }

    const bool without_barriers_ = getenv("STAND_IN_NO_BARRIERS");
    std::function<void()> body_;
    unsigned threads_, waiting_ = 0;
    std::unique_ptr<Place[]> places_;
    Place scheduler_;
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
    if (!launch.blocks) return Outcome::done;
    blockDim.x = launch.threads, shape_tests = launch.shape_tests;
    Block block(launch.threads, [&] { std::apply(kernel, arguments); });
    auto *shared = reinterpret_cast<unsigned char *>(psolisa::dynamic_shared);
    memset(shared, poison, max_shared);
    for (unsigned turn = 0; turn < launch.blocks; ++turn) {
        blockIdx.x = block.reversed ? launch.blocks - 1 - turn : turn;
        memset(shared, poison, launch.shared);
        if (!block.run()) return Outcome::failed;
    }
    for (size_t i = launch.shared; i < max_shared; ++i)
        if (shared[i] != poison) return Outcome::failed;
    return Outcome::done;
}

}  // namespace stand_in

inline void __syncthreads() { stand_in::Block::running->barrier(); }

inline int __ffs(int x) { return __builtin_ffs(x); }
inline int __clz(int x) { return __builtin_clz(unsigned(x)); }

// Only one fibre runs at a time.
inline unsigned atomicAdd(unsigned *at, unsigned x) { return std::exchange(*at, *at + x); }
inline unsigned atomicOr(unsigned *at, unsigned x) { return std::exchange(*at, *at | x); }
inline unsigned atomicMax(unsigned *at, unsigned x) { return std::exchange(*at, std::max(*at, x)); }
