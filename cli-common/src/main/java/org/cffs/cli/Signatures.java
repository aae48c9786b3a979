package org.cffs.cli;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.function.LongUnaryOperator;
import org.cffs.api.Device;

/** Recognises other file systems, volumes and partition tables by their magic numbers. */
public final class Signatures {
  private static final int KIB = 1024;

  private record Magic(String name, LongUnaryOperator offsetForSize, String text) {}

  /** A boot sector's mark comes last, since several file systems carry it too. */
  private static final List<Magic> KNOWN =
      List.of(
          at(0x438, "ext2/3/4", hex("53ef")),
          at(0, "xfs", "XFSB"),
          at(64 * KIB + 64, "btrfs", "_BHRfS_M"),
          at(KIB, "f2fs", hex("1020f5f2")),
          at(KIB, "erofs", hex("e2e1f5e0")),
          at(4 * KIB + 24, "bcachefs", hex("c68573f6")),
          at(128 * KIB, "zfs", hex("0cb1ba0000000000")),
          at(16 * KIB + 20, "zfs", hex("00000007") + "version"),
          at(3, "ntfs", "NTFS    "),
          at(3, "exfat", "EXFAT   "),
          at(3, "ReFS", "ReFS"),
          at(3, "BitLocker", "-FVE-FS-"),
          at(0x36, "vfat", "FAT1"),
          at(0x52, "vfat", "FAT32"),
          at(32 * KIB + 1, "iso9660", "CD001"),
          at(32 * KIB + 1, "udf", "BEA01"),
          at(0, "squashfs", "hsqs"),
          at(0, "cramfs", hex("453dcd28")),
          at(0, "romfs", "-rom1fs-"),
          at(32 * KIB, "jfs", "JFS1"),
          at(64 * KIB + 52, "reiserfs", "ReIsEr"),
          at(64 * KIB, "gfs2", hex("01161970")),
          at(8 * KIB, "ocfs2", "OCFSV2"),
          at(KIB + 6, "nilfs2", hex("34340001")),
          at(KIB + 6, "nilfs2", hex("34341801")),
          at(KIB + 16, "minix", hex("7f130100")),
          at(KIB + 16, "minix", hex("8f130100")),
          at(KIB + 16, "minix", hex("78240100")),
          at(KIB + 24, "minix", hex("5a4d0000")),
          at(KIB, "hfsplus", "H+\0\4"),
          at(KIB, "hfsplus", "HX\0\5"),
          at(32, "apfs", "NXSB"),
          at(8 * KIB + 1372, "ufs", hex("54190100")),
          at(64 * KIB + 1372, "ufs", hex("19015419")),
          at(4 * KIB - 10, "swap", "SWAPSPACE2"),
          at(16 * KIB - 10, "swap", "SWAPSPACE2"),
          at(64 * KIB - 10, "swap", "SWAPSPACE2"),
          at(4 * KIB - 10, "hibernated swap", "S1SUSPEND"),
          at(0, "LUKS", "LUKS" + hex("babe")),
          at(0, "LVM", "LABELONE"),
          at(512, "LVM", "LABELONE"),
          at(0, "Ceph", "bluestore block device"),
          at(0, "qcow", "QFI" + hex("fb")),
          at(0, "vmdk", "KDMV"),
          at(0, "vhdx", "vhdxfile"),
          at(0, "RAID", hex("fc4e2ba9")),
          at(4 * KIB, "RAID", hex("fc4e2ba9")),
          new Magic("RAID", size -> (size - 8 * KIB) & -(4 * KIB), hex("fc4e2ba9")),
          new Magic("RAID", size -> (size - 64 * KIB) & -(64 * KIB), hex("fc4e2ba9")),
          at(512, "a GPT partition table", "EFI PART"),
          at(4 * KIB, "a GPT partition table", "EFI PART"),
          new Magic("a GPT partition table", size -> size - 512, "EFI PART"),
          at(510, "a DOS partition table or boot sector", hex("55aa")));

  private Signatures() {}

  /** The names of what the device seems to hold, the likeliest first. It only reads. */
  public static List<String> find(Device device) throws IOException {
    return find(device, device.sizeBytes());
  }

  /** The same for the start of a device, where another partition may follow. */
  public static List<String> find(Device device, long lengthBytes) throws IOException {
    long sizeBytes = Math.min(lengthBytes, device.sizeBytes());
    List<String> found = new ArrayList<>();
    byte[] sector = new byte[device.sectorBytes()];
    for (Magic magic : KNOWN) {
      long offset = magic.offsetForSize.applyAsLong(sizeBytes);
      int within = Math.floorMod(offset, sector.length);
      if (offset >= 0 && offset - within + sector.length <= sizeBytes) {
        device.read(offset - within, sector, sector.length);
        byte[] wanted = magic.text.getBytes(StandardCharsets.ISO_8859_1);
        if (Arrays.equals(sector, within, within + wanted.length, wanted, 0, wanted.length)
            && !found.contains(magic.name)) {
          found.add(magic.name);
        }
      }
    }
    return found;
  }

  private static Magic at(long offsetBytes, String name, String text) {
    return new Magic(name, size -> offsetBytes, text);
  }

  private static String hex(String digits) {
    return new String(HexFormat.of().parseHex(digits), StandardCharsets.ISO_8859_1);
  }
}
