// Turning drawn pixels into what each encoder takes.
#include <algorithm>
#include <vector>

#include "common/float8.h"
#include "cpu/bindings.h"

namespace psolisa {
namespace {

using Byte = unsigned char;
using Image = Array<const Byte, any, any, 4>;

// Writes row - base, with 3 or 4 channels. Copying four bytes is quickest, but for the last pixel.
void subtract_pixels(const Byte *row, const Byte *base, int count, int channels, Byte *scratch,
                     Byte *to) {
    for (int i = 0; i < 4 * count; ++i) scratch[i] = Byte(row[i] - base[i]);
    for (int i = 0; i + 1 < count; ++i) std::memcpy(to + channels * i, scratch + 4 * i, 4);
    if (count) std::memcpy(to + channels * (count - 1), scratch + 4 * (count - 1), channels);
}

// Each row as its filter, and then its difference from the row above, which is mostly zeros. A
// band's first row lacks that one, unless it is the picture's first, so it looks to the left.
void filter_png_rows(Image band, bool at_top, Array<Byte, any, any> rows) {
    constexpr Byte left = 1, up = 2;
    const int height = band.shape(0), width = band.shape(1);
    const int channels = rows.shape(1) == 1 + 3 * width ? 3 : 4;
    check(width > 0 && rows.shape(0) == height && rows.shape(1) == 1 + channels * width);
    std::vector<Byte> zeros(4 * width), scratch(4 * width);
    for (i64 y = 0; y < height; ++y) {
        const Byte *row = band.data() + 4 * y * width;
        Byte *to = rows.data() + y * rows.shape(1);
        *to++ = y || at_top ? up : left;
        if (y || at_top) {
            const Byte *above = y ? row - 4 * width : zeros.data();
            subtract_pixels(row, above, width, channels, scratch.data(), to);
        } else {
            std::memcpy(to, row, channels);
            subtract_pixels(row + 4, row, width - 1, channels, scratch.data(), to + channels);
        }
    }
}

// BT.709 in video's range, as planes of Y, Cb and Cr. The last two are means of four pixels.
void to_yuv420(Array<const u32, any, any> image, Array<Byte> planes) {
    const int height = image.shape(0), width = image.shape(1), half = width / 2;
    check(height % 2 == 0 && width % 2 == 0 && 2 * planes.size() == 3 * image.size());
    const i64 area = image.size();
    const u32 *const pixels = image.data();
    Byte *const luma = planes.data();
    for (i64 i = 0; i < area; ++i) {  // The weights are in 65,536ths.
        const u32 r = pixels[i] & 255, g = pixels[i] >> 8 & 255, b = pixels[i] >> 16 & 255;
        luma[i] = Byte((11966 * r + 40254 * g + 4064 * b + (33 << 15)) >> 16);
    }
    for (i64 y = 0; y < height / 2; ++y) {
        const u32 *upper = pixels + 2 * y * width, *lower = upper + width;
        Byte *blue = luma + area + y * half, *red = blue + area / 4;
        for (int x = 0; x < half; ++x) {
            const auto sum = [&](u32 mask) PSO_INLINE {
                return (upper[2 * x] & mask) + (upper[2 * x + 1] & mask) + (lower[2 * x] & mask) +
                       (lower[2 * x + 1] & mask);
            };
            const int outer = sum(0xff00ff), r = outer & 0xffff, b = outer >> 16;
            const int g = sum(0xff00) >> 8;
            blue[x] = Byte((-6596 * r - 22188 * g + 28784 * b + (257 << 17)) >> 18);
            red[x] = Byte((28784 * r - 26145 * g - 2639 * b + (257 << 17)) >> 18);
        }
    }
}

// Of up to 255 colours. Any of equals is the first.
class NearestColour {
public:
    explicit NearestColour(const Array<const Byte, any, 3> &palette)
        : groups_((palette.shape(0) + 7) / 8) {
        check(palette.shape(0) > 0 && palette.shape(0) < 256);
        for (int k = 0; k < 3; ++k)
            for (int i = 0; i < 8 * groups_; ++i)  // The last colour fills the last group.
                channels_[k][i] = palette.data()[3 * std::min(i, palette.shape(0) - 1) + k];
    }

