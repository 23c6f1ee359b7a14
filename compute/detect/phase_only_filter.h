#pragma once

#include <vector>

#include "common/capture/capture.h"
#include "compute/detect/baseband.h"

namespace tutti {

/// The phase-only filter of each beep of a round, as spectra for overlap-save. Any thread may read it.
class FilterBank {
public:
    /// Throws `bad_capture` if the pulses differ in band or length.
    explicit FilterBank(const Capture& capture);

    [[nodiscard]] const Band& band() const { return band_; }
    [[nodiscard]] const ComplexFft& fft() const { return fft_; }
    /// Of every pulse and filter, in baseband samples.
    [[nodiscard]] std::size_t length() const { return length_; }

    /// Two clocks that differ turn the carrier's phase during a long pulse, so such a pulse has a filter for each of
    /// several stretches about its middle. A pulse whose baseband RMS is 1 gives a peak of `length()`.
    [[nodiscard]] const std::vector<ComplexBuffer>& filters(std::size_t beep) const { return filters_[beep]; }

private:
    [[nodiscard]] ComplexBuffer make_filter(const ComplexBuffer& pulse, double stretch) const;

    Band band_;
    std::size_t length_;
    ComplexFft fft_;
    std::vector<std::vector<ComplexBuffer>> filters_;
};

}  // namespace tutti
