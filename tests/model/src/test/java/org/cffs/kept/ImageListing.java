package org.cffs.kept;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import java.util.zip.CRC32C;
import org.cffs.api.Entry;
import org.cffs.api.Errno;
import org.cffs.api.Feature;
import org.cffs.api.FileSystem;
import org.cffs.api.FileType;
import org.cffs.api.FsException;
import org.cffs.api.Layout.CylinderGroup;
import org.cffs.api.Layout.Location;
import org.cffs.api.Layout.Placement;
import org.cffs.api.Layout.Range;
import org.cffs.api.Quotas.Quota;
import org.cffs.api.Stat;
import org.cffs.api.Volume;

/** All that the API shows of a file system and that follows from its bytes alone, as text. */
final class ImageListing {
  private static final int PAGE_BYTES = 4096;

  /** Of a longer file, only what SEEK_DATA finds is read. */
  private static final long DENSE_BYTES = 16 << 20;

  private static final byte[] KEY = "cffs.key".getBytes(UTF_8);

  private final FileSystem fs;
  private final List<String> lines = new ArrayList<>();

  private ImageListing(FileSystem fs) {
    this.fs = fs;
  }

  static List<String> of(FileSystem fs) {
    ImageListing listing = new ImageListing(fs);
    listing.addVolume(fs.volume());
    fs.quotas().list().forEach(listing::addQuota);
    fs.layout().cylinderGroups().forEach(listing::addIfUsed);
    listing.addTree("", fs.stat(FileSystem.ROOT));
    return listing.lines;
  }

  static List<Entry> entries(FileSystem fs, long directory) {
    List<Entry> all = new ArrayList<>();
    long position = 0;
    while (all.addAll(fs.list(directory, position, Integer.MAX_VALUE))) {
      position = all.get(all.size() - 1).next();
    }
    return all;
  }

  private static String format(String pattern, Object... values) {
    return String.format(Locale.ROOT, pattern, values);
  }

  private void addVolume(Volume volume) {
    lines.add(
        format(
            "volume uuid=%s label=%s size=%d block=%d fragment=%d group=%d cylinder-group=%d"
                + " journal=%d embed=%b immediate=%b errors=%b files=%d grace=%d",
            volume.uuid(),
            escape(volume.label().getBytes(UTF_8)),
            volume.sizeBytes(),
            volume.blockBytes(),
            volume.fragmentBytes(),
            volume.groupBytes(),
            volume.cylinderGroupBytes(),
            volume.journalBytes(),
            volume.features().contains(Feature.EMBED),
            volume.features().contains(Feature.IMMEDIATE),
            volume.failed(),
            volume.files(),
            fs.quotas().graceSeconds()));
  }

  private void addQuota(Quota quota) {
    lines.add(
        format(
            "quota %s=%d used=%d,%d limits=%d,%d,%d,%d deadlines=%d,%d",
            lowerCase(quota.kind()),
            Integer.toUnsignedLong(quota.id()),
            quota.usedBytes(),
            quota.usedFiles(),
            quota.limits().softBytes(),
            quota.limits().hardBytes(),
            quota.limits().softFiles(),
            quota.limits().hardFiles(),
            quota.bytesDeadline(),
            quota.filesDeadline()));
  }

  private void addIfUsed(CylinderGroup group) {
    long usedBytes = group.capacityBytes() - group.freeBytes();
    if (usedBytes != 0) {
      String free = joined(fs.layout().freeRanges(group.number()));
      lines.add(format("cylinder-group %d used=%d free=%s", group.number(), usedBytes, free));
    }
  }

  private void addTree(String path, Stat stat) {
    lines.add(
        (path.isEmpty() ? "/" : path)
            + status(stat)
            + location(stat.inode())
            + format(" content=%08x", content(stat))
            + attributes(stat.inode()));
    if (stat.type() == FileType.DIRECTORY) {
      for (Entry entry : entries(fs, stat.inode())) {
        assertThat(entry.stat())
            .isEqualTo(fs.lookup(stat.inode(), entry.name()))
            .isEqualTo(fs.stat(entry.stat().inode()));
        addTree(path + "/" + escape(entry.name()), entry.stat());
      }
    }
  }

