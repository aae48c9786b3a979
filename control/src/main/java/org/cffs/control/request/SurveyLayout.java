package org.cffs.control.request;

import static java.util.Objects.requireNonNull;

import org.cffs.api.Errno;
import org.cffs.api.FileSystem;
import org.cffs.api.FileType;
import org.cffs.api.FsException;
import org.cffs.api.Stat;
import org.cffs.control.layout.Survey;
import org.cffs.control.layout.Surveyor;

/**
 * Scores and maps a file or a tree, leaving out the directories that the sender may not list.
 *
 * @param worst how many of the worst directories to name
 * @param mapColumns the width of the map
 * @param mapRows the most rows that the map may have
 */
@SuppressWarnings("ArrayRecordComponent") // A path is bytes, and requests are never compared.
public record SurveyLayout(byte[] path, int worst, int mapColumns, int mapRows)
    implements ControlRequest<Survey> {
  public static final int MAX_WORST = 1000;

  private static final int MAX_MAP_COLUMNS = 256;
  private static final int MAX_MAP_ROWS = 128;

  public SurveyLayout {
    requireNonNull(path);
  }

  @Override
  public Class<Survey> replyType() {
    return Survey.class;
  }

  @Override
  public Survey run(Context context) {
    if (!within(worst, 0, MAX_WORST)
        || !within(mapColumns, 2, MAX_MAP_COLUMNS)
        || !within(mapRows, 2, MAX_MAP_ROWS)) {
      throw new FsException(Errno.EINVAL);
    }
    Stat top = context.resolve(path);
    if (top.type() == FileType.DIRECTORY && !context.mayList(top)) {
      throw new FsException(Errno.EACCES);
    }
    context.settle();
    long expected = top.inode() == FileSystem.ROOT ? context.fileSystem().volume().files() : 0;
    Surveyor surveyor =
        new Surveyor(
            context.fileSystem(),
            context::mayList,
            done -> context.supervisor().proceed(done, expected),
            new Surveyor.Detail(worst, mapColumns, mapRows));
    return surveyor.survey(top).orElseThrow(() -> new RequestException("interrupted"));
  }

  private static boolean within(int value, int least, int most) {
    return value >= least && value <= most;
  }
}
