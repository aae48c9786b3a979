package org.cffs.admin.session;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.cffs.cli.UsageException;
import picocli.CommandLine.Parameters;

/** The arguments of a command that works only inside an image: the image, and then paths in it. */
public final class ImagePaths extends PathOptions {
  @Parameters(
      paramLabel = "IMAGE PATH",
      hideParamSyntax = true,
      converter = RawPath.Converter.class,
      description = "An unmounted image or device, unless --image names it, and then the paths.")
  private List<RawPath> operands = new ArrayList<>();

  public boolean isEmpty() {
    return !namesImage() && operands.isEmpty();
  }

  public Path image() {
    if (isEmpty()) {
      throw new UsageException("IMAGE is missing; name an unmounted image or device");
    }
    Path named = namedImage();
    return named == null ? operands.get(0).toPath() : named;
  }

  /** The operands other than the image. There may be none. */
  public List<RawPath> paths() {
    return namesImage() || isEmpty() ? operands : operands.subList(1, operands.size());
  }

  public ImageSession openToRead() throws IOException {
    return ImageSession.open(image(), offsetBytes(), VolumeSession.Mode.READ);
  }
}
