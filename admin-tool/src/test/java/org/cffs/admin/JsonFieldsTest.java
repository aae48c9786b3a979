package org.cffs.admin;

import static org.assertj.core.api.Assertions.assertThat;
import static org.cffs.admin.CffsRun.cffs;
import static org.cffs.admin.TestImage.bytes;
import static org.cffs.admin.TestImage.file;
import static org.cffs.api.FileSystem.ROOT;

import com.google.gson.JsonElement;
import java.io.IOException;
import java.util.List;
import java.util.StringJoiner;
import java.util.stream.Stream;
import org.cffs.api.Layout.Placement;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The fields are those of records, so a rename would otherwise change them unnoticed. */
class JsonFieldsTest extends ImageTestBase {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "resize IMAGE | oldSizeBytes sizeBytes",
        "tune IMAGE | label uuid reservePercent features",
        "scrub IMAGE | files verifiedBytes damaged needsFsck interrupted",
        "trim IMAGE | trimmedBytes interrupted",
        "defrag IMAGE | examined skipped movedBytes interrupted",
        "place --image IMAGE /f | cylinderGroup placed skipped interrupted",
        "groups IMAGE | leastUsed groups(number offsetBytes lengthBytes capacityBytes freeBytes)",
        "where --image IMAGE /f | inode sizeBytes storage placement(cylinderGroup strict) key extentCount extents(cylinderGroup offsetBytes lengthBytes)",
        "probe -d 10ms IMAGE | sizeBytes requestMicros bytesPerSecond groupBytes fastestZone unreliable zones(offsetBytes lengthBytes bytesPerSecond)",
        "layout IMAGE | files directories skipped allocatedBytes withinFiles(score contiguous joins) betweenFiles(score contiguous joins) freeSpace(bytes runs largestRunBytes fragmentation bytesByRunSize) worstDirectories(path files breaks withinFiles betweenFiles) walkOrder(score seeks wastedBytes)",
        "ls IMAGE | path type inode mode links uid gid sizeBytes allocatedBytes accessed(seconds nanos) modified(seconds nanos) changed(seconds nanos) born(seconds nanos) device target"
      })
  void aReportKeepsItsFields(String command, String fields) throws IOException {
    image.change(
        fs -> {
          long placed = file(fs, ROOT, "f", "x".repeat(8192));
          file(fs, ROOT, "g", "x".repeat(8192));
          file(fs, ROOT, "gone", "x".repeat(8192));
          file(fs, ROOT, "h", "x".repeat(8192));
          fs.layout().place(List.of(placed), new Placement(1, false));
          fs.sync();
          fs.unlink(ROOT, bytes("gone"));
        });
    Object[] words =
        Stream.of((command + " --json").split(" "))
            .map(word -> word.equals("IMAGE") ? image : word)
            .toArray();
    assertThat(fields(cffs(words).anyJson())).isEqualTo("(" + fields + ")");
  }

  /** An array stands for its first element, and sizes that serve as keys are left out. */
  private static String fields(JsonElement json) {
    if (json.isJsonArray()) {
      return json.getAsJsonArray().isEmpty() ? "" : fields(json.getAsJsonArray().get(0));
    }
    if (!json.isJsonObject()) {
      return "";
    }
    StringJoiner names = new StringJoiner(" ", "(", ")").setEmptyValue("");
    json.getAsJsonObject()
        .asMap()
        .forEach(
            (name, value) -> {
              if (!Character.isDigit(name.charAt(0))) {
                names.add(name + fields(value));
              }
            });
    return names.toString();
  }
}
