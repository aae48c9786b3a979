package org.cffs.reader.tar;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.cffs.api.Quotas.Kind;
import org.cffs.cli.Accounts;
import org.cffs.internal.format.Acl;
import org.cffs.internal.format.Acl.Entry;

/** Turns an ACL's text, such as "user::rw-,user:7:r--,...", into Linux's attribute encoding. */
final class AclText {
  private static final Pattern ENTRY =
      Pattern.compile("(user|group|mask|other|[ugmo]):(?:([^:]*):)?([rwx-]{1,3})(?::(\\d{1,10}))?");

  private AclText() {}

  static byte[] encode(String text) throws IOException {
    List<Entry> entries = new ArrayList<>();
    for (String part : text.replaceAll("#.*", "").split("[,\n]", -1)) {
      if (!part.isBlank()) {
        entries.add(entry(part.strip()));
      }
    }
    return Acl.encode(entries);
  }

  private static Entry entry(String text) throws IOException {
    Matcher entry = ENTRY.matcher(text);
    if (!entry.matches()) {
      throw new IOException("its ACL, which is malformed");
    }
    char kind = text.charAt(0);
    boolean named = entry.group(2) != null && !entry.group(2).isEmpty();
    int tag =
        switch (kind) {
          case 'u' -> named ? Acl.USER : Acl.OWNER;
          case 'g' -> named ? Acl.GROUP : Acl.OWNING_GROUP;
          case 'm' -> Acl.MASK;
          default -> Acl.OTHER;
        };
    int permissions = 0;
    for (int bit = 0; bit < 3; bit++) {
      permissions |= entry.group(3).indexOf("xwr".charAt(bit)) < 0 ? 0 : 1 << bit;
    }
    String who = entry.group(4) != null ? entry.group(4) : entry.group(2);
    return new Entry(tag, named ? id(kind, who) : -1, permissions);
  }

  private static int id(char kind, String who) throws IOException {
    Integer id =
        Accounts.id(
            kind == 'u' ? Kind.USER : Kind.GROUP, who.getBytes(StandardCharsets.ISO_8859_1));
    if (id == null) {
      throw new IOException(
          "its ACL, which names '"
              + who
              + "', who is unknown here; archive it with --xattrs as well");
    }
    return id;
  }
}
