package org.cffs.model.posix;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;

/** A POSIX ACL, with the rules of acl(5) that tie it to the permissions. */
record ModelAcl(List<Rule> rules) {
  static final String ACCESS = "system.posix_acl_access";
  static final String DEFAULT = "system.posix_acl_default";

  private static final int VERSION = 2;
  private static final int OWNER = 1;
  private static final int USER = 2;
  private static final int OWNING_GROUP = 4;
  private static final int MASK = 16;
  private static final int OTHER = 32;

  record Rule(int tag, int permissions, int id) {}

  static ModelAcl random(Random random) {
    boolean extended = random.nextInt(4) != 0;
    List<Rule> rules = new ArrayList<>();
    for (int tag : List.of(OWNER, USER, OWNING_GROUP, MASK, OTHER)) {
      if (extended || (tag != USER && tag != MASK)) {
        rules.add(new Rule(tag, random.nextInt(8), tag == USER ? 1000 + random.nextInt(3) : -1));
      }
    }
    return new ModelAcl(rules);
  }

  static ModelAcl decode(String value) {
    ByteBuffer in = ByteBuffer.wrap(Bytes.of(value)).order(ByteOrder.LITTLE_ENDIAN).position(4);
    List<Rule> rules = new ArrayList<>();
    while (in.hasRemaining()) {
      rules.add(new Rule(in.getShort(), in.getShort(), in.getInt()));
    }
    return new ModelAcl(rules);
  }

  String encode() {
    ByteBuffer out = ByteBuffer.allocate(4 + 8 * rules.size()).order(ByteOrder.LITTLE_ENDIAN);
    out.putInt(VERSION);
    rules.forEach(r -> out.putShort((short) r.tag).putShort((short) r.permissions).putInt(r.id));
    return Bytes.text(out.array());
  }

  /** Whether it says more than the permissions can. */
  boolean isExtended() {
    return rules.size() > 3;
  }

  int permissions() {
    int permissions = 0;
    for (Rule rule : rules) {
      permissions |= shift(rule) < 0 ? 0 : rule.permissions << shift(rule);
    }
    return permissions;
  }

  ModelAcl withPermissions(int permissions) {
    return new ModelAcl(
        rules.stream()
            .map(r -> shift(r) < 0 ? r : new Rule(r.tag, (permissions >> shift(r)) & 7, r.id))
            .toList());
  }

  /** Where a rule shows in the permissions, or -1 if it does not. */
  private int shift(Rule rule) {
    return switch (rule.tag) {
      case OWNER -> 6;
      case OWNING_GROUP -> isExtended() ? -1 : 3;
      case MASK -> 3;
      case OTHER -> 0;
      default -> -1;
    };
  }
}
