package org.cffs.admin.layout;

/** Keeps names from being taken for markup. */
final class Html {
  private Html() {}

  static String escape(Object text) {
    return text.toString()
        .replace("&", "&amp;")
        .replace("<", "&lt;")
        .replace(">", "&gt;")
        .replace("\"", "&quot;")
        .replace("'", "&#39;");
  }
}
