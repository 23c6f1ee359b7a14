#include "controller/console/audience/qr_code.h"

#include <memory>

#include <qrencode.h>

#include "common/base/error.h"

namespace tutti {

std::vector<std::string> qr_code(const std::string& text) {
    const std::unique_ptr<QRcode, void (*)(QRcode*)> code(QRcode_encodeString8bit(text.c_str(), 0, QR_ECLEVEL_M),
                                                          QRcode_free);
    if (!code) {
        throw Error("internal", "A link of {} bytes does not fit into a QR code.", text.size());
    }
    std::vector<std::string> rows(code->width);
    for (int module = 0; module < code->width * code->width; ++module) {
        rows[module / code->width] += (code->data[module] & 1) != 0 ? '1' : '0';
    }
    return rows;
}

}  // namespace tutti
