package org.cffs.reader.tar;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.net.URLDecoder;
import java.util.Base64;
import java.util.Collections;
import java.util.Map;
import java.util.NavigableMap;
import java.util.function.Consumer;
import org.cffs.control.tree.Metadata;
import org.cffs.internal.format.Acl;

/** Extended attributes and ACLs as GNU tar, star and bsdtar record them. */
final class PaxAttributes {
  private static final String PLAIN = "SCHILY.xattr.";
  private static final String BASE64 = "LIBARCHIVE.xattr.";
  private static final Map<String, String> FOREIGN =
      Map.of("SCHILY.fflags", "its file flags", "SCHILY.acl.ace", "its NFSv4 ACL");

  private PaxAttributes() {}

  /** Tells {@code dropped} what is malformed or cannot be kept, and goes on as tar does. */
  static NavigableMap<byte[], byte[]> of(Records records, Consumer<String> dropped) {
    if (records.all().isEmpty()) {
      return Collections.emptyNavigableMap();
    }
    NavigableMap<byte[], byte[]> attributes = Metadata.byName();
    for (Map.Entry<String, String> record : records.all().entrySet()) {
      String key = record.getKey();
      if (key.startsWith(PLAIN)) {
        attributes.put(name(key.substring(PLAIN.length())), bytes(record.getValue()));
      } else if (key.startsWith(BASE64)) {
        try {
          attributes.put(
              name(key.substring(BASE64.length())), Base64.getDecoder().decode(record.getValue()));
        } catch (IllegalArgumentException malformed) {
          dropped.accept("a malformed attribute");
        }
      } else if (FOREIGN.containsKey(key) && !record.getValue().isEmpty()) {
        dropped.accept(FOREIGN.get(key));
      }
    }
    String label = records.text("RHT.security.selinux");
    if (label != null) {
      attributes.putIfAbsent(bytes("security.selinux"), bytes(label + '\0'));
    }
    for (Map.Entry<String, String> acl :
        Map.of("SCHILY.acl.access", Acl.ACCESS, "SCHILY.acl.default", Acl.DEFAULT).entrySet()) {
      String text = records.text(acl.getKey());
      // The binary form has the numbers, where the text may have names that this host lacks.
      if (text != null && !attributes.containsKey(bytes(acl.getValue()))) {
        try {
          attributes.put(bytes(acl.getValue()), AclText.encode(text));
        } catch (IOException e) {
          dropped.accept(e.getMessage());
        }
      }
    }
    return attributes.isEmpty() ? Collections.emptyNavigableMap() : attributes;
  }

  /** Writers escape "%" and "=" as in a URL, but old ones do not. */
  private static byte[] name(String escaped) {
    try {
      return bytes(URLDecoder.decode(escaped.replace("+", "%2B"), ISO_8859_1));
    } catch (IllegalArgumentException notEscaped) {
      return bytes(escaped);
    }
  }

  private static byte[] bytes(String text) {
    return text.getBytes(ISO_8859_1);
  }
}
