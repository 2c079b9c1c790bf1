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

class Pool {
public:
    explicit Pool(int threads) {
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
        count_ = count;
        unfinished_ = count;
        announce([&] { unclaimed_ = count; });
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

    template <class Change> void announce(Change change) {
        {
            std::lock_guard<std::mutex> lock(mutex_);
            change();
        }
        wake_.notify_all();
    }

    void work(int thread) {
        for (int left = unclaimed_; left > 0;) {
            if (!unclaimed_.compare_exchange_weak(left, left - 1)) continue;
            try {
                (*body_)(count_ - left, thread);
            } catch (...) {
                std::lock_guard<std::mutex> lock(mutex_);
                failure_ = std::current_exception();
            }
            --unfinished_;
            left = unclaimed_;
        }
    }

    void serve(int thread) {
        const auto called = [this] { return unclaimed_ > 0 || closing_; };
        while (!closing_) {
            work(thread);
            const auto until = std::chrono::steady_clock::now() + linger;
            while (!called() && std::chrono::steady_clock::now() < until) std::this_thread::yield();
            if (called()) continue;
            std::unique_lock<std::mutex> lock(mutex_);
            wake_.wait(lock, called);
        }
    }

    const std::function<void(int, int)> *body_ = nullptr;
    int count_ = 0;
    std::atomic<int> unclaimed_{0}, unfinished_{0};
    std::atomic<bool> closing_{false};
    std::exception_ptr failure_;
    std::mutex mutex_;
    std::condition_variable wake_;
    std::vector<std::thread> workers_;
};

}  // namespace psolisa
