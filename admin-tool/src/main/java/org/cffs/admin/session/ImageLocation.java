package org.cffs.admin.session;

import java.nio.file.Path;

/** An image or a device, from the byte at which a file system starts. */
public record ImageLocation(Path path, long offsetBytes) {}
