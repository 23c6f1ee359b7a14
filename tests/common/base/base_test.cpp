#include <gmock/gmock.h>
#include <rapidcheck/gtest.h>

#include "common/base/files.h"
#include "common/base/node_id.h"
#include "common/base/text.h"
#include "tests/support/errors.h"

namespace tutti {
namespace {

namespace fs = std::filesystem;
using testing::StartsWith;

TEST(Text, PrintableKeepsAnyScriptAndEscapesControls) {
    EXPECT_EQ(printable("Pult 7 · 教室 🎻"), "Pult 7 · 教室 🎻");
    EXPECT_EQ(printable("a\n\x1b[2J"), "a\\x0a\\x1b[2J");
    EXPECT_EQ(printable("\xc2\x9b"), "\\xc2\\x9b");
    EXPECT_EQ(printable("\xe6\x95"), "\\xe6\\x95");
}

RC_GTEST_PROP(Text, PrintableTextNeedsNoMoreEscaping, (const std::string& text)) {
    RC_ASSERT(printable(printable(text)) == printable(text));
}

RC_GTEST_PROP(Text, HexRoundTrips, (const std::string& bytes)) {
    RC_ASSERT(from_hex(to_hex(bytes)).value() == bytes);
}

TEST(Text, ParsesOnlyWholeFiniteNumbers) {
    EXPECT_EQ(parse_number(" +1.5e1 "), 15);
    for (const char* text : {"", "nan", "inf", "1,5", "2m", "+-1", "1e999"}) {
        EXPECT_EQ(parse_number(text), std::nullopt) << text;
    }
}

TEST(NodeId, RefusesWhatCannotNameAFileInACapture) {
    EXPECT_EQ(error_of([] { check_node_id("Zoë's desk.7"); }), "no error");
    for (const char* id : {"", "../up", ".hidden", "a,b", "a.play", "a\nb", " a"}) {
        EXPECT_THAT(error_of([id] { check_node_id(id); }), StartsWith("bad_name")) << id;
    }
}

TEST(Files, ASecretIsReadableByItsOwnerOnly) {
    const ScratchFolder folder;
    write_file(folder.path() / "key", "old");
    write_file(folder.path() / "key", "new", Readers::kOwner);
    EXPECT_EQ(read_file(folder.path() / "key", 3), "new");
    EXPECT_EQ(fs::status(folder.path() / "key").permissions(), fs::perms::owner_read | fs::perms::owner_write);
    EXPECT_EQ(std::distance(fs::directory_iterator(folder.path()), {}), 1);
}

TEST(Files, AnEndlessFileIsRefusedAtTheLimit) {
    EXPECT_THAT(error_of([] { read_file("/dev/zero", 1000); }), StartsWith("file_too_large"));
}

TEST(Files, AFullDiskIsNamed) {
    EXPECT_THAT(error_of([] { write_file("/dev/full", "x"); }), testing::HasSubstr("No space left"));
}

}  // namespace
}  // namespace tutti
