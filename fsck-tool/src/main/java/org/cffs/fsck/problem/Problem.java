package org.cffs.fsck.problem;

import java.util.Comparator;

/** Every kind of damage: its wording, its remedy, and whose consent the remedy needs. */
public enum Problem {
  SUPERBLOCK(Consent.NONE, "the superblock is damaged", "restore it from a copy"),
  SUPERBLOCK_COPY(Consent.NONE, "a copy of the superblock is wrong", "rewrite the copy"),
  START_OVERWRITTEN(
      Consent.YES,
      "the start of the file system has been overwritten",
      "restore the file system from its copies"),
  JOURNAL(Consent.YES, "the journal is damaged", "keep its intact blocks and empty it"),
  JOURNAL_OVER_DATA(
      Consent.NONE, "replaying the journal would overwrite data", "leave those blocks out"),
  FUTURE_COMMIT(Consent.NONE, "blocks are newer than the journal", "renumber their commits"),
  ANCHOR_COPY(Consent.NONE, "the anchor and its mirror differ", "copy the newer intact one"),
  ANCHOR_LOST(
      Consent.YES,
      "the anchor and its mirror are both damaged",
      "search for the root directory and the tables"),
  TOTALS(Consent.NONE, "the totals of space and files are wrong", "recount them"),
  SUMMARY(Consent.NONE, "a cylinder group's summary is wrong", "rebuild the summaries"),
  FREE_MAP(Consent.NONE, "a free map is wrong", "rebuild the free maps"),
  LOCATOR(Consent.NONE, "the locator table is wrong", "rebuild the locator table"),
  ORPHAN_TABLE(Consent.NONE, "the orphan table is wrong", "rebuild the orphan table"),
  QUOTA_USE(Consent.NONE, "the recorded use of a quota is wrong", "recount the use"),
  QUOTA_TABLE(
      Consent.YES, "the quota table is damaged", "rebuild it, without any limits that were lost"),
  EXTERNAL_TABLE(
      Consent.YES, "the external inode table is damaged", "rebuild it from what is intact"),
  DIRECTORY_BLOCK(Consent.YES, "a directory is damaged", "drop the damaged blocks"),
  DIRECTORY_INDEX(Consent.NONE, "a directory's index is wrong", "rebuild the index"),
  DIRECTORY_TOTALS(Consent.NONE, "a directory's size or totals are wrong", "recount them"),
  BAD_ENTRY(Consent.YES, "an entry is malformed", "remove the name and keep the file"),
  DUPLICATE_NAME(Consent.YES, "a name occurs twice", "remove the second and keep its file"),
  DANGLING_NAME(Consent.YES, "a name's inode is lost", "remove the name"),
  DUPLICATE_INODE(Consent.YES, "an inode is stored twice", "remove the stale copy"),
  DIRECTORY_LOOP(Consent.YES, "a directory has a second name or holds itself", "remove that name"),
  LINK_COUNT(Consent.NONE, "an inode's record of its names is wrong", "recount the names"),
  NOT_EMBEDDED(Consent.NONE, "an inode with one name is external", "embed it"),
  INODE_FIELDS(Consent.YES, "an inode has impossible fields", "clear those fields"),
  INODE_FLAGS(Consent.YES, "an inode has a flag of chattr that it cannot have", "clear the flag"),
  INODE_UNUSABLE(Consent.YES, "an inode is damaged beyond use", "remove the file"),
  ALLOCATED_BYTES(Consent.NONE, "an inode's count of allocated bytes is wrong", "recount them"),
  EXTENT_TREE(Consent.YES, "a file's map of its data is damaged", "leave holes for the lost parts"),
  PAST_END(Consent.YES, "a file has data past its end", "free that space"),
  ATTRIBUTES(Consent.YES, "extended attributes and ACLs are damaged", "remove them"),
  ATTRIBUTE_COUNT(Consent.NONE, "an attribute block's count of users is wrong", "recount them"),
  CROSS_LINK(
      Consent.YES,
      "a file shares space with something else, and may hold wrong data",
      "give each file its own copy"),
  NO_ROOM(Consent.YES, "there is no room to copy shared space", "leave holes there"),
  DISCONNECTED(Consent.YES, "a file or directory has lost its name", "move it to lost+found"),
  RESCUED(
      Consent.YES,
      "an inode survives in a damaged block, and may be wrong",
      "move it to lost+found"),
  FILE_LOST(Consent.YES, "a file is lost", "free its number and space"),
  CONTENT(
      Consent.REQUEST,
      "a file's content fails its checksum",
      "move such files to lost+found with the bytes that they now have");

  /** What it takes for a remedy to be applied. */
  public enum Consent {
    /** Nothing is lost, so it is safe unattended. */
    NONE,
    /** An answer of yes, or {@code -y}. */
    YES,
    /** A request for just this. The rest of a repair goes ahead without it. */
    REQUEST
  }

  /** What destroyed something comes first, then what that costs, and then what is harmless. */
  public static final Comparator<Problem> CAUSES_FIRST =
      Comparator.comparing((Problem problem) -> problem.consent == Consent.NONE)
          .thenComparing(Problem::isLoss)
          .thenComparing(Comparator.naturalOrder());

  private final Consent consent;
  private final String wording;
  private final String remedy;

  Problem(Consent consent, String wording, String remedy) {
    this.consent = consent;
    this.wording = wording;
    this.remedy = remedy;
  }

  private boolean isLoss() {
    return switch (this) {
      case DANGLING_NAME, NO_ROOM, DISCONNECTED, RESCUED, FILE_LOST, CONTENT -> true;
      default -> false;
    };
  }

  public Consent consent() {
    return consent;
  }

  public String wording() {
    return wording;
  }

  public String remedy() {
    return remedy;
  }
}
