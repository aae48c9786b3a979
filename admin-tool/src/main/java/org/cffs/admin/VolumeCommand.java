package org.cffs.admin;

import org.cffs.admin.session.VolumeArguments;
import picocli.CommandLine.Mixin;

/** A subcommand that works on a whole file system, mounted or not. */
abstract class VolumeCommand extends ReportingCommand {
  @Mixin VolumeArguments volume;

  @Override
  public final Object target() {
    return volume.target();
  }
}