  private static String status(Stat stat) {
    String times =
        Stream.of(stat.accessed(), stat.modified(), stat.changed(), stat.born())
            .map(time -> format("%d.%09d", time.seconds(), time.nanos()))
            .collect(Collectors.joining(","));
    return format(
        " inode=%d generation=%d mode=%o links=%d owner=%d:%d size=%d allocated=%d device=%d:%d times=%s",
        stat.inode(),
        stat.generation(),
        stat.mode(),
        stat.links(),
        Integer.toUnsignedLong(stat.uid()),
        Integer.toUnsignedLong(stat.gid()),
        stat.sizeBytes(),
        stat.allocatedBytes(),
        stat.device() >>> 32,
        (int) stat.device(),
        times);
  }

  private String location(long inode) {
    Location where = fs.layout().where(inode);
    Placement placement = where.placement();
    String place =
        placement == null ? "" : placement.cylinderGroup() + (placement.strict() ? ",strict" : "");
    return format(
        " storage=%s place=%s key=%d at=%s",
        lowerCase(where.storage()), place, where.key(), joined(where.ranges()));
  }

  private String attributes(long inode) {
    StringBuilder text = new StringBuilder();
    for (byte[] name :
        Stream.concat(fs.attributes().list(inode).stream(), Stream.of(KEY)).toList()) {
      byte[] value = fs.attributes().get(inode, name);
      text.append(value == null ? "" : " " + escape(name) + "=" + escape(value));
    }
    return text.toString();
  }

  /** The CRC32C of each page that is not all zeros, after its offset. */
  private long content(Stat stat) {
    CRC32C crc = new CRC32C();
    if (stat.type() == FileType.SYMLINK) {
      addPage(crc, 0, ByteBuffer.wrap(fs.readLink(stat.inode())));
    } else if (stat.type() == FileType.REGULAR) {
      for (long at = nextPage(stat, 0);
          at < stat.sizeBytes();
          at = nextPage(stat, at + PAGE_BYTES)) {
        ByteBuffer page = ByteBuffer.allocate(PAGE_BYTES);
        fs.read(stat.inode(), at, page);
        addPage(crc, at, page.flip());
      }
    }
    return crc.getValue();
  }

  private long nextPage(Stat file, long offsetBytes) {
    try {
      return file.sizeBytes() <= DENSE_BYTES ? offsetBytes : fs.seekData(file.inode(), offsetBytes);
    } catch (FsException e) {
      assertThat(e.errno()).isEqualTo(Errno.ENXIO);
      return file.sizeBytes();
    }
  }

  private static void addPage(CRC32C crc, long offsetBytes, ByteBuffer page) {
    if (!page.equals(ByteBuffer.allocate(page.remaining()))) {
      crc.update(
          ByteBuffer.allocate(Long.BYTES).order(ByteOrder.LITTLE_ENDIAN).putLong(0, offsetBytes));
      crc.update(page);
    }
  }

  /** Ranges that touch are shown as one. */
  private static String joined(List<Range> ranges) {
    List<String> runs = new ArrayList<>();
    long start = -1;
    long end = -1;
    for (Range range : ranges) {
      if (range.offsetBytes() == end) {
        runs.remove(runs.size() - 1);
      } else {
        start = range.offsetBytes();
      }
      end = range.offsetBytes() + range.lengthBytes();
      runs.add(start + "+" + (end - start));
    }
    return String.join(",", runs);
  }

  private static String lowerCase(Enum<?> constant) {
    return constant.name().toLowerCase(Locale.ROOT);
  }

  private static String escape(byte[] bytes) {
    StringBuilder text = new StringBuilder();
    for (byte value : bytes) {
      boolean plain = value > ' ' && value <= '~' && value != '%';
      text.append(plain ? Character.toString(value) : format("%%%02x", value));
    }
    return text.toString();
  }
}
