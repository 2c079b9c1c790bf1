// What the binding files share.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>

#include <cstring>

namespace psolisa {

namespace nb = nanobind;

template <class T, class... Shape>
using Array = nb::ndarray<T, nb::c_contig, nb::device::cpu, Shape...>;

using WithoutGil = nb::call_guard<nb::gil_scoped_release>;

inline void check(bool condition, const char *message) {
    if (!condition) throw nb::value_error(message);
}

// Settings cross from Python as the bytes of a NumPy record, the same bytes that a GPU receives.
template <class T> T from_record(const nb::bytes &record) {
    check(record.size() == sizeof(T), "the record does not match its struct");
    T value;
    std::memcpy(&value, record.c_str(), sizeof(T));
    return value;
}

void bind_paint(nb::module_ &module);
void bind_swarm(nb::module_ &module);

}  // namespace psolisa
