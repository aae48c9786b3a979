package org.cffs.internal.format;

/** What a metadata block holds. Its first four bytes say so in ASCII. */
public enum BlockKind {
  ANCHOR("CFan"),
  SUMMARY("CFsu"),
  FREE_MAP("CFfm"),
  EXTENT_NODE("CFex"),
  DIRECTORY("CFdi"),
  BUCKET("CFbu"),
  ATTRIBUTES("CFat"),
  LOCATOR("CFlo"),
  LOCATOR_MAP("CFlm"),
  EXTERNAL("CFin"),
  ORPHANS("CFor"),
  QUOTA("CFqu"),
  JOURNAL_HEAD("CFjh"),
  JOURNAL_RECORD("CFjr");

  private final int magic;

  BlockKind(String tag) {
    magic = tag.charAt(0) | tag.charAt(1) << 8 | tag.charAt(2) << 16 | tag.charAt(3) << 24;
  }

  public int magic() {
    return magic;
  }
}
