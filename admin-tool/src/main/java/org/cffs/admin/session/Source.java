package org.cffs.admin.session;

import java.nio.file.Path;

/** An image or a device, from the byte at which a file system starts. */
public record Source(Path path, long offsetBytes) {}