    Byte to(u32 colour) const {
        const Float8 own[3] = {float(colour & 255), float(colour >> 8 & 255),
                               float(colour >> 16 & 255)};
        Float8 least = 1e30f;  // 32 times a squared distance, plus its group. It is exact.
        for (int group = 0; group < groups_; ++group) {
            Float8 distance = 0.0f;
            for (int k = 0; k < 3; ++k) {
                const Float8 offset = Float8::load(channels_[k] + 8 * group) - own[k];
                distance += offset * offset;
            }
            least = lesser(least, distance * 32.0f + float(group));
        }
        int lanes[8], best = 1 << 30;
        least.store(lanes);
        for (int i = 0; i < 8; ++i) best = std::min(best, 8 * lanes[i] + i);
        return Byte(best & 255);
    }

private:
    int groups_;
    float channels_[3][256];
};

// `known` is empty, or has a byte for each 24-bit colour: 1 + its entry, or 0 until it is met.
// Threads may share it.
void nearest_entries(Array<const u32> colours, Array<const Byte, any, 3> palette, Array<Byte> known,
                     Array<Byte> entries) {
    check(entries.size() == colours.size() && (known.size() == 0 || known.size() == 1 << 24));
    const NearestColour nearest(palette);
    const u32 *from = colours.data();
    Byte *const table = known.data(), *to = entries.data();
    const bool remembers = known.size();
    for (i64 i = 0, count = colours.size(); i < count; ++i) {
        const u32 colour = from[i] & 0xffffff;
        Byte entry = remembers ? __atomic_load_n(table + colour, __ATOMIC_RELAXED) : 0;
        if (!entry) {
            entry = 1 + nearest.to(colour);
            if (remembers) __atomic_store_n(table + colour, entry, __ATOMIC_RELAXED);
        }
        to[i] = entry - 1;
    }
}

// Copies a frame, with `blank` for each run of pixels that have not changed, unless it is of one
// colour and shorter than `least`. Finds the left, top, right and bottom of those that have
// changed. With none, right is 0.
template <class Pixel>
void blank_unchanged(Array<const Pixel, any, any> before, Array<const Pixel, any, any> after,
                     i64 blank, int least, Array<Pixel, any, any> sparse, Array<int, 4> box) {
    const int height = after.shape(0), width = after.shape(1);
    check(before.size() == after.size() && sparse.size() == after.size());
    int left = width, top = height, right = 0, bottom = 0;
    for (int y = 0; y < height; ++y) {
        const i64 start = i64(y) * width;
        const Pixel *old = before.data() + start, *now = after.data() + start;
        Pixel *to = sparse.data() + start;
        std::copy_n(now, width, to);
        for (int x = 0; x < width;) {
            const int first = x;
            while (x + 8 <= width && !std::memcmp(old + x, now + x, 8 * sizeof(Pixel))) x += 8;
            while (x < width && old[x] == now[x]) ++x;
            const auto differs = [&](Pixel pixel) { return pixel != now[first]; };
            if (x - first >= least || std::any_of(now + first, now + x, differs))
                std::fill(to + first, to + x, Pixel(blank));
            if (x == width) break;
            left = std::min(left, x), top = std::min(top, y), bottom = y + 1;
            while (x < width && old[x] != now[x]) ++x;
            right = std::max(right, x);
        }
    }
    const int sides[] = {left, top, right, bottom};
    std::copy_n(sides, 4, box.data());
}

constexpr auto blank_unchanged_entries = blank_unchanged<Byte>;
constexpr auto blank_unchanged_colours = blank_unchanged<u32>;

}  // namespace

PSO_EXPORT(filter_png_rows)
PSO_EXPORT(to_yuv420)
PSO_EXPORT(nearest_entries)
PSO_EXPORT(blank_unchanged_entries)
PSO_EXPORT(blank_unchanged_colours)

}  // namespace psolisa
