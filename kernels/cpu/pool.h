// Threads that share the items of a loop.
#pragma once

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <exception>
#include <functional>
#include <mutex>
#include <system_error>
#include <thread>
#include <vector>

namespace psolisa {

// What different threads write lies this many bytes apart. Apple's cache lines are the longest.
constexpr int cache_line = 128;

class Pool {
public:
    explicit Pool(int threads) : shares_(threads > 1 ? threads : 1) {
        try {
            for (int id = 1; id < threads; ++id) workers_.emplace_back([this, id] { serve(id); });
        } catch (const std::system_error &) {
            // The system allows no more threads. Fewer give the same result.
        }
    }

    ~Pool() {
        announce([this] { closing_ = true; });
        for (auto &worker : workers_) worker.join();
    }

    int size() const { return int(workers_.size()) + 1; }

    // Calls body(item, thread) for every item below count. One caller at a time.
    void run(int count, const std::function<void(int, int)> &body) {
        body_ = &body;
        unfinished_ = count;
        const auto start = [&](size_t share) { return int(share * count / shares_.size()); };
        for (size_t i = 0; i < shares_.size(); ++i) {
            shares_[i].end = start(i + 1);
            shares_[i].unclaimed = start(i + 1) - start(i);
        }
        announce([this] { ++loops_; });
        work(0);
        while (unfinished_ > 0) std::this_thread::yield();
        if (failure_) {
            const std::exception_ptr failure = failure_;
            failure_ = nullptr;
            std::rethrow_exception(failure);
        }
    }

private:
    // Loops follow each other faster than a sleeping thread wakes, so workers linger first.
    static constexpr std::chrono::microseconds linger{1500};

    // The items that a thread takes before it helps others. It gets the same ones in each loop,
    // so their data stays in its cache.
    struct alignas(cache_line) Share {
        std::atomic<int> unclaimed{0};
        int end = 0;
    };

    template <class Change> void announce(Change change) {
        {
            std::lock_guard<std::mutex> lock(mutex_);
            change();
        }
        wake_.notify_all();
    }

    void work(int thread) {
        int finished = 0;
        for (size_t i = 0; i < shares_.size(); ++i) {
            Share &share = shares_[(thread + i) % shares_.size()];
            for (int left = share.unclaimed; left > 0;) {
                if (!share.unclaimed.compare_exchange_weak(left, left - 1)) continue;
                try {
                    (*body_)(share.end - left, thread);
                } catch (...) {
                    std::lock_guard<std::mutex> lock(mutex_);
                    failure_ = std::current_exception();
                }
                ++finished;
                left = share.unclaimed;
            }
        }
        if (finished) unfinished_ -= finished;
    }

    void serve(int thread) {
        while (!closing_) {
            const auto called = [this, seen = loops_.load()] { return loops_ != seen || closing_; };
            work(thread);
            const auto until = std::chrono::steady_clock::now() + linger;
            while (!called() && std::chrono::steady_clock::now() < until) std::this_thread::yield();
            if (called()) continue;
            std::unique_lock<std::mutex> lock(mutex_);
            wake_.wait(lock, called);
        }
    }

    const std::function<void(int, int)> *body_ = nullptr;
    std::vector<Share> shares_;  // one for each thread
    std::atomic<unsigned> loops_{0};
    std::atomic<int> unfinished_{0};
    std::atomic<bool> closing_{false};
    std::exception_ptr failure_;
    std::mutex mutex_;
    std::condition_variable wake_;
    std::vector<std::thread> workers_;
};

}  // namespace psolisa
