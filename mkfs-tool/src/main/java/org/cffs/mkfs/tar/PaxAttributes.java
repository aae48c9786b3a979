package org.cffs.mkfs.tar;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.net.URLDecoder;
import java.util.Base64;
import java.util.Collections;
import java.util.Map;
import java.util.NavigableMap;
import org.cffs.internal.format.Acl;
import org.cffs.mkfs.tree.Metadata;

/** Extended attributes and ACLs as GNU tar, star and bsdtar record them. */
final class PaxAttributes {
  private static final String PLAIN = "SCHILY.xattr.";
  private static final String BASE64 = "LIBARCHIVE.xattr.";

  private PaxAttributes() {}

  static NavigableMap<byte[], byte[]> of(Records records) throws IOException {
    NavigableMap<byte[], byte[]> attributes = Metadata.byName();
    for (Map.Entry<String, String> record : records.all().entrySet()) {
      String key = record.getKey();
      if (key.startsWith(PLAIN)) {
        attributes.put(name(key.substring(PLAIN.length())), bytes(record.getValue()));
      } else if (key.startsWith(BASE64)) {
        attributes.put(name(key.substring(BASE64.length())), base64(record.getValue()));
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
        attributes.put(bytes(acl.getValue()), AclText.encode(text));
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

  private static byte[] base64(String text) throws IOException {
    try {
      return Base64.getDecoder().decode(text);
    } catch (IllegalArgumentException e) {
      throw new IOException("one of its attributes is malformed", e);
    }
  }

  private static byte[] bytes(String text) {
    return text.getBytes(ISO_8859_1);
  }
}
