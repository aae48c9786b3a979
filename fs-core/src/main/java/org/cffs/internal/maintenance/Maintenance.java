package org.cffs.internal.maintenance;

import org.cffs.api.Device;
import org.cffs.internal.commit.Freezer;

/** What an administrator can do to an open file system as a whole. */
public record Maintenance(
    Device device, Freezer freezer, Tuner tuner, Resizer resizer, Scrubber scrubber) {}
