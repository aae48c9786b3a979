package org.cffs.model.posix;

import org.cffs.api.FileSystem;
import org.cffs.api.Quotas.Limits;

/** The calls that set quotas. */
final class QuotaRules {
  private QuotaRules() {}

  record SetLimits(Owner owner, Limits limits) implements Call {
    @Override
    public void foresee(Model model, Outlook outlook) {
      outlook.neededBytes = 0;
    }

    @Override
    public void perform(FileSystem fs, Model model) {
      fs.quotas().setLimits(owner.kind(), owner.id(), limits);
      model.limits.put(owner, limits);
      model.limits.remove(owner, TreeReader.NO_LIMITS);
    }
  }

  record SetGrace(long seconds) implements Call {
    @Override
    public void perform(FileSystem fs, Model model) {
      fs.quotas().setGraceSeconds(seconds);
      model.graceSeconds = seconds;
    }
  }
}
