#include <gmock/gmock.h>

#include "common/base/files.h"
#include "common/capture/capture.h"
#include "tests/support/errors.h"

namespace tutti {
namespace {

class FindRecording : public testing::Test {
protected:
    void add(std::initializer_list<const char*> names) {
        for (const char* name : names) {
            write_file(folder.path() / name, "");
        }
    }

    std::string found(const std::string& id) { return find_recording(folder.path(), id).value_or("none").filename(); }

    ScratchFolder folder;
};

TEST_F(FindRecording, TakesWavAndFlacInAnyLetterCase) {
    add({"a.wav", "b.flac", "c.WAV", "D.Flac", "lab.7.wav"});
    EXPECT_EQ(found("a"), "a.wav");
    EXPECT_EQ(found("b"), "b.flac");
    EXPECT_EQ(found("c"), "c.WAV");
    EXPECT_EQ(found("d"), "D.Flac");
    EXPECT_EQ(found("lab.7"), "lab.7.wav");
}

TEST_F(FindRecording, TakesNoOtherFile) {
    add({"a.play.wav", "a.txt", "ab.wav"});
    EXPECT_EQ(found("a"), "none");
    EXPECT_EQ(find_recording(folder.path() / "missing", "a"), std::nullopt);
}

TEST_F(FindRecording, KeepsNodesApartWhoseNamesDifferInCase) {
    add({"anna.wav", "Anna.flac"});
    EXPECT_EQ(found("anna"), "anna.wav");
    EXPECT_EQ(found("Anna"), "Anna.flac");
}

TEST_F(FindRecording, RefusesToChooseBetweenTwo) {
    add({"a.wav", "a.flac"});
    EXPECT_THAT(error_of([this] { found("a"); }),
                testing::StartsWith("ambiguous_recording: a has two recordings, a.flac and a.wav."));
}

}  // namespace
}  // namespace tutti
