#include <algorithm>

#include "common/dsp/fft.h"

namespace tutti {

std::size_t fast_fft_size(std::size_t least) {
    for (std::size_t size = std::max<std::size_t>(least, 1);; ++size) {
        std::size_t rest = size;
        for (const std::size_t factor : {2, 3, 5}) {
            while (rest % factor == 0) {
                rest /= factor;
            }
        }
        if (rest == 1) {
            return size;
        }
    }
}

}  // namespace tutti
