#include "common/health/finding.h"

#include <algorithm>
#include <array>

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "common/base/text.h"

namespace tutti {
namespace {

const char* name_of(Finding::Severity severity) {
    constexpr std::array kNames{"problem", "warning", "note"};
    return kNames.at(static_cast<std::size_t>(severity));
}

void sort(std::vector<Finding>& findings) {
    std::ranges::stable_sort(findings, {},
                             [](const Finding& one) { return std::tie(one.severity, one.code, one.advice); });
}

}  // namespace

std::size_t count_of(const std::vector<Finding>& findings, Finding::Severity severity) {
    return std::ranges::count(findings, severity, &Finding::severity);
}

nlohmann::ordered_json findings_json(std::vector<Finding> findings) {
    using Json = nlohmann::ordered_json;
    sort(findings);
    Json list = Json::array();
    for (const Finding& finding : findings) {
        list.push_back({{"code", finding.code},
                        {"severity", name_of(finding.severity)},
                        {"node", finding.node.empty() ? Json() : Json(finding.node)},
                        {"message", finding.message},
                        {"advice", finding.advice}});
    }
    return {{"ok", count_of(findings, Finding::Severity::kNote) == findings.size()}, {"findings", std::move(list)}};
}

std::string findings_text(std::vector<Finding> findings) {
    sort(findings);
    std::string text;
    for (auto finding = findings.begin(); finding != findings.end(); ++finding) {
        text += fmt::format("{:8} {}\n", name_of(finding->severity), printable(finding->message));
        if (const auto next = finding + 1; next == findings.end() || next->advice != finding->advice) {
            text += fmt::format("{:8} {}\n\n", "", printable(finding->advice));
        }
    }
    const auto counted = [&findings](Finding::Severity severity) {
        const std::size_t count = count_of(findings, severity);
        return fmt::format("{} {}{}", count, name_of(severity), count == 1 ? "" : "s");
    };
    if (count_of(findings, Finding::Severity::kNote) == findings.size()) {
        return text + "Nothing is wrong.\n";
    }
    return text +
           fmt::format("{} and {}.\n", counted(Finding::Severity::kProblem), counted(Finding::Severity::kWarning));
}

}  // namespace tutti
